"""How well a method's sleep measures match the manual ones: ICC and Bland–Altman limits."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from hypnoflow.stats.inference import UPPER_TAIL, Bootstrap, Values, ratio, subject_sums

FEWEST_SUBJECTS = 3

_COUNTS = ["n_subjects", "n_recordings"]
_LINES = {"bias": 0.0, "lower": -1.96, "upper": 1.96}  # SDs from the mean difference
_NEGLIGIBLE = 1e-12  # of a mean square, as a share of the total


class Icc(NamedTuple):
    icc: float = np.nan
    ci_low: float = np.nan
    ci_high: float = np.nan
    p: float = np.nan


def icc(ratings: Values, subjects: NDArray[Any] | None = None) -> Icc:
    """ICC(2,1) of recordings by raters, with the F interval and the one-sided p of ICC = 0.

    A subject's nights add no degrees of freedom: they count as if they were copies of one night.
    The formulas can give less than -1, which no true ICC is, so the results are cut off there.
    """
    nights = np.ones(len(ratings)) if subjects is None else subject_sums(subjects)[:, 0]
    if len(nights) < FEWEST_SUBJECTS or np.ptp(ratings) == 0:
        return Icc()
    # If one subject has most of the nights, n can fall below two, where the formulas break down.
    n, k = max(nights.sum() ** 2 / (nights**2).sum(), 2), ratings.shape[1]
    rows, raters, error = _mean_squares(ratings, n)
    total = rows + raters + error
    if raters + error <= _NEGLIGIBLE * total:
        return Icc(1.0, 1.0, 1.0, 0.0)
    estimate = float(ratio(rows - error, rows + (k - 1) * error + k * (raters - error) / n))
    if rows <= _NEGLIGIBLE * total:
        return Icc(max(estimate, -1.0))
    a, b = k * estimate * raters, (n * (1 + (k - 1) * estimate) - k * estimate) * error
    df = ratio((a + b) ** 2, a**2 / (k - 1) + b**2 / ((n - 1) * (k - 1))) if a or b else k - 1
    scaled = rows / special.fdtri(n - 1, max(df, 1), np.array([UPPER_TAIL, 1 - UPPER_TAIL]))
    low, high = ratio(n * (scaled - error), k * raters + (k * n - k - n) * error + n * scaled)
    p = special.fdtrc(n - 1, (n - 1) * (k - 1), rows / error) if error else 0.0
    return Icc(*np.clip([estimate, low, high, p], -1, 1).tolist())


def icc_table(pairs: pd.DataFrame) -> pd.DataFrame:
    """One ICC per method and measure of `measures.measure_pairs`."""
    rows = [
        (*key, *icc(ratings, subjects), len(set(subjects)), len(subjects))
        for key, ratings, subjects in _complete(pairs)
    ]
    return pd.DataFrame(rows, columns=["method", "measure", *Icc._fields, *_COUNTS])


def bland_altman_table(pairs: pd.DataFrame, bootstrap: Bootstrap) -> pd.DataFrame:
    """The bias (method minus manual) and the 95% limits of agreement for a single night."""
    rows = []
    for key, ratings, subjects in _complete(pairs):
        differences = ratings[:, 1] - ratings[:, 0]
        sums = subject_sums(subjects, differences, differences**2)
        row: list[Any] = [*key]
        for sds in _LINES.values():
            line = partial(_line, sds=sds)
            row += [line(sums.sum(axis=0, keepdims=True))[0], *bootstrap.interval(sums, line)]
        rows.append([*row, len(sums), len(subjects)])
    lines = [f"{name}{end}" for name in _LINES for end in ("", "_ci_low", "_ci_high")]
    return pd.DataFrame(rows, columns=["method", "measure", *lines, *_COUNTS])


def _mean_squares(ratings: Values, n: float) -> tuple[float, float, float]:
    """Of rows, raters and error, as they would be for `n` rows with the same spread."""
    k = ratings.shape[1]
    centred = ratings - ratings.mean()
    rows, raters = centred.mean(axis=1, keepdims=True), centred.mean(axis=0)
    error = np.mean((centred - rows - raters) ** 2) * n * k / ((n - 1) * (k - 1))
    return np.mean(rows**2) * n * k / (n - 1), np.mean(raters**2) * n * k / (k - 1), error


def _line(totals: Values, sds: float) -> Values:
    count, total, squares = totals.T
    mean = ratio(total, count)
    if not sds:
        return mean
    return mean + sds * np.sqrt(ratio(np.maximum(squares - total * mean, 0), count - 1))


def _complete(pairs: pd.DataFrame) -> Iterator[tuple[tuple[str, str], Values, NDArray[Any]]]:
    """Per method and measure, the recordings where both sides have a value."""
    pairs = pairs.assign(subject=pd.factorize(pairs["subject"], sort=True)[0])
    for key, rows in pairs.groupby(["method", "measure"], sort=False):
        ratings = rows[["manual", "predicted"]].to_numpy(float)
        known = np.isfinite(ratings).all(axis=1)
        yield key, ratings[known], rows["subject"].to_numpy()[known]
