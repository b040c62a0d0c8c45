# hypnoflow: from EDF nights to sleep states, statistics and a cohort report.
# The settings are in config.yaml, the outputs in docs/outputs.md.
from snakemake.utils import min_version

min_version("9.27")


include: "rules/common.smk"
include: "rules/scaling.smk"
include: "rules/demo.smk"
include: "rules/public.smk"
include: "rules/intake.smk"
include: "rules/subjects.smk"
include: "rules/features.smk"
include: "rules/states.smk"
include: "rules/staging.smk"
include: "rules/deep.smk"
include: "rules/deep_explanations.smk"
include: "rules/sesm.smk"
include: "rules/fsdm.smk"
include: "rules/fsdm_analyses.smk"
include: "rules/microsleep.smk"
include: "rules/microsleep_results.smk"
include: "rules/models.smk"
include: "rules/projection.smk"
include: "rules/statistics.smk"
include: "rules/report.smk"


rule all:
    default_target: True
    input:
        for_cohorts(model_outputs),
        for_cohorts(lambda cohort: paths(OUT / "report.html", cohort)),


rule features:
    input:
        for_cohorts(feature_outputs),


rule states:
    input:
        for_cohorts(state_outputs),


rule deep:
    input:
        for_cohorts(deep_outputs),


rule microsleep:
    input:
        for_cohorts(microsleep_outputs),
