"""The dashed line that shows where the data ends."""

import numpy as np

from plotterd.paths import Box, Paths
from plotterd.sheet.stations import Stations

# Distances in pen widths.
_GAP = 3.5  # a dash is twice as long
_SHORTEST = 40.0
_FROM_FRAME = 3.0


def dashed_outline(outline: Paths, frame: Box, pen_width_mm: float) -> Paths:
    """Without the stretches that run along the frame, which shows the same."""
    outline = outline.take(outline.lengths() > _SHORTEST * pen_width_mm)
    if not len(outline):
        return outline
    stations = Stations(outline, _GAP * pen_width_mm / 2)
    from_frame_mm = np.minimum(stations.points - frame[:2], frame[2:] - stations.points).min(axis=1)
    place = np.arange(len(stations.owner)) - stations.offsets[stations.owner]
    stations.drawn &= (place % 6 != 5) & (from_frame_mm > _FROM_FRAME * pen_width_mm)
    stations.drop_crumbs(_GAP * pen_width_mm)
    return stations.pieces()[0]
