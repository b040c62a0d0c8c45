"""What the learners read of an epoch: each feature in absolute terms and against its own night.

Scaling to the night removes what electrodes and skulls differ in. It also hides that someone has
little deep sleep, which only the absolute values show.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from hypnoflow.methods.adaptive.nights import MIN_COVERAGE, Night, common_columns
from hypnoflow.pretrained.features import Floats
from hypnoflow.stages import N1, N2, N3, R, W

_MAX_FEATURES = 72  # more are replaced by this many principal components
_SAMPLED_EPOCHS = 30_000
_CLIP = 5


@dataclass(frozen=True)
class Scaling:
    """The training nights' features, and the mean and SD of each over all those nights."""

    columns: NDArray[np.str_]
    mean: Floats
    sd: Floats
    axes: Floats  # the principal components of a wide table; else empty

    @classmethod
    def fit(cls, nights: Sequence[Night]) -> Self:
        columns = common_columns(nights)
        step = sum(len(night.labels) for night in nights) // _SAMPLED_EPOCHS + 1
        values = np.concatenate([_values(night, columns)[::step] for night in nights])
        known = np.ma.masked_invalid(values.astype(float))
        mean, sd = known.mean(axis=0).filled(0), known.std(axis=0).filled(0)
        sd = np.where(sd > 1e-6 * np.abs(mean), sd, np.inf)  # a constant feature becomes zero
        axes = np.empty((0, 0), dtype=np.float32)
        if len(columns) > _MAX_FEATURES:
            axes = principal_axes(np.nan_to_num((values - mean) / sd), _MAX_FEATURES)
        return cls(np.array(columns, str), mean.astype(np.float32), sd.astype(np.float32), axes)

    def coverage(self, night: Night) -> NDArray[np.float64]:
        """The share of the features that each epoch has."""
        return np.isfinite(_values(night, self.columns)).sum(axis=1) / max(len(self.columns), 1)

    def covered(self, night: Night) -> NDArray[np.bool_]:
        return self.coverage(night) >= MIN_COVERAGE

    def absolute(self, night: Night) -> Floats:
        """A hole takes the night's median, and an absent feature the cohort's mean."""
        values = (_values(night, self.columns) - self.mean) / self.sd
        holes = ~np.isfinite(values)
        for at in np.flatnonzero(holes.any(axis=0)):
            known = values[~holes[:, at], at]
            values[holes[:, at], at] = np.median(known) if len(known) else 0
        values = values.clip(-_CLIP, _CLIP)
        return values @ self.axes if self.axes.size else values


def _values(night: Night, columns: Any) -> Floats:
    return night.features.reindex(columns=columns).to_numpy(np.float32)


def principal_axes(values: NDArray[Any], count: int) -> Floats:
    """Scaled halfway to whitening: minor components hold spindles and REM, but also most noise."""
    variance, axes = np.linalg.eigh(np.atleast_2d(np.cov(values, rowvar=False, ddof=0)))
    variance, axes = np.maximum(variance[::-1][:count], 1e-6), axes[:, ::-1][:, :count]
    return (axes * variance**-0.25 / np.sqrt(np.mean(variance**0.5))).astype(np.float32)


def outline(night: Night, absolute: Floats) -> Floats:
    """The description that needs no guess at the stages."""
    scores = _z_scores(absolute)
    return np.hstack([absolute, scores, night.smoothed(scores, 2)])


def describe(night: Night, absolute: Floats, guess: Floats) -> Floats:
    """With a first `guess` at the stages' probabilities, a night is scaled to its sleep alone.

    Hours of wake, with their artefacts, would otherwise decide what counts as much or little.
    """
    asleep = (1 - night.smoothed(guess, 0.7)[:, W]) ** 2 + 1e-3
    steady = night.smoothed(absolute, 1.5)
    low, median, high = _percentiles(steady, asleep, (0.05, 0.5, 0.95))
    scaled = (3 * (absolute - median) / (high - low + 0.3)).clip(-_CLIP, _CLIP)
    lowest, highest = np.percentile(steady, [5, 95], axis=0)
    parts = [
        absolute,
        _z_scores(absolute),
        scaled,
        night.smoothed(scaled, 1.5),
        night.smoothed(scaled, 6),
        steady - lowest,
        steady - highest,
        *(steady - _typical_of(stage, night, absolute, guess) for stage in (W, N2)),
        night.smoothed(absolute, 3) - night.smoothed(absolute, 40),
        _contrasts(night, guess, asleep),
        2 * _course(night, asleep),
    ]
    return np.hstack(parts, dtype=np.float32)


def _typical_of(stage: int, night: Night, absolute: Floats, guess: Floats) -> Floats:
    """The night's mean in one stage, which does not depend on how long each stage lasts."""
    weights = night.smoothed(guess, 1.5)[:, stage] ** 3 + 1e-9
    return weights @ absolute / weights.sum()


def _contrasts(night: Night, guess: Floats, asleep: Floats) -> Floats:
    """How far the guess favours one stage over its neighbour, beside the night's other sleep."""
    logs = night.smoothed(np.log(guess + 1e-9), 1.5)
    contrasts = (logs[:, [N1, N3, R, R]] - logs[:, [N2, N2, N2, N1]]).clip(-12, 12) / 3
    levels = _percentiles(contrasts, asleep, (0.5, 0.8, 0.95))
    return np.hstack([contrasts - level for level in levels])


def _course(night: Night, asleep: Floats) -> NDArray[Any]:
    """The time of night, the sleep so far, and the share of sleep in the minutes around."""
    elapsed, slept = night.times - night.times[0], asleep.cumsum()
    progress = elapsed / max(elapsed[-1], 1)
    around = [night.smoothed(asleep[:, None], sd_epochs)[:, 0] for sd_epochs in (10, 40)]
    first_hour = np.minimum(slept / 120, 1)
    return np.stack([progress, (2 * progress - 1) ** 2, slept / slept[-1], first_hour, *around], 1)


def _z_scores(values: Floats) -> Floats:
    return ((values - values.mean(axis=0)) / (values.std(axis=0) + 1e-3)).clip(-_CLIP, _CLIP)


def _percentiles(values: Floats, weights: Floats, shares: Sequence[float]) -> Floats:
    return np.quantile(values, shares, axis=0, weights=weights, method="inverted_cdf")
