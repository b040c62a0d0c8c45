# The paths, inputs and settings of ../report.smk.
from hypnoflow.workflow.report_settings import report_settings


def page_settings(wildcards):
    return report_settings(SETTINGS, COHORTS[wildcards.cohort].settings, plan(wildcards.cohort))
