# The paths, inputs and settings of ../models.smk.
from hypnoflow.settings.cohort import SAVED_STAGERS

MODEL = OUT / "models/{method}"


def model_outputs(cohort):
    """YASA brings its own model, and a borrowed one stays with its cohort."""
    decided = plan(cohort)
    own = [name for name, variant in decided.methods.items() if variant.stager in SAVED_STAGERS]
    return paths(MODEL, cohort, method=[*own, *decided.deep.runs])


def model_parts(wildcards):
    stager, view, space = plan(wildcards.cohort).methods[wildcards.method]
    names = {"hmm": [f"hmm-{space}"], "svm": ["svm"], "few_label": [f"hmm-{space}", "few_label"]}
    return [fit_path(n, wildcards, view=view, fold=POOLED) for n in ["scores", *names[stager]]]


def model_settings(wildcards):
    """All that it takes to bring a new recording to the model's input."""
    cohort, decided = COHORTS[wildcards.cohort].settings, plan(wildcards.cohort)
    stager, view, space = decided.methods[wildcards.method]
    positions = cohort.channels.positions
    return {
        "stager": stager,
        "space": space,
        "data": cohort.data,
        "from_signals": any(
            COHORTS[wildcards.cohort].samples[n].signals for n in decided.recordings
        ),
        "montage": decided.montage,
        "eeg": decided.reduced if view.endswith(REDUCED) else None,
        "positions": COHORTS[wildcards.cohort].stamp(positions and Path(positions)),
        "own_average": not cohort.replication,
        "channels": cohort_section(wildcards.cohort)["channels"],
        **{name: SECTION[name] for name in ("quality", "preprocess", "features", "cleaning")},
    }


def source_settings(wildcards):
    """Whom the model learned from, and how a new recording is to be screened for it."""
    deep = plan(wildcards.cohort).deep
    saved, model = deep.saved, deep.runs[wildcards.method].model
    own = {
        FSDM: sampler_settings(wildcards) | {"scales": SETTINGS.fsdm.scales},
        MICROSLEEP: {name: SECTION["microsleep"][name] for name in ("step", "episodes")},
    }
    return {
        "data": COHORTS[wildcards.cohort].settings.data,
        "fitted_to": "everyone" if saved == POOLED else f"the subjects outside fold {saved}",
        "channels": cohort_section(wildcards.cohort)["channels"],
        "quality": SECTION["quality"],
        **own.get(model, {}),
    }


def saved_networks(wildcards):
    deep = plan(wildcards.cohort).deep
    several = wildcards.method in deep.of(FSDM)
    return fsdm_networks(wildcards, fold=deep.saved) if several else saved_fit(wildcards)
