"""Stretches of equal values."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def true_runs(mask: ArrayLike) -> NDArray[np.intp]:
    """The first and the last (exclusive) index of each stretch that is true."""
    return np.flatnonzero(np.diff(np.r_[False, np.asarray(mask, bool), False])).reshape(-1, 2)


def equal_runs(values: NDArray[Any]) -> NDArray[np.intp]:
    """The same for each stretch of one value."""
    edges = np.flatnonzero(np.r_[True, values[1:] != values[:-1], True][: len(values) + 1])
    return np.column_stack([edges[:-1], edges[1:]])
