"""What the terminal says of a failed job, and of each cohort when a run ends."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from textwrap import shorten
from typing import NamedTuple

from hypnoflow.io.results.json_files import read_json
from hypnoflow.io.results.tables import read_table

_MOST_SHOWN = 3
_TAIL_BYTES = 64_000
_RECORD = re.compile(r"(?m)^\d\d:\d\d:\d\d ([A-Z]+) ")  # as `cohort.job` begins one


class Outcome(NamedTuple):
    """Which of a cohort's results this run has made, or found up to date."""

    folder: Path
    triaged: bool
    reported: bool


def cohort_lines(outcome: Outcome) -> Iterator[tuple[str, str]]:
    """Each with its style."""
    if not outcome.triaged:
        return
    folder = outcome.folder
    recordings = read_table(listing := folder / "qc/recordings.tsv")
    excluded = recordings[recordings["status"] != "used"]
    used = len(recordings) - len(excluded)
    yield f"{folder.name}: {used} of {len(recordings)} recordings used", "bold"
    reasons = [f"Excluded {row.recording}: {row.reason}" for row in excluded.itertuples()]
    yield from _first_few(reasons, f"excluded; see {listing}")
    if outcome.reported:
        warnings = read_json(folder / "work/report.json").get("warnings", [])
        yield from _first_few([f"Warning: {text}" for text in warnings], "in the report")
        yield f"  Report: {folder / 'report.html'}", "green"


def _first_few(lines: Sequence[str], rest: str) -> Iterator[tuple[str, str]]:
    for line in lines[:_MOST_SHOWN]:
        yield f"  {shorten(line, 300, placeholder=' ...')}", "yellow"
    if len(lines) > _MOST_SHOWN:
        yield f"  {len(lines) - _MOST_SHOWN} more {rest}.", "yellow"


def log_records(log: str | None) -> list[tuple[str, str]]:
    """The level and the text of a job's last messages."""
    try:
        with Path(log or "").open("rb") as file:
            file.seek(max(file.seek(0, 2) - _TAIL_BYTES, 0))
            parts = _RECORD.split(file.read().decode(errors="replace"))
    except OSError:
        return []
    return [(level, text.strip()) for level, text in zip(parts[1::2], parts[2::2], strict=True)]


def last_message(log: str | None) -> str:
    """Only its first line."""
    records = log_records(log)
    return records[-1][1].partition("\n")[0] if records else ""


def cause_of_failure(log: str | None, from_cluster: str | None, killed: bool) -> str:
    if errors := [text for level, text in log_records(log) if level == "ERROR"]:
        message, _, traceback = errors[-1].partition("\nTraceback (most recent call last):")
        return f"{message}. It ended in {traceback.splitlines()[-1]}" if traceback else message
    if from_cluster:
        return f"{from_cluster.strip()} If it ran out of time or memory, see --set-resources."
    if killed:
        return "It was killed, most likely for lack of memory. Run fewer jobs at once with --cores."
    return "It left no message in its log. Run again with --verbose to see more."
