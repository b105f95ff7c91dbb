"""Carries out HP-GL instructions, and keeps count of those that it cannot."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import accumulate
from typing import TypeAlias

import numpy as np

from plotterd.paths import Box
from plotterd.readers.drawings.hpgl import syntax
from plotterd.readers.drawings.hpgl.figures import Figures
from plotterd.readers.drawings.hpgl.labels import Lettering
from plotterd.readers.drawings.hpgl.scaling import Scaling, stretched
from plotterd.readers.drawings.hpgl.trace import Strokes, Trace

Action: TypeAlias = Callable[[list[float]], None]

MAX_NUMBER = 2.0**30  # HP-GL/2's range
MAX_PEN = 255

_RESETS = ("LT", b""), ("VS", b""), ("SM", b";")  # of what is never set here
_FILLS = {"RA": "EA", "RR": "ER", "WG": "EW", "FP": "EP"}
_LEAST_NUMBERS = {"CI": 1, "EA": 2, "ER": 2, "AA": 3, "AR": 3, "EW": 3, "AT": 4, "RT": 4, "BZ": 6, "BR": 6}


class Interpreter:
    def __init__(self, unit_mm: float, tolerance_mm: float) -> None:
        self.trace, self.scaling = Trace(), Scaling()
        self.colors: dict[int, str] = {}
        self.widths_mm: dict[int | None, float] = {}  # None is every pen
        self.skipped: Counter[str] = Counter()
        self.malformed: Counter[str] = Counter()
        self.outlined: Counter[str] = Counter()
        self.page_ends: set[int] = set()  # the count of points drawn at each page feed
        self.assumed_scaling = False
        self._unit_mm, self._tolerance_mm = unit_mm, tolerance_mm
        self._is_hpgl2 = self._width_in_percent = False
        self._polygon, self._in_polygon = Strokes(), False
        self._set_defaults([])

    def run(self, content: bytes) -> None:
        for mnemonic, argument in syntax.instructions(content):
            if mnemonic in ("PU", "PD", "PA", "PR"):
                self._plot(mnemonic, syntax.numbers(argument))
            elif mnemonic == "PE":
                self._plot_encoded(argument)
            elif mnemonic == "LB":
                self._lettering.write(argument)
            elif mnemonic != "DT" and (mnemonic, argument) not in _RESETS:
                self._act(mnemonic, syntax.numbers(argument))

    def _act(self, mnemonic: str, values: list[float]) -> None:
        if mnemonic in _FILLS:
            self.outlined[mnemonic] += 1
        name = _FILLS.get(mnemonic, mnemonic)
        if name not in self._actions:
            self.skipped[mnemonic] += 1
        elif len(values) < _LEAST_NUMBERS.get(name, 0) or any(abs(value) > MAX_NUMBER for value in values):
            self.malformed[mnemonic] += 1
        else:
            self._actions[name](values)

    def _set_defaults(self, _: list[float]) -> None:
        """DF. The table of actions is made here, since figures and lettering start afresh."""
        self._is_relative = False
        self.scaling.set_limits([])
        self._set_window([])
        self._lettering = lettering = Lettering(self.trace, self.scaling, 10 / self._unit_mm)
        figures = Figures(self.trace, self.scaling, self._tolerance_mm / self._unit_mm)
        self._actions: dict[str, Action] = {
            "IN": self._initialize,
            "DF": self._set_defaults,
            "BP": self._begin_plot,
            "PG": self._feed_page,
            "SP": self._select_pen,
            "PC": self._set_color,
            "PW": self._set_width,
            "WU": self._set_width_unit,
            "IW": self._set_window,
            "RO": self._rotate,
            "SC": self._scale,
            "PS": self.scaling.set_sheet,
            "IP": self.scaling.set_points,
            "IR": self.scaling.set_points_in_percent,
            "PM": self._polygon_mode,
            "EP": self._edge_polygon,
            "CT": figures.set_chord_meaning,
            "CI": figures.circle,
            "EW": figures.wedge,
            "SI": lettering.set_size_in_cm,
            "SR": lettering.set_size_in_percent,
            "DI": lettering.set_direction,
            "DR": lettering.set_direction_in_percent,
            "SL": lettering.set_slant,
            "LO": lettering.set_anchor,
            "ES": lettering.set_extra_space,
            "CP": lettering.skip_cells,
        }
        for absolute, relative, action in (
            ("AA", "AR", figures.arc),
            ("AT", "RT", figures.arc_through),
            ("BZ", "BR", figures.curves),
            ("EA", "ER", figures.rectangle),
        ):
            self._actions[absolute] = partial(action, relative=False)
            self._actions[relative] = partial(action, relative=True)

    def _plot(self, mnemonic: str, values: list[float]) -> None:
        """PU, PD, PA and PR"""
        if mnemonic == "PD":
            self.trace.lower()
        elif mnemonic == "PU":
            self.trace.lift()
        else:
            self._is_relative = mnemonic == "PR"
        if len(values) % 2:
            self.malformed[mnemonic] += 1
            values.pop()
        if not values:
            return
        if self._is_relative or self.scaling.limits:
            scale = self.scaling.scale
            base = self.trace.position if self._is_relative else self.scaling.origin
            for axis, factor, start in ((0, scale.real, base.real), (1, scale.imag, base.imag)):
                offsets = accumulate(values[axis::2]) if self._is_relative else values[axis::2]
                values[axis::2] = [start + factor * offset for offset in offsets]
        self.trace.move(values)

    def _plot_encoded(self, body: bytes) -> None:
        """PE"""
        self._is_hpgl2 = True
        flags, unit, x = "", 1.0, None
        for token in syntax.decoded(body):
            if isinstance(token, str):
                flags = flags[-2:] + token
            elif flags.endswith(":"):
                self._select_pen([token])
                flags = flags[:-1]
            elif flags.endswith(">"):
                unit, flags = 2.0 ** -min(max(token, -26), 26), flags[:-1]
            elif x is None:
                x = token
            else:
                base = self.scaling.origin if "=" in flags else self.trace.position
                point = base + stretched(complex(x, token) * unit, self.scaling.scale)
                if "<" in flags:
                    self.trace.lift()
                self.trace.is_down = "<" not in flags
                self.trace.move([point.real, point.imag])
                flags, x = "", None

    def _initialize(self, values: list[float]) -> None:
        self._polygon_mode([2])
        self.trace.lift()
        self.scaling.set_points([])
        self._rotate([])
        self._set_defaults(values)

    def _begin_plot(self, values: list[float]) -> None:
        self._is_hpgl2 = True
        self._initialize(values)

    def _feed_page(self, _: list[float]) -> None:
        self.trace.lift()
        self.page_ends.add(self.trace.point_count)

    def _scale(self, values: list[float]) -> None:
        self.scaling.set_limits(values)
        self.assumed_scaling |= bool(self.scaling.limits) and self.scaling.is_assumed and values[4:5] != [2]

    def _select_pen(self, values: list[float]) -> None:
        pen = int(values[0]) if values else 0
        if 0 <= pen <= MAX_PEN:
            self.trace.change(self.trace.setting._replace(pen=pen))
        else:
            self.malformed["SP"] += 1

    def _set_color(self, values: list[float]) -> None:
        if len(values) >= 4:
            self.colors[int(values[0])] = "#" + bytes(min(max(int(v), 0), 255) for v in values[1:4]).hex()

    def _set_width_unit(self, values: list[float]) -> None:
        self._width_in_percent = values[:1] == [1]

    def _set_width(self, values: list[float]) -> None:
        diagonal_mm = abs(self.scaling.p2 - self.scaling.p1) * self._unit_mm
        width_mm = sum(values[:1]) * (diagonal_mm / 100 if self._width_in_percent else 1)
        if 0 < width_mm <= 10:
            self.widths_mm[int(values[1]) if len(values) > 1 else None] = width_mm

    def _set_window(self, values: list[float]) -> None:
        window = None
        if len(values) >= 4:
            a, b = complex(*values[:2]), complex(*values[2:4])
            if self._is_hpgl2:
                a, b = self.scaling.to_plotter(a), self.scaling.to_plotter(b)
            window = Box.around([(a.real, a.imag), (b.real, b.imag)])
        self.trace.change(self.trace.setting._replace(window=window))

    def _rotate(self, values: list[float]) -> None:
        turn, shift = self.scaling.rotation(values[0] if values else 0, self._is_hpgl2)
        old = self.trace.setting
        self.trace.position = (self.trace.position * old.turn + old.shift - shift) / turn
        self.trace.change(old._replace(turn=turn, shift=shift))

    def _polygon_mode(self, values: list[float]) -> None:
        """PM: 0 starts to gather strokes for EP, 1 closes one of them, and 2 closes the last."""
        mode = values[0] if values else 0
        if mode == 0:
            self._polygon, self._in_polygon = Strokes(), True
        elif self._in_polygon:
            if self.trace.is_down and self._polygon.starts:
                first = 2 * self._polygon.starts[-1]
                self._polygon.coordinates.extend(self._polygon.coordinates[first : first + 2])
            self._in_polygon = mode == 1
            if mode == 1:
                self.trace.lift()
        self.trace.divert(self._polygon if self._in_polygon else None)

    def _edge_polygon(self, _: list[float]) -> None:
        """Once only, as FP is outlined too and is often followed by EP."""
        if not self._in_polygon:
            for line in self._polygon.paths():
                self.trace.figure(line.view(np.complex128)[:, 0])
            self._polygon = Strokes()
