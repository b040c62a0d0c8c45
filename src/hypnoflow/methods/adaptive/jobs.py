"""One fold of the adaptive stager: learn from the training subjects, and stage the others."""

import zlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from hypnoflow.cohort.cohort import Cohort, Entry
from hypnoflow.cohort.folds import NEVER_HELD_OUT
from hypnoflow.cohort.job import progress
from hypnoflow.cohort.views import MAIN_VIEW, POOLED
from hypnoflow.errors import HypnoflowError
from hypnoflow.io.results.arrays import load_arrays
from hypnoflow.io.results.json_files import write_json
from hypnoflow.io.results.predictions import write_batch
from hypnoflow.io.results.tables import read_table
from hypnoflow.methods.adaptive.nights import Night
from hypnoflow.methods.adaptive.settings import AdaptiveSettings
from hypnoflow.methods.adaptive.stager import Stager
from hypnoflow.methods.adaptive.storage import save_stager
from hypnoflow.methods.adaptive.training import Fit, fit_stager
from hypnoflow.methods.adaptive.trust import PARTS
from hypnoflow.pretrained.staging import Pretrained
from hypnoflow.stages import UNSCORED, Codes

Labels = Mapping[str, Mapping[float, int]]  # the stage by recording and onset

_MAX_NIGHTS = 200  # that one fit holds in memory


@dataclass(frozen=True)
class Study:
    cohort: Cohort
    folds: Mapping[str, int]  # by subject
    pretrained: Mapping[str, str]  # the file of each recording that has signals
    sheet: Labels
    settings: AdaptiveSettings
    seed: int

    @cached_property
    def scored_subjects(self) -> set[str]:
        """Those whose scorings are learned from. A night without the montage teaches nothing."""
        return {entry.subject for entry in self.cohort.entries if entry.hypnogram}

    def fold_of(self, entry: Entry) -> str:
        fold = self.folds.get(entry.subject, NEVER_HELD_OUT)
        return POOLED if fold == NEVER_HELD_OUT else str(fold)

    def read(self, entry: Entry, signals: bool) -> Night:
        """Without any labels."""
        if signals:
            night = Night.of_signals(load_arrays(Pretrained, self.pretrained[entry.recording]))
        else:
            table = read_table(self.cohort.feature_file(entry, MAIN_VIEW))
            night = Night.of_table(table, entry.wanted(table["onset"].to_numpy()))
        return replace(night, subject=entry.subject)

    def fit(self, entries: Sequence[Entry], signals: bool, withheld: Collection[str] = ()) -> Fit:
        """A large cohort is fitted on a random draw of nights, those with labels first.

        The labels of the `withheld` subjects go unused.
        """
        entries = [entry for entry in entries if not signals or entry.recording in self.pretrained]
        drawn = [entries[at] for at in np.random.default_rng(self.seed).permutation(len(entries))]
        drawn.sort(key=lambda entry: not (entry.hypnogram or entry.recording in self.sheet))
        nights = []
        for entry in progress(drawn[:_MAX_NIGHTS], "Nights read"):
            night = self.read(entry, signals)
            if entry.subject not in withheld:
                night = replace(night, labels=self._labels(entry, night))
            nights.append(night)
        return fit_stager(nights, self.settings, self.seed)

    def _labels(self, entry: Entry, night: Night) -> Codes:
        manual, given = entry.manual(night.times), self.from_sheet(entry, night)
        random = np.random.default_rng([self.seed, zlib.crc32(entry.recording.encode())])
        manual[random.random(len(manual)) >= self.settings.label_share] = UNSCORED
        return np.where(given == UNSCORED, manual, given)

    def from_sheet(self, entry: Entry, night: Night) -> Codes:
        labels = np.full(len(night.onset), UNSCORED, dtype=np.int8)
        for onset, stage in self.sheet.get(entry.recording, {}).items():
            nearest = np.abs(night.onset - onset).argmin()
            if abs(night.onset[nearest] - onset) > 1:
                raise HypnoflowError(
                    f"The `labels` sheet has an onset of {onset:g} s in {entry.recording}, where "
                    "no epoch starts. Keep the onsets of the sheet that hypnoflow wrote."
                )
            labels[nearest] = stage
        return labels[night.usable]


def adaptive_fold(study: Study, fold: str, folder: Path) -> None:
    """The fit to everyone is saved, and stages the subjects whom no fold holds out."""
    training = [e for e in study.cohort.entries if fold == POOLED or study.fold_of(e) != fold]
    signals = any(entry.recording in study.pretrained for entry in study.cohort.entries)
    fit, tables, bases = study.fit(training, signals), {}, {}
    fits = {signals: fit}
    for entry, stager in _stagers(study, fold, training, fits):
        night = study.read(entry, entry.recording in study.pretrained)
        if entry.hypnogram is None:  # so that no label is ever set against itself
            night = replace(night, labels=study.from_sheet(entry, night))
        if night.usable.any() and (basis := stager.basis(night)):
            tables[entry.recording], bases[entry.recording] = stager.stage(night), basis
    write_batch(tables, folder)
    parts = save_stager(fit.stager, folder) if fold == POOLED else []
    summary = _summary(fit) | {"missing_stages": ", ".join(fits.get(False, fit).missing_stages)}
    about = {"fit": summary, "bases": bases, "parts": parts, "from_signals": signals}
    write_json(about, folder / "fit.json")


def _stagers(
    study: Study, fold: str, training: Sequence[Entry], fits: dict[bool, Fit]
) -> Iterator[tuple[Entry, Stager]]:
    """Each night that this fold stages, with a stager that has not seen its subject's scorings.

    `fits` are by whether they read signals. A cohort of recordings and tables needs both.
    """
    blind: dict[bool, Fit] = {}
    held_out = [entry for entry in study.cohort.entries if study.fold_of(entry) == fold]
    for entry in progress(held_out, "Nights staged"):
        signals = entry.recording in study.pretrained
        if fold == POOLED and entry.subject in study.scored_subjects:  # the only scored subject
            if signals not in blind:
                blind[signals] = study.fit(training, signals, withheld=study.scored_subjects)
            yield entry, blind[signals].stager
            continue
        if signals not in fits:
            fits[signals] = study.fit(training, signals)
        yield entry, fits[signals].stager
    for entry in study.cohort.off_montage if fold == POOLED else ():
        if entry.recording in study.pretrained:
            yield entry, Stager()


def _summary(fit: Fit) -> dict[str, Any]:
    mixture = fit.stager.mixture
    shares = {f"share_{part}": float(mixture.shares[at]) for at, part in enumerate(PARTS)}
    return {
        "labels": fit.labels,
        "subjects": fit.subjects,
        **shares,
        "sharpness": mixture.sharpness,
        "accuracy_without": fit.accuracy_without,
        "accuracy_with": fit.accuracy_with,
    }
