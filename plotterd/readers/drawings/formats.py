"""A drawing from a file of any known format."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Protocol, TypeAlias

import numpy as np

from plotterd.drawing import Drawing
from plotterd.errors import Report
from plotterd.paths import Box
from plotterd.readers.drawings.fills.options import FillOptions
from plotterd.readers.drawings.hpgl import reader as hpgl
from plotterd.readers.drawings.hpgl.page import USUAL_UNIT_MM
from plotterd.readers.drawings.options import DrawingOptions
from plotterd.readers.drawings.svg import limits as svg_limits
from plotterd.readers.drawings.svg import unpacking as svg
from plotterd.readers.source import Source

# How much a drawing will be enlarged to fit the paper, given the box round its ink and its page's size.
Fitting: TypeAlias = Callable[[Box, tuple[float, float]], float]

MAX_BYTES = max(hpgl.MAX_BYTES, svg_limits.MAX_BYTES)  # in a drawing of any format

_USUAL_ENLARGEMENT = 4  # of an SVG, beyond what its page would get; more takes a second reading
_SPARE_ENLARGEMENT = 1.05  # finer chords may change the ink's box a little
_OUTLINES = FillOptions()


class Format(Protocol):
    """A module that knows one format by a file's first bytes."""

    def claims(self, source: Source) -> bool: ...


FORMATS: tuple[Format, ...] = (svg, hpgl)


def reader_of(source: Source) -> Format | None:
    return next((reader for reader in FORMATS if reader.claims(source)), None)


def is_drawing(path: Path) -> bool:
    """By the file's content. One that cannot be opened raises InputError."""
    return reader_of(Source.open(path)) is not None


def read_drawing(
    file: Path | bytes,
    options: DrawingOptions,
    report: Report,
    *,
    tolerance_mm: float,
    step_mm: float = USUAL_UNIT_MM,
    fitting: Fitting | None = None,
    untrusted: bool = False,
    fills: FillOptions = _OUTLINES,
) -> Drawing:
    """With curves flattened to within `tolerance_mm` on paper, even once `fitting` has enlarged it.

    HP-GL has no page: its drawing is 0 wide and high, and in machine coordinates, at `step_mm` a unit unless
    the options say otherwise. An `untrusted` file cannot lead to any other file or address.
    """
    if isinstance(file, bytes):
        source = Source.from_bytes(file, "standard input", report, untrusted)
    else:
        source = Source.open(file, report=report, untrusted=untrusted)
    reader = reader_of(source)
    if reader is None:
        raise source.error(
            "is neither SVG nor HP-GL. For a file of heights, use `plotterd contour`; for G-code or another "
            "machine's own language, `plotterd plot --raw`."
        )
    remarks_before = len(report.warnings), len(report.notes)
    with np.errstate(all="ignore"):  # absurd numbers are refused by range, after they have overflowed
        if reader is svg:
            drawing = _read_svg(source, options, fills, tolerance_mm, fitting)
        else:
            options = replace(options, hpgl_unit_mm=options.hpgl_unit_mm or step_mm)
            drawing = _read_hpgl(source, options, fills, tolerance_mm, fitting)
    if not drawing.layers:
        raise source.error(
            f"has nothing that a pen can draw. {_take_reasons(source, *remarks_before)}".strip()
        )
    if width_mm := fills.pen_width_mm:
        drawing = replace(drawing, layers=tuple(replace(each, width_mm=width_mm) for each in drawing.layers))
    return drawing


def _read_svg(
    source: Source, options: DrawingOptions, fills: FillOptions, tolerance_mm: float, fitting: Fitting | None
) -> Drawing:
    # These import numba, which telling formats apart does not need.
    from plotterd.readers.drawings.ink import drawing_of
    from plotterd.readers.drawings.picture import Picture
    from plotterd.readers.drawings.svg.reader import SvgFile

    def inked(picture: Picture) -> Drawing:
        if not (fills.inks_fills or fills.hide_covered):
            return drawing_of(picture, options, source)
        from plotterd.readers.drawings.fills.drawing import filled_drawing

        page_mm = picture.width_mm, picture.height_mm
        enlargement_of = (lambda box: fitting(box, page_mm)) if fitting else None
        return filled_drawing(picture, fills, options.pens_by, source, tolerance_mm, enlargement_of)

    file = SvgFile(source, options)
    assumed = _USUAL_ENLARGEMENT * fitting(Box(0.0, 0.0, *file.page_mm), file.page_mm) if fitting else 1.0
    picture = file.picture(tolerance_mm / assumed)
    if fitting and picture.has_curves:
        drawing = inked(picture)
        enlargement = _enlargement(drawing, fitting)
        if enlargement <= assumed:
            return drawing
        picture = file.picture(tolerance_mm / (_SPARE_ENLARGEMENT * enlargement))
    file.close()
    return inked(picture)


def _read_hpgl(
    source: Source, options: DrawingOptions, fills: FillOptions, tolerance_mm: float, fitting: Fitting | None
) -> Drawing:
    no_page = (0.0, 0.0)
    enlargement_of = (lambda box: fitting(box, no_page)) if fitting else None
    return hpgl.read(source, options, fills, tolerance_mm, enlargement_of)


def _enlargement(drawing: Drawing, fitting: Fitting) -> float:
    box = drawing.paths().bounds()
    return fitting(box, (drawing.width_mm, drawing.height_mm)) if box else 1.0


def _take_reasons(source: Source, warnings_before: int, notes_before: int) -> str:
    """What the reader remarked on, for an error that takes the remarks' place."""
    report = source.report
    remarks = report.warnings[warnings_before:] + report.notes[notes_before:]
    del report.warnings[warnings_before:], report.notes[notes_before:]
    sentences = [remark.removeprefix(f"{source.name}: ") for remark in remarks]
    return " ".join(
        text if text.startswith(source.name) else text[0].upper() + text[1:] for text in sentences
    )
