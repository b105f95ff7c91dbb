"""The frame round the map, with its ticks and coordinates."""

import re
from dataclasses import dataclass

from plotterd.errors import InputError
from plotterd.layers.layer import Canvas, MapLayer
from plotterd.options import option
from plotterd.sheet.marks import LETTERING, FrameText, Margins, Marks, Role, lettering
from plotterd.sheet.options import SheetOptions

SIDES = ("left", "right", "top", "bottom")

# Room beyond the frame, in heights of the small text.
TICK_BAND = 0.7
COORDINATE_BAND = 2.6
NAME_BAND = 2.2


def _sides(text: str) -> tuple[str, ...]:
    words = tuple(re.split(r"\s*[,;+\s]\s*", text.strip().lower()))
    if words == ("all",):
        return SIDES
    return () if words == ("none",) else words


@dataclass(frozen=True)
class FrameLayer(MapLayer):
    frame: tuple[str, ...] | None = option(
        None,
        "Sides to draw: all, none, or some of left,right,top,bottom. Default: all; with --plain, none.",
        parse=_sides,
        metavar="SIDES",
    )
    frame_ticks: bool = option(True, "Leave out the frame's ticks and coordinates.")

    def __post_init__(self) -> None:
        if unknown := [side for side in self.sides if side not in SIDES]:
            raise InputError(f'--frame: "{unknown[0]}" is not a side. Use all, none, or {",".join(SIDES)}.')

    @property
    def sides(self) -> tuple[str, ...]:
        return SIDES if self.frame is None else tuple(dict.fromkeys(self.frame))

    @property
    def ticked_sides(self) -> tuple[str, ...]:
        return self.sides if self.frame_ticks else ()

    @property
    def numbered_sides(self) -> tuple[str, ...]:
        """The sides that carry coordinates: the bottom and the left or, failing those, the sides opposite."""
        numbered: list[str] = []
        for pair in (("bottom", "top"), ("left", "right")):
            numbered += [side for side in pair if side in self.ticked_sides][:1]
        return tuple(numbered)

    def roles(self, sheet: SheetOptions) -> list[Role]:
        return [lettering(sheet)]

    def margins(self, text: FrameText) -> Margins:
        numbered_band = COORDINATE_BAND + NAME_BAND if text.axis_names else COORDINATE_BAND
        bands = dict.fromkeys(self.ticked_sides, TICK_BAND * text.height_mm)
        bands |= dict.fromkeys(self.numbered_sides, numbered_band * text.height_mm)
        return Margins(**bands)

    def draw(self, canvas: Canvas) -> list[Marks]:
        from plotterd.layers.frame.axes import frame_paths

        return [Marks(LETTERING, frame_paths(self, canvas.placement, canvas.report), in_margin=True)]

    def when_plain(self) -> MapLayer | None:
        """The sides that were asked for, as bare lines: a plain map keeps no room for lettering."""
        return None if self.frame is None else self
