# The inputs and settings of ../pretrained.smk.


def triaged_signals(wildcards):
    plan(wildcards.cohort)
    return str(sample(wildcards).signals)


def pretrained_settings(wildcards):
    """The montage comes as a setting, not as a file, so that a new night reruns no other."""
    return {
        "person": {"age": sample(wildcards).age, "sex": sample(wildcards).sex},
        "montage": plan(wildcards.cohort).triaged.montage["eeg"],
    }
