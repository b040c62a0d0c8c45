# The paths, inputs and settings of ../staging.smk.
PREDICTIONS = OUT / "predictions/{method}"


def method_parts(cohort, method):
    """The folders that hold a method's predictions: one per fold, or per batch of recordings."""
    decided = plan(cohort)
    stager, view, space = decided.methods[method]
    batches = range(len(decided.batches))
    if stager == "yasa":
        return paths(WORK / "yasa/{batch}", cohort, batch=batches)
    if stager == PROJECTED:
        return paths(PROJECTED_BATCH, cohort, batch=batches)
    if method in decided.deep.transfers:
        return paths(TRANSFER, cohort, method=method, batch=batches)
    if method in decided.deep.runs:
        return paths(DEEP_FIT, cohort, method=method, fold=decided.deep.fits)
    name = f"hmm-{space}" if stager == "hmm" else stager
    return paths(FIT / name, cohort, view=view, fold=decided.fits)


def batch_samples(wildcards):
    samples = COHORTS[wildcards.cohort].samples
    return [samples[name] for name in plan(wildcards.cohort).batches[int(wildcards.batch)]]


def yasa_settings(wildcards):
    return {
        row.recording: {"signals": row.signals and str(row.signals), "age": row.age, "sex": row.sex}
        for row in batch_samples(wildcards)
    }


def batch_files(wildcards):
    names = [row.recording for row in batch_samples(wildcards)]
    patterns = {
        "verdicts": rules.screen.output.verdict,
        "flags": rules.screen.output.flags,
        "aligned": rules.align.output[0],
    }
    return {key: paths(path, wildcards.cohort, recording=names) for key, path in patterns.items()}


def label_stamp(wildcards):
    """A scorer's sheet feeds the pooled fit alone."""
    cohort = COHORTS[wildcards.cohort]
    sheet = wildcards.fold == POOLED and cohort.settings.labels
    return cohort.stamp(Path(sheet)) if sheet else None
