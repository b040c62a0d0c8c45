# A cohort in the components and states of another, with nothing refitted.
PROJECTED_BATCH = WORK + "/projection/{batch}"


def projection_outputs(cohort):
    return paths(OUT + "/projection", cohort) if PROJECTED in plan(cohort).methods else []


def target_model(wildcards):
    """Another cohort of this config, or a folder from an earlier run."""
    target = COHORTS[wildcards.cohort].settings.project_into
    return MODEL.format(cohort=target, method="hmm") if target in COHORTS else target


def projection_sources(wildcards):
    return {
        row.recording: {
            "file": str(row.signals or row.features),
            "is_table": row.signals is None,
            "reject": rejected_spans(wildcards.cohort, row.recording),
        }
        for row in batch_samples(wildcards)
    }


rule project:
    """Compute a batch's features as the other cohort did, and apply its components and states."""
    input:
        unpack(batch_files),
        model=target_model,
    output:
        directory(PROJECTED_BATCH),
    log:
        LOGS + "/project/{batch}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(1500),
        runtime=minutes(120),
    params:
        settings=projection_sources,
        code=fingerprint("project"),
    script:
        "../scripts/project.py"


rule projection:
    """Gather the projected nights, and count their states."""
    input:
        batches=lambda w: method_parts(w.cohort, PROJECTED),
        model=target_model,
    output:
        directory(OUT + "/projection"),
    log:
        LOGS + "/projection.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(600, 0.1),
        runtime=minutes(5, 0.01),
    params:
        code=fingerprint("projection"),
    script:
        "../scripts/projection.py"
