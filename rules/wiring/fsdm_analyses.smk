# The paths, inputs and settings of ../fsdm_analyses.smk.
FSDM_DRAWS = WORK / "fsdm/draws/{method}-{fold}"


def fsdm_outputs(cohort):
    return paths(OUT / "fsdm/{method}", cohort, method=plan(cohort).deep.of(FSDM))


def fsdm_experiment_settings(wildcards):
    combinations = [named_leads(sensors) for sensors in SETTINGS.fsdm.combinations]
    own = {"combinations": combinations, "degraded_nights": SETTINGS.fsdm.degraded_nights}
    return sampler_settings(wildcards) | own
