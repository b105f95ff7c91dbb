"""Labels and symbols, and the instructions that set their characters' size, direction and place."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from plotterd.readers.drawings.curves import Complexes
from plotterd.readers.drawings.hpgl.characters import USUAL_SIZE_CM, Fonts, Glyph, glyph
from plotterd.readers.drawings.hpgl.scaling import Scaling, stretched
from plotterd.readers.drawings.hpgl.syntax import BadNumbersError
from plotterd.readers.drawings.hpgl.trace import Trace

Cells = TypeVar("Cells", complex, Complexes)

_PITCH = 1.5 + 2j  # of characters in their widths, and of lines in their heights
_USUAL_PERCENT = 0.75 + 1.5j
_TEXT_PATHS = (1 + 0j, -1j, -1 + 0j, 1j)  # as DV numbers them: right, down, left and up
_GRID = 4 + 8j  # UC's units in a character's width and height
_PEN_CONTROL = 99  # UC lowers the pen at a number this great, and lifts it at its negative
_LONGEST_BUFFERED = 150  # bytes that BL keeps


@dataclass
class Lettering:
    """A cell is a capital's width by its height, with x along the label's direction."""

    trace: Trace
    scaling: Scaling
    fonts: Fonts
    size: complex | None = None  # None is the language's own default
    is_size_in_percent: bool = False  # of P1 to P2; or else in centimetres
    direction: complex = 1
    slant: float = 0.0
    anchor: int = 1
    extra_space: complex = 0j  # as shares of the pitch: between characters, and between lines
    text_path: complex = 1  # the way from one character to the next
    line_path: complex = -1j  # and from one line to the next
    margin: complex = 0j  # where a carriage return leads
    end: complex | None = None  # where the last label left the pen
    buffered: bytes = b""
    symbol: Glyph | None = None  # centred on 0

    def set_size_in_cm(self, values: list[float]) -> None:
        """SI"""
        default = None if self.scaling.is_hpgl2 else USUAL_SIZE_CM
        self.size = complex(*values[:2]) if len(values) > 1 else default
        self.is_size_in_percent = False

    def set_size_in_percent(self, values: list[float]) -> None:
        """SR"""
        self.size = complex(*values[:2]) if len(values) > 1 else _USUAL_PERCENT
        self.is_size_in_percent = True

    def set_direction(self, values: list[float], scale: complex = 1 + 1j) -> None:
        """DI"""
        vector = stretched(complex(*values[:2]), scale) if len(values) > 1 else 1
        if vector:
            self.direction = vector / abs(vector)
            self.end = None

    def set_direction_in_percent(self, values: list[float]) -> None:
        """DR"""
        self.set_direction(values, self.scaling.span)

    def set_text_path(self, values: list[float]) -> None:
        """DV"""
        number = int(values[0]) if values else 0
        if not 0 <= number < len(_TEXT_PATHS):
            raise BadNumbersError
        self.text_path = _TEXT_PATHS[number]
        self.line_path = self.text_path * (1j if values[1:2] == [1] else -1j)
        self.end = None

    def set_slant(self, values: list[float]) -> None:
        """SL"""
        self.slant = values[0] if values else 0.0

    def set_anchor(self, values: list[float]) -> None:
        """LO: 1 to 9 run up the left, the middle and the right of a label; 11 to 19 stand it off."""
        anchor = int(values[0]) if values else 1
        self.anchor = anchor if 0 < anchor < 20 and anchor != 10 else 1

    def set_extra_space(self, values: list[float]) -> None:
        """ES"""
        self.extra_space = complex(*values[:2])

    def set_symbol(self, character: bytes) -> None:
        """SM"""
        text = self.fonts.decoded(character, self.scaling.is_hpgl2).strip("; ")
        self.symbol = None
        if text and text.isprintable():
            points, counts = glyph(text)
            middle = complex(0.5, (points.imag.min() + points.imag.max()) / 2)
            self.symbol = Glyph(points - middle, counts)

    def mark_points(self, coordinates: list[float]) -> None:
        """In symbol mode, draw the symbol on each point. They are given as x and y in turn."""
        if self.symbol is not None and self.trace.polygon is None:
            places = np.array(coordinates).view(np.complex128)
            shape = self._along(self.symbol.points, self.slant)
            self.trace.require_room(len(places) * len(shape))
            self.trace.letter((places[:, None] + shape).ravel(), np.tile(self.symbol.counts, len(places)))

    def skip_cells(self, values: list[float]) -> None:
        """CP"""
        if len(values) < 2:
            self.write(b"\r\n")
            return
        self._begin()
        self._feed_lines(-values[1])
        self._advance(values[0] * self._character_step)

    def keep(self, text: bytes) -> None:
        """BL"""
        self.buffered = text[:_LONGEST_BUFFERED]

    def write_kept(self, _: list[float]) -> None:
        """PB"""
        self.write(self.buffered)

    def write(self, text: bytes) -> None:
        """LB"""
        self.keep(text)
        self._begin()
        for index, line in enumerate(self.fonts.decoded(text, self.scaling.is_hpgl2).split("\r")):
            if index > 0:
                self.trace.jump(self.margin)
            shift = self._anchor_shift(sum(map(str.isprintable, line)))
            for character in line:
                self._put(character, shift)
            self._advance(shift.real if self.text_path == 1 else 0.0)

    def write_own_character(self, values: list[float]) -> None:
        """UC: moves on a grid from the cell's corner, between numbers that lower and lift the pen."""
        self._begin()
        if not values:
            self.write(b"\r")
            return
        strokes: list[list[complex]] = []
        point = 0j
        is_down = False
        numbers = iter(values)
        for number in numbers:
            if abs(number) >= _PEN_CONTROL:
                is_down = number > 0
                if is_down:
                    strokes.append([point])
                continue
            point += complex(number / _GRID.real, next(numbers, 0.0) / _GRID.imag)
            if is_down:
                strokes[-1].append(point)
        points = np.array([point for stroke in strokes for point in stroke], np.complex128)
        self._draw(Glyph(points, np.array([len(stroke) for stroke in strokes], np.int64)), 0j)

    @property
    def _character_step(self) -> complex:
        return stretched(self.text_path, _PITCH) * (1 + self.extra_space.real)

    def _put(self, character: str, shift: complex) -> None:
        if character == "\n":
            self._feed_lines(1)
        elif character == "\b":
            self._advance(-self._character_step)
        elif character.isprintable():
            self._draw(glyph(character), shift)

    def _draw(self, character: Glyph, shift: complex) -> None:
        points = self.trace.position + self._along(character.points + shift, self.slant)
        self.trace.letter(points, character.counts)
        self._advance(self._character_step)

    def _begin(self) -> None:
        self.trace.end_stroke()
        if self.trace.position != self.end:
            self.margin = self.end = self.trace.position

    def _feed_lines(self, count: float) -> None:
        cells = count * stretched(self.line_path, _PITCH) * (1 + self.extra_space.imag)
        self.margin += self._along(cells)
        self._advance(cells)

    def _advance(self, cells: complex) -> None:
        self.end = self.trace.position + self._along(cells)
        self.trace.jump(self.end)

    def _anchor_shift(self, length: int) -> complex:
        """In cells, for a line of `length` characters."""
        if self.anchor == 1 or length == 0:
            return 0j
        across, up = divmod(self.anchor % 10 - 1, 3)
        to_last = (length - 1) * self._character_step
        lower_left = complex(min(to_last.real, 0), min(to_last.imag, 0))
        size = complex(abs(to_last.real) + 1, abs(to_last.imag) + 1)
        stand_off = complex(1 - across, 1 - up) / 2 if self.anchor > 10 else 0j
        return stand_off - lower_left - stretched(size, complex(across, up) / 2)

    def _along(self, cells: Cells, slant: float = 0.0) -> Cells:
        """From cells to plotter units."""
        size = self._cell_size()
        return cells.real * (size.real * self.direction) + cells.imag * (
            size.imag * complex(slant, 1) * self.direction
        )

    def _cell_size(self) -> complex:
        units_per_cm = 10 * self.scaling.units_per_mm
        if self.size is None and self.scaling.is_hpgl2:
            return self.fonts.current.size_cm * units_per_cm
        if self.size is None:
            return stretched(_USUAL_PERCENT, self.scaling.span) / 100
        return (
            stretched(self.size, self.scaling.span) / 100
            if self.is_size_in_percent
            else self.size * units_per_cm
        )
