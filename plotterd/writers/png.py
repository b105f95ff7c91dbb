"""A picture of the finished plot: each pen in its colour and at its true width, on white paper."""

import io
import math

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from plotterd.drawing import Drawing
from plotterd.jit import inline, kernel
from plotterd.paths import Floats, Ints, affine
from plotterd.units import MM_PER_INCH
from plotterd.writers.travel import travel_layer


def png_bytes(drawing: Drawing, *, travel: bool = False, long_side_px: int = 2400) -> bytes:
    """The whole page. With `travel`, the pen-up moves are laid over the ink."""
    px_per_mm = long_side_px / max(drawing.width_mm, drawing.height_mm)
    width, height = (max(1, round(side * px_per_mm)) for side in (drawing.width_mm, drawing.height_mm))
    to_pixel_centres = affine(px_per_mm, -px_per_mm, -0.5, height - 0.5)
    paper = Image.new("RGB", (width, height), "white")
    for layer in (*drawing.layers, travel_layer(drawing)) if travel else drawing.layers:
        paths = layer.paths.transformed(to_pixel_centres)
        cover = np.zeros((height, width), np.uint8)
        _ink_paths(cover, paths.points, paths.offsets.copy(), layer.width_mm * px_per_mm / 2)
        paper.paste(layer.color, mask=Image.fromarray(cover))
    file = io.BytesIO()
    paper.save(file, "PNG", compress_level=2, dpi=(px_per_mm * MM_PER_INCH,) * 2)
    return file.getvalue()


@kernel
def _ink_paths(cover: NDArray[np.uint8], points: Floats, offsets: Ints, radius: float) -> None:
    for k in range(len(offsets) - 1):
        last = offsets[k + 1] - 1
        for i in range(offsets[k], max(last, offsets[k] + 1)):
            j = min(i + 1, last)
            _ink_chord(cover, points[i, 0], points[i, 1], points[j, 0], points[j, 1], radius)


@inline
def _ink_chord(cover: NDArray[np.uint8], x0: float, y0: float, x1: float, y1: float, radius: float) -> None:
    """A pixel's cover is the share of its width that lies within `radius` of the chord."""
    dx, dy, reach = x1 - x0, y1 - y0, radius + 0.5
    per_square_length = 1.0 / max(dx * dx + dy * dy, 1e-12)
    per_rise = 1.0 / dy if abs(dy) > 1e-9 else 1e9
    top, bottom = max(min(y0, y1) - reach, 0.0), min(max(y0, y1) + reach, cover.shape[0] - 1.0)
    for row in range(math.ceil(top), math.floor(bottom) + 1):
        x_in = x0 + dx * _within_chord((row - reach - y0) * per_rise)
        x_out = x0 + dx * _within_chord((row + reach - y0) * per_rise)
        left, right = max(min(x_in, x_out) - reach, 0.0), min(max(x_in, x_out) + reach, cover.shape[1] - 1.0)
        for column in range(math.ceil(left), math.floor(right) + 1):
            u, v = column - x0, row - y0
            t = _within_chord((u * dx + v * dy) * per_square_length)
            u, v = u - t * dx, v - t * dy
            share = min(reach - math.sqrt(u * u + v * v), min(2.0 * radius, 1.0))
            if 255.0 * share > cover[row, column]:
                cover[row, column] = int(255.0 * share + 0.5)


@inline
def _within_chord(t: float) -> float:
    return min(max(t, 0.0), 1.0)
