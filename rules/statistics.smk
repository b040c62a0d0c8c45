# Agreement with the manual scoring, and comparisons between groups.


def statistics_outputs(cohort):
    if COHORTS[cohort].settings.wakefulness:
        return paths([OUT + "/microsleep", OUT + "/qc/warnings.tsv"], cohort)
    wanted = ["/agreement", "/groups", "/qc/warnings.tsv"]
    if "few_label" in plan(cohort).methods:
        wanted.append("/few_label/to_score.tsv")
    crossed = paths(PROTOTYPES + "/states.tsv", cohort, method=plan(cohort).deep.explained)
    return paths([OUT + name for name in wanted], cohort) + explanation_outputs(cohort) + crossed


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


rule agreement:
    """Score every method: kappa, sleep measures, ICC, Bland-Altman, learning curves."""
    input:
        predictions=lambda w: paths(PREDICTIONS, w.cohort, method=plan(w.cohort).methods),
        nights=NIGHTS,
        people=OUT + "/people.tsv",
    output:
        directory(OUT + "/agreement"),
    log:
        LOGS + "/agreement.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(800, 0.3),
        runtime=minutes(10, 0.02),
    params:
        settings=BOOTSTRAP,
        parts=curve_folds,
        code=fingerprint("agreement"),
    script:
        "../scripts/agreement.py"


rule groups:
    """Compare the groups on sleep measures and on the markers of the states."""
    input:
        agreement=OUT + "/agreement",
        states=lambda w: paths(
            OUT + "/states/{view}",
            w.cohort,
            view=[v for v in plan(w.cohort).views if not v.endswith(REDUCED)],
        ),
        people=OUT + "/people.tsv",
    output:
        directory(OUT + "/groups"),
    log:
        LOGS + "/groups.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(800, 0.3),
        runtime=minutes(10, 0.01),
    params:
        settings=group_settings,
        code=fingerprint("groups"),
    script:
        "../scripts/groups.py"
