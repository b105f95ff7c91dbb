"""The frame round the map, with its ticks and coordinates."""

from dataclasses import dataclass

from plotterd.errors import InputError
from plotterd.layers.layer import Canvas, MapLayer
from plotterd.options import option
from plotterd.sheet.marks import LETTERING, Margins, Marks, Role, lettering
from plotterd.sheet.options import SheetOptions

SIDES = ("left", "right", "top", "bottom")

# Room beyond the frame, in heights of the small text.
TICK_BAND = 0.7
COORDINATE_BAND = 2.6


def _sides(text: str) -> tuple[str, ...]:
    words = tuple(word.strip() for word in text.lower().split(","))
    if words == ("all",):
        return SIDES
    return () if words == ("none",) else words


@dataclass(frozen=True)
class FrameLayer(MapLayer):
    frame: tuple[str, ...] = option(
        SIDES, "Sides to draw: all, none, or some of left,right,top,bottom.", parse=_sides, metavar="SIDES"
    )
    frame_ticks: bool = option(True, "Leave out the frame's ticks and coordinates.")

    def __post_init__(self) -> None:
        if unknown := [side for side in self.sides if side not in SIDES]:
            raise InputError(f'--frame: "{unknown[0]}" is not a side. Use all, none, or {",".join(SIDES)}.')

    @property
    def sides(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.frame))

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

    def margins(self, text_mm: float) -> Margins:
        bands = dict.fromkeys(self.ticked_sides, TICK_BAND * text_mm)
        bands |= dict.fromkeys(self.numbered_sides, COORDINATE_BAND * text_mm)
        return Margins(**bands)

    def draw(self, canvas: Canvas) -> list[Marks]:
        from plotterd.layers.frame.axes import frame_paths

        return [Marks(LETTERING, frame_paths(self, canvas.placement), in_margin=True)]
