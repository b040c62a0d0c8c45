# The deep stagers: inputs once per recording, then a training job per method and fold.
include: "wiring/deep.smk"


rule deep_inputs:
    """Turn each recording of a batch into spectrograms or waveforms, for the stagers to share."""
    input:
        unpack(batch_files),
    output:
        directory(DEEP_INPUTS),
    log:
        LOGS / "deep_inputs/{form}-{batch}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(800),
        runtime=minutes(60),
    params:
        settings=input_settings,
        code=fingerprint("deep_inputs"),
    script:
        "../scripts/deep_inputs.py"


rule train:
    """Train one method without a fold's subjects, and stage them. It resumes after a kill."""
    input:
        batches=own_inputs,
        nights=NIGHTS,
        folds=FOLDS,
    output:
        directory(DEEP_FIT),
    log:
        LOGS / "train/{method}-{fold}.log",
    wildcard_constraints:
        method=begins_with(*STAGERS),
    conda:
        "../envs/deep.yaml"
    threads: 1
    resources:
        gpu=1,
        mem_mb=memory(4000, 0.2),
        runtime=TRAINING_MINUTES,
    params:
        settings=train_settings,
        code=fingerprint("train"),
    script:
        "../scripts/train.py"


rule transfer:
    """Stage a batch of recordings with the saved model of another cohort."""
    input:
        unpack(batch_files),
        model=borrowed_model,
    output:
        directory(TRANSFER),
    log:
        LOGS / "transfer/{method}-{batch}.log",
    conda:
        "../envs/deep.yaml"
    threads: 1
    resources:
        gpu=1,
        mem_mb=memory(3000),
        runtime=minutes(120),
    params:
        settings=batch_signals,
        code=fingerprint("transfer"),
    script:
        "../scripts/transfer.py"
