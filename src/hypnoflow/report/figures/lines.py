"""Plain curves in panels."""

from collections.abc import Mapping

import pandas as pd

from hypnoflow.report.canvas import Canvas
from hypnoflow.report.palette import GREY, series
from hypnoflow.report.plot import Limits, Plot, limits, panels


def curves(
    table: pd.DataFrame,
    labels: tuple[str, str],
    colours: Mapping[str, str] | None = None,
    up: Limits | None = None,
    columns: int = 3,
    diagonal: bool = False,
) -> Canvas:
    """From the columns `panel`, `curve`, `x` and `y`. A `label` column overrides the x axis's."""
    colours = colours or {name: series(at) for at, name in enumerate(dict.fromkeys(table["curve"]))}
    canvas, parts = Canvas(0), table.groupby("panel", sort=False)
    canvas.height = canvas.legend(62, 14, colours) + 8 if len(colours) > 1 else 0
    for frame, (title, own) in zip(panels(canvas, len(parts), columns, 170), parts, strict=True):
        plot = Plot(
            canvas, frame, up if diagonal and up else limits(own["x"]), up or limits(own["y"])
        )
        plot.title(str(title))
        plot.y_axis(labels[1] if frame.x < 100 else "")
        plot.x_axis(own["label"].iloc[0] if "label" in own else labels[0])
        if diagonal:
            canvas.lines([plot.at(plot.across, plot.across)], GREY, dashed=True)
        for name, points in (
            own.dropna(subset=["x", "y"]).sort_values("x").groupby("curve", sort=False)
        ):
            if len(points) > 20:
                canvas.lines([plot.at(points["x"], points["y"])], colours[str(name)], 1.8)
            else:
                plot.curve(points["x"], points["y"], colours[str(name)])
    return canvas
