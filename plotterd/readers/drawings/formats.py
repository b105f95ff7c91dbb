"""A drawing from a file of any known format."""

from dataclasses import replace
from pathlib import Path
from typing import Protocol

import numpy as np

from plotterd.drawing import Drawing
from plotterd.errors import Report
from plotterd.readers.drawings.hpgl import reader as hpgl
from plotterd.readers.drawings.options import DrawingOptions
from plotterd.readers.drawings.svg import reader as svg
from plotterd.readers.source import Source

MAX_COORDINATE_MM = 1e8

_USUAL_ENLARGEMENT = 4  # a drawing that grows by more is read a second time


class Format(Protocol):
    """A module that reads one format."""

    def claims(self, source: Source) -> bool: ...

    def read(self, source: Source, options: DrawingOptions, tolerance_mm: float) -> Drawing: ...


FORMATS: tuple[Format, ...] = (svg, hpgl)


def reader_of(source: Source) -> Format | None:
    return next((reader for reader in FORMATS if reader.claims(source)), None)


def is_drawing(path: Path) -> bool:
    """By the file's content. One that cannot be opened raises InputError."""
    return reader_of(Source.open(path)) is not None


def read_drawing(
    path: Path,
    options: DrawingOptions,
    report: Report,
    *,
    tolerance_mm: float,
    step_mm: float = hpgl.USUAL_UNIT_MM,
    fit_mm: float = 0.0,
    untrusted: bool = False,
) -> Drawing:
    """With curves flattened to within `tolerance_mm`, even once its longer side is enlarged to `fit_mm`.

    HP-GL has no page: its drawing is 0 wide and high, and in machine coordinates, at `step_mm` a unit unless
    the options say otherwise. An `untrusted` file cannot lead to any other file or address.
    """
    source = Source.open(path, report=report, untrusted=untrusted)
    reader = reader_of(source)
    if reader is None:
        raise source.error(
            "is neither SVG nor HP-GL. For a file of heights, use `plotterd contour`; for G-code or another "
            "machine's own language, `plotterd plot --raw`."
        )
    options = replace(options, hpgl_unit_mm=options.hpgl_unit_mm or step_mm)
    with np.errstate(all="ignore"):  # absurd numbers are refused by range, after they have overflowed
        drawing = reader.read(source, options, tolerance_mm / (_USUAL_ENLARGEMENT if fit_mm else 1))
        left, bottom, right, top = drawing.paths().bounds() or (0, 0, 0, 0)
        if 0 < (side_mm := max(right - left, top - bottom)) < fit_mm / _USUAL_ENLARGEMENT:
            drawing = reader.read(source, options, tolerance_mm * side_mm / fit_mm)
    if not drawing.layers:
        raise source.error(
            f"has nothing that a pen can draw. {report.warnings.pop() if report.warnings else ''}".strip()
        )
    if not all((np.abs(layer.paths.points) < MAX_COORDINATE_MM).all() for layer in drawing.layers):
        raise source.error("has coordinates past any plotter's range. It may be damaged.")
    if options.pens_by == "none":
        return replace(drawing, layers=(replace(drawing.layers[0], pen=1, paths=drawing.paths()),))
    return drawing
