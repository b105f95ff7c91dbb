"""LB and the instructions that set its characters' size, direction and place."""

from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np

from plotterd.font import text_paths
from plotterd.readers.drawings.curves import Complexes
from plotterd.readers.drawings.hpgl.scaling import Scaling, stretched
from plotterd.readers.drawings.hpgl.trace import Trace

Cells = TypeVar("Cells", complex, Complexes)

_PITCH = 1.5 + 2j  # of characters in their widths, and of lines in their heights
_GLYPH_WIDTH = 0.72  # of the font's usual capital, in its heights
_DEFAULT_PERCENT = 0.75 + 1.5j
_DEFAULT_CM = 0.187 + 0.269j


@dataclass
class Lettering:
    trace: Trace
    scaling: Scaling
    units_per_cm: float
    size: complex = _DEFAULT_PERCENT
    is_relative: bool = True
    direction: complex = 1
    slant: float = 0.0
    anchor: int = 1
    pitch: complex = _PITCH
    margin: complex = 0j  # where a carriage return leads
    end: complex | None = None  # where the last label left the pen

    def set_size_in_cm(self, values: list[float]) -> None:
        """SI"""
        self.size, self.is_relative = complex(*values[:2]) if len(values) > 1 else _DEFAULT_CM, False

    def set_size_in_percent(self, values: list[float]) -> None:
        """SR"""
        self.size, self.is_relative = complex(*values[:2]) if len(values) > 1 else _DEFAULT_PERCENT, True

    def set_direction(self, values: list[float], scale: complex = 1 + 1j) -> None:
        """DI"""
        vector = stretched(complex(*values[:2]), scale) if len(values) > 1 else 1
        if vector:
            self.direction, self.end = vector / abs(vector), None

    def set_direction_in_percent(self, values: list[float]) -> None:
        """DR"""
        self.set_direction(values, self.scaling.p2 - self.scaling.p1)

    def set_slant(self, values: list[float]) -> None:
        """SL"""
        self.slant = values[0] if values else 0.0

    def set_anchor(self, values: list[float]) -> None:
        """LO: 1 to 9 run up the left, the middle and the right of a label; 11 to 19 stand it off."""
        self.anchor = int(values[0]) if values and 0 < values[0] < 20 and int(values[0]) != 10 else 1

    def set_extra_space(self, values: list[float]) -> None:
        """ES"""
        self.pitch = stretched(_PITCH, 1 + 1j + complex(*values[:2]))

    def skip_cells(self, values: list[float]) -> None:
        """CP"""
        if len(values) < 2:
            self.write(b"\r\n")
            return
        self._begin()
        self.margin += self._along(values[1] * self.pitch.imag * 1j)
        self._advance(stretched(complex(*values[:2]), self.pitch))

    def write(self, text: bytes) -> None:
        """LB"""
        self._begin()
        for k, line in enumerate(text.decode("latin-1").split("\r")):
            if k:
                self.trace.jump(self.margin)
            shift = self._anchor_shift(sum(map(str.isprintable, line)))
            for character in line:
                self._put(character, shift)
            self._advance(shift.real if line else 0.0)

    def _put(self, character: str, shift: complex) -> None:
        if character == "\n":
            self.skip_cells([0, -1])
        elif character == "\b":
            self._advance(-self.pitch.real)
        elif character.isprintable():
            for stroke in _glyph(character):
                self.trace.figure(self.trace.position + self._along(stroke + shift, self.slant))
            self._advance(self.pitch.real)

    def _begin(self) -> None:
        if self.trace.position != self.end:
            self.margin = self.end = self.trace.position

    def _advance(self, cells: complex) -> None:
        self.end = self.trace.position + self._along(cells)
        self.trace.jump(self.end)

    def _anchor_shift(self, length: int) -> complex:
        across, up = divmod(self.anchor % 10 - 1, 3)
        stand_off = complex(1 - across, 1 - up) / 2 if self.anchor > 10 else 0j
        return stand_off - complex((length * self.pitch.real - 0.5) * across, up) / 2

    def _along(self, cells: Cells, slant: float = 0.0) -> Cells:
        """From widths and heights of a character to plotter units."""
        room = self.scaling.p2 - self.scaling.p1
        size = stretched(self.size, room) / 100 if self.is_relative else self.size * self.units_per_cm
        return (cells.real * size.real + cells.imag * size.imag * complex(slant, 1)) * self.direction


@cache
def _glyph(character: str) -> list[Complexes]:
    """Its strokes, in the middle of a cell that is 1 wide and 1 high."""
    paths = text_paths(character, 1.0)
    left, _, right, _ = paths.bounds() or (0.0, 0.0, 0.0, 0.0)
    width = max(right - left, _GLYPH_WIDTH)
    return [np.asarray(0.5 + (line[:, 0] - (left + right) / 2) / width + 1j * line[:, 1]) for line in paths]
