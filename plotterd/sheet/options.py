"""What the user can choose about the sheet as a whole. Each layer has options of its own."""

import re
from dataclasses import dataclass

from plotterd.errors import InputError
from plotterd.options import list_of, number, option, require_within, whole_number
from plotterd.units import length_mm

MOST_PENS = 99


def scale_denominator(text: str) -> float:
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


@dataclass(frozen=True)
class SheetOptions:
    plain: bool = option(False, "Draw the bare contours with one pen: no frame, labels or clean-up.")
    margin_mm: float = option(10.0, "Blank paper at each edge.", parse=length_mm, metavar="LENGTH")
    scale: float | None = option(
        None, "True scale on paper, in place of fitting the page.", parse=scale_denominator, metavar="1:N"
    )
    crop: tuple[float, ...] | None = option(
        None, "The window to show, in data coordinates.", parse=list_of(number), metavar="W,S,E,N"
    )
    pen_width_mm: float = option(
        0.3, "The pen's line width, for clean-up and previews.", parse=length_mm, metavar="LENGTH"
    )
    text_pen: int | None = option(
        None, "Pen for labels, frame and title. Default: 3.", parse=whole_number, metavar="PEN"
    )

    def __post_init__(self) -> None:
        require_within("margin", self.margin_mm, 0, 10_000, " mm")
        require_within("scale", self.scale, 1e-12, 1e15)
        require_within("pen-width", self.pen_width_mm, 0.01, 10, " mm")
        require_within("text-pen", self.text_pen, 1, MOST_PENS)
        crop = self.crop
        if crop is not None and not (len(crop) == 4 and crop[0] < crop[2] and crop[1] < crop[3]):
            raise InputError("--crop takes four numbers: least x, least y, greatest x, greatest y.")
