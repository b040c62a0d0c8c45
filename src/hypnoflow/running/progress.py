"""How far a run has come in each of its stages, and how long the rest may take."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean, median
from typing import NamedTuple

# Each stage's rules, or rule files. Any other rule file is a stage of its own, before the last two.
_STAGES = {
    "Getting recordings": ["demo", "public"],
    "Checking recordings": ["intake"],
    "Features": ["features"],
    "Components and states": ["states", "projection"],
    "Staging": ["pretrained", "yasa", "adaptive", "linear_stagers", "other_scorers"],
    "Deep models": ["deep"],
    "Statistics": ["predictions", "hypnograms", "statistics", "quality", "subjects"],
    "Report": ["report"],
}
_ORDER = [*list(_STAGES)[:-2], None, *list(_STAGES)[-2:]]
_LEAST_BOUND_S = 30  # "at least 3 s" would sound like the end
_ALIKE = ("recording", "batch", "fold")  # the wildcards that say little of how long a job takes
_COUNT = re.compile(r"(\d+) of (?:at most )?(\d+)")  # as in "Round 2 of at most 30"


def stage_of(rule: str, rule_file: str) -> str:
    stages = {name: stage for stage, names in _STAGES.items() for name in names}
    return stages.get(rule) or stages.get(rule_file) or rule_file.replace("_", " ").capitalize()


class Kind(NamedTuple):
    """Jobs that should take about equally long, such as those that train one network."""

    rule: str
    variant: frozenset[tuple[str, str]] = frozenset()


def kind_of(rule: str, wildcards: Mapping[str, str]) -> Kind:
    return Kind(rule, frozenset(pair for pair in wildcards.items() if pair[0] not in _ALIKE))


class Stage(NamedTuple):
    name: str
    done: int
    total: int
    running: int
    seconds_left: float
    timed: bool  # whether one job of each kind that remains has ended


@dataclass
class Running:
    kind: Kind
    log: str | None
    since: float
    due: float = 0  # when it should end, at the pace of the counts in its log
    _counted: tuple[int, int, float] = (0, 0, 0)  # how many, of how many, and when

    def note(self, message: str, now: float) -> None:
        """The pace lies between two counts, since a job may queue, resume or count twice over."""
        if found := _COUNT.search(message):
            (done, total), (before, total_before, then) = map(int, found.groups()), self._counted
            if total == total_before and done > before:
                self.due = now + (total - done) * (now - then) / (done - before)
            if (done, total) != (before, total_before):
                self._counted = done, total, now


class Progress:
    """Times are seconds on any one clock. `stages` gives the stage of each rule that counts."""

    def __init__(self, stages: Mapping[str, str]) -> None:
        self.running: dict[int, Running] = {}
        self._stages = stages
        self._left: Counter[Kind] = Counter()
        self._took: dict[Kind, list[float]] = defaultdict(list)
        self._most_at_once = 1

    def plan(self, unfinished: Mapping[Kind, int]) -> None:
        self._left = Counter(
            {kind: n for kind, n in unfinished.items() if kind.rule in self._stages}
        )

    def start(self, job: int, kind: Kind, log: str | None, now: float) -> None:
        if kind.rule in self._stages:
            self.running[job] = Running(kind, log, now)
            self._most_at_once = max(self._most_at_once, len(self.running))

    def finish(self, job: int, now: float) -> None:
        if ended := self.running.pop(job, None):
            self._took[ended.kind].append(now - ended.since)
            self._left -= Counter([ended.kind])

    def awaits(self, rule: str) -> bool:
        return any(kind.rule == rule for kind in self._left)

    def stages(self, now: float) -> list[Stage]:
        kinds = defaultdict(list)
        for kind in {**self._left, **self._took}:
            kinds[self._stages[kind.rule]].append(kind)
        names = sorted(
            kinds, key=lambda name: (_ORDER.index(name if name in _ORDER else None), name)
        )
        typical = median([fmean(took) for took in self._took.values()] or [0])
        return [self._stage(name, kinds[name], now, typical) for name in names]

    def _stage(self, name: str, kinds: list[Kind], now: float, typical: float) -> Stage:
        done = sum(len(self._took.get(kind, [])) for kind in kinds)
        running = sum(job.kind in kinds for job in self.running.values())
        left = [seconds for kind in kinds for seconds in self._seconds_left(kind, now, typical)]
        seconds = max([sum(left) / self._most_at_once, *left])
        timed = all(kind in self._took for kind in kinds)
        return Stage(name, done, done + len(left), running, seconds, timed)

    def _seconds_left(self, kind: Kind, now: float, typical: float) -> list[float]:
        """For each unfinished job.

        Until one has ended, they take as long as the running ones, or as any `typical` job.
        """
        running = [job for job in self.running.values() if job.kind == kind]
        if kind in self._took:
            usual = fmean(self._took[kind])
        else:
            usual = max([typical, *(max(job.due, now) - job.since for job in running)])
        ends = [job.since + usual if job.since + usual > now else job.due for job in running]
        waiting = self._left[kind] - len(running)
        return [max(end - now, 0) for end in ends] + [usual] * waiting


def time_left(stages: list[Stage], more_to_come: bool = False) -> str:
    """Only a lower bound while any job is of an untimed kind, or not yet planned."""
    seconds = sum(stage.seconds_left for stage in stages)
    timed = all(stage.timed for stage in stages) and not more_to_come
    if seconds < (1 if timed else _LEAST_BOUND_S):
        return ""
    return f"{'about' if timed else 'at least'} {duration(seconds)} left"


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"
