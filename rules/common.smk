# What all rules share: the checked config, each cohort's plan, and resource requests.
import os
import sys
from dataclasses import asdict
from functools import cache
from pathlib import Path

# A checkout runs its own code, here and in its jobs, whatever copy is installed.
if (SOURCE := Path(workflow.basedir, "src")).is_dir():
    sys.path.insert(0, str(SOURCE))
    os.environ.update(
        PYTHONPATH=os.pathsep.join(filter(None, [str(SOURCE), os.getenv("PYTHONPATH")]))
    )

from snakemake.exceptions import WorkflowError
from snakemake.settings.types import DeploymentMethod

from hypnoflow.errors import HypnoflowError
from hypnoflow.settings.models import (
    FSDM,
    MICROSLEEP,
    MODELS,
    SESM,
    SPECTROGRAM_MODELS,
    STAGERS,
    WAVEFORM_MODELS,
)
from hypnoflow.workflow.deep.checks import eeg_need
from hypnoflow.workflow.deep.leads import named_leads
from hypnoflow.workflow.fingerprint import fingerprint
from hypnoflow.workflow.locks import clear_stale_locks
from hypnoflow.workflow.plan import load_plan
from hypnoflow.workflow.project import DEMO, DEMO_TESTS, load_project
from hypnoflow.workflow.views import (
    MAIN_VIEW,
    POOLED,
    PROJECTED,
    REDUCED,
    epoch_seconds,
)

os.environ.update(HYPNOFLOW_SOURCE=Path(workflow.basedir).as_uri())  # for envs/*.yaml

try:
    WITH_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
    PROJECT = load_project(
        workflow.overwrite_configfiles, workflow.config_settings.config, WITH_CONDA
    )
except HypnoflowError as error:
    print(f"hypnoflow: {error}", file=sys.stderr)
    sys.exit(1)

if workflow.is_main_process:
    clear_stale_locks()

SETTINGS, COHORTS = PROJECT.settings, PROJECT.cohorts
SECTION = SETTINGS.plain()
BOOTSTRAP = {"resamples": SETTINGS.statistics.resamples, "seed": SETTINGS.seed}

OUT = Path("results/{cohort}")
WORK = OUT / "work"
LOGS = OUT / "logs"
NIGHTS = WORK / "nights.json"
FOLDS = OUT / "folds.tsv"


wildcard_constraints:
    cohort="[^/]+",
    recording="[^/]+",
    view=r"\d+s(?:-reduced)?",
    fold=r"\d+|all",
    method=r"[\w.=-]+",
    network="[^/]+",
    batch=r"\d+",


class UnusableCohort(WorkflowError):
    pass


def plan(cohort):
    """What triage decided. Asking for it holds a job back until triage has run."""
    if cohort not in _plans:
        path = checkpoints.triage.get(cohort=cohort).output.plan
        try:
            _plans[cohort] = load_plan(path, cohort, SETTINGS, COHORTS[cohort].settings)
        except HypnoflowError as error:
            raise UnusableCohort(str(error)) from None
    return _plans[cohort]


_plans, _failures = {}, {}


def check_sources(cohort, decided):
    """The cohorts that this one borrows from must be going to make those models."""
    wanted = [(other, run.name) for other, run in decided.deep.transfers.values()]
    if (target := COHORTS[cohort].settings.project_into) in COHORTS:
        wanted.append((target, "hmm"))
    for other, method in wanted:
        if method not in (*plan(other).methods, *plan(other).deep.runs):
            raise UnusableCohort(
                f"{cohort} needs the {method} model of {other}, which lacks the EEG or the "
                f"scorings for it. Take {method} out of that cohort's `methods`."
            )


def for_cohorts(outputs):
    """A function per cohort, so that one cohort's triage, or failure, holds back no other."""

    def targets(cohort):
        try:
            check_sources(cohort, plan(cohort))
        except UnusableCohort as error:
            _failures[cohort] = str(error)
            return paths(WORK / "unusable", cohort)
        return outputs(cohort)

    return [lambda _, cohort=cohort: targets(cohort) for cohort in COHORTS]


def paths(pattern, cohort, **choices):
    return expand(pattern, cohort=cohort, **choices)


def filled(pattern, **wildcards):
    return str(pattern).format(**wildcards)


def begins_with(*models):
    """Matches these models' methods, which may go on with a sweep's point or a cohort."""
    return f"(?:{'|'.join(models)})[^/]*"


def sample(wildcards):
    return COHORTS[wildcards.cohort].samples[wildcards.recording]


def growing(base, per_night=0):
    """Grows with the cohort, and doubles when a cluster retries the job."""

    def request(wildcards, attempt):
        nights = len(COHORTS[wildcards.cohort].samples)
        short = 30 / epoch_seconds(wildcards.get("view", MAIN_VIEW))
        return int(base + per_night * nights * short) * 2 ** (attempt - 1)

    return request


minutes = growing


def memory(base_mb, per_night_mb=0):
    """On a cluster, a job also holds two Snakemake processes, each with the cohort's graph."""
    return growing(base_mb + 400, per_night_mb + 0.1)
