"""Fitting the adaptive stager to the training nights, with whatever labels they have."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypnoflow.methods.adaptive import trust
from hypnoflow.methods.adaptive.adaptation import Adaptation
from hypnoflow.methods.adaptive.description import Scaling, outline
from hypnoflow.methods.adaptive.learners import Linear, Trees
from hypnoflow.methods.adaptive.nights import Night, thinned
from hypnoflow.methods.adaptive.settings import AdaptiveSettings
from hypnoflow.methods.adaptive.stager import (
    ONLY_PRETRAINED,
    SMOOTHING_EPOCHS,
    Mixture,
    Stager,
    start_margin,
)
from hypnoflow.pretrained.features import Floats
from hypnoflow.stages import STAGES, UNSCORED, Codes

_WITHOUT_LABELS = np.array([0.6, 0.4, 0, 0])  # the shares of the parts
_UNJUDGED_LABELS = np.array([0, 0, 0.5, 0.5])  # for feature tables of a single subject
_LEARNERS = slice(trust.PARTS.index("linear"), None)
_INNER_FOLDS = 3
_LABELS_PER_FIT = 12_000
_LABELS_FOR_TREES = 300
_BALANCE = 0.35  # the power of the stages' frequencies by which probabilities are divided
_NEXT_TO_NONE = 0.005  # as a stage's share of the epochs


class Fit(NamedTuple):
    stager: Stager
    labels: int = 0
    subjects: int = 0  # who have labels
    # Held-out accuracy within the training subjects, without their labels and with them
    accuracy_without: float | None = None
    accuracy_with: float | None = None
    missing_stages: tuple[str, ...] = ()  # that the labels lack, where no start can supply them


class _Examples(NamedTuple):
    values: Floats
    offset: Floats
    stage: Codes
    fold: NDArray[np.intp]

    def drawn(self, rows: NDArray[np.bool_], seed: int) -> tuple[Floats, Codes, Floats]:
        (kept,) = thinned([np.flatnonzero(rows)], _LABELS_PER_FIT, seed)
        return self.values[kept], self.stage[kept], self.offset[kept]


def fit_stager(nights: Sequence[Night], settings: AdaptiveSettings, seed: int) -> Fit:
    """Labels overrule the pretrained start only where that helps subjects who were left out."""
    nights = [night for night in nights if len(night.labels) > 1]
    if not nights:
        return Fit(Stager())
    scaling, has_start = Scaling.fit(nights), all(night.start is not None for night in nights)
    adaptation = Adaptation.fit(nights, scaling, seed) if has_start and settings.adapt else None
    shares = _WITHOUT_LABELS if adaptation else ONLY_PRETRAINED
    unlabelled = Stager(Mixture(shares), scaling, adaptation)
    rows = [
        np.flatnonzero((night.labels != UNSCORED) & (scaling.covered(night) | (not has_start)))
        for night in nights
    ]
    rows = thinned(rows, settings.max_labels, seed)
    labelled = [(night, kept) for night, kept in zip(nights, rows, strict=True) if len(kept)]
    labels, subjects = sum(map(len, rows)), len({night.subject for night, _ in labelled})
    too_few = subjects < trust.MIN_SUBJECTS or labels < trust.MIN_LABELS
    if not labels or (has_start and too_few):
        return Fit(unlabelled, labels, subjects)
    untaught = _untaught(nights, labelled) if has_start else unlabelled.mixture.untaught
    learned, evidence = _learn(unlabelled, scaling, labelled, untaught, has_start, seed)
    missing = () if has_start else tuple(compress(STAGES, _lacking(labelled)))
    if evidence is None:
        return Fit(learned, labels, subjects, missing_stages=missing)
    stager = _settle(unlabelled, learned, evidence)
    without = float(evidence.hits(shares).mean()) if has_start else None
    accuracy = float(evidence.hits(stager.mixture.shares).mean())
    return Fit(stager, labels, subjects, without, accuracy, missing)


def _shares(stages: Iterable[NDArray[Any]]) -> NDArray[np.float64]:
    stage = np.concatenate(list(stages))
    return np.bincount(stage, minlength=len(STAGES)) / len(stage)


def _lacking(labelled: Sequence[tuple[Night, NDArray[np.intp]]]) -> NDArray[np.bool_]:
    return _shares(night.labels[kept] for night, kept in labelled) < _NEXT_TO_NONE


def _untaught(
    nights: Sequence[Night], labelled: Sequence[tuple[Night, NDArray[np.intp]]]
) -> NDArray[np.bool_]:
    """The stages that the labels lack because the scorer passed over where they occur.

    Left-out labels lack them too, so erasing them would pass for a gain. It is otherwise if the
    start finds a stage in the labelled epochs as it does elsewhere, and the scorer never agrees.
    """

    def by_start(night: Night) -> NDArray[np.intp]:
        return night.smoothed(np.asarray(night.start), SMOOTHING_EPOCHS).argmax(axis=1)

    looked_at = _shares(by_start(night)[kept] for night, kept in labelled)
    everywhere = _shares(map(by_start, nights))
    return _lacking(labelled) & (looked_at < np.maximum(everywhere / 2, _NEXT_TO_NONE))


def _learn(
    stager: Stager,
    scaling: Scaling,
    labelled: Sequence[tuple[Night, NDArray[np.intp]]],
    untaught: NDArray[np.bool_],
    has_start: bool,
    seed: int,
) -> tuple[Stager, trust.Evidence | None]:
    """The stager with its learners, and what each part says of subjects that it did not learn from.

    The trees of the inner folds are kept and averaged, which is as good as fitting them again.
    """
    stage = np.concatenate([night.labels[kept] for night, kept in labelled])
    frequency = (np.bincount(stage, minlength=len(STAGES)) + 20) / (len(stage) + 100)
    balance = -_BALANCE * np.log(frequency)
    mixture = Mixture(_UNJUDGED_LABELS, 1.0, balance, untaught=untaught)
    stager = replace(stager, mixture=mixture)
    if has_start:
        margins = np.concatenate([start_margin(night)[kept] for night, kept in labelled])
        largest = float(np.percentile(margins, 90))
        stager = replace(stager, mixture=replace(mixture, largest_margin=largest))
    else:
        values = np.concatenate([outline(n, scaling.absolute(n))[kept] for n, kept in labelled])
        step = len(stage) // _LABELS_PER_FIT + 1
        stager = replace(stager, first_guess=_fit_linear(values[::step], stage[::step], 0.0))
    subjects = sorted({night.subject for night, _ in labelled})
    order = np.random.default_rng(seed).permutation(len(subjects))
    fold_of = dict(zip(subjects, order % _INNER_FOLDS, strict=True))
    inputs = [[x[kept] for x in stager.inputs(n, scaling.absolute(n))] for n, kept in labelled]
    values, offset = map(np.concatenate, zip(*inputs, strict=True))
    folds = np.concatenate([np.full(len(kept), fold_of[n.subject]) for n, kept in labelled])
    examples, inner = _Examples(values, offset, stage, folds), {}
    for fold in sorted(set(fold_of.values())):
        drawn = examples.drawn((folds != fold) | (len(subjects) == 1), seed + fold)
        trees = (Trees.fit(*drawn, seed + fold),) if len(stage) >= _LABELS_FOR_TREES else ()
        inner[fold] = replace(stager, linear=_fit_linear(*drawn), trees=trees)
    linear = _fit_linear(*examples.drawn(folds >= 0, seed))
    forests = tuple(trees for fitted in inner.values() for trees in fitted.trees)
    judges = {subject: inner[fold] for subject, fold in fold_of.items()}
    evidence = _evidence(judges, labelled) if len(subjects) > 1 else None
    return replace(stager, linear=linear, trees=forests), evidence


def _fit_linear(values: Floats, stage: Codes, offset: Floats | float) -> Linear:
    """The penalty grows with the labels, because more epochs of the same people add little."""
    return Linear.fit(values, stage, offset, penalty=20 + len(stage) / 60)


def _evidence(
    judges: dict[str, Stager], labelled: Sequence[tuple[Night, NDArray[np.intp]]]
) -> trust.Evidence:
    parts = []
    for night, kept in labelled:
        found = judges[night.subject].parts(night)
        parts.append(np.stack([night.smoothed(part, SMOOTHING_EPOCHS)[kept] for part in found]))
    return trust.Evidence(
        np.concatenate(parts, axis=1),
        np.concatenate([night.labels[kept] for night, kept in labelled]),
        np.concatenate([np.full(len(kept), night.subject) for night, kept in labelled]),
    )


def _settle(unlabelled: Stager, learned: Stager, evidence: trust.Evidence) -> Stager:
    has_start, default = learned.first_guess is None, unlabelled.mixture.shares
    allowed = np.array([has_start, learned.adaptation is not None, True, bool(learned.trees)])
    chosen, shares = learned, trust.best_shares(evidence, allowed)
    # Trees get more epochs right, but the linear stager errs less in a night's totals.
    if learned.trees:
        shares[_LEARNERS] = shares[_LEARNERS].mean()
    if has_start and not trust.is_better(evidence, shares, than=default):
        chosen, shares = unlabelled, default
        if trust.is_better(evidence, ONLY_PRETRAINED, than=default):
            chosen, shares = Stager(), ONLY_PRETRAINED
    sharpness = trust.best_sharpness(evidence.mixed(shares), evidence.stage)
    return replace(chosen, mixture=replace(learned.mixture, shares=shares, sharpness=sharpness))
