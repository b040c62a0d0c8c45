"""Several nights to a submission, in place of Snakemake's own handling of `group-components`.

Snakemake deals the jobs out afresh after every checkpoint, whether or not they are running, and so
submits some twice. Here a job stays in the pack that it was first put in.
"""

from collections import defaultdict
from typing import Any

# Not in the profile, where they would also reach a version of Snakemake that is not patched.
_NIGHTS_PER_PACK = {"intake": 8, "signals": 8, "staging": 8}


class Packer:
    def __init__(self) -> None:
        self._packs: dict[Any, Any] = {}  # by job

    def regroup(self, dag: Any) -> None:
        """`dag._group` comes with each job's set of connected jobs, and is left with its pack."""
        sizes = {**_NIGHTS_PER_PACK, **dag.workflow.group_settings.group_components}
        wanted = dag._group
        self._packs = {job: pack for job, pack in self._packs.items() if pack.jobs <= wanted.keys()}
        loose = defaultdict(list)
        for group in dict.fromkeys(wanted.values()):
            if jobs := [job for job in group.jobs if job not in self._packs]:
                loose[group.groupid, jobs[0].wildcards_dict.get("cohort")].append(jobs)
        for (name, _), connected in loose.items():  # no cohort waits for another
            size = sizes.get(name, 1)
            for at in range(0, len(connected), size):
                jobs = [job for some in connected[at : at + size] for job in some]
                pack = dag.group_job_factory.new(name, jobs, dag.workflow.global_resources)
                pack.finalize()
                self._packs |= dict.fromkeys(jobs, pack)
        dag._group = dict(self._packs)
