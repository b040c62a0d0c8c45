# The paths, inputs and settings of ../microsleep.smk.
TRIALS = WORK / "microsleep/inputs/{batch}"
DECISIONS = WORK / "microsleep/decisions/{method}-{fold}"


def trial_batches(wildcards):
    return paths(TRIALS, wildcards.cohort, batch=range(len(plan(wildcards.cohort).batches)))


def trial_leads(wildcards):
    return list(plan(wildcards.cohort).deep.trial_leads)


def division(cohort, method):
    """How the training side gives up its validation subjects. None for a borrowed detector."""
    split, run = COHORTS[cohort].settings.split, plan(cohort).deep.runs.get(method)
    validation = sorted(split.validation) if split.test else None
    return run and {
        "validation": validation,
        "share": run.settings["validation_share"],
        "keep": run.settings["keep"],
        "seed": run.seed,
    }


def detector_settings(wildcards):
    own = division(wildcards.cohort, wildcards.method)
    return {"leads": trial_leads(wildcards), "division": own}


def search_settings(wildcards):
    own = {"with_unscored": is_saved(wildcards), "step": SETTINGS.microsleep.step}
    return detector_settings(wildcards) | own


def detector(wildcards):
    borrowed = wildcards.method in plan(wildcards.cohort).deep.transfers
    return borrowed_model(wildcards) if borrowed else filled(DEEP_FIT, **wildcards)
