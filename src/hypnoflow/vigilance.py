"""The classes of a wakefulness test (BERN criteria), as codes in arrays and as names in tables."""

import numpy as np
from numpy.typing import NDArray

CLASSES = ("W", "MSE", "MSEc", "ED")  # wake, microsleep episode, its candidate, drowsiness
WAKE, MSE, CANDIDATE, DROWSY = range(4)
WELL_SEARCHED = 0.9  # the share of a test below which its counts come with a warning
RATE_HZ = 200  # at which every sample has a class


def class_names(codes: NDArray[np.integer]) -> NDArray[np.str_]:
    return np.array([*CLASSES, "unscored"])[codes]
