"""The edges of a survey's triangles."""

from dataclasses import dataclass

from plotterd.layers.layer import Canvas, MapLayer
from plotterd.options import option
from plotterd.sheet.marks import Marks, Role
from plotterd.sheet.options import SheetOptions

MESH = Role("mesh", "#9aa7b0")


@dataclass(frozen=True)
class MeshLayer(MapLayer):
    heading = "Scattered points"

    draw_mesh: bool = option(False, "Draw the triangles.")

    def roles(self, sheet: SheetOptions) -> list[Role]:
        return [MESH]

    def draw(self, canvas: Canvas) -> list[Marks]:
        if not self.draw_mesh:
            return []
        return [Marks(MESH, canvas.terrain.mesh_edges(), merge=True)]

    def when_plain(self) -> MapLayer:
        return self

    @property
    def needs_points(self) -> bool:
        return self.draw_mesh
