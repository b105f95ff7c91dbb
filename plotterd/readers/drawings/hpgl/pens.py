"""SP, PC and PW: the file's pens, and the real pens that stand for them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from plotterd.drawing import PEN_COLORS
from plotterd.readers.drawings.hpgl.scaling import Scaling
from plotterd.readers.drawings.hpgl.syntax import BadNumbersError
from plotterd.readers.drawings.pens import MOST_PENS
from plotterd.readers.source import Source, listing

MAX_PEN = 255
NO_PEN = 0  # in HP-GL/2 it is white, and may be given a colour like any other

_WHITE = "#ffffff"
_HPGL2_COLORS = (_WHITE, "#000000", "#ff0000", "#00ff00", "#ffff00", "#0000ff", "#ff00ff", "#00ffff")
_FULL_RANGES = ((0.0, 255.0),) * 3
_WIDEST_MM = 50.0


class Pen(NamedTuple):
    """One of the file's pens, in one of the colours that it has had."""

    number: int
    color: str | None = None  # "#rrggbb"; None where only the plotter's operator knows

    @property
    def is_blank(self) -> bool:
        """Whether it leaves no mark on white paper."""
        return self.color == _WHITE or (self.number == NO_PEN and self.color is None)

    @property
    def shown_color(self) -> str:
        return self.color or PEN_COLORS[(max(self.number, 1) + 1) % len(PEN_COLORS)]

    def in_hpgl2(self) -> "Pen":
        """There, the first few pens have colours from the start."""
        if self.color is None and NO_PEN < self.number < len(_HPGL2_COLORS):
            return Pen(self.number, _HPGL2_COLORS[self.number])
        return self


@dataclass
class Palette:
    """The pen in hand, and the colours and widths that the file has given its pens so far."""

    scaling: Scaling
    number: int = 1
    colors: dict[int, str] = field(default_factory=dict)
    color_ranges: Sequence[tuple[float, float]] = _FULL_RANGES  # of red, green and blue: none, and full
    usual_width_mm: float | None = None
    widths_mm: dict[int, float | None] = field(default_factory=dict)
    is_width_in_percent: bool = False
    is_white_opaque: bool = False

    @property
    def pen(self) -> Pen:
        return Pen(self.number, self.colors.get(self.number))

    @property
    def width_mm(self) -> float | None:
        return self.widths_mm.get(self.number, self.usual_width_mm)

    def select(self, values: list[float]) -> None:
        """SP"""
        number = int(values[0]) if values else NO_PEN
        if not NO_PEN <= number <= MAX_PEN:
            raise BadNumbersError
        self.number = number

    def set_color(self, values: list[float]) -> None:
        """PC"""
        if not values:
            self.colors.clear()
        elif len(values) == 1:
            self.colors.pop(int(values[0]), None)
        elif len(values) < 4:
            raise BadNumbersError
        else:
            ranges = zip(values[1:], self.color_ranges, strict=False)
            shares = (min(max((value - low) / (high - low), 0.0), 1.0) for value, (low, high) in ranges)
            self.colors[int(values[0])] = "#" + bytes(round(255 * share) for share in shares).hex()

    def set_color_range(self, values: list[float]) -> None:
        """CR"""
        ranges = tuple(zip(values[0:6:2], values[1:6:2], strict=False)) if values else _FULL_RANGES
        if len(ranges) < len(_FULL_RANGES) or any(low == high for low, high in ranges):
            raise BadNumbersError
        self.color_ranges = ranges

    def set_width_unit(self, values: list[float]) -> None:
        """WU"""
        self.is_width_in_percent = values[:1] == [1]

    def set_width(self, values: list[float]) -> None:
        """PW"""
        diagonal_mm = abs(self.scaling.span) / self.scaling.units_per_mm
        given_mm = values[0] * (diagonal_mm / 100 if self.is_width_in_percent else 1) if values else 0.0
        width_mm = given_mm if 0 < given_mm <= _WIDEST_MM else None
        if len(values) > 1:
            self.widths_mm[int(values[1])] = width_mm
        else:
            self.usual_width_mm = width_mm
            self.widths_mm.clear()

    def set_transparency(self, values: list[float]) -> None:
        """TR"""
        self.is_white_opaque = values[:1] == [0]


def real_pens(pens: Sequence[Pen], pens_by: str, source: Source) -> dict[Pen, int]:
    """The number of the pen that draws for each of the file's, which are in the order of their first use."""
    if pens_by == "none":
        return dict.fromkeys(pens, 1)
    if pens_by == "color":
        by_color: dict[str | int, int] = {}
        return {pen: by_color.setdefault(pen.color or pen.number, len(by_color) + 1) for pen in pens}
    numbers = {pen.number for pen in pens} - {NO_PEN}
    if pens_by == "auto":
        real = _one_for_each_color(pens, numbers)
        if len(set(real.values())) <= max(MOST_PENS, len(numbers) + 1):
            _tell_of_moved(real, source)
            return real
        source.report.note(
            f"{source.name} gives its pens {len({pen.color for pen in pens}):,} colours (PC), too many for a "
            "pen each, so they keep their numbers (see --pens-by)."
        )
    spare = next(_free(numbers))
    return {pen: pen.number or spare for pen in pens}


def _one_for_each_color(pens: Sequence[Pen], numbers: set[int]) -> dict[Pen, int]:
    """A pen keeps its number in its first colour. In another, and as pen 0, it joins or founds another."""
    firsts = {pen.number: pen for pen in reversed(pens) if pen.number != NO_PEN}
    real = {pen: number for number, pen in firsts.items()}
    by_color = {pen.color: number for number, pen in sorted(firsts.items(), reverse=True) if pen.color}
    free = _free(numbers)
    for pen in pens:
        if pen not in real:
            real[pen] = by_color.get(pen.color or "") or next(free)
            if pen.color:
                by_color[pen.color] = real[pen]
    return real


def _free(taken: set[int]) -> Iterator[int]:
    return (number for number in count(1) if number not in taken)


def _tell_of_moved(real: dict[Pen, int], source: Source) -> None:
    moved = [
        f"pen {pen.number} in {pen.color} is drawn by pen {number}"
        for pen, number in real.items()
        if pen.color and number != pen.number
    ]
    if moved:
        source.report.note(f"{source.name} colours its pens (PC): {listing(moved, 6)} (see --pens-by).")
