# What each sensor gives FSDM, and whether its doubt is warranted.
include: "wiring/fsdm_analyses.smk"


rule fsdm_experiments:
    """Draw the held-out nights from the prior, each sensor, combinations and damaged signals."""
    input:
        networks=fsdm_networks,
        batches=sensor_batches,
        nights=NIGHTS,
        folds=FOLDS,
    output:
        directory(FSDM_DRAWS),
    log:
        LOGS / "fsdm_experiments/{method}-{fold}.log",
    conda:
        "../envs/deep.yaml"
    threads: 1
    resources:
        gpu=1,
        mem_mb=memory(6000, 0.1),
        runtime=minutes(120, 3),
    params:
        settings=fsdm_experiment_settings,
        code=fingerprint("fsdm_experiments"),
    script:
        "../scripts/fsdm_experiments.py"


rule fsdm_tables:
    """Score every set-up, and give each night's measures their intervals."""
    input:
        fits=lambda w: expand(DEEP_FIT, **w, fold=plan(w.cohort).deep.fits),
        experiments=lambda w: expand(FSDM_DRAWS, **w, fold=plan(w.cohort).deep.folds),
        networks=lambda w: fsdm_networks(w, fold=plan(w.cohort).deep.fits),
        nights=NIGHTS,
        people=OUT / "people.tsv",
    output:
        directory(OUT / "fsdm/{method}"),
    log:
        LOGS / "fsdm_tables/{method}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(800, 0.5),
        runtime=minutes(10, 0.05),
    params:
        settings=BOOTSTRAP,
        code=fingerprint("fsdm_tables"),
    script:
        "../scripts/fsdm_tables.py"
