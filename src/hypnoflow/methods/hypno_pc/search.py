"""Finding a cohort's states: their number, the best fit, and the coarse groups above them."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypnoflow.cohort.epochs import Epochs, at_most
from hypnoflow.methods.hypno_pc.em import Fit, Pieces, run_em
from hypnoflow.methods.hypno_pc.hmm import Hmm
from hypnoflow.methods.hypno_pc.selection import (
    CURVE_COLUMNS,
    SAMPLE_EPOCHS,
    Selection,
    by_bic,
    by_halves,
    ladder,
)
from hypnoflow.methods.hypno_pc.settings import HmmSettings
from hypnoflow.methods.hypno_pc.split_merge import grow, is_degenerate, merge, refine

GROUPS = 5  # a model with more than `_UNGROUPED` states gets this many coarse groups
_UNGROUPED = 6
_MOVE_EPOCHS = 40_000  # starts and moves are compared on at most this many
_TRIAL_ITERATIONS = 8  # after which all but the best start are dropped
_FEWEST_EPOCHS = 20

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Search:
    """Without a model, `reason` says why there is none."""

    curve: pd.DataFrame
    model: Hmm | None = None
    reason: str = ""
    converged: bool = True
    groups: list[int] = field(default_factory=list)  # of each state, from 0
    half_fits: Sequence[tuple[Hmm, Pieces]] = ()  # if the choice of the size left any


def search(
    nights: Sequence[Epochs], settings: HmmSettings, seed: int, whole_curve: bool = False
) -> Search:
    """Fit an HMM to these nights alone. Groups, and states within them, fall on the first input."""
    nights = at_most(nights, settings.max_epochs, seed)
    epochs = sum(len(night.values) for night in nights)
    too_few = f"{epochs:,} epochs are too few to tell two states apart"
    rng, no_curve = np.random.default_rng(seed), pd.DataFrame(columns=CURVE_COLUMNS)
    if epochs < _FEWEST_EPOCHS:
        return Search(curve=no_curve, reason=too_few)
    if settings.states != "auto":
        selection = Selection(settings.states, no_curve, [])
    elif settings.rule == "reproducible":
        selection = by_halves(nights, settings, rng)
    else:
        selection = by_bic(nights, settings, seed, whole_curve)
    curve, wanted = selection.curve, selection.states
    if settings.states == "auto" and settings.min_states > 2:
        wanted = max(wanted, settings.min_states)
    if wanted == 1:
        unfound = f"no lasting states were found in both halves of the {epochs:,} epochs"
        return Search(curve=curve, reason=unfound if (curve["states"] > 1).any() else too_few)
    starts = selection.models if wanted == selection.states else []
    data = Pieces.of(nights, shrinkage=settings.shrinkage)
    fit = best_fit(nights, data, wanted, starts, settings, rng)
    if fit is None:
        return Search(curve=curve, reason=too_few)
    if fit.model.states < wanted:
        log.warning("Every fit with more than %d states was degenerate", fit.model.states)
    if not fit.converged:
        log.warning("The likelihood was still rising; raise hmm.max_iterations")
    group = _groups(fit, data)
    order = np.lexsort((-fit.model.means[:, 0], group))
    of_size = starts if fit.model.states == wanted else []
    return Search(
        curve=curve,
        model=fit.model.take(order),
        converged=fit.converged,
        groups=group[order].tolist(),
        half_fits=[(m, half.data) for m, half in zip(of_size, selection.halves, strict=False)],
    )


def best_fit(
    nights: Sequence[Epochs],
    data: Pieces,
    size: int,
    starts: Sequence[Hmm],
    settings: HmmSettings,
    rng: np.random.Generator,
) -> Fit | None:
    """Try each start briefly, improve the best by split-and-merge moves, and finish it on `data`.

    Missing starts are grown afresh. The fit is smaller if every one of this size degenerates.
    """
    sample = data
    if data.epochs > _MOVE_EPOCHS:
        sample = Pieces.of(nights, _MOVE_EPOCHS, rng, settings.shrinkage)
    models = list(starts[: settings.starts])
    while len(models) < settings.starts:
        models.append(grown(Pieces.of(nights, SAMPLE_EPOCHS, rng, data.shrinkage), size, rng))
    brief = min(_TRIAL_ITERATIONS, settings.max_iterations)
    trials = [run_em(model, sample, brief, settings.tolerance) for model in models]
    for trial in sorted(trials, key=lambda fit: (-fit.model.states, -fit.log_likelihood)):
        if trial.model.states < 2:
            return None
        moved = refine(trial, sample, settings.moves, rng)
        fit = run_em(moved.model, data, settings.max_iterations, settings.tolerance)
        if not is_degenerate(fit, data):
            return fit
    return best_fit(nights, data, size - 1, [], settings, rng) if size > 2 else None


def grown(data: Pieces, size: int, rng: np.random.Generator) -> Hmm:
    """A model of this size, or the largest below it that does not degenerate."""
    steps = [step for step in ladder(size) if step == size or step.bit_count() == 1]
    model = list(grow(data, steps, rng))[-1].model
    return model if model.states == size else list(grow(data, range(1, size + 1), rng))[-1].model


def _groups(fit: Fit, data: Pieces) -> NDArray[np.intp]:
    """Each state's group: the most alike states are merged, and the groups ranked by depth."""
    size = fit.model.states
    merged, members = merge(fit.counts, size if size <= _UNGROUPED else GROUPS, data)
    rank = np.argsort(np.argsort(-merged.sums[:, 1] / merged.occupancy, kind="stable"))
    return rank[members.argmax(axis=0)]
