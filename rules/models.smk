# What `hypnoflow score` takes: each method's saved model.
include: "wiring/models.smk"


rule model:
    """Save the fit to everyone, for new recordings."""
    input:
        model_parts,
    output:
        directory(MODEL),
    log:
        LOGS / "model/{method}.log",
    wildcard_constraints:
        method=begins_with(*SAVED_STAGERS),
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(200),
        runtime=minutes(5),
    params:
        settings=model_settings,
        code=fingerprint("model"),
    script:
        "../scripts/model.py"


rule deep_model:
    """Save the fit to everyone or, with a number for `training.folds`, the first fold's."""
    input:
        saved_networks,
    output:
        directory(MODEL),
    log:
        LOGS / "model/{method}.log",
    wildcard_constraints:
        method=begins_with(*MODELS),
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(200),
        runtime=minutes(5),
    params:
        settings=source_settings,
        code=fingerprint("deep_model"),
    script:
        "../scripts/deep_model.py"
