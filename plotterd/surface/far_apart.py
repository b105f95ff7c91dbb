"""Surveys that cover a few small patches of a large area, such as rock outcrops along a road."""

import numpy as np

from plotterd.geometry.shapes import enclosed_by
from plotterd.paths import Box
from plotterd.surface.mesh import Mesh

_MOST_COVERED = 0.02  # of the whole extent
_NEAR = 0.03  # of the extent's longer side; parts nearer than this make one patch
_LARGEST_PATCH = 0.25  # of the extent's longer side
_ROOM = 0.04  # round a patch, in its longer side

# Shares of the covered area.
_LEAST_PART = 0.015  # smaller parts would only chain patches together
_LEAST_PATCH = 0.03
_LEAST_SHOWN = 0.85


def far_apart_patches(mesh: Mesh, most: int) -> list[Box]:
    """Boxes round them, from west to east; none unless so few of them hold nearly all of the survey."""
    import shapely

    outline = mesh.points[mesh.outline()]
    extent = Box.around(outline.reshape(-1, 2))
    if mesh.area() > _MOST_COVERED * extent.width * extent.height:
        return []
    covered = enclosed_by(outline)
    parts = shapely.get_parts(covered)
    sizeable = shapely.MultiPolygon([part for part in parts if part.area > _LEAST_PART * covered.area])
    neighbourhoods = shapely.get_parts(shapely.buffer(sizeable, _NEAR * max(extent.size) / 2, quad_segs=2))
    patches = shapely.intersection(neighbourhoods, covered)
    shares = shapely.area(patches) / covered.area
    largest = np.argsort(-shares, kind="stable")[:most]
    shown = largest[shares[largest] >= _LEAST_PATCH]
    boxes = sorted(Box(*bounds) for bounds in shapely.bounds(patches[shown]).tolist())
    if shares[shown].sum() < _LEAST_SHOWN:
        return []
    if any(max(box.size) > _LARGEST_PATCH * max(extent.size) for box in boxes):
        return []
    return [box.grown(_ROOM * max(box.size)).intersection(extent) for box in boxes]
