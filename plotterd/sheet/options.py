"""What the user can choose about the sheet."""

import re
from dataclasses import dataclass

from plotterd.errors import InputError
from plotterd.options import list_of, number, option, whole_number
from plotterd.units import length_mm

SIDES = ("left", "right", "top", "bottom")
MOST_PENS = 99
LONGEST_TITLE = 200


def scale_denominator(text: str) -> float:
    """25000 from "1:25000", "1:25,000", "1/25 000" or "25000"."""
    parts = re.split("[:/]", re.sub(r"(?<=\d)[,_' ](?=\d{3}(?!\d))", "", text))
    try:
        paper, ground = map(number, parts if len(parts) > 1 else ["1", *parts])
    except ValueError:
        paper = ground = 0.0
    if min(paper, ground) <= 0:
        raise InputError(f'"{text}" is not a scale. Write it like 1:25000.')
    return ground / paper


def frame_sides(text: str) -> tuple[str, ...]:
    words = tuple(word.strip() for word in text.lower().split(","))
    return SIDES if words == ("all",) else () if words == ("none",) else words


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

    title: str | None = option(None, 'The title; "" for none. Default: from the file name.', metavar="TEXT")
    frame: tuple[str, ...] = option(
        SIDES,
        "Sides to draw: all, none, or some of left,right,top,bottom.",
        parse=frame_sides,
        metavar="SIDES",
    )
    frame_ticks: bool = option(True, "Leave out the frame's ticks and coordinates.")
    outline: bool = option(True, "Leave out the dashed line that shows where the data ends.")
    legend: bool = option(True, "Leave out the contour interval, the scale and the scale bar.")

    pen_width_mm: float = option(
        0.3, "The pen's line width, for clean-up and previews.", parse=length_mm, metavar="LENGTH"
    )
    index_width_mm: float | None = option(
        None, "The index contours' line width. Default: 1.5 pen widths.", parse=length_mm, metavar="LENGTH"
    )
    index_every: int = option(
        5, "Make every Nth level an index contour; 0 for none.", parse=whole_number, metavar="N"
    )
    index_pen: int | None = option(
        None, "Pen for index contours; 1 doubles their stroke. Default: 2.", parse=whole_number, metavar="PEN"
    )
    text_pen: int | None = option(
        None, "Pen for labels, frame and title. Default: 3.", parse=whole_number, metavar="PEN"
    )
    coast_pen: int | None = option(None, "A pen for the level 0.", parse=whole_number, metavar="PEN")
    depth_pen: int | None = option(None, "A pen for levels below 0.", parse=whole_number, metavar="PEN")

    labels: str = option(
        "auto",
        "Which contours get labels. auto: index contours, and others where those are far away.",
        choices=("auto", "index", "all", "none"),
    )
    label_top: str = option(
        "upright", "Keep labels readable, or turn their tops uphill.", choices=("upright", "uphill")
    )
    label_height_mm: float | None = option(
        None,
        "The height of a label's digits. Default: suits paper and pen.",
        parse=length_mm,
        metavar="LENGTH",
    )
    label_spacing_mm: float | None = option(
        None,
        "Least distance between labels of one level or, on guide lines, between any two.",
        parse=length_mm,
        metavar="LENGTH",
    )
    guides_x: tuple[float, ...] = option(
        (), "Label only where contours cross these values of x.", parse=list_of(number), metavar="X,..."
    )
    guides_y: tuple[float, ...] = option(
        (), "Label only where contours cross these values of y.", parse=list_of(number), metavar="Y,..."
    )
    label_gaps: bool = option(True, "Never break a neighbouring contour to make room for a label.")
    depression_ticks: bool = option(True, "Leave out the downhill ticks on closed depressions.")

    despeckle: bool = option(True, "Keep specks that are too small for the pen to draw.")
    thinning: bool = option(True, "Keep contours whole where they run closer than the pen is wide.")
    refine: bool = option(True, "Contour the grid as it is: no finer mesh, smoothing, filling or sunken sea.")
    blur_mm: float = option(
        0.0, "Blur a grid first, by this standard deviation on paper.", parse=length_mm, metavar="LENGTH"
    )

    def __post_init__(self) -> None:
        _require_within("margin", self.margin_mm, 0, 10_000, " mm")
        _require_within("scale", self.scale, 1e-12, 1e15)
        _require_within("pen-width", self.pen_width_mm, 0.01, 10, " mm")
        _require_within("index-width", self.index_width_mm, 0.01, 15, " mm")
        _require_within("index-every", self.index_every, 0, 1000)
        _require_within("label-height", self.label_height_mm, 0.5, 100, " mm")
        _require_within("label-spacing", self.label_spacing_mm, 0, 100_000, " mm")
        _require_within("blur", self.blur_mm, 0, 100, " mm")
        for role in ("index", "text", "coast", "depth"):
            _require_within(f"{role}-pen", getattr(self, f"{role}_pen"), 1, MOST_PENS)
        if unknown := [side for side in self.frame if side not in SIDES]:
            raise InputError(f'--frame: "{unknown[0]}" is not a side. Use all, none, or {",".join(SIDES)}.')
        if self.title and len(self.title) > LONGEST_TITLE:
            raise InputError(f"--title has {len(self.title)} characters; the limit is {LONGEST_TITLE}.")
        crop = self.crop
        if crop is not None and not (len(crop) == 4 and crop[0] < crop[2] and crop[1] < crop[3]):
            raise InputError("--crop takes four numbers: least x, least y, greatest x, greatest y.")


def _require_within(flag: str, value: float | None, least: float, most: float, unit: str = "") -> None:
    if value is not None and not least <= value <= most:
        raise InputError(f"--{flag} must be from {least:g} to {most:g}{unit}, not {value:g}{unit}.")
