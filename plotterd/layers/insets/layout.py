"""Which parts of a map to enlarge, by how much, and where there is room for them."""

from typing import NamedTuple

import numpy as np
import shapely

from plotterd.paths import Box, Floats, affine
from plotterd.sheet.marks import Margins

MOST_INSETS = 4

_APART_MM = 12.0  # patches that are closer than this share an inset
_LEAST_SHARE = 0.08  # of the mapped area, for a patch to earn an inset
_CRUMB = 0.1  # of the largest part's area; a smaller part does not widen an inset
_BORDER = 0.04  # of a patch's size, shown round it
_CLEAR_MM = 3.0  # between an inset's lettering and anything else
_PLACES_A_SIDE = 60


class Inset(NamedTuple):
    """Both boxes are in millimetres on the page."""

    patch: Box
    frame: Box

    @property
    def matrix(self) -> Floats:
        """From the patch to the frame."""
        factor = self.frame.width / self.patch.width
        return affine(
            factor,
            factor,
            self.frame.left - factor * self.patch.left,
            self.frame.bottom - factor * self.patch.bottom,
        )


def main_patches(region: shapely.MultiPolygon) -> list[Box]:
    """Round the groups of parts that hold most of the mapped ground, the largest first."""
    parts = shapely.get_parts(region)
    region = shapely.multipolygons(parts[shapely.area(parts) >= _CRUMB * shapely.area(parts).max()])
    groups = shapely.intersection(shapely.get_parts(region.buffer(_APART_MM / 2)), region)
    areas = shapely.area(groups)
    largest = [
        k for k in np.argsort(-areas, kind="stable")[:MOST_INSETS] if areas[k] >= _LEAST_SHARE * areas.sum()
    ]
    boxes = (Box(*groups[k].bounds) for k in largest)
    return [box.grown(_BORDER * max(box.size)) for box in boxes]


def laid_out(
    patches: list[Box], factor: float, margins: Margins, frame: Box, taken: shapely.Geometry
) -> list[Inset] | None:
    """Each enlarged by `factor`, as near to its patch as there is blank paper. None if one has no room."""
    insets = []
    for patch in patches:
        size = factor * np.array(patch.size)
        before = np.array([margins.left, margins.bottom]) + _CLEAR_MM
        after = np.array([margins.right, margins.top]) + _CLEAR_MM + size
        least = frame[:2] + before
        most = frame[2:] - after
        if (least > most).any():
            return None
        corners = np.stack(np.meshgrid(*np.linspace(least, most, _PLACES_A_SIDE).T), axis=-1).reshape(-1, 2)
        rooms = shapely.box(*(corners - before).T, *(corners + after).T)
        shapely.prepare(taken)
        is_blank = ~shapely.intersects(taken, rooms)
        if not is_blank.any():
            return None
        # Beside a side of the frame, which leaves the most room for those that follow.
        from_frame = np.minimum(corners - least, most - corners).sum(axis=1)
        from_patch = np.hypot(*(corners + size / 2 - patch.centre).T)
        best = np.where(is_blank, from_patch + 2 * from_frame, np.inf).argmin()
        insets.append(Inset(patch, Box.around([corners[best], corners[best] + size])))
        taken = taken | rooms[best]
    return insets
