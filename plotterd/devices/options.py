"""What the user can choose about the machine and its paper."""

from dataclasses import dataclass

from plotterd.errors import InputError
from plotterd.options import list_of, number, option, require_within, whole_number
from plotterd.units import length_mm

EVERY_PEN = 0


def _pen_speed(text: str) -> tuple[int, float]:
    pen, _, speed = text.rpartition("=")
    pen_number = whole_number(pen) if pen else EVERY_PEN
    return pen_number, number(speed)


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
        (), "Plot only these pens.", parse=list_of(whole_number), metavar="PEN,..."
    )
    pen_speed: tuple[tuple[int, float], ...] = option(
        (), "Drawing speed in mm/s: 30, or by pen as 1=30,2=15.", parse=list_of(_pen_speed), metavar="SPEED"
    )
    overlap_lift: bool = option(False, "AxiDraw: travel while the pen is still rising or falling.")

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
    baud: int | None = option(
        None, "The port's speed, if not the profile's.", parse=whole_number, metavar="N"
    )
    handshake: str | None = option(
        None, "HP-GL: the flow control.", choices=("software", "hardwire", "xonxoff", "enqack")
    )
    write_only: bool = option(False, "HP-GL: ask the plotter nothing, for one that cannot reply.")
