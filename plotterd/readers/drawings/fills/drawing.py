"""From a picture to a drawing whose fills are inked, at their spacing on paper, or hide what they cover."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from plotterd.drawing import Drawing, Layer
from plotterd.errors import counted
from plotterd.paths import Box
from plotterd.readers.drawings.fills.options import FillOptions
from plotterd.readers.drawings.fills.painting import Painting
from plotterd.readers.drawings.pens import Ink, layers_of
from plotterd.readers.drawings.picture import Picture
from plotterd.readers.source import Source

_MOST_ROUNDS = 4
_SAME_SCALE = 0.002  # the spacing on paper may miss by this share


def filled_drawing(
    picture: Picture,
    options: FillOptions,
    pens_by: str,
    source: Source,
    tolerance_mm: float,
    enlargement_of: Callable[[Box], float] | None,
) -> Drawing:
    """If the drawing will be fitted to the paper, `enlargement_of` says by how much, from its ink's box."""
    painting = Painting(picture, options, source)
    if enlargement_of and painting.is_filled.any():
        ink = _fitted_ink(painting, tolerance_mm, enlargement_of)
    else:
        ink = painting.ink(1.0, tolerance_mm)
    widths_mm = painting.pen_widths_mm()
    layers = tuple(
        replace(layer, width_mm=widths_mm.get(int(layer.color[1:], 16), layer.width_mm))
        for layer in layers_of(ink, picture, pens_by, source)
    )
    if ink.is_fill.any():
        _remark_on_fills(ink, layers, widths_mm, options, source)
    elif options.inks_fills:
        source.report.warn(f"--fill has no effect on {source.name}: it has no fill that a pen would ink.")
    if options.hide_covered and not layers:
        source.report.note(f"{source.name}: With --hide-covered, none of its ink is left.")
    return Drawing(layers, picture.width_mm, picture.height_mm, picture.has_curves)


def _fitted_ink(painting: Painting, tolerance_mm: float, enlargement_of: Callable[[Box], float]) -> Ink:
    """The spacing depends on the fit, and the fit on the ink. Nearly always the first guess is right."""
    box = painting.likely_box()
    enlargement = enlargement_of(box) if box else 1.0
    for _ in range(_MOST_ROUNDS):
        ink = painting.ink(enlargement, tolerance_mm)
        assumed = enlargement
        if box := ink.paths.bounds():
            enlargement = enlargement_of(box)
        if math.isclose(enlargement, assumed, rel_tol=_SAME_SCALE):
            break
    return ink


def _remark_on_fills(
    ink: Ink, layers: tuple[Layer, ...], widths_mm: dict[int, float], options: FillOptions, source: Source
) -> None:
    if widths_mm and options.fill_spacing_mm is None and options.pen_width_mm is None:
        spacings = " or ".join(
            f"{width:.3g}" for width in sorted({min(widths_mm.values()), max(widths_mm.values())})
        )
        source.report.note(
            f"Fills are spaced for a pen {spacings} mm wide (see --pen-width and --fill-spacing)."
        )
    color_count = len(np.unique(ink.rgb[ink.is_fill]))
    pen_count = len({layer.pen for layer in layers})
    if color_count > pen_count and not options.fill_by_darkness:
        source.report.note(
            f"Fills of {color_count:,} colours share {counted(pen_count, 'pen')}. "
            "To tell them apart, give --fill-by-darkness."
        )
