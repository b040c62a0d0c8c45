# The paths, inputs and settings of ../states.smk.
FIT = WORK / "{view}/fold-{fold}"


def state_outputs(cohort):
    own = [OUT / "components/{view}", OUT / "states/{view}"]
    return paths(own, cohort, view=plan(cohort).views) + projection_outputs(cohort)


def fit_path(name, wildcards, **others):
    return filled(FIT / name, **{**wildcards, **others})


def is_replicated(wildcards):
    """In replication mode, a fold takes its components and number of states from everyone."""
    return COHORTS[wildcards.cohort].settings.replication and wildcards.fold != POOLED


def fold_scores(wildcards, **others):
    fold = POOLED if is_replicated(wildcards) else wildcards.fold
    return fit_path("scores", wildcards, fold=fold, **others)


def pooled_hmms(wildcards):
    return [fit_path(f"hmm-{space}", wildcards, fold=POOLED) for space in SETTINGS.spaces]


def held_out_folds(wildcards):
    """Staging is scored at 30 s only, so other epoch lengths need no folds."""
    return filled(FOLDS, **wildcards) if wildcards.view.startswith(MAIN_VIEW) else []
