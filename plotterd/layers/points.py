"""A mark on each of a survey's points."""

from dataclasses import dataclass

from plotterd.layers.layer import Canvas, MapLayer
from plotterd.options import option
from plotterd.sheet.marks import Marks, Role
from plotterd.sheet.options import SheetOptions

POINTS = Role("points", "#c0392b")

_CROSS = ((-0.5, 0.0), (0.5, 0.0), (0.0, -0.5), (0.0, 0.5))  # the ends of two strokes
_LARGEST_CROSS_MM = 1.2
_SMALLEST_CROSS_MM = _LARGEST_CROSS_MM / 3


@dataclass(frozen=True)
class PointLayer(MapLayer):
    heading = "Scattered points"

    draw_points: bool = option(False, "Mark the data points.")

    def roles(self, sheet: SheetOptions) -> list[Role]:
        return [POINTS]

    def draw(self, canvas: Canvas) -> list[Marks]:
        """A cross on each point, small enough to stand clear of most others; or a dot."""
        import numpy as np

        from plotterd.paths import Paths

        if not self.draw_points:
            return []
        places, spacing_mm = canvas.terrain.samples()
        size_mm = min(_LARGEST_CROSS_MM, spacing_mm / 2)
        if size_mm < max(_SMALLEST_CROSS_MM, canvas.terrain.detail.tolerance_mm):
            return [Marks(POINTS, Paths.from_counts(places, np.ones(len(places))))]
        ends = places[:, None] + size_mm * np.array(_CROSS)
        return [Marks(POINTS, Paths.from_counts(ends.reshape(-1, 2), np.full(2 * len(places), 2)))]

    def when_plain(self) -> MapLayer:
        return self

    @property
    def needs_points(self) -> bool:
        return self.draw_points

    @property
    def shows_every_point(self) -> bool:
        return self.draw_points
