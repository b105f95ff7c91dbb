"""Enlargements of a survey's small, far-apart patches, on the blank paper between them."""

from dataclasses import dataclass

from plotterd.layers.layer import Canvas, MapLayer
from plotterd.options import option
from plotterd.sheet.marks import Marks, Role, lettering
from plotterd.sheet.options import SheetOptions


@dataclass(frozen=True)
class InsetLayer(MapLayer):
    heading = "Scattered points"

    insets: bool = option(True, "Never enlarge the patches of a survey that leaves its frame nearly blank.")

    def roles(self, sheet: SheetOptions) -> list[Role]:
        return [lettering(sheet)]

    def draw(self, canvas: Canvas) -> list[Marks]:
        from plotterd.layers.insets.drawing import inset_marks

        return inset_marks(canvas) if self.insets else []
