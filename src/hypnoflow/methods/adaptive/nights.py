"""A night as the adaptive stager sees it: its features, its pretrained start and its labels."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from hypnoflow.features.cleaning import usable_epochs
from hypnoflow.pretrained.features import BANDS, FEATURES, Floats
from hypnoflow.pretrained.leads import LEARNED_EEG_LEADS
from hypnoflow.pretrained.staging import Pretrained
from hypnoflow.stages import STAGING_EPOCH_S, UNSCORED, Codes

MIN_COVERAGE = 0.75  # the share of the fitted features that an epoch needs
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
    spare: Collection[str] = ()  # the channels of `features` that are not among its own best
    off_montage: Collection[str] = ()  # its EEG leads that are not among its cohort's best

    @classmethod
    def of_signals(cls, pretrained: Pretrained) -> Self:
        usable, eeg, asked = pretrained.staged, pretrained.eeg_leads, pretrained.asked_leads
        own = zip(pretrained.leads, pretrained.kinds, pretrained.features, strict=True)
        further = zip(asked, pretrained.asked_kinds, pretrained.asked_features, strict=True)
        each_once = {lead: (kind, features) for lead, kind, features in (*own, *further)}
        columns: dict[str, Floats] = {}
        for lead, (kind, features) in each_once.items():
            found = _lead_features(features[usable], kind)
            columns |= {f"{lead}:{name}": values for name, values in found.items()}
        spare = {*eeg[LEARNED_EEG_LEADS:], *set(asked).difference(pretrained.leads)}
        off_montage = set(eeg).difference(asked) if len(asked) else spare
        start = pretrained.averaged[usable] * _STAGE_WEIGHTS
        start /= start.sum(axis=1, keepdims=True)
        table, labels = pd.DataFrame(columns), _unscored(usable)
        return cls(pretrained.onset, usable, table, start, labels, "", spare, off_montage)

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


def channel_of(column: str) -> str:
    return column.rpartition(":")[0]


def common_columns(nights: Sequence[Night]) -> list[str]:
    """The features that most nights have.

    They are taken from one night, so that two sites' leads do not add up to a set that nobody has.
    They are those of its own best leads, unless more nights have the best of the cohort's montage.
    """
    held = [night.features.columns[night.features.notna().any()].tolist() for night in nights]
    counts = Counter(name for names in held for name in names)
    most = max(counts.values(), default=0)

    def commonest(left_out: Sequence[Collection[str]]) -> list[str]:
        shared = (
            [name for name in names if 2 * counts[name] > most and channel_of(name) not in channels]
            for names, channels in zip(held, left_out, strict=True)
        )
        return max(shared, key=lambda names: sum(counts[name] for name in names))

    def holders(columns: list[str]) -> int:
        needed = max(MIN_COVERAGE * len(columns), 1)
        return sum(len(set(names).intersection(columns)) >= needed for names in held)

    own = commonest([night.spare for night in nights])
    return max(own, commonest([night.off_montage for night in nights]), key=holders)


def thinned(rows: Sequence[NDArray[np.intp]], most: int, seed: int) -> list[NDArray[np.intp]]:
    """At most so many of all nights' rows, drawn at random."""
    sizes = [len(night) for night in rows]
    kept = np.random.default_rng(seed).permutation(sum(sizes)) < most
    return [n[k] for n, k in zip(rows, np.split(kept, np.cumsum(sizes)[:-1]), strict=True)]
