# What the deep stagers have learned, and how they fare when channels are lost.
PROTOTYPES = OUT + "/prototypes/{method}"


def explanation_outputs(cohort):
    deep = plan(cohort).deep
    tables = ["prototypes", "attributions"][: 1 + bool(COHORTS[cohort].settings.explain)]
    wanted = paths(PROTOTYPES + "/{table}.tsv", cohort, method=deep.explained, table=tables)
    wanted += paths(OUT + "/deep", cohort) if deep.of(*STAGERS) else []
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


rule experiments:
    """Gather the learning curves, occlude channels, and fit prototypes to the frozen baseline."""
    input:
        fits=lambda w: [DEEP_FIT.format(**w, method=m, fold=f) for m, f in deep_fits(w)],
        batches=spectrograms,
        nights=NIGHTS,
        folds=FOLDS,
    output:
        directory(OUT + "/deep"),
    log:
        LOGS + "/experiments.log",
    conda:
        "../envs/deep.yaml"
    threads: 1
    resources:
        gpu=1,
        mem_mb=memory(3000, 0.2),
        runtime=minutes(60, 1),
    params:
        settings=experiment_settings,
        code=fingerprint("experiments"),
    script:
        "../scripts/experiments.py"


rule prototypes:
    """Describe the saved model's prototypes, trace every night in them, and compare groups."""
    input:
        model=saved_fit,
        batches=spectrograms,
        nights=NIGHTS,
        people=OUT + "/people.tsv",
    output:
        prototypes=PROTOTYPES + "/prototypes.tsv",
        spectra=PROTOTYPES + "/spectra.tsv",
        relevance=PROTOTYPES + "/relevance.tsv",
        markers=PROTOTYPES + "/markers.tsv",
        comparisons=PROTOTYPES + "/comparisons.tsv",
        prototypograms=directory(PROTOTYPES + "/prototypograms"),
    log:
        LOGS + "/prototypes/{method}.log",
    conda:
        "../envs/deep.yaml"
    threads: 1
    resources:
        gpu=1,
        mem_mb=memory(3000, 0.5),
        runtime=minutes(60, 0.5),
    params:
        settings={
            "explanations": explanations("gradient", "hybrid", "rule"),
            "alpha": SETTINGS.statistics.alpha,
        },
        code=fingerprint("prototypes"),
    script:
        "../scripts/prototypes.py"


rule attributions:
    """Apply Integrated Gradients to the epochs that the cohort's `explain` names."""
    input:
        model=saved_fit,
        batches=spectrograms,
        nights=NIGHTS,
    output:
        PROTOTYPES + "/attributions.tsv",
    log:
        LOGS + "/attributions/{method}.log",
    conda:
        "../envs/deep.yaml"
    threads: 1
    resources:
        gpu=1,
        mem_mb=memory(3000, 0.2),
        runtime=minutes(30),
    params:
        settings=attribution_settings,
        code=fingerprint("attributions"),
    script:
        "../scripts/attributions.py"


rule prototype_states:
    """Count the epochs that each prototype shares with each of the HMM's states."""
    input:
        prototypograms=rules.prototypes.output.prototypograms,
        states=OUT + f"/states/{MAIN_VIEW}",
    output:
        PROTOTYPES + "/states.tsv",
    log:
        LOGS + "/prototype_states/{method}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(500),
        runtime=minutes(5, 0.01),
    params:
        settings={"space": SETTINGS.spaces[0]},
        code=fingerprint("prototype_states"),
    script:
        "../scripts/prototype_states.py"
