# From a screened recording to its feature tables.
FEATURES = OUT + "/features/{view}/{recording}.parquet"
PREPROCESSED = WORK + "/preprocessed/{recording}.bin"


def feature_outputs(cohort):
    decided = plan(cohort)
    return paths(FEATURES, cohort, view=decided.views, recording=decided.recordings)


def screened_signals(wildcards):
    plan(wildcards.cohort)
    return str(sample(wildcards).signals)


def preprocess_settings(wildcards):
    """The montage comes as a setting, not as a file, so that a new night reruns no other."""
    cohort = COHORTS[wildcards.cohort]
    positions = cohort.settings.channels.positions
    return {
        "preprocess": SECTION["preprocess"],
        "montage": plan(wildcards.cohort).montage,
        "positions": cohort.stamp(positions and Path(positions)),
    }


def feature_source(wildcards):
    plan(wildcards.cohort)
    table = sample(wildcards).features
    return str(table) if table else PREPROCESSED.format(**wildcards)


def feature_settings(wildcards):
    cohort, decided = COHORTS[wildcards.cohort], plan(wildcards.cohort)
    if table := sample(wildcards).features:
        return {
            "table": cohort.stamp(table),
            "reject": rejected_spans(wildcards.cohort, wildcards.recording),
        }
    reduced = wildcards.view.endswith(REDUCED)
    return {
        "features": SECTION["features"],
        "origin": decided.origins[wildcards.recording],
        "eeg": decided.reduced if reduced else None,
        "own_average": reduced and not cohort.settings.replication,
    }


def preprocess_memory(wildcards, attempt):
    """Set by the number of leads and their rate, which the file's size hints at."""
    signals = sample(wildcards).signals
    size_mb = signals.stat().st_size / 1e6 if signals and signals.exists() else 0
    return memory(500 + min(size_mb / 10, 500))(wildcards, attempt)


rule preprocess:
    """Decimate, derive, band-pass and re-reference, block by block."""
    input:
        signals=screened_signals,
        verdict=rules.screen.output.verdict,
        flags=rules.screen.output.flags,
    output:
        PREPROCESSED if SETTINGS.keep_preprocessed else temp(PREPROCESSED),
    log:
        LOGS + "/preprocess/{recording}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=preprocess_memory,
        runtime=minutes(30),
    params:
        settings=preprocess_settings,
        code=fingerprint("preprocess"),
    script:
        "../scripts/preprocess.py"


rule extract:
    """Compute the features of one epoch length and montage, or import the user's table."""
    input:
        feature_source,
    output:
        FEATURES,
    log:
        LOGS + "/extract/{view}/{recording}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=preprocess_memory,
        runtime=minutes(15),
    params:
        settings=feature_settings,
        code=fingerprint("extract"),
    script:
        "../scripts/extract.py"


rule quality:
    """Map each night's faults, and check that its scoring fits its signal."""
    input:
        nights=NIGHTS,
        moments=lambda w: paths(rules.moments.output[0], w.cohort, view=plan(w.cohort).views[:1]),
    output:
        maps=directory(OUT + "/qc/faults"),
        channels=OUT + "/qc/channels.tsv",
        warnings=OUT + "/qc/warnings.tsv",
    log:
        LOGS + "/quality.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(600, 0.2),
        runtime=minutes(10, 0.02),
    params:
        code=fingerprint("quality"),
    script:
        "../scripts/quality.py"
