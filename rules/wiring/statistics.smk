# The paths, inputs and settings of ../statistics.smk.


def statistics_outputs(cohort):
    if COHORTS[cohort].settings.wakefulness:
        return paths([OUT / "microsleep", OUT / "qc/warnings.tsv"], cohort)
    wanted = ["agreement", "groups", "qc/warnings.tsv"]
    if "few_label" in plan(cohort).methods:
        wanted.append("few_label/to_score.tsv")
    crossed = paths(PROTOTYPES / "states.tsv", cohort, method=plan(cohort).deep.explained)
    return paths([OUT / name for name in wanted], cohort) + explanation_outputs(cohort) + crossed


def curve_folds(wildcards):
    methods = plan(wildcards.cohort).methods
    return {
        stager: {
            m: method_parts(wildcards.cohort, m) for m in methods if methods[m].stager == stager
        }
        for stager in ("svm", "few_label", "yasa")
    }


def group_settings(wildcards):
    return {
        "alpha": SETTINGS.statistics.alpha,
        "covariates": COHORTS[wildcards.cohort].settings.covariates,
        "space": SETTINGS.spaces[0],
    }
