# FSDM: a network per signal group and a prior, trained apart and joined only to draw hypnograms.
include: "wiring/fsdm.smk"


rule fsdm_inputs:
    """Prepare one network's sensors for a batch of recordings."""
    input:
        unpack(batch_files),
    output:
        directory(SENSORS),
    log:
        LOGS / "fsdm_inputs/{network}-{batch}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(1500),
        runtime=minutes(60),
    params:
        settings=sensor_settings,
        code=fingerprint("fsdm_inputs"),
    script:
        "../scripts/fsdm_inputs.py"


rule fsdm_train:
    """Train one network without a fold's subjects. It resumes after a kill."""
    input:
        batches=sensor_batches,
        nights=NIGHTS,
        folds=FOLDS,
    output:
        directory(NETWORK),
    log:
        LOGS / "fsdm_train/{method}-{fold}-{network}.log",
    wildcard_constraints:
        method=begins_with(FSDM),
    conda:
        "../envs/deep.yaml"
    threads: 1
    resources:
        gpu=1,
        mem_mb=memory(3000 if SETTINGS.training.preset == "cpu" else 12000, 0.1),
        runtime=TRAINING_MINUTES,
    params:
        settings=lambda w: plan(w.cohort).deep.runs[w.method].plain(),
        code=fingerprint("fsdm_train"),
    script:
        "../scripts/fsdm_train.py"


rule fsdm_stage:
    """Draw hypnograms for the nights that a fold has not seen, from all their sensors."""
    input:
        networks=fsdm_networks,
        batches=sensor_batches,
        nights=NIGHTS,
        folds=FOLDS,
    output:
        directory(DEEP_FIT),
    log:
        LOGS / "fsdm_stage/{method}-{fold}.log",
    wildcard_constraints:
        method=begins_with(FSDM),
    conda:
        "../envs/deep.yaml"
    threads: 1
    resources:
        gpu=1,
        mem_mb=memory(6000, 0.1),
        runtime=minutes(60, 1),
    params:
        settings=lambda w: sampler_settings(w) | {"with_unscored": is_saved(w)},
        code=fingerprint("fsdm_stage"),
    script:
        "../scripts/fsdm_stage.py"
