"""The difference between two groups in one marker, adjusted for covariates.

Arrays are subjects by the two groups, so that a subject may be in either group or in both.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, special

from hypnoflow.stats.inference import UPPER_TAIL, Values, two_sided_p

FEWEST_SUBJECTS = 3
FEWEST_DF = 2
_FEWEST_TIED = 3  # two equal values come from rounding, which does the t tests no harm

Mask = NDArray[np.bool_]


class Contrast(NamedTuple):
    status: str
    difference: float = np.nan
    ci_low: float = np.nan
    ci_high: float = np.nan
    effect_size: float = np.nan
    effect_ci_low: float = np.nan
    effect_ci_high: float = np.nan
    p: float = np.nan


class _Error(NamedTuple):
    se: float
    df: float


def contrast(values: Values, covariates: Values) -> Contrast:
    """The second group minus the first. `values` is NaN where a subject is not in a group.

    With skewed markers and unequal groups, the test that lets the variances differ errs in one
    tail and the test that pools them errs in the other, so the more cautious of the two decides.
    """
    present = np.isfinite(values)
    if present.sum(axis=0).min() < FEWEST_SUBJECTS:
        return Contrast("too few subjects")
    if np.ptp(values[present]) <= 1e-12 * np.abs(values[present]).max():
        return Contrast("constant", 0.0)
    design = _design(present, covariates)
    if design is None:
        return Contrast("confounded")
    basis, weights = design
    df = min(present.sum() - basis.shape[2], len(values) - 1)
    if df < FEWEST_DF:
        return Contrast("too few subjects")
    centred = np.where(present, values - values[present].mean(), 0)
    residuals = centred - basis @ np.einsum("sgk,sg->k", basis, centred)
    difference = float((weights * centred).sum())
    pooled = _Error(_pooled_se(present, basis.shape[2], weights, residuals), df)
    if pooled.se <= 1e-7 * np.abs(centred).max():
        return Contrast("no variation within groups", difference)
    errors = [pooled, _robust_error(present, basis, weights, residuals)]
    se, widest_df = max(errors, key=lambda error: error.se * special.stdtrit(error.df, UPPER_TAIL))
    half_width = se * special.stdtrit(widest_df, UPPER_TAIL)
    p = max(float(two_sided_p(difference / e.se, e.df)) for e in errors if e.se)
    effect = _effect_size(values, difference, _Error(se, widest_df))
    p = max(p, _p_of_tied_split(values))
    return Contrast("ok", difference, difference - half_width, difference + half_width, *effect, p)


def _design(present: Mask, covariates: Values) -> tuple[Values, Values] | None:
    """An orthonormal basis of the model, and the weights that give the adjusted difference.

    None if the covariates alone tell the groups apart.
    """
    columns = covariates[present]
    columns = columns[:, np.ptp(columns, axis=0) > 1e-12 * np.abs(columns).max(axis=0)]
    columns = (columns - columns.mean(axis=0)) / columns.std(axis=0)
    others = linalg.orth(np.column_stack([np.ones(len(columns)), columns]), rcond=1e-9)
    group = np.nonzero(present)[1].astype(float)
    group -= others @ (others.T @ group)
    if (length := np.linalg.norm(group)) < 1e-6:
        return None
    basis = np.zeros((*present.shape, others.shape[1] + 1))
    basis[present] = np.column_stack([others, group / length])
    return basis, basis[..., -1] / length


def _pooled_se(present: Mask, rank: int, weights: Values, residuals: Values) -> float:
    """With one variance for everyone, and one correlation between a subject's two values."""
    variance = (residuals**2).sum() / (present.sum() - rank)
    pairs = residuals[present.all(axis=1)]
    correlation = 2 * pairs.prod(axis=1).sum() / (pairs**2).sum() if pairs.any() else 0
    spread = (weights**2).sum() + 2 * correlation * weights.prod(axis=1).sum()
    return float(np.sqrt(variance * max(spread, 0)))


def _robust_error(present: Mask, basis: Values, weights: Values, residuals: Values) -> _Error:
    """The CR2 sandwich by subject. Without covariates, this is Welch's test or the paired one."""
    kept, axes = np.linalg.eigh(np.eye(2) - basis @ basis.mT)
    stretch = (kept > 1e-9) / np.sqrt(np.maximum(kept, 1e-9))
    adjusted = np.einsum("sij,sj,skj,sk->si", axes, stretch, axes, weights)
    se = np.sqrt(((adjusted * residuals).sum(axis=1) ** 2).sum())
    variances = (residuals**2).sum(axis=0) / (present.sum(axis=0) - 1)
    return _Error(float(se), _satterthwaite(basis, adjusted, variances / variances.max()))


def _satterthwaite(basis: Values, adjusted: Values, variances: Values) -> float:
    """The sandwich's degrees of freedom if each group has its own variance.

    The covariance of the subjects' terms is diag(diagonal) + factors @ core @ factors.T, so its
    traces need no matrix of subjects by subjects.
    """
    diagonal = adjusted**2 @ variances
    factors = np.hstack([np.einsum("sgk,sg->sk", basis, adjusted * v) for v in (1, variances)])
    eye = np.eye(basis.shape[2])
    inner = np.einsum("sgk,g,sgl->kl", basis, variances, basis)
    core = np.block([[inner, -eye], [-eye, np.zeros_like(eye)]])
    shared = ((factors @ core) * factors).sum(axis=1)
    product = core @ factors.T @ factors
    squares = (diagonal**2 + 2 * diagonal * shared).sum() + np.trace(product @ product)
    return max(float((diagonal + shared).sum() ** 2 / squares), 1.0) if squares > 0 else 1.0


def _effect_size(values: Values, difference: float, error: _Error) -> tuple[float, float, float]:
    """Hedges' g on the mean of the groups' variances, with a noncentral t interval."""
    sd = np.sqrt(np.nanvar(values, axis=0, ddof=1).mean())
    df = min(np.isfinite(values).sum() - 2, len(values) - 1)
    t = difference / error.se
    centre = t * (1 - 1 / (4 * error.df))  # a normal approximation to the noncentrality's ends
    half_width = special.ndtri(UPPER_TAIL) * np.sqrt(1 + t**2 / (2 * error.df))
    size = difference / sd * (1 - 3 / (4 * df - 1))
    return size, (centre - half_width) * error.se / sd, (centre + half_width) * error.se / sd


def _p_of_tied_split(values: Values) -> float:
    """With many ties, the chance that shuffling the groups gives exactly the observed split.

    No honest p-value is smaller, though a t test's can be when a small group is all zeros.
    """
    present = np.isfinite(values)
    _, kind, counts = np.unique(values[present], return_inverse=True, return_counts=True)
    if counts.max() < _FEWEST_TIED:
        return 0.0
    second = np.bincount(kind, np.nonzero(present)[1])
    return float(
        np.exp(_log_binomial(counts, second).sum() - _log_binomial(counts.sum(), second.sum()))
    )


def _log_binomial(total: NDArray[Any], chosen: NDArray[Any]) -> Values:
    return -np.log(total + 1) - special.betaln(chosen + 1, total - chosen + 1)
