"""The edge of the region that the user asked to draw in."""

from dataclasses import dataclass

from plotterd.layers.layer import Canvas, MapLayer
from plotterd.sheet.marks import Marks, Role
from plotterd.sheet.options import SheetOptions

BOUNDARY = Role("boundary", takes_free_pen=False)


@dataclass(frozen=True)
class BoundaryLayer(MapLayer):
    def roles(self, sheet: SheetOptions) -> list[Role]:
        return [BOUNDARY]

    def draw(self, canvas: Canvas) -> list[Marks]:
        return [Marks(BOUNDARY, canvas.terrain.boundary())]

    def when_plain(self) -> MapLayer:
        return self
