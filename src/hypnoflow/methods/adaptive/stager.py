"""The fitted adaptive stager: its parts, and how they are mixed into a night's probabilities."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import softmax

from hypnoflow.io.results.predictions import prediction_table
from hypnoflow.methods.adaptive.adaptation import Adaptation
from hypnoflow.methods.adaptive.description import Scaling, describe, outline
from hypnoflow.methods.adaptive.learners import Linear, Trees
from hypnoflow.methods.adaptive.nights import Night
from hypnoflow.methods.adaptive.sleep_onset import doubt_early_rem
from hypnoflow.methods.adaptive.trust import PARTS
from hypnoflow.pretrained.features import Floats
from hypnoflow.stages import STAGES, UNSCORED

SMOOTHING_EPOCHS = 0.7
ONLY_PRETRAINED = np.array([1.0, 0, 0, 0])
_FADING_MARGIN = 0.1
_START_WEIGHT = 0.7  # of its log-probabilities, which are too sure for a cohort that is new to it


@dataclass(frozen=True)
class Mixture:
    shares: NDArray[np.float64] = field(default_factory=ONLY_PRETRAINED.copy)  # of PARTS
    sharpness: float = 1.2  # until labels say more; averages are less sure than they should be
    # Added to the learners' scores, so that they do not pass over the rare stages
    balance: NDArray[np.float64] = field(default_factory=lambda: np.zeros(len(STAGES)))
    # Labels of unsure epochs say nothing of sure ones, so the learners overrule no clearer start.
    largest_margin: float = 1.0
    # The stages that the labels leave out, and which so keep the start's probabilities
    untaught: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(len(STAGES), bool))


@dataclass(frozen=True)
class Stager:
    """Without any part it gives the smoothed pretrained start."""

    mixture: Mixture = field(default_factory=Mixture)
    scaling: Scaling | None = None
    adaptation: Adaptation | None = None
    first_guess: Linear | None = None  # for feature tables, in place of the pretrained start
    linear: Linear | None = None
    trees: tuple[Trees, ...] = ()

    def covers(self, night: Night) -> bool:
        """Whether the night has enough of the features that the parts were fitted to."""
        if self.scaling is None:
            return False
        if night.start is None:  # there is nothing to fall back on
            return bool(self.scaling.coverage(night).mean() >= 0.5)
        return bool(self.scaling.covered(night).mean() >= 0.5)

    def falls_back(self, night: Night) -> bool:
        """Whether the night lacks the fitted parts' features, and so gets the start alone."""
        fitted = self.scaling is not None and self.mixture.shares[0] < 1
        return bool(fitted and night.start is not None and not self.covers(night))

    def basis(self, night: Night) -> str | None:
        """What this night's stages rest on: `pretrained`, `adapted`, `labels`, or nothing."""
        if night.start is None:
            return "labels" if self.first_guess and self.covers(night) else None
        if not self.covers(night):
            return "pretrained"
        if self.linear:
            return "labels"
        adapted = self.parts(night)[PARTS.index("adapted")]
        return "pretrained" if np.array_equal(adapted, night.start) else "adapted"

    def inputs(self, night: Night, absolute: Floats) -> tuple[Floats, Floats]:
        """The learners' description of each epoch, and the log-probabilities that they correct."""
        if self.first_guess:
            guess = softmax(self.first_guess.scores(outline(night, absolute)), axis=1)
            return describe(night, absolute, guess), np.zeros_like(guess)
        start = np.asarray(night.start)
        logs = np.log(night.smoothed(start, SMOOTHING_EPOCHS) + 1e-3)
        described = np.hstack([describe(night, absolute, start), logs / 2])
        return described, _START_WEIGHT * logs

    def parts(self, night: Night) -> Floats:
        """PARTS by epochs by stages. The start stands in where a part or its leads are missing."""
        even = np.full((len(night.labels), len(STAGES)), 1 / len(STAGES), dtype=np.float32)
        start = even if night.start is None else night.start
        parts = np.stack([start] * len(PARTS))
        if self.scaling is None or not self.covers(night):
            return parts
        covered = self.scaling.covered(night) | (night.start is None)
        absolute = self.scaling.absolute(night)
        if self.adaptation and night.start is not None:
            parts[1] = self.adaptation.probabilities(night, absolute, start)
        if self.linear:
            described, offset = self.inputs(night, absolute)
            offset += self.mixture.balance
            parts[2:] = softmax(offset + self.linear.scores(described), axis=1)
            if self.trees:
                by_trees = [softmax(offset + t.scores(described), axis=1) for t in self.trees]
                parts[3] = np.mean(by_trees, axis=0)
        if self.linear and night.start is not None:
            if self.mixture.untaught.any():
                parts[2:] = _keeping(self.mixture.untaught, start, parts[2:])
            beyond = (start_margin(night) - self.mixture.largest_margin) / _FADING_MARGIN
            parts[2:] += beyond.clip(0, 1)[:, None] * (parts[:2].mean(axis=0) - parts[2:])
        parts[:, ~covered] = start[~covered]
        return parts

    def probabilities(self, night: Night) -> Floats:
        """Of the usable epochs. An epoch that has a label keeps it."""
        if self.falls_back(night):  # the calibration is that of the fitted parts
            return Stager().probabilities(night)
        mixed = np.tensordot(self.mixture.shares, self.parts(night), 1)
        smooth = night.smoothed(mixed, SMOOTHING_EPOCHS)
        calibrated = softmax(self.mixture.sharpness * np.log(smooth + 1e-9), axis=1)
        result = doubt_early_rem(calibrated, night.times)
        labelled = night.labels != UNSCORED
        result[labelled] = np.eye(len(STAGES))[night.labels[labelled]]
        return result

    def stage(self, night: Night) -> pd.DataFrame:
        """The prediction table."""
        found = self.probabilities(night) if night.usable.any() else np.empty((0, len(STAGES)))
        return prediction_table(night.onset, night.usable, found)


def _keeping(stages: NDArray[np.bool_], start: Floats, learned: Floats) -> Floats:
    """These stages have the start's probabilities, and the others share the rest as learned."""
    others = (learned + 1e-9) * ~stages
    rest = start[:, ~stages].sum(axis=1, keepdims=True)
    return np.where(stages, start, rest * others / others.sum(axis=-1, keepdims=True))


def start_margin(night: Night) -> Floats:
    """By how much the smoothed pretrained start prefers its stage to the runner-up."""
    ranked = np.sort(night.smoothed(np.asarray(night.start), SMOOTHING_EPOCHS))
    return ranked[:, -1] - ranked[:, -2]
