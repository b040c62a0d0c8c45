# PCA, ICA and the HMM: once for each fold, and once for everyone to describe the cohort.
FIT = WORK + "/{view}/fold-{fold}"


def state_outputs(cohort):
    own = [OUT + "/components/{view}", OUT + "/states/{view}"]
    return paths(own, cohort, view=plan(cohort).views) + projection_outputs(cohort)


def fit_path(name, wildcards, **others):
    return f"{FIT}/{name}".format(**{**wildcards, **others})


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
    return FOLDS.format(**wildcards) if wildcards.view.startswith(MAIN_VIEW) else []


# Later jobs read the feature tables again, and depend on them through this rule alone. Listing
# every table for every fold would make the graph grow with the square of the cohort.
rule moments:
    """Sum the cleaned features and their products, for each fold and for all."""
    input:
        features=lambda w: paths(
            FEATURES, w.cohort, view=w.view, recording=plan(w.cohort).recordings
        ),
        nights=NIGHTS,
        folds=held_out_folds,
    output:
        directory(WORK + "/{view}/moments"),
    log:
        LOGS + "/moments/{view}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(2000, 0.05),
        runtime=minutes(10, 0.02),
    params:
        settings={"clip": SETTINGS.cleaning.clip, "coverage": SETTINGS.montage.coverage},
        code=fingerprint("moments"),
    script:
        "../scripts/moments.py"


rule decompose:
    """Fit PCA and ICA without the fold's subjects, and project every night."""
    input:
        moments=rules.moments.output[0],
        nights=NIGHTS,
        folds=held_out_folds,
    output:
        directory(FIT + "/scores"),
    log:
        LOGS + "/decompose/{view}-{fold}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(2000, 0.6),
        runtime=minutes(10, 0.02),
    params:
        settings=SECTION["components"],
        code=fingerprint("decompose"),
    script:
        "../scripts/decompose.py"


rule hmm:
    """Choose the number of states, fit and name them, and stage the held-out subjects."""
    input:
        scores=fold_scores,
        folds=held_out_folds,
        pooled=lambda w: pooled_hmms(w) if is_replicated(w) else [],
    output:
        [directory(f"{FIT}/hmm-{space}") for space in SETTINGS.spaces],
    log:
        LOGS + "/hmm/{view}-{fold}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(1500, 0.6),
        runtime=minutes(60, 0.01),
    params:
        settings={"hmm": SECTION["hmm"], "spaces": SECTION["spaces"], "seed": SETTINGS.seed},
        code=fingerprint("hmm"),
    script:
        "../scripts/hmm.py"


rule components:
    """Write each night's components, their loadings and their mixed models."""
    input:
        WORK + "/{view}/fold-all/scores",
    output:
        nights=directory(OUT + "/components/{view}"),
        tables=directory(OUT + "/decomposition/{view}"),
    log:
        LOGS + "/components/{view}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(800, 0.6),
        runtime=minutes(10, 0.01),
    params:
        code=fingerprint("components"),
    script:
        "../scripts/components.py"


rule dynamics:
    """Describe the states and the manual stages: features, timing, transitions, markers."""
    input:
        scores=WORK + "/{view}/fold-all/scores",
        fits=pooled_hmms,
        moments=rules.moments.output[0],
        nights=NIGHTS,
    output:
        directory(OUT + "/states/{view}"),
    log:
        LOGS + "/dynamics/{view}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(1200, 0.6),
        runtime=minutes(10, 0.03),
    params:
        settings={"spaces": SECTION["spaces"]},
        code=fingerprint("dynamics"),
    script:
        "../scripts/dynamics.py"
