"""One fold of the few-label stager, and the sheet of epochs that it asks a scorer for."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from hypnoflow.cohort.cohort import Cohort
from hypnoflow.cohort.epochs import Epochs, at_most
from hypnoflow.cohort.views import MAIN_VIEW, POOLED
from hypnoflow.errors import HypnoflowError
from hypnoflow.io.results.arrays import save_arrays
from hypnoflow.io.results.predictions import write_batch
from hypnoflow.io.results.tables import write_table
from hypnoflow.methods.hypno_pc.decompose_jobs import Projected, cohort_norms
from hypnoflow.methods.hypno_pc.decomposition import CONTEXT_PCS
from hypnoflow.methods.hypno_pc.few_label import (
    FewLabel,
    Floats,
    choose_epochs,
    label_budget,
)
from hypnoflow.methods.hypno_pc.hmm import Hmm
from hypnoflow.methods.hypno_pc.linear import curve_row
from hypnoflow.methods.hypno_pc.settings import FewLabelSettings
from hypnoflow.stages import STAGING_EPOCH_S, UNSCORED, Codes

Labels = Mapping[str, Mapping[float, int]]

_CURVE_STEPS = (16, 8, 4, 2)  # the budget divided by these
_CANDIDATE_EPOCHS = 200_000
_SUBJECTS_FOR_NORMS = 10  # with fewer, differences between people are mistaken for stages
_PARTLY_SCORED = 0.1  # the share of unscored epochs above which too much of the budget is lost
_SHORTEST_SHEET = 20  # fewer would hardly show each stage once

log = logging.getLogger(__name__)


def few_label_fold(
    cohort: Cohort,
    projected: Projected,
    model: Hmm | None,
    space: str,
    folds: Mapping[str, int],
    fold: str,
    settings: FewLabelSettings,
    seed: int,
    filled: Labels,
    folder: Path,
) -> None:
    """A scorer's `filled` sheet feeds the pooled stager only, so no fold can see its subjects."""
    recipe = FewLabel(projected.fitted, model, space, settings.recipe == "extended")
    training, held_out = projected.split(folds, fold)
    cohort_wide = _cohort_wide(cohort, projected, training, folder) if recipe.extended else {}

    def described(night: Epochs) -> Epochs:
        return recipe.describe(night, cohort_wide.get(night.recording))

    scored = [night for night in training if (night.manual != UNSCORED).any()]
    # With no scoring to draw on, the same budget goes to a sheet that a scorer fills in.
    budget = label_budget(scored or training, settings.share, settings.max_labels)
    budget = budget if scored else max(budget, _SHORTEST_SHEET)
    candidates = [described(n) for n in at_most(scored or training, _CANDIDATE_EPOCHS, seed)]
    values = np.concatenate([night.values for night in candidates])
    stage = np.concatenate([night.stage for night in candidates])
    if scored and np.mean(stage == UNSCORED) > _PARTLY_SCORED:
        values, stage = values[stage != UNSCORED], stage[stage != UNSCORED]
    chosen = choose_epochs(values, budget, seed)
    examples = [(values[chosen], stage[chosen])]
    if fold == POOLED:
        write_table(_sheet(candidates, [] if scored else chosen), folder / "to_score.tsv")
        examples += [
            _from_sheet(described(night), filled[night.recording])
            for night in training
            if night.recording in filled
        ]
    stager = recipe.fit(*(np.concatenate(part) for part in zip(*examples, strict=True)))
    if stager is None:
        write_batch({}, folder)
        return
    log.info("Learned from %d labels", sum((s != UNSCORED).sum() for _, s in examples))
    save_arrays(stager, folder / "stager.npz")
    stagers = {1: (stager, np.count_nonzero(stage[chosen] != UNSCORED))}
    for step in () if fold == POOLED else _CURVE_STEPS:
        fewer = choose_epochs(values, max(budget // step, 1), seed)
        if budget >= 2 * step and (smaller := recipe.fit(values[fewer], stage[fewer])):
            stagers[step] = smaller, np.count_nonzero(stage[fewer] != UNSCORED)
    predictions, rows = {}, []
    for night in map(described, held_out):
        predictions[night.recording] = recipe.stage(stager, night)
        for step, (fitted, used) in stagers.items():
            predicted = recipe.probabilities(fitted, night).argmax(axis=1)
            rows.append(curve_row(night, predicted, budget=1 / step, used=used))
    write_batch(predictions, folder)
    if fold != POOLED:
        write_table(pd.DataFrame(rows), folder / "curve.parquet")


def _cohort_wide(
    cohort: Cohort, projected: Projected, training: Sequence[Epochs], folder: Path
) -> dict[str, Floats]:
    """Each night's PCs when its features are standardised over the training nights."""
    subjects = {night.subject for night in training}
    if len(subjects) < _SUBJECTS_FOR_NORMS or projected.norms:
        return {}
    entries = [entry for entry in cohort.entries if entry.subject in subjects]
    norms = cohort_norms(cohort, MAIN_VIEW, projected.fitted.columns.tolist(), entries)
    save_arrays(norms, folder / "stager_norms.npz")
    return {
        night.recording: projected.fitted.project(night.values, CONTEXT_PCS)
        for night in projected.features(cohort, MAIN_VIEW, norms)
    }


def _sheet(nights: Sequence[Epochs], chosen: Sequence[int] | np.ndarray) -> pd.DataFrame:
    recording = np.repeat([night.recording for night in nights], [len(n.values) for n in nights])
    onset = np.concatenate([night.times for night in nights])[chosen]
    elapsed = [f"{t // 3600:02.0f}:{t // 60 % 60:02.0f}:{t % 60:02.0f}" for t in np.floor(onset)]
    epoch = (onset // STAGING_EPOCH_S + 1).astype(int)
    columns = {"recording": recording[chosen], "onset": onset, "epoch": epoch, "elapsed": elapsed}
    return pd.DataFrame({**columns, "stage": ""})


def _from_sheet(night: Epochs, labels: Mapping[float, int]) -> tuple[Floats, Codes]:
    """The labelled epochs that are usable."""
    onsets = np.array(list(labels))
    nearest = np.abs(night.onset[:, None] - onsets).argmin(axis=0)
    if (astray := np.abs(night.onset[nearest] - onsets) > 1).any():
        raise HypnoflowError(
            f"The `labels` sheet has an onset of {onsets[astray][0]:g} s in {night.recording}, "
            "where no epoch starts. Keep the onsets of to_score.tsv."
        )
    usable = night.usable[nearest]
    rows = (np.cumsum(night.usable) - 1)[nearest[usable]]
    return night.values[rows], np.array(list(labels.values()), dtype=np.int8)[usable]
