# The paths, inputs and settings of ../deep_explanations.smk.
PROTOTYPES = OUT / "prototypes/{method}"


def explanation_outputs(cohort):
    deep = plan(cohort).deep
    tables = ["prototypes", "attributions"][: 1 + bool(COHORTS[cohort].settings.explain)]
    wanted = paths(PROTOTYPES / "{table}.tsv", cohort, method=deep.explained, table=tables)
    wanted += paths(OUT / "deep", cohort) if deep.of(*STAGERS) else []
    return wanted + sesm_outputs(cohort) + fsdm_outputs(cohort)


def deep_outputs(cohort):
    deep = plan(cohort).deep
    predictions = paths(PREDICTIONS, cohort, method=deep.methods)
    models = paths(MODEL, cohort, method=deep.runs)
    return predictions + models + explanation_outputs(cohort) + microsleep_outputs(cohort)


def explanations(*starts):
    """The settings whose names begin so."""
    return {k: v for k, v in SECTION["training"]["explanations"].items() if k.startswith(starts)}


def deep_fits(wildcards):
    deep = plan(wildcards.cohort).deep
    return [[method, fold] for method in deep.of(*STAGERS) for fold in deep.fits]


def spectrograms(wildcards):
    wanted = plan(wildcards.cohort).deep.of(*SPECTROGRAM_MODELS)
    return input_batches("spectrogram")(wildcards) if wanted else []


def experiment_settings(wildcards):
    return {
        "fits": deep_fits(wildcards),
        "explanations": explanations("occlusion", "posthoc"),
        "bootstrap": BOOTSTRAP,
    }


def attribution_settings(wildcards):
    times = dict(sorted(COHORTS[wildcards.cohort].settings.explain.items()))
    return {"times": times, "explanations": explanations("gradient")}
