"""The files that `hypnoflow score` writes."""

import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from hypnoflow.cohort.saved import Scored
from hypnoflow.errors import InputError
from hypnoflow.io.results import export
from hypnoflow.io.results.atomic import atomic
from hypnoflow.io.results.tables import write_table
from hypnoflow.stages import NAMES, STAGING_EPOCH_S, UNSCORED

_ENDINGS = {"picture": ".png", **export.ENDINGS}


def output_paths(out: Path, exports: Sequence[str]) -> dict[str, Path]:
    """Beside the table. Nothing is ever overwritten, since any of these might be an input."""
    if out.suffix not in (".tsv", ".parquet"):
        raise InputError(out, "it is no name for a table", "End --out in .tsv or .parquet")
    above = next(folder for folder in out.absolute().parents if folder.exists())
    if not (above.is_dir() and os.access(above, os.W_OK)):
        raise InputError(out, f"nothing can be written in {above}", "Choose another --out")
    beside = {kind: out.with_name(out.stem + _ENDINGS[kind]) for kind in ("picture", *exports)}
    paths = {"table": out} | beside
    for path in filter(Path.exists, paths.values()):
        raise InputError(path, "it exists already", "Remove it, or choose another --out")
    return paths


def write_outputs(scored: Scored, title: str, paths: dict[str, Path]) -> list[Path]:
    """The table comes last. Episodes have no hypnogram, and so no picture."""
    staged = "stage" in scored.table
    spans = export.stage_spans(scored.table) if staged else scored.table
    writers = {
        "picture": lambda path: _draw(scored, title, path),
        "edf": lambda path: export.write_annotations(spans, scored.start, path),
        "bids": lambda path: export.write_bids(spans, path),
        "luna": lambda path: export.write_luna(spans, path),
        "table": lambda path: write_table(scored.table, path),
    }
    kinds = [kind for kind in writers if kind in paths and (staged or kind != "picture")]
    for kind in kinds:
        writers[kind](paths[kind])
    return [paths[kind] for kind in kinds]


def _draw(scored: Scored, title: str, path: Path) -> None:
    from hypnoflow.report.figures.night import staged_night  # slow to import
    from hypnoflow.report.saving import save_png
    from hypnoflow.report.style import styled

    epochs = _every_epoch(scored.table)
    with atomic(path) as partial, styled():
        save_png(staged_night(epochs, f"{title} (a model of {scored.data} data)"), partial)


def _every_epoch(table: pd.DataFrame) -> pd.DataFrame:
    """A feature table may lack rows, but the picture spreads its rows evenly over the night."""
    first = table["onset"].iloc[0]
    slots = ((table["onset"] - first) / STAGING_EPOCH_S).round().astype(int)
    epochs = table.set_axis(slots.to_numpy()).reindex(range(slots.iloc[-1] + 1))
    onset = first + STAGING_EPOCH_S * epochs.index
    return epochs.assign(onset=onset, stage=epochs["stage"].fillna(NAMES[UNSCORED]))
