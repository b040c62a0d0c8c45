# The cohort's page, and its figures as files.
include: "wiring/report.smk"


rule cohort_report:
    """Draw every figure, and write the page and the data dictionary."""
    input:
        states=lambda w: state_outputs(w.cohort),
        statistics=lambda w: statistics_outputs(w.cohort),
        tables=[OUT / "qc/recordings.tsv", OUT / "people.tsv", FOLDS],
        positions=lambda w: COHORTS[w.cohort].settings.channels.positions or [],
    output:
        page=report(OUT / "report.html", category="{cohort}", subcategory="Report"),
        figures=report(
            directory(OUT / "figures"),
            patterns=["{figure}.svg"],
            category="{cohort}",
            subcategory="Figures",
        ),
        columns=report(OUT / "columns.tsv", category="{cohort}", subcategory="Report"),
        fits=OUT / "fits.tsv",
        published=OUT / "published.tsv",
    log:
        LOGS / "report.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(1200, 1),
        runtime=minutes(20, 0.02),
    params:
        settings=page_settings,
        code=fingerprint("report"),
    script:
        "../scripts/report.py"


rule unusable:
    """In place of a report: fail with the reason, while the other cohorts go on."""
    output:
        WORK / "unusable",
    log:
        LOGS / "unusable.log",
    retries: 0
    localrule: True  # only this process knows the reason
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(200),
        runtime=minutes(5),
    params:
        settings=lambda w: {"why": _failures.get(w.cohort, "See qc/recordings.tsv.")},
    script:
        "../scripts/unusable.py"
