"""Gathering what the statistics need: scorings, learning curves and markers."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from hypnoflow.io.results import read_table
from hypnoflow.stages import STAGES, UNSCORED, to_codes
from hypnoflow.stats import scores
from hypnoflow.stats.groups import SLEEP
from hypnoflow.stats.inference import Bootstrap, Mean
from hypnoflow.stats.nights import MANUAL, Night
from hypnoflow.workflow.cohort import Cohort
from hypnoflow.workflow.job import progress
from hypnoflow.workflow.tidy import stacked


def read_groups(people: Path | str) -> dict[str, str]:
    """By recording; empty for none."""
    return read_table(people).set_index("recording")["group"].fillna("").to_dict()


def scored_nights(
    cohort: Cohort, groups: Mapping[str, str | None], predictions: Sequence[Path]
) -> list[Night]:
    """Each night's scorings within its analysed period. A folder's name is its method's."""
    nights = []
    for entry in progress(cohort.entries, "Nights read"):
        grid = entry.grid
        wanted, predicted = entry.wanted(grid), {}
        for folder in predictions:
            if (path := folder / f"{entry.recording}.tsv").exists():
                table = read_table(path, ["onset", "stage"])
                codes = np.full(len(grid), UNSCORED, dtype=np.int8)
                codes[entry.slots(table["onset"].to_numpy())] = to_codes(table["stage"])
                predicted[folder.name] = codes[wanted]
        group, manual = groups.get(entry.recording), entry.manual(grid)[wanted]
        nights.append(
            Night(entry.recording, entry.subject, group, grid[wanted][0], manual, predicted)
        )
    return nights


def curves(
    parts: Mapping[str, Mapping[str, Sequence[str]]], bootstrap: Bootstrap
) -> dict[str, pd.DataFrame]:
    """From the folders of each stager's methods: the learning curves, and YASA's leads."""
    leads = [read_table(Path(batch, "leads.tsv")) for batch in parts["yasa"].get("yasa", ())]
    return {
        "svm_curve": _curve(parts["svm"], ["space", "point"], "components", bootstrap),
        "label_curve": _curve(parts["few_label"], ["budget"], "labels", bootstrap),
    } | ({"yasa_leads": pd.concat(leads)} if leads else {})


def gather_markers(agreement: Path, states: Sequence[Path]) -> pd.DataFrame:
    """Each recording's sleep measures and state markers, from folders `states/VIEW/SPACE`.

    The sleep measures are the manual ones or, in a cohort without any, the first method's.
    """
    measures = read_table(agreement / "sleep_measures.tsv")
    scorer = MANUAL if MANUAL in set(measures["scorer"]) else next(iter(measures["scorer"]), "")
    own = measures[measures["scorer"] == scorer].rename(columns={"measure": "marker"})
    tables = [own.assign(family=f"{SLEEP} ({scorer})")[["recording", "family", "marker", "value"]]]
    for folder in states:
        table = read_table(folder / "markers.tsv")
        tables.append(table.assign(family=table["family"] + f" ({folder.parent.name})"))
    return stacked(tables, tables[0].columns)


def _curve(
    folds: Mapping[str, Sequence[str]], keys: list[str], count: str, bootstrap: Bootstrap
) -> pd.DataFrame:
    """Held-out scores at each point of each method's curve that all of its folds reached.

    The column `count` is the mean over folds of how many components or labels were used.
    """
    rows = []
    for method, folders in folds.items():
        paths = [path for folder in folders if (path := Path(folder, "curve.parquet")).exists()]
        tables = [table for table in map(read_table, paths) if len(table)]
        if not tables:
            continue
        points = pd.concat([table.assign(fold=at) for at, table in enumerate(tables)])
        for point, own in points.groupby(keys):
            if own["fold"].nunique() < len(tables):
                continue
            matrices = np.stack(own["confusion"]).reshape(-1, len(STAGES), len(STAGES))
            subjects = np.unique(own["subject"], return_inverse=True)[1]
            found = scores.overall_scores(matrices)
            for metric, values in scores.stage_scores(matrices).items():
                found |= {f"{metric}_{s}": values[:, code] for code, s in enumerate(STAGES)}
            used = own.groupby("fold")["used"].first().mean()
            rows += [
                (method, *point, used, metric, *bootstrap.mean(values, subjects))
                for metric, values in found.items()
            ]
    return pd.DataFrame(rows, columns=["method", *keys, count, "metric", *Mean._fields])
