"""PCA and ICA for each fold, without ever holding the cohort's feature matrix."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypnoflow.cohort.cohort import Cohort, Entry, read_features
from hypnoflow.cohort.epochs import Epochs
from hypnoflow.cohort.folds import NEVER_HELD_OUT
from hypnoflow.cohort.views import MAIN_VIEW, POOLED, epoch_seconds
from hypnoflow.features.cleaning import Norms
from hypnoflow.io.results.arrays import load_arrays, save_arrays
from hypnoflow.io.results.json_files import read_json, write_json
from hypnoflow.io.results.tables import read_table, write_table
from hypnoflow.methods.hypno_pc.component_stability import HalvedSample, component_stability
from hypnoflow.methods.hypno_pc.decomposition import (
    Decomposition,
    Moments,
    fit_ica,
    fit_pca,
    orient,
)
from hypnoflow.methods.hypno_pc.settings import ComponentSettings
from hypnoflow.settings.signals import CleaningSettings
from hypnoflow.stages import UNSCORED


def read_folds(path: str | None) -> dict[str, int]:
    """Each subject's fold. A view that stages nobody has no table."""
    if not path:
        return {}
    table = read_table(path)
    return dict(zip(table["subject"], table["fold"].tolist(), strict=True))


def write_moments(
    cohort: Cohort,
    view: str,
    folds: Mapping[str, int],
    coverage: float,
    cleaning: CleaningSettings,
    folder: Path,
) -> None:
    """One pass over the nights gives the sums of each fold, and of all.

    Cohort-wide z-scores differ from fold to fold, so each fold then has to sum for itself.
    """
    columns = cohort.common_columns(view, coverage)
    write_json({"columns": columns, **cleaning.plain()}, folder / "columns.json")
    if cleaning.standardise == "cohort":
        return
    total = Moments.empty(len(columns))
    entries = sorted(cohort.entries, key=lambda entry: folds.get(entry.subject, NEVER_HELD_OUT))
    for fold, members in groupby(entries, lambda entry: folds.get(entry.subject, NEVER_HELD_OUT)):
        of_fold = _summed(cohort.cleaned(view, columns, cleaning.clip, list(members)), columns)
        total.add(of_fold)
        if fold != NEVER_HELD_OUT:
            save_arrays(of_fold, folder / f"{fold}.npz")
    save_arrays(total, folder / f"{POOLED}.npz")


def _summed(nights: Iterable[Epochs], columns: Sequence[str]) -> Moments:
    sums = Moments.empty(len(columns))
    for night in nights:
        sums.add(Moments.of(night.values))
    return sums


@dataclass(frozen=True)
class Projected:
    """A fold's decomposition, and every night's PCs in it."""

    fitted: Decomposition
    nights: list[Epochs]
    clip: float
    norms: Norms | None = None  # if features were standardised over the cohort
    stability: pd.DataFrame | None = None  # of the pooled fit's components

    def split(self, folds: Mapping[str, int], fold: str) -> tuple[list[Epochs], list[Epochs]]:
        """The nights to learn from and those to predict.

        The pooled fit learns from all, and predicts only subjects who have no scoring.
        """
        if fold == POOLED:
            scored = {night.subject for night in self.nights if (night.manual != UNSCORED).any()}
            unscored = [n for n in self.nights if folds.get(n.subject) == NEVER_HELD_OUT]
            return self.nights, [night for night in unscored if night.subject not in scored]
        return (
            [night for night in self.nights if folds[night.subject] != int(fold)],
            [night for night in self.nights if folds[night.subject] == int(fold)],
        )

    def in_space(self, nights: Sequence[Epochs], space: str) -> list[Epochs]:
        return [night.with_values(self.fitted.in_space(night.values, space)) for night in nights]

    def features(self, cohort: Cohort, view: str, norms: Norms | None) -> Iterator[Epochs]:
        """The standardised features of `nights`, read again."""
        return cohort.cleaned(view, self.fitted.columns.tolist(), self.clip, norms=norms)

    def depth(self, night: Epochs) -> NDArray[Any]:
        """Minus PC1, in its SDs."""
        return -night.values[:, 0] / np.sqrt(self.fitted.variance[0])

    @property
    def pc1_is_unstable(self) -> bool:
        return self.stability is not None and bool(self.stability["unstable"].iloc[0])

    def save(self, folder: Path) -> None:
        save_arrays(self.fitted, folder / "decomposition.npz")
        if self.norms:
            save_arrays(self.norms, folder / "norms.npz")
        if self.stability is not None:
            write_table(self.stability, folder / "stability.tsv")
        arrays: dict[str, NDArray[Any]] = {
            f"{name}{at}": getattr(night, name)
            for at, night in enumerate(self.nights)
            for name in _PER_NIGHT
        }
        ids = np.array([(night.recording, night.subject) for night in self.nights])
        shared: dict[str, Any] = {"ids": ids, "epoch_s": self.nights[0].epoch_s, "clip": self.clip}
        np.savez(folder / "scores.npz", allow_pickle=False, **shared, **arrays)

    @classmethod
    def load(cls, folder: Path | str) -> Self:
        with np.load(Path(folder) / "scores.npz") as stored:
            epoch_s, clip = int(stored["epoch_s"]), float(stored["clip"])
            nights = [
                Epochs(*ids, epoch_s, *(stored[f"{name}{at}"] for name in _PER_NIGHT))  # type: ignore[call-arg]
                for at, ids in enumerate(stored["ids"].tolist())
            ]
        norms, stability = Path(folder, "norms.npz"), Path(folder, "stability.tsv")
        return cls(
            load_arrays(Decomposition, Path(folder, "decomposition.npz")),
            nights,
            clip,
            load_arrays(Norms, norms) if norms.exists() else None,
            read_table(stability) if stability.exists() else None,
        )


_PER_NIGHT = ("onset", "usable", "manual", "values")


def decompose(
    cohort: Cohort,
    view: str,
    moments: Path,
    folds: Mapping[str, int],
    fold: str,
    settings: ComponentSettings,
) -> Projected:
    """Fit on all but the fold's subjects. Only the pooled fit is oriented by the labels."""
    described = read_json(moments / "columns.json")
    columns, clip, norms = described["columns"], described["clip"], None
    entries = [e for e in cohort.entries if fold == POOLED or folds[e.subject] != int(fold)]
    if described["standardise"] == "cohort":
        norms = cohort_norms(cohort, view, columns, entries)
        sums = _summed(cohort.cleaned(view, columns, clip, entries, norms), columns)
    else:
        sums = load_arrays(Moments, moments / f"{POOLED}.npz")
        if fold != POOLED:
            sums.add(load_arrays(Moments, moments / f"{fold}.npz"), sign=-1)
    pca = fit_pca(sums, columns, settings)
    count = None if view.startswith(MAIN_VIEW) else pca.major  # only staging needs minor PCs
    subjects, nights = {entry.subject for entry in entries}, []
    sample = HalvedSample(sorted(subjects), sums.count)
    for night in cohort.cleaned(view, columns, clip, norms=norms):
        nights.append(night.with_values(pca.project(night.values, count)))
        if fold == POOLED:
            sample.add(night)
    fitted = fit_ica(pca, [n for n in nights if n.subject in subjects], settings)
    if fold != POOLED:
        return Projected(fitted, nights, clip, norms)
    fitted, signs = orient(fitted, nights)
    for night in nights:
        night.values[:] *= signs[:count]
    return Projected(
        fitted, nights, clip, norms, component_stability(fitted, sample.halves, settings)
    )


def cohort_norms(
    cohort: Cohort, view: str, columns: Sequence[str], entries: Sequence[Entry]
) -> Norms:
    def analysed(entry: Entry) -> NDArray[np.float32]:
        onset, values = read_features(cohort.feature_file(entry, view), columns)
        return values[entry.wanted(onset, epoch_seconds(view))]

    return Norms.of(map(analysed, entries))
