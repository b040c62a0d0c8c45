"""matplotlib's PNG and SVG output, made quicker for a report's worth of figures.

Setting type and encoding are most of the work. Nine labels in ten recur from figure to figure, so
each is measured and set only once.
"""

from functools import lru_cache
from io import StringIO
from math import ceil
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.font_manager import FontProperties
from numpy.typing import NDArray
from PIL import Image

from hypnoflow.report.png import write_png


class QuickCanvas(FigureCanvasAgg):
    _kept: tuple[Any, RendererAgg] | None = None

    def get_renderer(self) -> RendererAgg:
        size = *self.get_width_height(physical=True), self.figure.dpi
        if self._kept is None or self._kept[0] != size:
            self._kept = size, _AggRenderer(*size)
        return self._kept[1]

    def print_png(self, path: Any, **_: Any) -> None:  # type: ignore[override]
        self.draw()
        pixels = np.asarray(self.buffer_rgba())
        if pixels[0, 0, 3] == 255:  # the style asks for no transparency
            pixels = np.asarray(Image.fromarray(pixels).convert("RGB"))
        write_png(pixels, self.figure.dpi, path)

    def print_svg(
        self, file: Any, *, metadata: Any = None, bbox_inches_restore: Any = None, **_: Any
    ) -> None:
        file = file if isinstance(file, StringIO) else StringIO()  # a dry run, for a tight box
        dpi, (width, height) = self.figure.dpi, self.figure.get_size_inches()
        self.figure.set_dpi(72)  # `savefig` restores it
        vectors = _SvgRenderer(72 * width, 72 * height, file, image_dpi=dpi, metadata=metadata)
        renderer: Any = MixedModeRenderer(
            self.figure, width, height, dpi, vectors, bbox_inches_restore=bbox_inches_restore
        )
        self.figure.draw(renderer)
        renderer.finalize()


class _SvgRenderer(RendererSVG):
    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> Any:
        if ismath:
            return super().get_text_width_height_descent(s, prop, ismath)
        return tuple(size * 72 / self.image_dpi for size in _extent(s, prop, self.image_dpi))


class _AggRenderer(RendererAgg):
    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> Any:
        if ismath:
            return super().get_text_width_height_descent(s, prop, ismath)
        return _extent(s, prop, self.dpi)

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        if ismath or angle not in (0, 90):
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
            return
        pixels, margin = _label(s, prop.copy(), self.dpi, tuple(gc.get_rgb()[:3]))
        left, bottom = x - margin, self.height - y - margin
        if angle:
            pixels, left = np.ascontiguousarray(np.rot90(pixels, -1)), x + margin - len(pixels)
        self.draw_image(gc, round(left), round(bottom), pixels)


@lru_cache(maxsize=4096)
def _extent(text: str, font: FontProperties, dpi: float) -> tuple[float, float, float]:
    return RendererAgg(1, 1, dpi).get_text_width_height_descent(text, font, False)


@lru_cache(maxsize=4096)
def _label(
    text: str, font: FontProperties, dpi: float, colour: tuple[float, ...]
) -> tuple[NDArray[np.uint8], int]:
    """Its pixels from the bottom row up, and their margin around the start of its baseline."""
    width, height, descent = _extent(text, font, dpi)
    margin = ceil(max(descent, 0) + font.get_size_in_points() * dpi / 72 / 4)
    renderer = RendererAgg(ceil(width) + 2 * margin, ceil(height - descent) + 2 * margin, dpi)
    renderer.draw_text(renderer.new_gc(), margin, renderer.height - margin, text, font, 0)
    pixels = np.asarray(renderer.buffer_rgba())[::-1].copy()
    pixels[..., :3] = np.rint(255 * np.array(colour))
    return pixels, margin
