"""The sheet and its rotation, the scaling points P1 and P2, the window, and user units."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from plotterd.paths import Box

_LEAST_PLOT_SIZE = 128  # PS with a lesser number names a paper, and otherwise gives a length
_LEAST_A4_NUMBER = 4
_ISOTROPIC = 1  # SC's kinds: units are kept square,
_POINT_FACTOR = 2  # or their size is given outright


class Sheet(NamedTuple):
    """What the pen can reach, and where P1 and P2 are until the file moves them."""

    corner: complex  # the farthest from the origin
    p1: complex
    p2: complex


# The HP 7475A's, which stand in where a file does not give its own.
_A4 = Sheet(11040 + 7721j, 603 + 521j, 10603 + 7721j)
_A3 = Sheet(16158 + 11040j, 170 + 602j, 15370 + 10602j)


class Frame(NamedTuple):
    """A point p within `window` lands on the sheet at `p * turn + shift`, if that is within `plot_size`."""

    window: Box | None = None
    turn: complex = 1
    shift: complex = 0
    plot_size: tuple[float, float] | None = None  # as PS gave it


def stretched(point: complex, scale: complex) -> complex:
    """x times the scale's x, and y times its y."""
    return complex(point.real * scale.real, point.imag * scale.imag)


@dataclass
class Scaling:
    """A point in user units lies at `stretched(point, scale) + origin` in plotter units."""

    units_per_mm: float
    is_hpgl2: bool = False
    sheet: Sheet = _A4
    frame: Frame = field(default_factory=Frame)
    p1: complex = _A4.p1
    p2: complex = _A4.p2
    has_own_points: bool = False  # the file has said where P1 and P2 are
    limits: tuple[float, ...] = ()  # SC's numbers
    scale: complex = 1 + 1j
    origin: complex = 0j

    @property
    def span(self) -> complex:
        """From P1 to P2."""
        return self.p2 - self.p1

    @property
    def is_assumed(self) -> bool:
        """Whether user units hang on a P1 and P2 that only the plotter knows."""
        return bool(self.limits) and not self.has_own_points and self.limits[4:5] != (_POINT_FACTOR,)

    def to_plotter(self, point: complex) -> complex:
        return stretched(point, self.scale) + self.origin

    def to_user(self, point: complex) -> complex:
        return stretched(point - self.origin, complex(1 / self.scale.real, 1 / self.scale.imag))

    def set_sheet(self, values: list[float]) -> None:
        """PS. The x axis runs along the longer side. A width that is not given is the plotter's own."""
        plot_size = None
        if values and values[0] >= _LEAST_PLOT_SIZE:
            self.is_hpgl2 = True
            if len(values) > 1 and values[1] > 0:
                plot_size = values[0], values[1]
                corner = complex(max(plot_size), min(plot_size))
            else:
                plot_size = values[0], math.inf
                corner = complex(values[0], self.sheet.corner.imag)
            self.sheet = Sheet(corner, 0j, corner)
        elif values:
            self.sheet = _A3 if values[0] < _LEAST_A4_NUMBER else _A4
        self.frame = self.frame._replace(plot_size=plot_size)
        self.set_points([])

    def set_points(self, values: list[float]) -> None:
        """IP"""
        self.has_own_points = len(values) >= 4 or self.sheet not in (_A3, _A4)
        if len(values) >= 4:
            self.p1, self.p2 = complex(*values[:2]), complex(*values[2:4])
        elif len(values) >= 2:
            self.p1, self.p2 = complex(*values[:2]), complex(*values[:2]) + self.span
        elif self._is_sideways and self.is_hpgl2:
            self.p1, self.p2 = _transposed(self.sheet.p1), _transposed(self.sheet.p2)
        else:
            self.p1, self.p2 = self.sheet.p1, self.sheet.p2
        self.set_limits(list(self.limits))

    def set_points_in_percent(self, values: list[float]) -> None:
        """IR"""
        corner = _transposed(self.sheet.corner) if self._is_sideways else self.sheet.corner
        sides = (corner.real, corner.imag) * 2
        self.set_points([value * side / 100 for value, side in zip(values, sides, strict=False)])

    def set_limits(self, values: list[float]) -> None:
        """SC"""
        self.limits = ()
        self.scale = 1 + 1j
        self.origin = 0j
        if len(values) < 4:
            return
        x_min, x_max, y_min, y_max, kind = [*values, 0][:5]
        user_span = complex(x_max - x_min, y_max - y_min)
        if kind == _POINT_FACTOR:
            scale = complex(x_max, y_max)
        elif user_span.real and user_span.imag:
            scale = complex((self.span.real or 1) / user_span.real, (self.span.imag or 1) / user_span.imag)
        else:
            return
        if not (scale.real and scale.imag):
            return
        slack = 0j
        if kind == _ISOTROPIC:
            size = min(abs(scale.real), abs(scale.imag))
            scale = complex(math.copysign(size, scale.real), math.copysign(size, scale.imag))
            share = complex(*values[5:7]) / 100 if len(values) >= 7 else 0.5 + 0.5j
            slack = stretched(self.span - stretched(user_span, scale), share)
        self.limits = tuple(values)
        self.scale = scale
        self.origin = self.p1 + slack - stretched(complex(x_min, y_min), scale)

    def set_window(self, values: list[float]) -> None:
        """IW, which is in user units in HP-GL/2 alone."""
        window = None
        if len(values) >= 4:
            corners = [complex(*values[:2]), complex(*values[2:4])]
            if self.is_hpgl2:
                corners = [self.to_plotter(corner) for corner in corners]
            window = Box.around([(corner.real, corner.imag) for corner in corners])
        self.frame = self.frame._replace(window=window)

    def rotate(self, degrees: float) -> None:
        """RO. The 7475A turns an A4 sheet clockwise; all else turns the other way."""
        corner = self.sheet.corner
        quarters = round(degrees / 90) % 4
        if quarters == 1 and self.sheet == _A4 and not self.is_hpgl2:
            quarters = 3
        shift = (0j, corner.real, corner, corner.imag * 1j)[quarters]
        self.frame = self.frame._replace(turn=1j**quarters, shift=shift)

    @property
    def _is_sideways(self) -> bool:
        return self.frame.turn.imag != 0


def _transposed(point: complex) -> complex:
    return complex(point.imag, point.real)
