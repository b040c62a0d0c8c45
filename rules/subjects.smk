# Who the recordings are of: their groups and covariates, and their folds.


def people_settings(wildcards):
    cohort = COHORTS[wildcards.cohort]
    extra = [name for name in cohort.settings.covariates if name not in ("age", "sex")]
    rows = [
        [row.recording, row.subject, row.group, row.age, row.sex, *map(row.extra.get, extra)]
        for row in cohort.samples.values()
    ]
    return {"columns": ["recording", "subject", "group", "age", "sex", *extra], "rows": rows}


def fold_settings(wildcards):
    rows = COHORTS[wildcards.cohort].samples.values()
    groups = {row.subject: row.group or "" for row in rows}
    test = sorted(COHORTS[wildcards.cohort].settings.split.test)
    return {
        "folds": SETTINGS.validation.folds,
        "seed": SETTINGS.seed,
        "groups": groups,
        "test": test,
    }


rule people:
    """Write the sheet's groups and covariates as a table."""
    output:
        OUT + "/people.tsv",
    log:
        LOGS + "/people.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(400),
        runtime=minutes(5),
    params:
        settings=people_settings,
        code=fingerprint("people"),
    script:
        "../scripts/people.py"


rule folds:
    """Deal the scored subjects into the folds that all methods share."""
    input:
        NIGHTS,
    output:
        FOLDS,
    log:
        LOGS + "/folds.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(400, 0.2),
        runtime=minutes(5),
    params:
        settings=fold_settings,
        code=fingerprint("folds"),
    script:
        "../scripts/folds.py"
