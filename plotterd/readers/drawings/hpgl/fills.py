"""FT, PT, AC and RF: how shapes are filled."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from plotterd.errors import InputError
from plotterd.geometry.areas import Areas
from plotterd.geometry.pieces import Pieces, in_order
from plotterd.readers.drawings.curves import MAX_HATCH_LINES, Complexes
from plotterd.readers.drawings.hpgl.scaling import Scaling
from plotterd.readers.drawings.hpgl.syntax import BadNumbersError

_USUAL_THICKNESS_MM = 0.3
_THICKNESSES_MM = (0.1, 5.0)

# FT's types
_SOLID = (1, 2)
_HATCHED = 3
_CROSSED = 4
_IGNORED = 5
_SHADED = 10
_RASTER = 11
_PCL_HATCHED = 21
_PCL_RASTER = 22

_PCL_ANGLES = {1: (0.0,), 2: (90.0,), 3: (45.0,), 4: (135.0,), 5: (0.0, 90.0), 6: (45.0, 135.0)}
_PCL_SPACING_MM = 16 * 25.4 / 300  # sixteen of a printer's dots
_UNKNOWN_DARKNESS = 0.5


class Fill(NamedTuple):
    """Either a hatching, whose lines are part of the picture, or a tone, which lines must make up."""

    spacing: float  # in plotter units; for a tone, the thickness of the pen
    angles_deg: tuple[float, ...]
    darkness: float | None = None  # of a tone, from 0 to 1
    anchor: complex = 0j  # a point on one of a hatching's lines

    @property
    def is_solid(self) -> bool:
        return self.darkness == 1


@dataclass
class FillTypes:
    """The fill that the next shape will get. A number that FT leaves out keeps its last value."""

    scaling: Scaling
    kind: int = _SOLID[0]
    spacing: float = 0.0  # in plotter units; 0 is a hundredth of the distance from P1 to P2
    spacing_share: float | None = None  # of the width from P1 to P2, if it was given in user units
    angle_deg: float = 0.0
    thickness_mm: float = _USUAL_THICKNESS_MM
    anchor: complex = 0j
    options: dict[int, float] = field(default_factory=dict)  # by kind: a percentage, or a pattern's number
    raster_darkness: dict[int, float] = field(default_factory=dict)

    @property
    def is_raster(self) -> bool:
        return self.kind in (_RASTER, _PCL_RASTER)

    def select(self, values: list[float]) -> None:
        """FT"""
        kind, *options = values or [_SOLID[0], 0, 0]
        if kind == _IGNORED:
            return
        if options and options[0] < 0:
            raise BadNumbersError
        if kind in (*_SOLID, _HATCHED, _CROSSED):
            self._set_lines(options)
        elif kind not in (_SHADED, _RASTER, _PCL_HATCHED, _PCL_RASTER):
            raise BadNumbersError
        elif options:
            if kind == _PCL_HATCHED and options[0] not in _PCL_ANGLES:
                raise BadNumbersError
            self.options[int(kind)] = options[0]
        self.kind = int(kind)

    def set_thickness(self, values: list[float]) -> None:
        """PT, which holds until another pen is taken."""
        thickness_mm = values[0] if values else _USUAL_THICKNESS_MM
        if not _THICKNESSES_MM[0] <= thickness_mm <= _THICKNESSES_MM[1]:
            raise BadNumbersError
        self.thickness_mm = thickness_mm

    def set_anchor(self, values: list[float]) -> None:
        """AC"""
        self.anchor = self.scaling.to_plotter(complex(*values[:2])) if len(values) > 1 else 0j

    def define_raster(self, values: list[float]) -> None:
        """RF. Only the share of its pixels that are not white is kept."""
        if not values:
            self.raster_darkness.clear()
        elif len(values) <= 3:
            self.raster_darkness.pop(int(values[0]), None)
        elif min(values[1:3]) < 1:
            raise BadNumbersError
        else:
            number, width, height, *pens = values
            self.raster_darkness[int(number)] = np.count_nonzero(pens) / (width * height)

    def current(self) -> Fill:
        units_per_mm = self.scaling.units_per_mm
        if self.kind == _PCL_HATCHED:
            angles = _PCL_ANGLES[int(self.options.get(_PCL_HATCHED, 1))]
            return Fill(_PCL_SPACING_MM * units_per_mm, angles, anchor=self.anchor)
        if self.kind == _HATCHED:
            return Fill(self._spacing(), (self.angle_deg,), anchor=self.anchor)
        if self.kind == _CROSSED:
            return Fill(self._spacing(), (self.angle_deg, self.angle_deg + 90), anchor=self.anchor)
        return Fill(self.thickness_mm * units_per_mm, (self.angle_deg,), min(self._darkness(), 1.0))

    def _set_lines(self, options: list[float]) -> None:
        if options:
            self.spacing = options[0] * abs(self.scaling.scale.real)
            width = abs(self.scaling.span.real)
            self.spacing_share = self.spacing / width if self.scaling.limits and width else None
        if len(options) > 1:
            self.angle_deg = options[1]

    def _spacing(self) -> float:
        span = self.scaling.span
        spacing = self.spacing if self.spacing_share is None else self.spacing_share * abs(span.real)
        return spacing or abs(span) / 100 or 1.0

    def _darkness(self) -> float:
        if self.kind == _SHADED:
            return self.options.get(_SHADED, 100 * _UNKNOWN_DARKNESS) / 100
        if self.kind == _RASTER:
            return self.raster_darkness.get(int(self.options.get(_RASTER, 1)), 1.0)
        return _UNKNOWN_DARKNESS if self.kind == _PCL_RASTER else 1.0


def hatched(areas: Areas, fills: Sequence[Fill], *, link: bool) -> Pieces:
    """The lines of each area's fill, and the area of each. With `link`, a solid one's are joined."""
    from plotterd.geometry.hatch import hatch  # which imports numba

    passes = [(index, angle) for index, fill in enumerate(fills) for angle in fill.angles_deg]
    area = np.array([index for index, _ in passes])
    angles_deg = np.array([angle for _, angle in passes])
    spacings = np.array([fill.spacing / (fill.darkness or 1.0) for fill in fills])[area]
    is_tone = np.array([fill.darkness is not None for fill in fills])[area]
    is_solid = np.array([fill.is_solid for fill in fills])[area]
    across = np.exp(-1j * np.radians(angles_deg % 180))  # turns a point so that its y is across the lines
    anchors = np.array([fill.anchor for fill in fills])[area]
    offsets = np.where(is_tone, 0.5, (anchors * across).imag / spacings)
    _require_few_lines(areas.take(area), across / spacings)
    parts = []
    for picked, joins in ((is_solid, link), (~is_solid, False)):
        lines = hatch(
            areas.take(area[picked]), spacings[picked], angles_deg[picked], offset=offsets[picked], link=joins
        )
        parts.append(Pieces(lines.paths, area[picked][lines.sources]))
    return in_order(*parts)


def _require_few_lines(areas: Areas, to_rows: Complexes) -> None:
    """`to_rows` makes a point's y count the lines of its area. Each line crosses the area's edge twice."""
    rings = areas.rings
    rows = (rings.points.view(np.complex128)[:, 0] * to_rows[areas.owners[rings.owners]]).imag
    crossings = np.abs(np.diff(rows, prepend=0.0))
    crossings[rings.offsets[:-1]] = 0.0
    if not crossings.sum() / 2 <= MAX_HATCH_LINES:
        raise InputError(
            f"has more than the limit of {MAX_HATCH_LINES:,} lines in its fills. "
            "Give them a wider spacing (FT, or --fill-spacing for solid ones), or make the drawing smaller."
        )
