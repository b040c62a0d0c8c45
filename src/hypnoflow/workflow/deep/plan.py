"""Which deep models a cohort trains or borrows, on which leads and folds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hypnoflow.errors import SettingsError
from hypnoflow.io.channels import Trace, recognise
from hypnoflow.settings.cohort import CohortSettings
from hypnoflow.settings.config import Settings
from hypnoflow.settings.models import FSDM, MICROSLEEP, MODELS, PROTOTYPE_MODEL, STAGERS
from hypnoflow.settings.training import Run
from hypnoflow.signals.groups import group_of
from hypnoflow.signals.leads import SENSORS, derive
from hypnoflow.workflow.deep.leads import (
    TrialLeads,
    default_leads,
    default_sensors,
    named_leads,
    trial_leads,
)
from hypnoflow.workflow.views import POOLED, Variant


class Transfer(NamedTuple):
    cohort: str  # that the model was trained on
    run: Run


@dataclass(frozen=True)
class DeepPlan:
    runs: dict[str, Run] = field(default_factory=dict)  # by method
    transfers: dict[str, Transfer] = field(default_factory=dict)  # by method
    leads: list[str] = field(default_factory=list)  # of the stagers
    sensors: dict[str, str] = field(default_factory=dict)  # of FSDM, each with its network
    trial_leads: TrialLeads | None = None  # of the microsleep detectors
    folds: list[str] = field(default_factory=list)  # the held-out folds that are trained
    saved: str = POOLED  # the fit that is saved, explained, and stages the unscored subjects

    def of(self, *models: str) -> list[str]:
        """The methods that train any of these models."""
        return [name for name, run in self.runs.items() if run.model in models]

    @property
    def fits(self) -> list[str]:
        return list(dict.fromkeys([*self.folds, self.saved]))

    @property
    def explained(self) -> list[str]:
        return self.of(PROTOTYPE_MODEL)

    @property
    def methods(self) -> dict[str, Variant]:
        """Those that stage nights."""
        runs = self.runs | {name: transfer.run for name, transfer in self.transfers.items()}
        return {name: Variant(run.model) for name, run in runs.items() if run.model != MICROSLEEP}


def deep_plan(
    name: str, settings: Settings, cohort: CohortSettings, decided: Mapping[str, Any], folds: int
) -> DeepPlan:
    """`decided` is triage's plan, and `folds` the number of folds that it allows."""
    montage, subjects = decided["montage"], decided["scored_subjects"]
    usable = list(MODELS) if decided["with_eeg"] else [FSDM]
    runs = _runs(settings, [method for method in cohort.methods if method in usable])
    transfers = {
        f"{method}-from-{other}": Transfer(other, run)
        for other in cohort.trained_on
        for method, run in _runs(settings, settings.cohorts[other].methods).items()
    }
    if cohort.wakefulness and transfers and not folds:
        runs = {}
    if runs:
        _check_subjects(name, subjects, folds, cohort.wakefulness)
    models = {run.model for run in runs.values()}
    leads = named_leads(cohort.deep_leads) or default_leads(montage)
    sensors = named_leads(cohort.sensors) or default_sensors(montage, decided["sensors"])
    if FSDM in models:
        _check_sensors(name, sensors, decided, settings.fsdm.combinations)
    networks = {s: s if settings.fsdm.per_sensor else group_of(s) for s in sensors}
    trained = settings.training.trained_folds(list(range(1, folds + 1))) if runs else []
    return DeepPlan(
        runs=runs,
        transfers=transfers,
        leads=leads if models.intersection(STAGERS) else [],
        sensors=networks if FSDM in models else {},
        trial_leads=trial_leads(montage, cohort.deep_leads) if cohort.wakefulness else None,
        folds=list(map(str, trained)),
        saved=POOLED if settings.training.folds == "all" and not cohort.split.test else "1",
    )


def _runs(settings: Settings, methods: Sequence[str]) -> dict[str, Run]:
    models = [method for method in methods if method in MODELS]
    return {run.name: run for model in models for run in settings.training.runs(model)}


def _check_subjects(name: str, subjects: int, folds: int, wakefulness: bool) -> None:
    """A microsleep detector keeps its last weights, so it can do without validation."""
    if folds and (wakefulness or subjects - math.ceil(subjects / folds) >= 2):
        return
    needed = (
        "scored events of two subjects" if wakefulness else "two scored subjects outside each fold"
    )
    raise SettingsError(
        f"cohorts.{name}.methods: a deep model needs {needed}, and the cohort has {subjects} in "
        "all. Add scored recordings, raise validation.folds, or borrow another cohort's models "
        "with `trained_on`."
    )


def _check_sensors(
    name: str, sensors: Sequence[str], decided: Mapping[str, Any], combinations: list[list[str]]
) -> None:
    holders = decided["sensors"]
    stored = [Trace(0, "", "eeg", site, to or None, 0, 1) for site, to in decided["stored_eeg"]]
    offered = ", ".join(sensor for sensor, count in holders.items() if count > 1) or "none"
    lacking = [s for s in sensors if not holders.get(s) and not derive(s, stored).terms]
    if lacking or not sensors:
        raise SettingsError(
            f"cohorts.{name}.sensors: no scored recording has {', '.join(lacking) or 'a sensor'}. "
            f"Two or more subjects have these: {offered}."
        )
    named = [sensor for own in combinations for sensor in named_leads(own) if sensor not in SENSORS]
    if unknown := [sensor for sensor in named if recognise(sensor)[0] != "eeg"]:
        raise SettingsError(
            f"fsdm.combinations: {unknown[0]} is no sensor. {name} has {', '.join(sensors)}."
        )
