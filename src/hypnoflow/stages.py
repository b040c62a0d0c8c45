"""Sleep stages, as the integer codes that arrays hold and the names that tables hold."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

Codes = NDArray[np.int8]

STAGES = ("W", "N1", "N2", "N3", "R")
W, N1, N2, N3, R = range(5)
UNSCORED = -1
NAMES = (*STAGES, "unscored")
CODE = {**{name: code for code, name in enumerate(STAGES)}, "unscored": UNSCORED}
PROBABILITY_COLUMNS = tuple(f"p_{stage}" for stage in STAGES)
STAGING_EPOCH_S = 30


def epoch_grid(origin: float, end_s: float) -> NDArray[np.float64]:
    """The onsets of a recording's whole 30-s epochs."""
    count = int((end_s - origin) / STAGING_EPOCH_S + 1e-6)
    return origin + STAGING_EPOCH_S * np.arange(count, dtype=float)


def within(
    onset: NDArray[np.float64], period: Sequence[float], epoch_s: float = STAGING_EPOCH_S
) -> NDArray[np.bool_]:
    """The epochs whose middle lies in the period."""
    return (onset + epoch_s / 2 >= period[0]) & (onset + epoch_s / 2 < period[1])


def to_codes(names: Iterable[str]) -> Codes:
    return np.array([CODE[name] for name in names], dtype=np.int8)


def to_names(codes: NDArray[np.integer]) -> NDArray[np.str_]:
    return np.array(NAMES)[codes]
