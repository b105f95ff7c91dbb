"""What the user can choose about the sheet as a whole. Each layer has options of its own."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from plotterd.errors import InputError
from plotterd.options import either_way, list_of, number, option, pen_option, require_within
from plotterd.readers.projections.names import projection_name
from plotterd.units import length_mm

CROP_ORDER = "--crop takes four numbers: least x, least y, greatest x, greatest y."


class Scale(NamedTuple):
    """The N of 1:N, along each axis."""

    x: float
    y: float

    @classmethod
    def parse(cls, text: str) -> "Scale":
        """One scale for both axes, or two such as "1:10,1:20". A comma between thousands divides nothing."""
        parts = re.split(r",(?=\d+[:/])|,(?!\d{3}(?!\d))", text)
        is_decimal_comma = len(parts) == 2 and ":" in parts[0] and parts[1].isdigit()
        if len(parts) > 2 or is_decimal_comma:
            raise InputError(f'"{text}" is not a scale. Write it like 1:25000, or 1:10,1:20 for x and y.')
        return cls(_denominator(parts[0]), _denominator(parts[-1]))

    @property
    def is_uniform(self) -> bool:
        return self.x == self.y


def _denominator(text: str) -> float:
    """25000 from "1:25000", "1:25,000", "1/25 000" or "25000"."""
    ungrouped = re.sub(r"(?<=\d)[,_' ](?=\d{3}(?!\d))", "", text)
    parts = re.split("[:/]", ungrouped)
    try:
        paper, ground = map(number, parts if len(parts) > 1 else ["1", *parts])
    except ValueError:
        paper = ground = 0.0
    if min(paper, ground) <= 0:
        raise InputError(f'"{text}" is not a scale. Write it like 1:25000.')
    return ground / paper


def _is_window(crop: tuple[float, ...]) -> bool:
    """Only longitudes may fall from west to east, as 170 to -170 does across the antimeridian."""
    if len(crop) != 4:
        return False
    west, south, east, north = crop
    may_be_degrees = max(abs(west), abs(east)) <= 360 and max(abs(south), abs(north)) <= 90
    return south < north and (west < east or (may_be_degrees and 90 < west - east < 360))


@dataclass(frozen=True)
class SheetOptions:
    plain: bool = option(False, "Draw the bare contours with one pen: no frame, labels or clean-up.")
    margin_mm: float = option(10.0, "Blank paper at each edge.", parse=length_mm, metavar="LENGTH")
    scale: Scale | None = option(
        None,
        "True scale on paper, in place of fitting the page; or one for x and one for y, as 1:10,1:20.",
        parse=Scale.parse,
        metavar="1:N",
    )
    stretch: bool | None = either_way(
        "Scale x and y apart, to fill the page. Default: where they are plainly different quantities."
    )
    origin_mm: tuple[float, ...] | None = option(
        None,
        "Where the map's lower left corner goes, from that of the page. Default: the map is centred.",
        parse=list_of(length_mm),
        metavar="X,Y",
    )
    crop: tuple[float, ...] | None = option(
        None, "The window to show, in data coordinates.", parse=list_of(number), metavar="W,S,E,N"
    )
    crs: str | None = option(
        None,
        'The projection to draw in; "utm" or "local" chooses one for the place. Default: the data\'s own.',
        parse=projection_name,
        metavar="EPSG:N",
    )
    pen_width_mm: float = option(
        0.3, "The pen's line width, for clean-up and previews.", parse=length_mm, metavar="LENGTH"
    )
    text_pen: int | None = pen_option("Pen for labels, frame and title. Default: 3.")

    def __post_init__(self) -> None:
        require_within("margin", self.margin_mm, 0, 10_000, " mm")
        for denominator in self.scale or ():
            require_within("scale", denominator, 1e-12, 1e15)
        if self.stretch and self.scale:
            raise InputError("Give --stretch or --scale, not both.")
        if self.origin_mm is not None and len(self.origin_mm) != 2:
            raise InputError("--origin takes two lengths, across and up the page, like 20mm,35mm.")
        require_within("pen-width", self.pen_width_mm, 0.01, 10, " mm")
        if self.crop is not None and not _is_window(self.crop):
            raise InputError(CROP_ORDER)

    @property
    def has_two_scales(self) -> bool:
        return bool(self.stretch or (self.scale and not self.scale.is_uniform))
