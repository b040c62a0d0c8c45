"""PCA from running sums, and Picard ICA on the major components."""

import logging
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.linalg import eigh

from hypnoflow.cohort.epochs import Epochs
from hypnoflow.errors import HypnoflowError
from hypnoflow.methods.hypno_pc.settings import ComponentSettings
from hypnoflow.stages import UNSCORED

Array = NDArray[np.float64]

_WAKEFULNESS = np.array([5, 3, 2, 1, 4])  # of W, N1, N2, N3, R
_ICA_EPOCHS, _ICA_ITERATIONS = 40_000, 1000
_ICA_TRIAL_EPOCHS, _ICA_TRIAL_ITERATIONS = 2000, 100
# The integrals of exp(-y²/2) / cosh(y) and exp(-y²/2) cosh(y), the densities of extended infomax
_SUPER_GAUSSIAN_AREA, _SUB_GAUSSIAN_AREA = 1.858074, 4.132731
CONTEXT_PCS = 20  # computed even if fewer explain enough, for the few-label stager
_EPOCHS_PER_PC = 15  # a nap has too few epochs for the covariances of many major PCs
_RANK_SHARE = 1e-6  # less variance than this is rounding error, on which Picard diverges

log = logging.getLogger(__name__)


@dataclass
class Moments:
    """Sums over epochs. A fold's training sums are the cohort's minus the fold's own."""

    count: int
    total: Array
    products: NDArray[np.floating]

    @classmethod
    def empty(cls, features: int) -> Self:
        return cls(0, np.zeros(features), np.zeros((features, features)))

    @classmethod
    def of(cls, values: NDArray[np.float32]) -> Self:
        return cls(len(values), values.sum(axis=0, dtype=float), values.T @ values)

    def add(self, other: "Moments", sign: int = 1) -> None:
        combine = np.add if sign > 0 else np.subtract
        self.count += sign * other.count
        combine(self.total, other.total, out=self.total)
        combine(self.products, other.products, out=self.products)


@dataclass(frozen=True)
class Decomposition:
    columns: NDArray[np.str_]
    mean: Array
    scale: Array
    loadings: Array  # PCs by features
    variance: Array  # of each PC
    share: Array  # of the total variance
    unmixing: Array  # ICs by major PCs
    kept: int  # PCs that together explain the wanted share of the variance

    @property
    def major(self) -> int:
        return len(self.unmixing)

    @property
    def names(self) -> list[str]:
        return [f"{kind}{n + 1}" for kind in ("PC", "IC") for n in range(self.major)]

    def project(self, cleaned: NDArray[np.float32], count: int | None = None) -> NDArray[Any]:
        """The first `count` PCs of cleaned features."""
        weights = self.loadings[:count] / self.scale
        return cleaned @ weights.T.astype(np.float32) - (weights @ self.mean).astype(np.float32)

    def in_space(self, pcs: NDArray[Any], space: str) -> Array:
        """The major PCs, or the ICs."""
        major = pcs[:, : self.major].astype(float)
        return major @ self.unmixing.T if space == "ica" else major

    def table(self, night: Epochs) -> pd.DataFrame:
        """A night's major PCs and its ICs, NaN where an epoch is masked."""
        values = np.full((len(night.onset), len(self.names)), np.nan, dtype=np.float32)
        values[night.usable] = self.both(night.values)
        return pd.DataFrame({"onset": night.onset, **dict(zip(self.names, values.T, strict=True))})

    def both(self, pcs: NDArray[Any]) -> Array:
        """The components that `names` lists."""
        return np.hstack([self.in_space(pcs, "pca"), self.in_space(pcs, "ica")])

    def to_space(self, space: str) -> Array:
        """The matrix that turns the major PCs into this space's components."""
        return self.unmixing if space == "ica" else np.eye(self.major)


def fit_pca(moments: Moments, columns: Sequence[str], settings: ComponentSettings) -> Decomposition:
    """PCA of the correlation matrix, oriented without labels. The ICs are still the PCs."""
    mean = moments.total / max(moments.count, 1)
    covariance = moments.products / max(moments.count, 1) - np.outer(mean, mean)
    scale = np.sqrt(np.maximum(np.diag(covariance), 0))
    scale[scale < 1e-4] = np.inf  # a constant feature takes no part
    if np.isinf(scale).all():
        raise HypnoflowError("No feature varies in the training recordings. Check their signals.")
    covariance /= np.outer(scale, scale)
    size = len(columns)
    wanted = (max(size - settings.max_components, 0), size - 1)
    variance, vectors = eigh(covariance, subset_by_index=wanted)
    variance, loadings = variance[::-1], vectors.T[::-1]
    share = variance / np.trace(covariance)
    rank = int(np.sum(share > _RANK_SHARE))
    major = min(int(np.sum(share >= settings.major)), moments.count // _EPOCHS_PER_PC)
    major = min(max(major, 2), rank)
    kept = min(max(int(np.searchsorted(np.cumsum(share), settings.variance)) + 1, major), rank)
    signs = np.sign(loadings[np.arange(len(loadings)), np.abs(loadings).argmax(axis=1)])
    slow = [at for at, name in enumerate(columns) if name.endswith("low_delta")]
    slow = slow or [at for at, name in enumerate(columns) if "delta" in name.lower()]
    if slow and loadings[0, slow].mean():
        signs[0] = -np.sign(loadings[0, slow].mean())
    some = slice(min(max(kept, CONTEXT_PCS), rank))
    loadings = (loadings * signs[:, None])[some]
    return Decomposition(
        np.array(columns), mean, scale, loadings, variance[some], share[some], np.eye(major), kept
    )


def fit_ica(
    pca: Decomposition, nights: Sequence[Epochs], settings: ComponentSettings
) -> Decomposition:
    """Extended-infomax Picard on the unit-variance major PCs of the training nights.

    It has local optima, so it goes on from the best of several starts on a sample.
    """
    step = sum(len(night.values) for night in nights) // _ICA_EPOCHS + 1
    pcs = np.concatenate([pca.in_space(night.values[::step], "pca") for night in nights])
    sd = np.sqrt(pca.variance[: pca.major])
    if settings.ica_starts > 1:
        unmixing = _finish(_best_start(pcs / sd, settings.ica_starts), pcs / sd)
    else:
        unmixing = unmix(pcs / sd, seed=1, iterations=_ICA_ITERATIONS)
    order = np.argsort(-(unmixing**2 @ sd**2), kind="stable")
    unmixing = (unmixing / sd if settings.true_sources else unmixing)[order]
    return replace(pca, unmixing=unmixing * np.where(unmixing[:, :1] < 0, -1, 1))


def _best_start(pcs: Array, starts: int) -> Array:
    sample = pcs[:: len(pcs) // _ICA_TRIAL_EPOCHS + 1]
    trials = [unmix(sample, seed, _ICA_TRIAL_ITERATIONS) for seed in range(1, starts + 1)]
    return max(trials, key=lambda trial: _infomax_likelihood(trial, sample))


def _finish(start: Array, pcs: Array) -> Array:
    """Go on in rounds while that helps.

    With sources that are nearly Gaussian, Picard swings between its two densities without end, and
    a longer run ends at a worse fit as often as at a better one.
    """
    best, likelihood = start, -np.inf
    for _ in range(_ICA_ITERATIONS // _ICA_TRIAL_ITERATIONS):
        further = unmix(pcs, 1, _ICA_TRIAL_ITERATIONS, best)
        if (reached := _infomax_likelihood(further, pcs)) <= likelihood + 1e-9:
            break
        best, likelihood = further, reached
    return best


def _infomax_likelihood(unmixing: Array, pcs: Array) -> float:
    """Per epoch, with each source under the density that suits it better."""
    sources = pcs @ unmixing.T
    log_cosh = (np.logaddexp(sources, -sources) - np.log(2)).mean(axis=0)
    shape = np.maximum(
        -log_cosh - np.log(_SUPER_GAUSSIAN_AREA), log_cosh - np.log(_SUB_GAUSSIAN_AREA)
    )
    return float(np.linalg.slogdet(unmixing)[1] + (shape - (sources**2).mean(axis=0) / 2).sum())


def unmix(pcs: Array, seed: int, iterations: int, start: Array | None = None) -> Array:
    """Picard's unmixing matrix for these unit-variance PCs, or the identity if it diverges."""
    from picard import picard  # slow to import

    if pcs.shape[1] < 2:
        return np.eye(pcs.shape[1])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        _, unmixing, _ = picard(
            pcs.T,
            ortho=False,
            extended=True,
            whiten=False,
            centering=False,
            lambda_min=0.001,
            max_iter=iterations,
            tol=1e-5,
            random_state=seed,
            w_init=start,
        )
    for warning in caught:
        log.warning("ICA: %s", warning.message)
    if not np.isfinite(unmixing).all() or np.linalg.cond(unmixing) > 1e6:
        log.warning("ICA diverged, so the ICs are the PCs")
        return np.eye(pcs.shape[1])
    return unmixing


def orient(fitted: Decomposition, nights: Sequence[Epochs]) -> tuple[Decomposition, Array]:
    """Flip the major PCs and the ICs to rise from N3 to wake. Also gives the PCs' signs."""
    scored = [night.stage != UNSCORED for night in nights]
    ranks = [_WAKEFULNESS[night.stage[s]] for night, s in zip(nights, scored, strict=True)]
    signs = np.ones(len(fitted.loadings))
    if len(np.unique(np.concatenate(ranks))) < 2:
        return fitted, signs
    centre = np.concatenate(ranks).mean()
    trend = np.sum(
        [
            (rank - centre) @ fitted.both(night.values[rows])
            for night, rows, rank in zip(nights, scored, ranks, strict=True)
        ],
        axis=0,
    )
    signs[: fitted.major], ic_signs = np.where(trend < 0, -1, 1).reshape(2, -1)
    unmixing = ic_signs[:, None] * fitted.unmixing * signs[: fitted.major]
    return replace(fitted, loadings=fitted.loadings * signs[:, None], unmixing=unmixing), signs
