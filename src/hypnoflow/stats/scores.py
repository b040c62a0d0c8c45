"""Epoch-by-epoch agreement, from stacks of confusion matrices (manual by predicted)."""

import numpy as np
from numpy.typing import NDArray

from hypnoflow.stages import STAGES, UNSCORED, Codes
from hypnoflow.stats.inference import Values, ratio

Counts = NDArray[np.int64]

METRICS = ("kappa", "accuracy", "macro_f1")
STAGE_METRICS = ("precision", "recall", "f1")

# The class of W, N1, N2, N3 and R
CLASSES = {5: (0, 1, 2, 3, 4), 4: (0, 1, 1, 2, 3), 3: (0, 1, 1, 1, 2), 2: (0, 1, 1, 1, 1)}


def confusion(manual: Codes, predicted: Codes, size: int = len(STAGES)) -> Counts:
    """Count the epochs that both sides scored."""
    both = (manual != UNSCORED) & (predicted != UNSCORED)
    return np.bincount(manual[both] * size + predicted[both], minlength=size**2).reshape(size, size)


def merge(matrices: Counts, classes: int) -> Counts:
    """Join stages into fewer classes."""
    membership = np.eye(classes, dtype=np.int64)[list(CLASSES[classes])]
    return membership.T @ matrices @ membership


def overall_scores(matrices: Counts) -> dict[str, Values]:
    """Kappa is NaN if both sides used only one and the same class."""
    hits, manual, predicted = _margins(matrices)
    epochs, agreed, chance = manual.sum(-1), hits.sum(-1), (manual * predicted).sum(-1)
    f1 = stage_scores(matrices)["f1"]
    return {
        "kappa": ratio(epochs * agreed - chance, epochs**2 - chance),
        "accuracy": ratio(agreed, epochs),
        "macro_f1": ratio(np.nansum(f1, axis=-1), np.isfinite(f1).sum(-1)),
    }


def stage_scores(matrices: Counts) -> dict[str, Values]:
    """One value per class in the last axis; NaN where a score's denominator is empty."""
    hits, manual, predicted = _margins(matrices)
    return {
        "precision": ratio(hits, predicted),
        "recall": ratio(hits, manual),
        "f1": ratio(2 * hits, manual + predicted),
    }


def _margins(matrices: Counts) -> tuple[Counts, Counts, Counts]:
    return np.diagonal(matrices, axis1=-2, axis2=-1), matrices.sum(-1), matrices.sum(-2)
