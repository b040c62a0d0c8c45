"""Gathering what the report needs from a cohort's folder, and writing it out."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from hypnoflow.io.atomic import atomic, atomic_folder
from hypnoflow.io.documents import read_json
from hypnoflow.io.results import read_table, write_table
from hypnoflow.report.build import build_report
from hypnoflow.report.columns import dictionary
from hypnoflow.report.results import Results
from hypnoflow.report.sections.published import comparison
from hypnoflow.stages import to_names
from hypnoflow.workflow.cohort import Cohort, Entry
from hypnoflow.workflow.report_settings import fitted_hmms


def load_results(folder: Path, settings: Mapping[str, Any]) -> Results:
    """From `results/{cohort}` and what `report_settings` gave."""
    entries = Cohort.load(folder / "work" / "nights.json").entries
    fits = [
        {"view": view, "space": space, "fold": fold}
        | read_json(folder / "work" / view / f"fold-{fold}" / f"hmm-{space}" / "fit.json")
        for view, space, fold in fitted_hmms(settings)
    ]
    return Results(
        folder=folder,
        name=folder.name,
        settings=settings["sections"],
        cohort=settings["cohort"],
        views=settings["views"],
        methods=settings["methods"],
        scorings={entry.recording: _scoring(entry) for entry in entries},
        fits=pd.DataFrame(fits, columns=["view", "space", "fold", "states", "converged"]),
        from_signals=settings["from_signals"],
        deep=settings["deep"],
        borrowed_leads=_borrowed_leads(folder / "work" / "deep", settings["deep"]),
    )


def _borrowed_leads(work: Path, deep: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    files = [f"batch-{batch}/leads.tsv" for batch in range(deep["batches"])]
    return {
        method: pd.concat([read_table(work / method / file) for file in files])
        for method in deep["transfers"]
        if not deep["trial_leads"]
    }


def write_report(results: Results, folder: Path) -> None:
    """Write `figures/`, the report's own tables and, last, `report.html`."""
    with atomic_folder(folder / "figures") as figures:
        page = build_report(results, figures)
    write_table(dictionary(), folder / "columns.tsv")
    write_table(results.fits, folder / "fits.tsv")
    write_table(comparison(results), folder / "published.tsv")
    with atomic(folder / "report.html") as partial:
        partial.write_text(page, encoding="utf-8")


def _scoring(entry: Entry) -> pd.DataFrame:
    onset = entry.analysed
    return pd.DataFrame({"onset": onset, "manual": to_names(entry.manual(onset))})
