"""The learning curves of every fit, and its held-out scores under occlusion and quantisation."""

from collections.abc import Mapping, Sequence

import pandas as pd

from hypnoflow.deep.files import gather_curves
from hypnoflow.deep.model import load_model
from hypnoflow.deep.nights import Night
from hypnoflow.deep.occlusion import occlusion_scores
from hypnoflow.deep.posthoc import posthoc_scores
from hypnoflow.deep.scores import SCORE_COLUMNS, SCORES
from hypnoflow.settings.models import BASELINE_MODEL, SPECTROGRAM_MODELS
from hypnoflow.settings.training import ExplanationSettings
from hypnoflow.stats.inference import Bootstrap
from hypnoflow.workflow.deep.nights import sides
from hypnoflow.workflow.job import progress
from hypnoflow.workflow.tidy import subject_means

Fits = Sequence[tuple[str, str, str]]  # method, fold and folder


def experiment_tables(
    nights: Sequence[Night],
    folds: pd.DataFrame,
    fits: Fits,
    settings: ExplanationSettings,
    bootstrap: Bootstrap,
) -> dict[str, pd.DataFrame]:
    """The nights hold spectrograms, and there are none if no model reads those."""
    folders = {(method, fold): folder for method, fold, folder in fits}
    tables = {"learning_curves": gather_curves(folders, ["method", "fold"])}
    for name, rows in _scores(nights, folds, fits, settings).items():
        table = pd.DataFrame(rows, columns=["method", *SCORE_COLUMNS])
        tables |= {name: table, f"{name}_summary": summarise(table, bootstrap)}
    return tables


def summarise(scores: pd.DataFrame, bootstrap: Bootstrap) -> pd.DataFrame:
    """Means over nights. `accuracy_lost` is each night's accuracy when `clean`, less its own."""
    keys = ["method", "recording"]
    clean = scores.loc[scores["condition"] == "clean", [*keys, "accuracy"]]
    scores = scores.merge(clean, on=keys, suffixes=("", "_clean"))
    scores["accuracy_lost"] = scores["accuracy_clean"] - scores["accuracy"]
    return subject_means(scores, ["method", "condition"], [*SCORES, "accuracy_lost"], bootstrap)


def _scores(
    nights: Sequence[Night], folds: pd.DataFrame, fits: Fits, settings: ExplanationSettings
) -> Mapping[str, list[tuple[object, ...]]]:
    rows: dict[str, list[tuple[object, ...]]] = {"robustness": [], "posthoc": []}
    for method, fold, folder in progress(fits, "Fits tested"):
        training, held_out = sides(nights, folds, fold)
        if not held_out or not method.startswith(tuple(SPECTROGRAM_MODELS)):
            continue
        model = load_model(folder)
        found = {"robustness": occlusion_scores(model, held_out, settings)}
        if model.run.model == BASELINE_MODEL:
            found["posthoc"] = posthoc_scores(model, training, held_out, settings)
        for name, table in found.items():
            rows[name] += [(method, *row) for row in table.itertuples(index=False)]
    return rows
