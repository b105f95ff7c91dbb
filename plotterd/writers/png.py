"""A picture of the finished plot: each pen in its colour and at its true width, on white paper."""

import io
import math

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from plotterd.drawing import Drawing
from plotterd.geometry.vectors import dot, length
from plotterd.jit import inline, kernel
from plotterd.paths import Floats, Ints, affine
from plotterd.units import MM_PER_INCH
from plotterd.writers.travel import shown_layers

_FULL_COVER = 255.0


def png_bytes(drawing: Drawing, *, travel: bool = False, long_side_px: int = 2400) -> bytes:
    """The whole page. With `travel`, the pen-up moves are laid over the ink."""
    px_per_mm = long_side_px / max(drawing.width_mm, drawing.height_mm)
    width, height = (max(1, round(side * px_per_mm)) for side in (drawing.width_mm, drawing.height_mm))
    to_pixel_centres = affine(px_per_mm, -px_per_mm, -0.5, height - 0.5)
    paper = Image.new("RGB", (width, height), "white")
    for layer in shown_layers(drawing, travel):
        paths = layer.paths.transformed(to_pixel_centres)
        cover = np.zeros((height, width), np.uint8)
        _ink_paths(cover, paths.points, paths.offsets.copy(), layer.width_mm * px_per_mm / 2)
        paper.paste(layer.color, mask=Image.fromarray(cover))
    file = io.BytesIO()
    paper.save(file, "PNG", compress_level=2, dpi=(px_per_mm * MM_PER_INCH,) * 2)
    return file.getvalue()


@kernel
def _ink_paths(cover: NDArray[np.uint8], points: Floats, offsets: Ints, radius: float) -> None:
    for path in range(len(offsets) - 1):
        first, last = offsets[path], offsets[path + 1] - 1
        for i in range(first, max(last, first + 1)):
            j = min(i + 1, last)  # a dot is a chord of no length
            _ink_chord(
                cover, complex(points[i, 0], points[i, 1]), complex(points[j, 0], points[j, 1]), radius
            )


@inline
def _ink_chord(cover: NDArray[np.uint8], start: complex, end: complex, radius: float) -> None:
    """A pixel's cover is the share of its width that lies within `radius` of the chord."""
    height, width = cover.shape
    chord = end - start
    reach = radius + 0.5
    most = min(2.0 * radius, 1.0)  # a pen finer than a pixel covers none wholly
    per_square_length = 1.0 / max(dot(chord, chord), 1e-12)
    per_rise = 1.0 / chord.imag if abs(chord.imag) > 1e-9 else 1e9
    first_row, last_row = _pixels_near(start.imag, end.imag, reach, height)
    for row in range(first_row, last_row + 1):
        x_in = start.real + chord.real * _within_chord((row - reach - start.imag) * per_rise)
        x_out = start.real + chord.real * _within_chord((row + reach - start.imag) * per_rise)
        first_column, last_column = _pixels_near(x_in, x_out, reach, width)
        for column in range(first_column, last_column + 1):
            distance = _distance_to_chord(complex(column, row) - start, chord, per_square_length)
            ink = _FULL_COVER * min(reach - distance, most)
            if ink > cover[row, column]:
                cover[row, column] = int(ink + 0.5)


@inline
def _pixels_near(one: float, other: float, reach: float, count: int) -> tuple[int, int]:
    """The first and last of `count` pixels whose centres are within `reach` of a span."""
    low = max(min(one, other) - reach, 0.0)
    high = min(max(one, other) + reach, count - 1.0)
    return math.ceil(low), math.floor(high)


@inline
def _distance_to_chord(point: complex, chord: complex, per_square_length: float) -> float:
    """For a chord from the origin. Its nearest point is the share (point . chord) / |chord|^2 along it."""
    share = _within_chord(dot(point, chord) * per_square_length)
    return length(point - complex(share * chord.real, share * chord.imag))


@inline
def _within_chord(share: float) -> float:
    return min(max(share, 0.0), 1.0)
