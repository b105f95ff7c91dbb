"""What the user can choose about the machine and its paper."""

import re
from dataclasses import dataclass

from plotterd.errors import InputError
from plotterd.options import number, option, require_within, whole_number
from plotterd.typed.lists import Echoed, whole_numbers_in
from plotterd.typed.numbers import figure, plain_text
from plotterd.typed.quantities import speed_mm_s
from plotterd.units import length_mm

EVERY_PEN = 0

_PENS_AND_SPEED = re.compile(r"(?:(?:pen ?)?(?P<pens>[^=:]+)[=:])?(?P<speed>[^=:]*)")
_NEXT_ENTRY = re.compile(r" ?; ?|, |,(?=[^,;]*[=:])| (?=\d+[=:])")

PenSpeeds = tuple[tuple[int, float], ...]


def _pens(text: str) -> tuple[int, ...]:
    return () if text.strip().lower() == "all" else whole_numbers_in(text)


def _pen_speeds(text: str) -> PenSpeeds | Echoed[PenSpeeds]:
    """Entries like "30", "2=15" and "3-4=12,5". The one without a pen is for all the others."""
    speeds: list[tuple[int, float]] = []
    for entry in _NEXT_ENTRY.split(plain_text(text).lower()):
        speeds += _entry_speeds(entry, text)
    pens = [pen for pen, _ in speeds]
    lists_pens = re.match(r"\s*(\d+)\s*,\s*(\d+)\s*[=:]", text)
    if pens.count(EVERY_PEN) > 1 or (lists_pens and number(lists_pens[1]) < number(lists_pens[2])):
        raise _not_speeds(text)
    if re.search(r"\d,\d+(?![\d -]*[=:])", text):
        words = (f"{figure(speed)} mm/s{f' for pen {pen}' if pen else ''}" for pen, speed in speeds)
        return Echoed(tuple(speeds), " and ".join(words))
    return tuple(speeds)


def _entry_speeds(entry: str, text: str) -> list[tuple[int, float]]:
    """A comma before one digit is a decimal mark. Before more, after a pen's speed, it begins the others'."""
    if not (parts := _PENS_AND_SPEED.fullmatch(entry)):
        raise _not_speeds(text)
    pens = whole_numbers_in(parts["pens"]) if parts["pens"] else (EVERY_PEN,)
    speed, *others = re.split(r",(?=\d\d|\d\.)", parts["speed"])
    return [(pen, speed_mm_s(speed)) for pen in pens] + [(EVERY_PEN, speed_mm_s(other)) for other in others]


def _not_speeds(text: str) -> InputError:
    return InputError(f'"{text}" is not clear. Write one speed like 12.5, or those of pens like 1=30,2-3=15.')


def _baud(text: str) -> int:
    return whole_number(re.sub(r"(?i)(baud|bd|bps|bit/s)\s*$", "", text))


@dataclass(frozen=True)
class DeviceOptions:
    paper: str | None = option(None, "Paper, such as a3, letter or 300x200mm.", metavar="SIZE")
    portrait: bool = option(False, "Turn the page by a quarter on the machine.")
    tolerance_mm: float | None = option(
        None,
        "How far a planned line may stray from the exact one. Default: the device's, about half a step.",
        parse=length_mm,
        metavar="LENGTH",
    )
    pens: tuple[int, ...] = option(
        (), "Plot only these pens, such as 1,3 or 2-4.", parse=_pens, metavar="PEN,..."
    )
    pen_speed: PenSpeeds = option(
        (), "Drawing speed in mm/s: 30, or by pen as 1=30,2=15.", parse=_pen_speeds, metavar="SPEED"
    )
    overlap_lift: bool = option(False, "AxiDraw: travel while the pen is still rising or falling.")
    absolute: bool = option(False, "HP-GL: absolute coordinates throughout, in up to twice the bytes.")
    line_breaks: bool = option(False, "HP-GL: write each instruction on a line of its own.")

    def __post_init__(self) -> None:
        if self.tolerance_mm is not None and not 1e-4 <= self.tolerance_mm <= 10:
            raise InputError(f"--tolerance must be from 0.0001 to 10 mm, not {self.tolerance_mm:g} mm.")
        if any(speed < 1 for _, speed in self.pen_speed):
            raise InputError("--pen-speed must be at least 1 mm/s.")
        if any(pen < 1 for pen in self.pens):
            raise InputError("--pens counts from 1.")


@dataclass(frozen=True)
class FitOptions:
    fit: bool = option(False, "Scale the drawing to fill the page, inside the margin.")
    center: bool = option(False, "Move the drawing, at its own size, to the middle of the pen's reach.")
    clip: bool = option(False, "Cut off what the pen cannot reach.")
    margin_mm: float = option(10.0, "Blank paper at each edge.", parse=length_mm, metavar="LENGTH")

    def __post_init__(self) -> None:
        require_within("margin", self.margin_mm, 0, 10_000, " mm")
        if self.fit and self.clip:
            raise InputError("Give --fit or --clip, not both.")


@dataclass(frozen=True)
class LinkOptions:
    baud: int | None = option(None, "The port's speed, if not the profile's.", parse=_baud, metavar="N")
    handshake: str | None = option(
        None, "HP-GL: the flow control.", choices=("software", "hardwire", "xonxoff", "enqack")
    )
    write_only: bool = option(False, "HP-GL: ask the plotter nothing, for one that cannot reply.")
