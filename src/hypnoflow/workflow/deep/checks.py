"""What can be refused about the deep models before any job starts."""

import sys
from collections.abc import Mapping

from hypnoflow.deep.install import INSTALL_TORCH, has_torch
from hypnoflow.errors import SettingsError
from hypnoflow.io.sheet import Sample
from hypnoflow.settings.cohort import CohortSettings
from hypnoflow.settings.microsleep import Split
from hypnoflow.settings.models import FSDM, MODELS, PROTOTYPE_MODEL

Samples = Mapping[str, Sample]


def trains(cohort: CohortSettings) -> bool:
    return any(method in MODELS for method in cohort.methods)


def check_torch(cohorts: Mapping[str, CohortSettings]) -> None:
    if (names := [name for name in cohorts if trains(cohorts[name])]) and not has_torch():
        raise SettingsError(
            f"cohorts.{names[0]}.methods: the deep models need PyTorch. {INSTALL_TORCH}, "
            "or run with --use-conda."
        )


def check_cohorts(cohorts: Mapping[str, CohortSettings], samples: Mapping[str, Samples]) -> None:
    for name, cohort in cohorts.items():
        tables = [row.recording for row in samples[name].values() if row.signals is None]
        if tables and (trains(cohort) or cohort.trained_on):
            raise SettingsError(
                f"cohorts.{name}: the deep models need signals, but {tables[0]} is a feature "
                "table. Take them out of `methods` and `trained_on`, or give the EDF files."
            )
        for other in cohort.trained_on:
            _check_source(name, other, cohorts, samples)
        _check_split(name, cohort.split, {row.subject for row in samples[name].values()})
        if cohort.explain and PROTOTYPE_MODEL not in cohort.methods:
            raise SettingsError(f"cohorts.{name}.explain needs {PROTOTYPE_MODEL} in `methods`.")
        if unknown := [recording for recording in cohort.explain if recording not in samples[name]]:
            raise SettingsError(
                f"cohorts.{name}.explain: the sample sheet has no recording {unknown[0]!r}."
            )


def _check_split(name: str, split: Split, subjects: set[str]) -> None:
    """A misspelt subject would be trained on, but a part of a published cohort is fine."""
    absent = [subject for subject in (*split.test, *split.validation) if subject not in subjects]
    if split.test and subjects.isdisjoint(split.test):
        raise SettingsError(
            f"cohorts.{name}.split: the sample sheet has none of the test subjects, such as "
            f"{absent[0]!r}. Spell them as in its `subject` column."
        )
    if absent:
        print(
            f"Warning: cohorts.{name}.split names {', '.join(absent)}, whom the sample sheet "
            "lacks.",
            file=sys.stderr,
        )


def _check_source(
    name: str, other: str, cohorts: Mapping[str, CohortSettings], samples: Mapping[str, Samples]
) -> None:
    where = f"cohorts.{name}.trained_on"
    if other == name or other not in cohorts or not trains(cohorts[other]):
        raise SettingsError(
            f"{where}: {other!r} is not another cohort with a deep model in `methods`."
        )
    if cohorts[other].wakefulness != cohorts[name].wakefulness:
        raise SettingsError(
            f"{where}: either both cohorts need `methods: [microsleep]`, or neither."
        )
    seen = {row.signals.resolve() for row in samples[other].values() if row.signals}
    for row in samples[name].values():
        if row.signals and row.signals.resolve() in seen:
            raise SettingsError(
                f"{where}: {row.signals.name} is in {other} too, so it would not be held out. "
                "Take it out of one sample sheet."
            )


def eeg_need(cohort: CohortSettings, cohorts: Mapping[str, CohortSettings]) -> str:
    """For triage. Only FSDM, its own or a borrowed one, does without EEG."""
    methods = {*cohort.methods, *(m for other in cohort.trained_on for m in cohorts[other].methods)}
    return (
        "always" if FSDM not in methods else "if_any" if set(cohort.methods) - {FSDM} else "never"
    )
