"""The dashed line that shows where the data ends."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from plotterd.layers.layer import Canvas, MapLayer
from plotterd.layers.mesh import MeshLayer
from plotterd.options import option
from plotterd.sheet.marks import Marks, Role
from plotterd.sheet.options import SheetOptions

if TYPE_CHECKING:
    from plotterd.paths import Box, Paths

OUTLINE = Role("outline", takes_free_pen=False)

# Distances in pen widths.
_GAP = 3.5
_SHORTEST = 40.0
_FROM_FRAME = 3.0

_STATIONS_A_DASH = 6  # with its gap: switching one off leaves a gap of two steps, and a dash of four


@dataclass(frozen=True)
class OutlineLayer(MapLayer):
    outline: bool = option(True, "Leave out the dashed line that shows where the data ends.")

    def roles(self, sheet: SheetOptions) -> list[Role]:
        return [OUTLINE]

    def draw(self, canvas: Canvas) -> list[Marks]:
        mesh_shows_it = MeshLayer(draw_mesh=True) in canvas.layers
        if not self.outline or mesh_shows_it:
            return []
        return [
            Marks(OUTLINE, _dashed(canvas.terrain.outline(), canvas.placement.frame, canvas.pen_width_mm))
        ]


def _dashed(outline: Paths, frame: Box, pen_width_mm: float) -> Paths:
    """Without the stretches that run along the frame, which shows the same."""
    import numpy as np

    from plotterd.geometry.clip import clip
    from plotterd.sheet.stations import Stations

    outline = clip(outline, frame)
    outline = outline.take(outline.lengths() > _SHORTEST * pen_width_mm)
    if not len(outline):
        return outline
    stations = Stations(outline, _GAP * pen_width_mm / 2)
    from_frame_mm = np.minimum(stations.points - frame[:2], frame[2:] - stations.points).min(axis=1)
    along_line = np.arange(len(stations.owner)) - stations.offsets[stations.owner]
    in_gap = along_line % _STATIONS_A_DASH == _STATIONS_A_DASH - 1
    stations.drawn &= ~in_gap & (from_frame_mm > _FROM_FRAME * pen_width_mm)
    stations.drop_crumbs(_GAP * pen_width_mm)
    dashes, _ = stations.pieces()
    return dashes
