"""Ticks inside the frame at the rows and columns of the data, as Wirth's and CONSYS's plots have."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from plotterd.layers.layer import Canvas, MapLayer
from plotterd.options import option
from plotterd.sheet.marks import LETTERING, Marks, Role, lettering
from plotterd.sheet.options import SheetOptions

if TYPE_CHECKING:
    from plotterd.paths import Floats

_LENGTH = 0.7  # in heights of the small text
_LEAST_APART = 4.0  # in pen widths


@dataclass(frozen=True)
class NodeTickLayer(MapLayer):
    node_ticks: bool = option(False, "Mark a grid's rows and columns with ticks inside the frame.")

    def roles(self, sheet: SheetOptions) -> list[Role]:
        return [lettering(sheet)]

    def draw(self, canvas: Canvas) -> list[Marks]:
        from plotterd.paths import Paths

        if not self.node_ticks:
            return []
        nodes = canvas.terrain.nodes()
        if nodes is None:
            canvas.report.warn("--node-ticks has no effect: only an upright grid has rows and columns.")
            return []
        placement = canvas.placement
        left, bottom, right, top = placement.frame
        length_mm = _LENGTH * placement.text_mm
        across, up = placement.along(0), placement.along(1)
        ticks = []
        for x in _with_room(across.on_page(nodes[across.data_axis]), "column", canvas):
            ticks += [[(x, bottom), (x, bottom + length_mm)], [(x, top), (x, top - length_mm)]]
        for y in _with_room(up.on_page(nodes[up.data_axis]), "row", canvas):
            ticks += [[(left, y), (left + length_mm, y)], [(right, y), (right - length_mm, y)]]
        return [Marks(LETTERING, Paths.from_lines(ticks))]

    def when_plain(self) -> MapLayer:
        return self


def _with_room(places_mm: Floats, what: str, canvas: Canvas) -> list[float]:
    """Every node's place or, where the ticks would run together, that of every 2nd, 5th, 10th and so on."""
    import numpy as np

    from plotterd.sheet.numerals import round_steps

    usual_gap_mm = float(np.median(np.abs(np.diff(places_mm)))) if len(places_mm) > 1 else math.inf
    every = int(round_steps(max(_LEAST_APART * canvas.pen_width_mm / usual_gap_mm, 1.0))[0])
    if every > 1:
        canvas.report.note(f"Ticked one {what} in {every:,}, since the pen cannot show them closer.")
    return list(places_mm[::every].tolist())
