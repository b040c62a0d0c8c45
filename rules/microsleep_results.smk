# From the detectors' decisions to episodes, their agreement with the scorer, and the t-SNE view.
include: "wiring/microsleep_results.smk"


rule microsleep_embedding:
    """Map the first fold's features of a few tests by t-SNE."""
    input:
        model=embedded_fit,
        batches=trial_batches,
        nights=NIGHTS,
        folds=FOLDS,
    output:
        WORK / "microsleep/embedding.parquet",
    log:
        LOGS / "microsleep_embedding.log",
    conda:
        "../envs/deep.yaml"
    threads: 1
    resources:
        gpu=1,
        mem_mb=memory(3000),
        runtime=minutes(60),
    params:
        settings=embedding_settings,
        code=fingerprint("microsleep_embedding"),
    script:
        "../scripts/microsleep_embedding.py"


rule microsleep_tables:
    """List the episodes, and score every detector by sample and by episode."""
    input:
        unpack(detection_files),
        batches=trial_batches,
        nights=NIGHTS,
        folds=FOLDS,
    output:
        directory(OUT / "microsleep"),
    log:
        LOGS / "microsleep_tables.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(1000, 0.5),
        runtime=minutes(10, 0.1),
    params:
        settings=detection_settings,
        code=fingerprint("microsleep_tables"),
    script:
        "../scripts/microsleep_tables.py"
