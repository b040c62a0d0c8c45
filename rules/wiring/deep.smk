# The paths, inputs and settings of ../deep.smk.
DEEP_FIT = WORK / "deep/{method}/fold-{fold}"
TRANSFER = WORK / "deep/{method}/batch-{batch}"
DEEP_INPUTS = WORK / "deep/inputs/{form}/{batch}"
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
    return {"run": plan(wildcards.cohort).deep.runs[wildcards.method].plain()}


def saved_fit(wildcards):
    return filled(DEEP_FIT, **wildcards, fold=plan(wildcards.cohort).deep.saved)


def borrowed_model(wildcards):
    cohort, run = plan(wildcards.cohort).deep.transfers[wildcards.method]
    return filled(MODEL, cohort=cohort, method=run.name)
