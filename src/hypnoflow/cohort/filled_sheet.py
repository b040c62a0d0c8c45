"""Keeping a scorer's work safe in the sheets that methods write for labelling."""

from pathlib import Path

from hypnoflow.errors import InputError
from hypnoflow.io.tabular.label_sheet import read_labels


def require_copy(sheet: Path, cohort: str, labels: str | None) -> None:
    """Whatever is filled in within `results/` must be in `labels` too, as a run may replace it."""
    filled = read_labels(sheet) if sheet.is_file() else {}
    kept = read_labels(labels) if filled and labels and not _is_same(sheet, Path(labels)) else {}
    if any(not rows.items() <= kept.get(night, {}).items() for night, rows in filled.items()):
        remedy = f"Move it out of results/, and name it in cohorts.{cohort}.labels"
        raise InputError(sheet, "it has been filled in, and a run may replace it", remedy)


def _is_same(sheet: Path, other: Path) -> bool:
    return other.exists() and sheet.samefile(other)
