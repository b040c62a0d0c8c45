"""Keeping false sleep-onset REM periods rare, since a clinician reads one as narcolepsy."""

import numpy as np
from numpy.typing import NDArray

from hypnoflow.pretrained.context import wholeness
from hypnoflow.pretrained.features import Floats
from hypnoflow.stages import N1, R, W
from hypnoflow.stats.measures import SLEEP_ONSET_REM_MIN

_WINDOW_S = 60 * SLEEP_ONSET_REM_MIN  # from sleep onset
_PERIOD_S = 15 * 60  # from its first epoch, over which the evidence for a REM period is summed
# An epoch of REM counts for 1, or up to 2 if it is clear. An excerpt may begin at any hour.
_EVIDENCE_IN_EXCERPT, _EVIDENCE_IN_NIGHT = 4.0, 17.0
_CLEAR_LOG_ODDS = 3.0


def doubt_early_rem(probabilities: Floats, times: NDArray[np.float64]) -> Floats:
    """REM soon after sleep onset stays only if there is much of it, or it is clear.

    N1 and drowsy wake look much like REM, and are far commoner there. The epochs that change are
    left as near ties with REM, so that they come up for review.
    """
    needed = np.interp(wholeness(len(times)), [0, 1], [_EVIDENCE_IN_EXCERPT, _EVIDENCE_IN_NIGHT])
    times = np.rint(times - times[0])  # a grid may start at any fraction of a second
    result = probabilities + np.float32(1e-7)
    is_rem = result.argmax(axis=1) == R
    log_odds = np.log(result[:, R] / np.delete(result, R, axis=1).max(axis=1))
    evidence = is_rem * (1 + np.minimum(log_odds / _CLEAR_LOG_ODDS, 1))
    for at in np.flatnonzero(is_rem):
        sleep_onset = times[np.argmax(result.argmax(axis=1) != W)]
        period = (times >= times[at]) & (times < times[at] + _PERIOD_S)
        if times[at] - sleep_onset > _WINDOW_S or evidence[period].sum() >= needed:
            break
        to_n1 = min(0.5 * result[at, R], 3 * result[at, N1])
        result[at, N1] += to_n1
        result[at, R] = 0.8 * np.delete(result[at], R).max()
    return result / result.sum(axis=1, keepdims=True)
