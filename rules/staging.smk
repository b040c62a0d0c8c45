# The stagers that need no GPU. Each ends in the same prediction table.
include: "wiring/staging.smk"


rule svm:
    """Fit the linear SVM, and its curve over the number of components."""
    input:
        scores=fold_scores,
        folds=FOLDS,
    output:
        directory(FIT / "svm"),
    log:
        LOGS / "svm/{view}-{fold}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(1000, 0.6),
        runtime=minutes(30, 0.01),
    params:
        settings=SECTION["svm"],
        code=fingerprint("svm"),
    script:
        "../scripts/svm.py"


rule few_label:
    """Choose a few epochs without seeing labels, and learn to stage from theirs."""
    input:
        scores=fold_scores,
        hmm=FIT / f"hmm-{SETTINGS.spaces[0]}",
        folds=FOLDS,
        labels=lambda w: (label_stamp(w) or [[]])[0],
    output:
        directory(FIT / "few_label"),
    log:
        LOGS / "few_label/{view}-{fold}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(1200, 0.6),
        runtime=minutes(15, 0.01),
    params:
        settings={
            "few_label": SECTION["few_label"],
            "space": SETTINGS.spaces[0],
            "seed": SETTINGS.seed,
        },
        labels=label_stamp,
        code=fingerprint("few_label"),
    script:
        "../scripts/few_label.py"


rule label_sheet:
    """List the epochs that a scorer should label in an unscored cohort."""
    input:
        WORK / "30s/fold-all/few_label",
    output:
        OUT / "few_label/to_score.tsv",
    log:
        LOGS / "label_sheet.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(200),
        runtime=minutes(5),
    params:
        code=fingerprint("label_sheet"),
    script:
        "../scripts/label_sheet.py"


rule yasa_stages:
    """Stage a batch of recordings with YASA, where they have a central lead."""
    input:
        unpack(batch_files),
    output:
        directory(WORK / "yasa/{batch}"),
    log:
        LOGS / "yasa/{batch}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(3000),
        runtime=minutes(60),
    params:
        settings=yasa_settings,
        code=fingerprint("yasa_stages"),
    script:
        "../scripts/yasa_stages.py"


rule predictions:
    """Write a method's predictions as one table per recording."""
    input:
        lambda w: method_parts(w.cohort, w.method),
    output:
        directory(PREDICTIONS),
    log:
        LOGS / "predictions/{method}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(500, 0.2),
        runtime=minutes(5, 0.01),
    params:
        code=fingerprint("predictions"),
    script:
        "../scripts/predictions.py"
