"""Arcs, circles, rectangles, wedges, ticks and Bézier curves, made in user units as the plotter does."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from plotterd.readers.drawings.curves import Complexes, bezier
from plotterd.readers.drawings.hpgl.scaling import Scaling
from plotterd.readers.drawings.hpgl.trace import Points, Trace

_CHORD_DEGREES = 5.0
_FINEST_CHORD_DEGREES = 0.5
_COARSEST_CHORD_DEGREES = 180.0
_TICK_PERCENTS = (0.5, 0.5)


@dataclass
class Figures:
    """Each method takes an instruction's numbers; with `relative`, its points count from the pen."""

    trace: Trace
    scaling: Scaling
    tolerance: float  # plotter units
    chord_is_deviation: bool = False
    tick_percents: tuple[float, float] = _TICK_PERCENTS  # of P1 to P2: on the positive side, and the other

    def set_chord_meaning(self, values: list[float]) -> None:
        """CT"""
        self.chord_is_deviation = values[:1] == [1]

    def circle(self, values: list[float]) -> None:
        """CI"""
        ring = self._arc(self._here, values[0], 360, values[1:])
        ring[-1] = ring[0]
        self.trace.ring(ring)

    def arc(self, values: list[float], relative: bool) -> None:
        """AA and AR"""
        centre = self._points(values[:2], relative)[0]
        self.trace.move_through(self._arc(centre, self._here - centre, values[2], values[3:])[1:])

    def arc_through(self, values: list[float], relative: bool) -> None:
        """AT and RT: from the pen, through one point, to another."""
        middle, end = self._points(values[:4], relative)
        a = middle - self._here
        b = end - self._here
        twice_area = (a.conjugate() * b).imag
        if b == 0:
            spoke = -a / 2
            sweep = 360.0
        elif abs(twice_area) <= 1e-9 * abs(a) * abs(b):
            self.trace.move_through([self.scaling.to_plotter(end)])
            return
        else:
            spoke = 1j * (abs(a) ** 2 * b - abs(b) ** 2 * a) / (2 * twice_area)
            sweep = math.degrees(cmath.phase((b + spoke) / spoke)) % math.copysign(360, twice_area)
        self.trace.move_through(self._arc(self._here - spoke, spoke, sweep, values[4:])[1:])

    def curves(self, values: list[float], relative: bool) -> None:
        """BZ and BR"""
        for k in range(0, len(values) - 5, 6):
            controls = map(self.scaling.to_plotter, self._points(values[k : k + 6], relative))
            self.trace.move_through(bezier([self.trace.position, *controls], self.tolerance))

    def rectangle(self, values: list[float], relative: bool) -> Points:
        """The ring of EA, ER, RA and RR."""
        near = self.trace.position
        far = self.scaling.to_plotter(self._points(values[:2], relative)[0])
        return [near, complex(far.real, near.imag), far, complex(near.real, far.imag), near]

    def wedge(self, values: list[float]) -> Points:
        """The ring of EW and WG."""
        radius, start, sweep = values[:3]
        spoke = cmath.rect(radius, math.radians(start))
        rim = self._arc(self._here, spoke, min(max(sweep, -360), 360), values[3:])
        return [*rim[:-1], rim[0]] if abs(sweep) >= 360 else [self.trace.position, *rim, self.trace.position]

    def set_tick_lengths(self, values: list[float]) -> None:
        """TL"""
        self.tick_percents = (values[0], values[1] if len(values) > 1 else 0.0) if values else _TICK_PERCENTS

    def tick(self, _: list[float], on_x_axis: bool) -> None:
        """XT and YT"""
        span = self.scaling.span
        one_percent = (1j * span.imag if on_x_axis else complex(span.real)) / 100
        positive, negative = self.tick_percents
        self.trace.letter(self.trace.position + one_percent * np.array([positive, -negative]), np.array([2]))

    @property
    def _here(self) -> complex:
        return self.scaling.to_user(self.trace.position)

    def _points(self, values: list[float], relative: bool) -> list[complex]:
        origin = self._here if relative else 0j
        return [origin + complex(x, y) for x, y in zip(values[::2], values[1::2], strict=True)]

    def _arc(self, centre: complex, spoke: complex, sweep: float, chord: list[float]) -> Complexes:
        """From `centre + spoke` through `sweep` degrees, in equal chords, in plotter units."""
        degrees = abs(chord[0]) if chord else _CHORD_DEGREES
        if chord and self.chord_is_deviation and spoke:
            degrees = 2 * math.degrees(math.acos(max(1 - degrees / abs(spoke), 0)))
        if abs(sweep) > 360:
            sweep = math.copysign(360, sweep) + math.fmod(sweep, 360)
        degrees = min(max(degrees, _FINEST_CHORD_DEGREES), _COARSEST_CHORD_DEGREES)
        count = max(1, math.ceil(abs(sweep) / degrees - 1e-9))
        points = centre + spoke * np.exp(1j * math.radians(sweep) / count * np.arange(count + 1))
        scale = self.scaling.scale
        return np.asarray(
            points.real * scale.real + 1j * points.imag * scale.imag + self.scaling.origin, complex
        )
