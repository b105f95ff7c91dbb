"""What the user can choose about the sheet as a whole. Each layer has options of its own."""

import re
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

from plotterd.errors import InputError
from plotterd.options import either_way, number, option, pen_option, require_within
from plotterd.readers.projections.names import projection_name
from plotterd.typed.lists import Echoed, parts_of, with_closing_unit
from plotterd.typed.numbers import figure
from plotterd.typed.quantities import split_unit
from plotterd.typed.scales import denominator
from plotterd.units import length_mm

CROP_ORDER = "--crop takes four numbers: least x, least y, greatest x, greatest y."


class Scale(NamedTuple):
    """The N of 1:N, along each axis."""

    x: float
    y: float

    @classmethod
    def parse(cls, text: str) -> "Scale | Echoed[Scale]":
        """One scale for both axes, or two such as "1:10,1:20". Any other comma belongs to its number."""
        parts = re.split(r";|,\s|,(?=\d+\s*[:/])", text.strip())
        if len(parts) > 2 or re.fullmatch(r"\d+,\d\d?", text.strip()):
            raise InputError(f'"{text}" is not a scale. Write it like 1:25000, or 1:10,1:20 for x and y.')
        read = [denominator(part) for part in parts]
        values = [each.value if isinstance(each, Echoed) else each for each in read]
        scale = cls(values[0], values[-1])
        if any(isinstance(each, Echoed) for each in read):
            return Echoed(scale, " and ".join(f"1:{figure(value)}" for value in values))
        return scale

    @property
    def is_uniform(self) -> bool:
        return self.x == self.y


def _origin(text: str) -> tuple[float, ...] | Echoed[tuple[float, ...]]:
    parts = parts_of(text, 2)
    lengths = tuple(map(length_mm, parts))
    if with_closing_unit(parts) == parts or split_unit(parts[-1])[1] == "mm":
        return lengths
    reading = f"{' and '.join(f'{figure(mm)} mm' for mm in lengths)}. Give each length its unit"
    return Echoed(lengths, reading, is_doubtful=True)


def _crop(text: str) -> tuple[float, ...]:
    """Degrees may have their sign, and a hemisphere's letter."""
    edges = []
    for part, letters in zip(parts_of(text, 4), cycle(("ew", "ns")), strict=False):
        digits, suffix = split_unit(part)
        letter = re.sub("^(deg(rees?)?|\u00b0) ?", "", suffix)
        if letter not in ("", *letters) or (letter and digits.startswith("-")):
            raise InputError(
                f'"{part}" cannot stand there. Give W,S,E,N as bare numbers in data coordinates.'
            )
        edges.append(-number(digits) if letter == letters[1] else number(digits))
    return tuple(edges)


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
        parse=_origin,
        metavar="X,Y",
    )
    crop: tuple[float, ...] | None = option(
        None, "The window to show, in data coordinates.", parse=_crop, metavar="W,S,E,N"
    )
    details: bool = option(True, "Draw one map of a survey in far-apart patches, and not a detail of each.")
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
        for along_axis in self.scale or ():
            require_within("scale", along_axis, 1e-12, 1e15)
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
