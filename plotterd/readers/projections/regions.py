"""A region in another coordinate system."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from plotterd.errors import InputError
from plotterd.paths import Floats
from plotterd.readers.projections.longitudes import the_short_way
from plotterd.readers.projections.points import projected
from plotterd.readers.projections.systems import system_named

if TYPE_CHECKING:
    from shapely import Geometry

_LONGEST_EDGE_DEGREES = 0.05  # longer edges are divided before projecting, which bends them


def projected_region(region: Geometry, own_crs: str, crs: str) -> Geometry:
    """Raises InputError if some of it has no place there, or if it then crosses itself."""
    import shapely

    own, new = system_named(own_crs), system_named(crs)

    def project(points: Floats) -> Floats:
        places = projected(points, own_crs, crs)
        if np.isnan(places).any():
            raise InputError("The boundary reaches where the projection cannot show it.")
        return the_short_way(places) if new.is_plain_degrees and not own.is_angular else places

    if own.is_angular and not new.is_plain_degrees and np.abs(region.bounds).max() <= 720:
        region = region.segmentize(_LONGEST_EDGE_DEGREES)
    result = shapely.transform(region, project)
    if not result.is_valid:
        raise InputError("The boundary crosses itself once it is projected.")
    return result
