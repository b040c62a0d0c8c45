import random
from collections import Counter
from types import SimpleNamespace

from snakemake.jobs import GroupJobFactory

from hypnoflow.running.packing import Packer


class Job:
    def __init__(self, dag, cohort):
        self.dag, self.wildcards_dict = dag, {"cohort": cohort}


def graph(**components):
    workflow = SimpleNamespace(
        global_resources={},
        group_settings=SimpleNamespace(group_components=components),
        execution_settings=SimpleNamespace(attempt=1),
    )
    return SimpleNamespace(
        workflow=workflow,
        group_job_factory=GroupJobFactory(),
        toposorted=lambda jobs, **_: [list(jobs)],
    )


def two_jobs_each(dag, cohort, nights):
    return [[Job(dag, cohort), Job(dag, cohort)] for _ in range(nights)]


def packed(packer, dag, nights):
    """As Snakemake does after each checkpoint, with the unfinished nights in any order."""
    groups = [dag.group_job_factory.new("intake", jobs, {}) for jobs in nights]
    dag._group = {job: group for group in groups for job in group.jobs}
    packer.regroup(dag)
    return dag._group


def test_eight_nights_of_one_cohort_share_a_submission_unless_the_user_says_otherwise():
    for dag, sizes in ((graph(), [2, 4, 16, 16]), (graph(intake=16), [2, 4, 32])):
        packs = packed(Packer(), dag, two_jobs_each(dag, "a", 17) + two_jobs_each(dag, "b", 2))
        assert sorted(Counter(packs.values()).values()) == sizes


def test_a_job_stays_in_its_pack_while_others_finish_and_appear():
    dag, packer = graph(intake=3), Packer()
    nights = two_jobs_each(dag, "a", 10)
    before = packed(packer, dag, nights)
    later = nights[3:] + two_jobs_each(dag, "a", 4)
    random.Random(0).shuffle(later)
    after = packed(packer, dag, later)
    assert all(after[job] is before[job] for jobs in nights[3:] for job in jobs)
    assert set(after) == {job for jobs in later for job in jobs}
    assert all(after[job] is pack for pack in after.values() for job in pack.jobs)
