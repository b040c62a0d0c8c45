"""A figure as a list of marks, in pixels from its top left corner.

A report has over a hundred figures of many panels each. Marks cost a small part of what as many
matplotlib Axes do, and text in them is never read as markup or mathematics.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.font_manager import findfont, get_font
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from hypnoflow.report.palette import INK, MUTED
from hypnoflow.runs import true_runs

Points = NDArray[np.float64]
Anchor = Literal["start", "middle", "end"]

WIDTH = 1040
FONT = "DejaVu Sans"  # comes with matplotlib, and is wider than what a browser substitutes


class Lines(NamedTuple):
    paths: list[Points]
    colour: str
    width: float
    opacity: float
    dashed: bool


class Areas(NamedTuple):
    paths: list[Points]
    colour: str
    opacity: float


class Dots(NamedTuple):
    points: Points
    colour: str
    radius: float
    opacity: float


class Rings(NamedTuple):
    points: Points
    colour: str
    radius: float
    width: float


class Label(NamedTuple):
    x: float
    y: float  # of the baseline
    text: str
    size: float
    anchor: Anchor
    colour: str
    bold: bool
    upright: bool  # reads from bottom to top


class Picture(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    image: Image.Image


Mark = Lines | Areas | Dots | Rings | Label | Picture


@dataclass
class Canvas:
    height: float
    width: float = WIDTH
    marks: list[Mark] = field(default_factory=list)

    def lines(
        self,
        paths: Iterable[ArrayLike],
        colour: str = INK,
        width: float = 1,
        opacity: float = 1,
        dashed: bool = False,
    ) -> None:
        """A line breaks where a point is NaN."""
        runs = [run for path in paths for run in _finite_runs(np.asarray(path, float))]
        self.marks.append(Lines(runs, colour, width, opacity, dashed))

    def areas(self, paths: Iterable[ArrayLike], colour: str, opacity: float = 1) -> None:
        shapes = [np.asarray(path, float) for path in paths]
        self.marks.append(Areas([s for s in shapes if np.isfinite(s).all()], colour, opacity))

    def box(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self.areas([rectangle(x, y, width, height)], colour)

    def dots(self, points: ArrayLike, colour: str, radius: float = 3, opacity: float = 1) -> None:
        xy = np.asarray(points, float).reshape(-1, 2)
        self.marks.append(Dots(xy[np.isfinite(xy).all(axis=1)], colour, radius, opacity))

    def rings(self, points: ArrayLike, colour: str, radius: float, width: float = 1) -> None:
        self.marks.append(Rings(np.asarray(points, float).reshape(-1, 2), colour, radius, width))

    def text(
        self,
        x: float,
        y: float,
        text: object,
        anchor: Anchor = "start",
        size: float = 12,
        colour: str = INK,
        bold: bool = False,
        upright: bool = False,
        room: float = np.inf,
    ) -> None:
        """Centred across its line on the point, and cut short to fit into `room` pixels."""
        shown = shorten(str(text), room / (1.13 if bold else 1), size)
        x, y = (x + 0.35 * size, y) if upright else (x, y + 0.35 * size)
        if shown:
            self.marks.append(Label(x, y, shown, size, anchor, colour, bold, upright))

    def picture(self, frame: Sequence[float], index: NDArray[Any], colours: Sequence[str]) -> None:
        """Fill the frame (x, y, width, height) with cells that index the colours."""
        image = Image.fromarray(np.ascontiguousarray(index, np.uint8))
        image.putpalette(bytes.fromhex("".join(colour[1:] for colour in colours)))
        x, y, width, height = frame
        self.marks.append(Picture(x, y, width, height, image))

    def legend(self, x: float, y: float, colours: Mapping[str, str]) -> float:
        """Swatches in a row that wraps. Gives the height of its last line."""
        at = x
        for name, colour in colours.items():
            needed = min(text_width(name, 12), 220) + 32
            if at + needed > self.width:
                at, y = x, y + 18
            self.box(at, y - 5, 10, 10, colour)
            self.text(at + 15, y, name, colour=MUTED, room=221)
            at += needed
        return y


def rectangle(x: float, y: float, width: float, height: float) -> list[tuple[float, float]]:
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def text_width(text: str, size: float) -> float:
    return size * sum(map(_advance, text))


def widest(texts: Iterable[object], size: float = 12, most: float = 220) -> float:
    return min(max((text_width(str(text), size) for text in texts), default=0) + 1, most)


def shorten(text: str, room: float, size: float) -> str:
    """Cut the middle, since long names tend to differ at their ends."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    shown, kept = text, min(len(text) // 2, 200)
    while kept >= 0 and text_width(shown, size) > room:
        shown, kept = f"{text[:kept]}…{text[len(text) - kept :]}", kept - 1
    return shown


@cache
def _advance(letter: str) -> float:
    font = get_font(findfont(FONT))
    if not font.get_char_index(ord(letter)):
        return 1.15
    font.set_size(100, 72)
    return font.load_char(ord(letter)).linearHoriAdvance / 65536 / 100


def _finite_runs(points: Points) -> list[Points]:
    finite = np.isfinite(points).all(axis=1)
    if finite.all():
        return [points] if len(points) > 1 else []
    return [points[first:last] for first, last in true_runs(finite) if last - first > 1]
