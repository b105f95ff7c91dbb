"""Meridians and parallels across the map."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from plotterd.layers.layer import Canvas, MapLayer
from plotterd.options import either_way
from plotterd.sheet.marks import AtLabels, Marks, Role
from plotterd.sheet.options import SheetOptions

if TYPE_CHECKING:
    from plotterd.sheet.placement import Placement

GRATICULE = Role("graticule", takes_free_pen=False)

_MOST_UNSHOWN_TURN_DEG = 10.0  # of north from the top of the page; national grids stay within this


@dataclass(frozen=True)
class GraticuleLayer(MapLayer):
    graticule: bool | None = either_way(
        "Draw meridians and parallels. Default: with --crs, and wherever north is not at the top."
    )

    def roles(self, sheet: SheetOptions) -> list[Role]:
        return [GRATICULE]

    def draw(self, canvas: Canvas) -> list[Marks]:
        placement = canvas.placement
        turn = _turn_of_north(placement)
        if turn:
            canvas.report.note(f"North is not at the top: {turn}.")
        is_usual = placement.is_projected_anew or bool(
            turn or (placement.ground.crs and placement.ground.axis_names)
        )
        if not (is_usual if self.graticule is None else self.graticule):
            return []

        from plotterd.layers.graticule.labels import labelled
        from plotterd.layers.graticule.lines import graticule_lines

        lines = graticule_lines(placement, canvas.terrain.detail.tolerance_mm)
        if lines is None:
            canvas.report.warn("--graticule needs the data's coordinate system. Name it with --data-crs.")
            return []
        strokes, text, clearings = labelled(lines, placement)
        return [Marks(GRATICULE, strokes, AtLabels.ERASE), Marks(GRATICULE, text, clearings=clearings)]

    def when_plain(self) -> MapLayer | None:
        return self if self.graticule else None


def _turn_of_north(placement: Placement) -> str | None:
    """In words, if it is enough to mislead."""
    measure = placement.measure
    if measure and measure.is_at_pole:
        return "the pole is at the centre of the map"
    north_deg = placement.north_deg
    if north_deg is None or abs(north_deg) <= _MOST_UNSHOWN_TURN_DEG:
        return None
    side = "right" if north_deg > 0 else "left"
    return f"at the centre it lies {abs(north_deg):.0f}° to the {side}, and --crs local would turn the map"
