"""Which rings are holes in which others."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from shapely import Polygon


def nested(areas: list[Polygon]) -> list[list[int]]:
    """The index of each outer ring, and then those of its holes.

    A ring that lies inside an odd number of others is a hole.
    """
    import shapely

    sizes = shapely.area(areas)
    inner, outer = shapely.STRtree(areas).query(areas, "within")
    is_inside = sizes[inner] < sizes[outer]  # every ring is also within itself
    inner, outer = inner[is_inside], outer[is_inside]
    depth = np.bincount(inner, minlength=len(areas))
    parts = {k: [k] for k in range(len(areas)) if depth[k] % 2 == 0}
    for hole, around in zip(inner.tolist(), outer.tolist(), strict=True):
        if around in parts and depth[hole] == depth[around] + 1:
            parts[around].append(hole)
    return list(parts.values())
