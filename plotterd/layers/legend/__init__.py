"""The foot of the sheet: title and contour interval on the left, scale and scale bar on the right."""

import re
from dataclasses import dataclass

from plotterd.errors import InputError
from plotterd.layers.layer import Canvas, MapLayer
from plotterd.options import option
from plotterd.sheet.marks import LETTERING, FrameText, Margins, Marks, Role, lettering
from plotterd.sheet.options import SheetOptions

LONGEST_TITLE = 200

_FOOTER_BAND = 6.8  # in heights of the small text


@dataclass(frozen=True)
class LegendLayer(MapLayer):
    title: str | None = option(None, 'The title; "" for none. Default: from the file name.', metavar="TEXT")
    legend: bool = option(True, "Leave out the contour interval, the scale and the scale bar.")

    def __post_init__(self) -> None:
        if self.title and len(self.title) > LONGEST_TITLE:
            raise InputError(f"--title has {len(self.title)} characters; the limit is {LONGEST_TITLE}.")

    def roles(self, sheet: SheetOptions) -> list[Role]:
        return [lettering(sheet)]

    def margins(self, text: FrameText) -> Margins:
        is_blank = self.title == "" and not self.legend
        return Margins() if is_blank else Margins(bottom=_FOOTER_BAND * text.height_mm)

    def draw(self, canvas: Canvas) -> list[Marks]:
        from plotterd.layers.legend.caption import caption_for
        from plotterd.layers.legend.footer import footer_paths

        if not canvas.placement.lettered:
            return []
        title = _as_heading(canvas.data_name) if self.title is None else self.title
        caption = caption_for(canvas.terrain.levels, canvas.placement) if self.legend else ""
        return [Marks(LETTERING, footer_paths(title, caption, canvas, with_bar=self.legend), in_margin=True)]


def _as_heading(name: str) -> str:
    """Hyphens in a file's name stand for spaces, except in a date or a range."""
    return re.sub(r"(?<=[^\W\d])-(?=\w)|(?<=\d)-(?=[^\W\d])", " ", name).upper()
