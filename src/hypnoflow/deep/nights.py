"""Recordings with their labels, and their division into training, validation and held out."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypnoflow.deep.inputs import Inputs
from hypnoflow.errors import HypnoflowError
from hypnoflow.stages import UNSCORED, Codes


class Recorded(Protocol):
    """What it takes to be divided by subject."""

    @property
    def recording(self) -> str: ...
    @property
    def subject(self) -> str: ...
    @property
    def scored(self) -> NDArray[np.bool_]: ...


R = TypeVar("R", bound=Recorded)


@dataclass(frozen=True, eq=False)
class Night:
    recording: str
    subject: str
    inputs: Inputs
    labels: Codes  # one per epoch of the inputs

    @cached_property
    def scored(self) -> NDArray[np.bool_]:
        """The epochs that may enter a loss or a score: labelled, and with a usable channel."""
        return (self.labels != UNSCORED) & self.inputs.present

    @property
    def identity(self) -> tuple[str, ...]:
        """Changes whenever what a network would learn from the night does."""
        labels = hashlib.sha256(self.labels.tobytes()).hexdigest()
        return self.recording, self.subject, self.inputs.digest, labels


def split_fold(nights: Sequence[R], folds: pd.DataFrame, fold: int) -> tuple[list[R], list[R]]:
    """The training side of a fold and its held-out nights, from a table of `subject` and `fold`."""
    held_out = set(folds.loc[folds["fold"] == fold, "subject"])
    return (
        [night for night in nights if night.subject not in held_out],
        [night for night in nights if night.subject in held_out],
    )


def split_validation(nights: Sequence[R], share: float, seed: int) -> tuple[list[R], list[R]]:
    """Divide the scored nights by subject, with at least one subject on each side."""
    scored = sorted((n for n in nights if n.scored.any()), key=lambda night: night.recording)
    subjects = sorted({night.subject for night in scored})
    if len(subjects) < 2:
        raise HypnoflowError(
            "A deep model needs two scored subjects outside the held-out fold, one to learn from "
            f"and one to validate on, but there are {len(subjects)}. Add scored recordings, or "
            "raise validation.folds."
        )
    count = min(max(round(share * len(subjects)), 1), len(subjects) - 1)
    chosen = set(np.random.default_rng(seed).permutation(subjects)[:count])
    return (
        [night for night in scored if night.subject not in chosen],
        [night for night in scored if night.subject in chosen],
    )


def moments(nights: Sequence[Night]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The mean and SD of every element of an epoch, over the nights' usable epochs."""
    counts = np.sum([night.inputs.usable.sum(axis=0) for night in nights], axis=0)
    totals = sum((night.inputs.sums() for night in nights[1:]), nights[0].inputs.sums())
    mean, square = totals / np.maximum(counts, 1)[:, None, None]
    return mean, np.sqrt(np.maximum(square - mean**2, 0))
