# Public data, fetched only when its sample sheet is named as the target.


rule fetch_sleep_edf:
    """Download the first so many subjects of Sleep-EDF, and write their sample sheet."""
    output:
        "data/sleep-edf/samples-{subjects}.tsv",
    log:
        "data/sleep-edf/samples-{subjects}.log",
    wildcard_constraints:
        subjects=r"\d+",
    localrule: True  # the nodes of a cluster often have no network
    conda:
        "../envs/core.yaml"
    threads: 1
    resources:
        mem_mb=600,
        runtime=1440,
    script:
        "../scripts/fetch_sleep_edf.py"
