# The deep stagers: inputs once per recording, then a training job per method and fold.
DEEP_FIT = WORK + "/deep/{method}/fold-{fold}"
TRANSFER = WORK + "/deep/{method}/batch-{batch}"
DEEP_INPUTS = WORK + "/deep/inputs/{form}/{batch}"
TRAINING_MINUTES = minutes(120 if SETTINGS.training.preset == "cpu" else 2880)


def batch_signals(wildcards):
    return {row.recording: str(row.signals) for row in batch_samples(wildcards)}


def input_batches(form):
    return lambda w: paths(
        DEEP_INPUTS, w.cohort, form=form, batch=range(len(plan(w.cohort).batches))
    )


def own_inputs(wildcards):
    waveform = wildcards.method in plan(wildcards.cohort).deep.of(*WAVEFORM_MODELS)
    return input_batches("waveform" if waveform else "spectrogram")(wildcards)


def input_settings(wildcards):
    leads, frames = plan(wildcards.cohort).deep.leads, SETTINGS.training.input_frames
    if wildcards.form == "waveform":
        leads, frames = leads[:1], None
    return {"signals": batch_signals(wildcards), "leads": leads, "frames": frames}


def is_saved(wildcards):
    return wildcards.fold == plan(wildcards.cohort).deep.saved


def train_settings(wildcards):
    run = plan(wildcards.cohort).deep.runs[wildcards.method]
    return {"run": run.plain(), "with_unscored": is_saved(wildcards)}


def saved_fit(wildcards):
    return DEEP_FIT.format(**wildcards, fold=plan(wildcards.cohort).deep.saved)


def borrowed_model(wildcards):
    cohort, run = plan(wildcards.cohort).deep.transfers[wildcards.method]
    return MODEL.format(cohort=cohort, method=run.name)


rule deep_inputs:
    """Turn each recording of a batch into spectrograms or waveforms, for the stagers to share."""
    input:
        unpack(batch_files),
    output:
        directory(DEEP_INPUTS),
    log:
        LOGS + "/deep_inputs/{form}-{batch}.log",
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
        LOGS + "/train/{method}-{fold}.log",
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
        LOGS + "/transfer/{method}-{batch}.log",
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
