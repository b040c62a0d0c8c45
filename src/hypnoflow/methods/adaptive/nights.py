"""A night as the adaptive stager sees it: its features, its pretrained start and its labels."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from hypnoflow.features.cleaning import usable_epochs
from hypnoflow.pretrained.features import BANDS, FEATURES, Floats
from hypnoflow.pretrained.staging import Pretrained
from hypnoflow.stages import STAGING_EPOCH_S, UNSCORED, Codes

EEG_LEADS = 3  # whose features are learned from
_LOGGED = {
    "eeg": (*BANDS, "iqr", "hmob", "hcomp", "perm"),
    "eog": ("iqr", "hmob"),
    "emg": ("abspow", "iqr", "hmob"),
}
# N1 is brief and seldom the clear winner, so averaging over leads and time would all but erase it.
_STAGE_WEIGHTS = np.array([1, 1.4, 1, 1, 1], dtype=np.float32)
_LONGEST_GAP = 60  # in epochs; no average over time reaches further


@dataclass(frozen=True)
class Night:
    """`onset` and `usable` cover every epoch, and the other arrays only the usable ones."""

    onset: NDArray[np.float64]
    usable: NDArray[np.bool_]
    features: pd.DataFrame  # `CHANNEL:feature`, in absolute terms; NaN where a lead is bad
    start: Floats | None  # the pretrained probabilities; a feature table has none
    labels: Codes
    subject: str = ""

    @classmethod
    def of_signals(cls, pretrained: Pretrained) -> Self:
        usable, skipped = pretrained.staged, pretrained.eeg_leads[EEG_LEADS:]
        columns: dict[str, Floats] = {}
        for at, lead in enumerate(pretrained.leads):
            if lead not in skipped:
                found = _lead_features(pretrained.features[at, usable], pretrained.kinds[at])
                columns |= {f"{lead}:{name}": values for name, values in found.items()}
        start = pretrained.averaged[usable] * _STAGE_WEIGHTS
        start /= start.sum(axis=1, keepdims=True)
        return cls(pretrained.onset, usable, pd.DataFrame(columns), start, _unscored(usable))

    @classmethod
    def of_table(cls, table: pd.DataFrame, wanted: NDArray[np.bool_]) -> Self:
        features = table.drop(columns="onset")
        usable = wanted & usable_epochs(features.to_numpy(np.float32))
        return cls(
            table["onset"].to_numpy(float), usable, features[usable], None, _unscored(usable)
        )

    @property
    def times(self) -> NDArray[np.float64]:
        return self.onset[self.usable]

    def smoothed(self, values: NDArray[Any], sd_epochs: float) -> Floats:
        """A Gaussian average over time, in which unusable epochs and gaps weigh nothing."""
        steps = np.rint(np.diff(self.times) / STAGING_EPOCH_S).clip(1, _LONGEST_GAP)
        slots = np.r_[0, steps.cumsum()].astype(int)
        spread = np.zeros((slots[-1] + 1, values.shape[1] + 1), dtype=np.float32)
        spread[slots, :-1], spread[slots, -1] = values, 1
        blurred = gaussian_filter1d(spread, sd_epochs, axis=0, mode="constant", truncate=3)[slots]
        return blurred[:, :-1] / blurred[:, -1:]


def _lead_features(features: Floats, kind: str) -> dict[str, Floats]:
    """The pretrained classifiers' features on a log scale, but for those that repeat others."""
    named = dict(zip(FEATURES, features.T, strict=True))
    positive = {name: named[name] for name in _LOGGED[kind]}
    if kind != "emg":
        positive |= {f"{band}_power": named[band] * named["abspow"] for band in BANDS}
    logged = {name: np.log(np.maximum(values, 1e-9)) for name, values in positive.items()}
    return logged | {"kurt": np.arcsinh(named["kurt"])}


def _unscored(usable: NDArray[np.bool_]) -> Codes:
    return np.full(usable.sum(), UNSCORED, dtype=np.int8)


def common_columns(nights: Iterable[Night]) -> list[str]:
    """The features that most nights have.

    They are taken from one night, so that two sites' leads do not add up to a set that nobody has.
    """
    held = [night.features.columns[night.features.notna().any()].tolist() for night in nights]
    counts = Counter(name for names in held for name in names)
    most = max(counts.values(), default=0)
    shared = ([name for name in names if 2 * counts[name] > most] for names in held)
    return max(shared, key=lambda names: sum(counts[name] for name in names))


def thinned(rows: Sequence[NDArray[np.intp]], most: int, seed: int) -> list[NDArray[np.intp]]:
    """At most so many of all nights' rows, drawn at random."""
    sizes = [len(night) for night in rows]
    kept = np.random.default_rng(seed).permutation(sum(sizes)) < most
    return [n[k] for n, k in zip(rows, np.split(kept, np.cumsum(sizes)[:-1]), strict=True)]
