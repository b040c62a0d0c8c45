"""One recording over time. `templates/viewer.js` draws the same rows in the page."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypnoflow.report.canvas import Canvas, rectangle, widest
from hypnoflow.report.palette import FAULT, GREY, INK, MUTED, PALE, STAGE, WHITE
from hypnoflow.report.plot import Frame, Plot, limits
from hypnoflow.runs import equal_runs
from hypnoflow.stages import PROBABILITY_COLUMNS, STAGES, STAGING_EPOCH_S, to_codes

LEVELS = ("W", "R", "N1", "N2", "N3")  # a hypnogram's, from the top
_LEFT, _RIGHT = 150, 20


def night(
    table: pd.DataFrame,
    title: str,
    scorers: Sequence[str],
    traces: Sequence[str],
    states: Mapping[str, str],
) -> Canvas:
    """The first scorer's hypnogram over the traces, the states and the other scorers."""
    hours = (table["onset"].iloc[0] / 3600, (table["onset"].iloc[-1] + STAGING_EPOCH_S) / 3600)
    canvas = Canvas(30)
    canvas.text(_LEFT, 14, title, bold=True, room=800)
    for name in scorers[:1]:
        hypnogram_row(canvas, name, table[name])
    for at, name in enumerate(traces):
        label = "Hypno-PC (PC1)" if name == "PC1" else name
        _trace(
            labelled_row(canvas, label, 40 if at else 90, len(table)),
            table[name].to_numpy(float),
            at,
        )
    bands = {"states": (table["state"].to_numpy(), [WHITE, *states.values()])}
    for name in scorers[1:]:
        bands[name] = to_codes(table[name]) + 1, [WHITE, *(STAGE[stage] for stage in STAGES)]
    for name, (index, colours) in bands.items():
        canvas.picture(labelled_row(canvas, name, 16, len(table), 5).frame, index[None], colours)
    time_axis(canvas, hours)
    legends = {"States": states} | ({"Stages": {s: STAGE[s] for s in STAGES}} if scorers else {})
    for name, colours_by_name in legends.items():
        canvas.text(_LEFT - 30, canvas.height + 8, name, "end", colour=MUTED)
        canvas.height = canvas.legend(_LEFT, canvas.height + 8, colours_by_name) + 10
    return canvas


def staged_night(predictions: pd.DataFrame, title: str) -> Canvas:
    """A prediction table's hypnogram over its probabilities."""
    onset, count = predictions["onset"].to_numpy(), len(predictions)
    canvas = Canvas(30)
    canvas.text(_LEFT, 14, title, bold=True, room=800)
    hypnogram_row(canvas, "stage", predictions["stage"])
    frame = labelled_row(canvas, "probability", 90, count).frame
    edges = predictions[list(PROBABILITY_COLUMNS)].to_numpy(float).cumsum(axis=1)
    index = (np.linspace(0.005, 0.995, 100)[:, None, None] > edges[:, :-1]).sum(axis=2)
    colours = {stage: STAGE[stage] for stage in STAGES}
    canvas.picture(
        frame, np.where(np.isnan(edges[:, 0]), len(STAGES), index), [*colours.values(), WHITE]
    )
    time_axis(canvas, (onset[0] / 3600, (onset[-1] + STAGING_EPOCH_S) / 3600))
    canvas.height = canvas.legend(_LEFT, canvas.height + 8, colours) + 12
    return canvas


def labelled_row(canvas: Canvas, label: str, height: float, count: int, gap: float = 10) -> Plot:
    frame = Frame(_LEFT, canvas.height, canvas.width - _LEFT - _RIGHT, height)
    canvas.text(_LEFT - 30, frame.y + height / 2, label, "end", room=_LEFT - 34)
    canvas.height += height + gap
    return Plot(canvas, frame, (0, count), (len(LEVELS) - 0.5, -0.5))


def time_axis(canvas: Canvas, hours: tuple[float, float], left: float = _LEFT) -> None:
    frame = Frame(left, canvas.height, canvas.width - left - _RIGHT, 0)
    Plot(canvas, frame, hours, (0, 1)).x_axis("Hours from the start of the recording")
    canvas.height += 44


def hypnogram_row(canvas: Canvas, name: str, stages: Iterable[str], height: float = 80) -> None:
    codes = to_codes(stages)
    plot = labelled_row(canvas, name, height, len(codes))
    runs = [(first, last, codes[first]) for first, last in equal_runs(codes)]
    level = np.array([*(LEVELS.index(stage) for stage in STAGES), np.nan])
    canvas.lines([plot.at(plot.across, at) for at in range(len(LEVELS))], PALE)
    steps = plot.at([x for run in runs for x in run[:2]], level[[r[2] for r in runs]].repeat(2))
    canvas.lines([steps], GREY, 0.6)
    for code, stage in enumerate(STAGES):
        y = plot.y(level[code])
        canvas.text(_LEFT - 5, y, stage, "end", 10, MUTED)
        spans = [plot.x([first, last]) for first, last, own in runs if own == code]
        canvas.areas([rectangle(a, y - 4, b - a, 8) for a, b in spans], STAGE[stage])


def _trace(row: Plot, values: NDArray[Any], rank: int) -> None:
    plot = Plot(row.canvas, row.frame, row.across, limits(values, 0, margin=0.02))
    plot.level(0, PALE)
    points = plot.at(np.arange(len(values)) + 0.5, values)
    plot.canvas.lines([points], MUTED if rank else INK, 0.8 if rank else 1)


def fault_map(cells: pd.DataFrame, title: str = "") -> Canvas:
    """From a table of channels by onsets that indexes `FAULT`. It is NaN where a row has ended."""
    left, step = (
        max(widest(cells.index, 9.5, 280) + 14, 60),
        float(np.clip(480 / len(cells), 1.5, 15)),
    )
    canvas = Canvas(20 * bool(title))
    canvas.text(left, 12, title, bold=True, room=700)
    top = canvas.legend(left, canvas.height + 14, FAULT) + 16
    frame = Frame(left, top, canvas.width - left - _RIGHT, step * len(cells))
    canvas.picture(frame, cells.fillna(len(FAULT)).to_numpy(), [*FAULT.values(), WHITE])
    edges = top + step * np.arange(1, len(cells) * (step > 6))
    canvas.lines([[(left, y), (left + frame.width, y)] for y in edges], WHITE)
    _channel_names(canvas, cells, frame, step)
    canvas.height = top + frame.height + 2
    time_axis(canvas, (0, (cells.columns[-1] + STAGING_EPOCH_S) / 3600), left)
    return canvas


def _channel_names(canvas: Canvas, cells: pd.DataFrame, frame: Frame, step: float) -> None:
    """Where not all names fit, the worst channels get theirs first."""
    taken: list[int] = []
    for at in np.argsort(-(cells.to_numpy() > 0).sum(axis=1), kind="stable"):
        if all(abs(at - other) * step >= 11.5 for other in taken):
            taken.append(at)
            y = frame.y + (at + 0.5) * step
            canvas.text(frame.x - 6, y, cells.index[at], "end", 9.5, MUTED, room=frame.x - 12)
