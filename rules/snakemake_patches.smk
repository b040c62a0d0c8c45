# Costs of Snakemake that grow with the number of jobs. They are removed through its internals, so
# a version that these patches were not checked against runs unpatched: slower, to the same results.
import atexit
import subprocess

import snakemake.dag
import snakemake.script

from hypnoflow.resources import ROOT
from hypnoflow.running.packing import Packer
from hypnoflow.running.versions import patches_fit
from hypnoflow.running.warm_start import WarmStart, warm_start_wanted

PATCHED = patches_fit(snakemake.__version__)


def skip_rereading_scripts():
    """Snakemake reads a rule's script again for every job, only to see that it exists, which
    triples the time of a dry run. `fingerprint` has read every script already."""
    snakemake.dag.ScriptProcessor.process_job = lambda processor, job: None


def start_scripts_warm():
    """For the rules without torch, where they run in Snakemake's own environment."""
    start_cold, warm = snakemake.script.PythonScript.execute_script, WarmStart()
    atexit.register(warm.close)

    def execute_script(script, fname, edit=False):
        apart = script.conda_env or script.container_img or script.env_modules
        environment = str(workflow.get_rule(script.rulename).conda_env)
        if apart or script.bench_record or not environment.endswith("envs/core.yaml"):
            start_cold(script, fname, edit)
        elif status := warm.run(fname, script.threads, script.resources.get("tmpdir")):
            raise subprocess.CalledProcessError(status, fname)

    snakemake.script.PythonScript.execute_script = execute_script


def schedule_without_timers(scheduler):
    """Snakemake's default limit of 100 jobs a second is never reached here, but it starts one more
    endless timer for each finished job, until scheduling fills a core. Any other limit is kept."""
    limiter, select = scheduler.job_rate_limiter, scheduler.job_selector
    if limiter and (limiter.max_jobs, limiter.timespan) == (100, 1):
        scheduler.job_rate_limiter = None

    def select_until_full(sample):
        """A round sees only `scheduler-subsample` jobs, and no timer now starts the next."""
        selected = select(sample)
        room = min(scheduler.resources["_cores"], scheduler.resources["_nodes"])
        if selected and room > 0 and len(scheduler.open_jobs) > len(sample):
            scheduler._open_jobs.release()
        return selected

    scheduler.job_selector = select_until_full


def pack_nights():
    packer = Packer()
    snakemake.dag.DAG._update_group_components = lambda dag: packer.regroup(dag)


def warn_of_a_replaced_profile():
    """`hypnoflow run` combines the two, but plain `snakemake` takes only the study's."""
    if "code" in {trigger.name.lower() for trigger in workflow.dag_settings.rerun_triggers}:
        logger.warning(
            "hypnoflow's own default profile is not in force, so an upgrade will rerun every job. "
            "If this study has a profiles/default, use `hypnoflow run`, or add "
            f"`--profile {ROOT / 'profiles/default'}`."
        )


if PATCHED:
    skip_rereading_scripts()
    if workflow.is_main_process and warm_start_wanted():
        start_scripts_warm()
    if workflow.is_main_process:
        pack_nights()


onstart:
    note_earlier_results()
    warn_of_a_replaced_profile()
    if PATCHED:
        schedule_without_timers(workflow.scheduler)
