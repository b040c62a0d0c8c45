# The progress display of `hypnoflow run`, in place of Snakemake's output. Its log file keeps that.
from collections import Counter

from snakemake.logging import logger

from hypnoflow.cohort.job import DISPLAY
from hypnoflow.running.progress import kind_of, stage_of
from hypnoflow.running.summary import Outcome
from hypnoflow.running.terminal import Run, Terminal

STUDY_FOLDER = Path.cwd()


def stages_by_rule():
    """A rule file with a network in it belongs to the deep models."""
    scripted = [each for each in workflow.rules if each.script]
    files = {each.name: Path(each.snakefile).stem for each in scripted}
    deep = {files[each.name] for each in scripted if str(each.conda_env).endswith("deep.yaml")}
    return {name: stage_of(name, "deep" if file in deep else file) for name, file in files.items()}


def unfinished_jobs():
    return Counter(kind_of(j.rule.name, j.wildcards_dict) for j in workflow.dag.needrun_jobs())


def cohort_outcomes():
    made = set(workflow.dag.jobs) - set(workflow.dag.needrun_jobs())
    files = {str(file) for job in made for file in job.output}
    for cohort in COHORTS:
        folder = Path(filled(OUT, cohort=cohort))
        triaged = cohort in _plans or cohort in FAILURES or f"{folder}/qc/recordings.tsv" in files
        yield Outcome(STUDY_FOLDER / folder, triaged, reported=f"{folder}/report.html" in files)


def show_progress():
    for handler in list(logger.handlers):
        if handler.name == "DefaultStreamHandler":
            logger.removeHandler(handler)
            logger.addHandler(Terminal(Run(stages_by_rule, unfinished_jobs, cohort_outcomes)))


if os.getenv(DISPLAY) and workflow.is_main_process:
    show_progress()
