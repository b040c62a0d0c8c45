"""How each marker changes with a continuous column of the sheet, such as age."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import linalg, special

from hypnoflow.stats.inference import UPPER_TAIL, Values, two_sided_p
from hypnoflow.stats.markers import (
    FLAGS,
    adjusted_for,
    check_columns,
    corrected,
    each_marker,
    with_defaults,
)

FEWEST_DF = 3
# Student's t has tails that are too thin for the ranks of a few subjects: with eight, its smallest
# p-values are ten times too small. Two fewer degrees of freedom match the exact test.
_RANK_DF = 2

Subjects = NDArray[np.intp]  # of each night, numbered from 0 without gaps


class Line(NamedTuple):
    status: str
    slope: float = np.nan
    se: float = np.nan
    df: float = np.nan
    to_sds: float = np.nan  # turns the slope into SDs of the marker per SD of the predictor

    @property
    def interval(self) -> tuple[float, float]:
        half_width = self.se * float(special.stdtrit(self.df, UPPER_TAIL))
        return self.slope - half_width, self.slope + half_width


class Association(NamedTuple):
    status: str
    slope: float = np.nan
    ci_low: float = np.nan
    ci_high: float = np.nan
    effect_size: float = np.nan
    effect_ci_low: float = np.nan
    effect_ci_high: float = np.nan
    p: float = np.nan


_DESCRIPTION = ("family", "marker", "predictor", "n_subjects", "n_recordings")
COLUMNS = (
    *_DESCRIPTION,
    *Association._fields[1:],
    *("p_corrected", "significant", "covariates", "status"),
    *FLAGS,
)


def associate(
    markers: pd.DataFrame,
    people: pd.DataFrame,
    predictors: Sequence[str],
    covariates: Sequence[str] = (),
    alpha: float = 0.05,
) -> pd.DataFrame:
    """A row per marker and predictor. The tables and the correction are as in `compare_groups`."""
    check_columns(people, predictors, "predictor")
    check_columns(people, covariates, "covariate")
    markers, people = with_defaults(markers).query("tested"), people.replace("", None)
    rows = [
        row
        for predictor in predictors
        for row in _of_predictor(markers, people, predictor, covariates)
    ]
    table = pd.DataFrame(rows, columns=[*_DESCRIPTION, *Association._fields, "covariates", *FLAGS])
    return corrected(table, alpha)[list(COLUMNS)]


def association(
    values: Values, predictor: Values, covariates: Values, subjects: NDArray[Any]
) -> Association:
    """The slope in the marker's own unit, and the effect size and p of the same model on ranks.

    Most markers are skewed. There ranks find a trend several times as often, with no more errors.
    """
    line = fit_line(values, predictor, covariates, subjects)
    if line.status != "ok":
        return Association(line.status, line.slope)
    ranks = pd.DataFrame(np.column_stack([values, predictor, covariates])).rank().to_numpy()
    # Ranking can bend a covariate's effect, so the covariates enter both as they are and as ranks.
    ranked = fit_line(ranks[:, 0], ranks[:, 1], np.hstack([covariates, ranks[:, 2:]]), subjects)
    if np.isnan(ranked.slope):
        return Association(ranked.status, line.slope, *line.interval)
    ranked = ranked._replace(df=ranked.df - _RANK_DF)
    p = float(two_sided_p(ranked.slope / ranked.se, ranked.df)) if ranked.se else 0.0
    perfect_order = 2 * np.exp(-special.gammaln(len(set(subjects)) + 1))  # its chance
    effect, low, high = ranked.to_sds * np.array([ranked.slope, *ranked.interval])
    if all(map(_is_constant, covariates.T)):  # then the effect is a correlation
        low, high = max(low, -1), min(high, 1)
    return Association("ok", line.slope, *line.interval, effect, low, high, max(p, perfect_order))


def fit_line(values: Values, predictor: Values, covariates: Values, subjects: NDArray[Any]) -> Line:
    """Least squares on the nights, in which every subject has the same weight.

    Two standard errors are computed and the larger one counts. The jackknife over subjects bears
    outliers and unequal variances; the other, of a random intercept, is steadier in small cohorts.
    """
    _, subjects, nights = np.unique(subjects, return_inverse=True, return_counts=True)
    if len(nights) - 2 < FEWEST_DF:
        return Line("too few subjects")
    if _is_constant(values) or _is_constant(predictor):
        return Line("constant")
    weights = 1 / nights[subjects]
    design = _design(predictor, covariates, weights)
    if design is None:
        return Line("confounded")
    basis, length = design
    if (df := len(nights) - basis.shape[1]) < FEWEST_DF:
        return Line("too few subjects")
    centred = values - np.average(values, weights=weights)
    coefficients = basis.T @ (weights * centred)
    residuals = centred - basis @ coefficients
    slope = float(coefficients[-1] / length)
    to_sds = _sd(predictor, weights) / _sd(values, weights)
    if np.abs(residuals).max() <= 1e-7 * np.abs(centred).max():
        if abs(slope * to_sds) < 1e-7:  # the covariates alone determine the marker
            return Line("no variation about the line")
        return Line("no variation about the line", slope, 0.0, df, to_sds)
    variance = max(
        _jackknife_variance(basis, weights, residuals, subjects),
        _random_intercept_variance(basis, weights, residuals, subjects),
    )
    return Line("ok", slope, float(np.sqrt(variance) / length), df, to_sds)


def _of_predictor(
    markers: pd.DataFrame, people: pd.DataFrame, predictor: str, covariates: Sequence[str]
) -> Iterator[tuple[Any, ...]]:
    people = people.dropna(subset=predictor)
    people, design, used = adjusted_for(people, [name for name in covariates if name != predictor])
    x, subjects = people[predictor].to_numpy(float), pd.factorize(people["subject"])[0]
    for family, name, values, rows, flags in each_marker(markers, people):
        found = association(values, x[rows], design[rows], subjects[rows])
        counts = len(set(subjects[rows])), len(rows)
        yield family, name, predictor, *counts, *found, ", ".join(used), *flags


def _is_constant(values: Values) -> bool:
    return bool(np.ptp(values) <= 1e-12 * np.abs(values).max())


def _sd(values: Values, weights: Values) -> float:
    return float(np.sqrt(np.cov(values, aweights=weights, ddof=0)))


def _design(predictor: Values, covariates: Values, weights: Values) -> tuple[Values, float] | None:
    """A basis of the model, orthonormal under the weights, that ends in the adjusted predictor.

    With it comes the length of that predictor. None if the covariates determine it.
    """
    varying = [column for column in covariates.T if not _is_constant(column)]
    columns = [np.ones(len(weights)), *((c - c.mean()) / c.std() for c in varying)]
    root = np.sqrt(weights)
    others = linalg.orth(np.column_stack(columns) * root[:, None], rcond=1e-9)
    centred = (predictor - predictor.mean()) * root
    adjusted = centred - others @ (others.T @ centred)
    if (length := float(np.linalg.norm(adjusted))) < 1e-6 * np.linalg.norm(centred):
        return None
    return np.column_stack([others, adjusted / length]) / root[:, None], length


def _jackknife_variance(
    basis: Values, weights: Values, residuals: Values, subjects: Subjects
) -> float:
    """Of the last coefficient: the CR3 sandwich, which is HC3 with one night per subject."""
    size, weighted = (subjects.max() + 1, basis.shape[1]), basis * weights[:, None]
    products, scores = np.zeros((*size, size[1])), np.zeros(size)
    np.add.at(products, subjects, weighted[:, :, None] * basis[:, None, :])
    np.add.at(scores, subjects, weighted * residuals[:, None])
    # The ridge keeps this solvable where a subject is alone in a category.
    shifts = np.linalg.solve((1 + 1e-9) * np.eye(size[1]) - products, scores[..., None])
    return float((shifts[:, -1] ** 2).sum())


def _random_intercept_variance(
    basis: Values, weights: Values, residuals: Values, subjects: Subjects
) -> float:
    """Of the last coefficient, if all subjects share one variance between and one within."""
    nights = np.bincount(subjects)
    means = np.bincount(subjects, residuals) / nights
    within = ((residuals - means[subjects]) ** 2).sum() / max(len(subjects) - len(nights), 1)
    between = (means**2).sum() / (len(nights) - basis.shape[1]) - within * np.mean(1 / nights)
    influence = basis[:, -1] * weights
    by_subject = np.bincount(subjects, influence)
    return float(between * (by_subject**2).sum() + within * (influence**2).sum())
