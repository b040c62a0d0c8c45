# From the sample sheet to a verdict on each recording, and the common montage.


def source(wildcards):
    return sample(wildcards).signals or sample(wildcards).features


def rejected_spans(cohort, recording):
    spans = COHORTS[cohort].rejections.get(recording, [])
    return [[span.channel, span.onset, min(span.duration, 1e9)] for span in spans]


@cache
def cohort_section(cohort):
    settings = COHORTS[cohort].settings
    channels = settings.channels.model_dump(mode="json", include={"rename", "units", "exclude"})
    return {"channels": channels, "alignment": settings.alignment.plain()}


def screen_settings(wildcards):
    return {
        "file": COHORTS[wildcards.cohort].stamp(source(wildcards)),
        "is_table": sample(wildcards).signals is None,
        "channels": cohort_section(wildcards.cohort)["channels"],
        "quality": SECTION["quality"],
        "reject": rejected_spans(wildcards.cohort, wildcards.recording),
    }


def marks(wildcards):
    """The scorer's file: events for a wakefulness test, and stages for a night."""
    row = sample(wildcards)
    return row.events if COHORTS[wildcards.cohort].settings.wakefulness else row.scoring


def align_settings(wildcards):
    cohort = COHORTS[wildcards.cohort]
    return {
        "file": cohort.stamp(marks(wildcards)),
        "test": cohort.settings.wakefulness and str(source(wildcards)),
        "lights": [sample(wildcards).lights_off, sample(wildcards).lights_on],
        "alignment": cohort_section(wildcards.cohort)["alignment"],
    }


def triage_settings(wildcards):
    cohort = COHORTS[wildcards.cohort]
    return {
        "subjects": {name: row.subject for name, row in cohort.samples.items()},
        "montage": SECTION["montage"],
        "eeg": cohort.settings.channels.eeg,
        "need": eeg_need(cohort.settings, SETTINGS.cohorts),
        "sensors": [name for name in named_leads(cohort.settings.sensors) if "-" in name],
    }


def for_samples(pattern):
    return lambda w: paths(pattern, w.cohort, recording=COHORTS[w.cohort].samples)


rule screen:
    """Find each channel's faults, and whether the recording can be used at all."""
    input:
        lambda w: COHORTS[w.cohort].present(source(w)),
    output:
        verdict=WORK + "/screen/{recording}.json",
        flags=WORK + "/screen/{recording}.npz",
    log:
        LOGS + "/screen/{recording}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=minutes(20),
    params:
        settings=screen_settings,
        code=fingerprint("screen"),
    script:
        "../scripts/screen.py"


rule align:
    """Put the scoring on the recording's clock, and find the period to analyse."""
    input:
        verdict=rules.screen.output.verdict,
        scoring=lambda w: COHORTS[w.cohort].present(marks(w)),
    output:
        WORK + "/align/{recording}.json",
    log:
        LOGS + "/align/{recording}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(400),
        runtime=minutes(5),
    params:
        settings=align_settings,
        code=fingerprint("align"),
    script:
        "../scripts/align.py"


checkpoint triage:
    """List the usable recordings and choose their common montage."""
    input:
        screened=for_samples(WORK + "/screen/{recording}.json"),
        aligned=for_samples(WORK + "/align/{recording}.json"),
    output:
        recordings=OUT + "/qc/recordings.tsv",
        montage=OUT + "/qc/montage.tsv",
        plan=WORK + "/plan.json",
        nights=NIGHTS,
    log:
        LOGS + "/triage.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(500, 0.5),
        runtime=minutes(5, 0.01),
    params:
        settings=triage_settings,
        code=fingerprint("triage"),
    script:
        "../scripts/triage.py"
