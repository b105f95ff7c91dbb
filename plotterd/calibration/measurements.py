"""What the user reads off the test sheet. None is a measurement not taken, which changes nothing."""

from dataclasses import dataclass

from plotterd.options import option
from plotterd.typed import quantities
from plotterd.units import length_mm

_delay_ms = quantities.in_units(quantities.MILLISECONDS, "a time", "150 or 150ms")


@dataclass(frozen=True)
class Measurements:
    width_mm: float | None = option(
        None, "From the centre of cross A to that of B.", parse=length_mm, metavar="LENGTH"
    )
    height_mm: float | None = option(None, "From A to D.", parse=length_mm, metavar="LENGTH")
    rising_mm: float | None = option(None, "The diagonal from A to C.", parse=length_mm, metavar="LENGTH")
    falling_mm: float | None = option(None, "The diagonal from D to B.", parse=length_mm, metavar="LENGTH")
    left_mm: float | None = option(
        None, "From the paper's left edge to A.", parse=length_mm, metavar="LENGTH"
    )
    bottom_mm: float | None = option(
        None, "From the paper's bottom edge to A.", parse=length_mm, metavar="LENGTH"
    )
    backlash_x_mm: float | None = option(
        None, "The figure at the pair of gauge X that lines up.", parse=length_mm, metavar="LENGTH"
    )
    backlash_y_mm: float | None = option(
        None, "The figure at the pair of gauge Y that lines up.", parse=length_mm, metavar="LENGTH"
    )
    drop_delay_ms: float | None = option(
        None, "The least drop delay whose dashes are whole.", parse=_delay_ms, flag="drop-delay", metavar="MS"
    )
    lift_delay_ms: float | None = option(
        None,
        "The least lift delay whose dashes have no tails.",
        parse=_delay_ms,
        flag="lift-delay",
        metavar="MS",
    )
    speed_mm_s: float | None = option(
        None,
        "The greatest speed whose figure is clean.",
        parse=quantities.speed_mm_s,
        flag="speed",
        metavar="MM/S",
    )
