# The pretrained classifiers' view of each night, which `yasa` and `adaptive` share.
include: "wiring/pretrained.smk"


rule pretrained:
    """Compute the classifiers' features on up to four EEG leads, and stage each lead."""
    input:
        signals=triaged_signals,
        verdict=VERDICT,
        flags=FLAGS,
        aligned=ALIGNED,
    output:
        PRETRAINED,
    log:
        LOGS / "pretrained/{recording}.log",
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=scaled(15),
    params:
        settings=pretrained_settings,
        code=fingerprint("pretrained"),
    script:
        "../scripts/pretrained.py"
