# Agreement with the manual scoring, and comparisons between groups.
include: "wiring/statistics.smk"


rule agreement:
    """Score every method: kappa, sleep measures, ICC, Bland-Altman, learning curves."""
    input:
        predictions=lambda w: paths(PREDICTIONS, w.cohort, method=plan(w.cohort).methods),
        nights=NIGHTS,
        people=OUT / "people.tsv",
    output:
        directory(OUT / "agreement"),
    log:
        LOGS / "agreement.log",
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
        agreement=OUT / "agreement",
        states=lambda w: paths(
            OUT / "states/{view}",
            w.cohort,
            view=[v for v in plan(w.cohort).views if not v.endswith(REDUCED)],
        ),
        people=OUT / "people.tsv",
    output:
        directory(OUT / "groups"),
    log:
        LOGS / "groups.log",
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
