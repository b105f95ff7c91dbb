"""Points from one coordinate system into another."""

import numpy as np
from numpy.typing import ArrayLike

from plotterd.heights import Ground
from plotterd.paths import Box, Floats
from plotterd.readers.projections.systems import crs_named

WGS84 = "EPSG:4326"

_MOST_FAILURES = 200  # GDAL raises for only the first few; an impossible pair of systems raises every time


def system_of_ground(known: Ground) -> str | None:
    """Degrees of no stated system are those of satellite receivers."""
    return known.crs or (WGS84 if known.geographic else None)


def projected(points: ArrayLike, source_crs: str, target_crs: str) -> Floats:
    """(n, 2) points in the other system, with NaN for those that have no place in it."""
    import rasterio.warp

    given = np.asarray(points, np.float64).reshape(-1, 2)
    if source_crs == target_crs:
        return given
    result = np.full(given.shape, np.nan)
    systems = crs_named(source_crs), crs_named(target_crs)
    batches = [np.flatnonzero(np.isfinite(given).all(axis=1))]
    failures = 0
    with rasterio.Env():
        while batches and failures < _MOST_FAILURES:
            batch = batches.pop()
            try:
                result[batch] = np.transpose(rasterio.warp.transform(*systems, *given[batch].T.tolist()))
            except Exception:  # GDAL's errors share no public base class
                failures += 1
                if len(batch) > 1:
                    batches += np.array_split(batch, 2)
    result[~np.isfinite(result).all(axis=1)] = np.nan
    return result


def lattice_over(box: Box, side: int) -> Floats:
    """(side, side, 2) points that cover a box evenly, in rows from its bottom."""
    x = np.linspace(box.left, box.right, side)
    y = np.linspace(box.bottom, box.top, side)
    return np.stack(np.meshgrid(x, y), axis=-1)


def box_around_known(points: Floats) -> Box | None:
    """Round those of the points that are not NaN."""
    flat = points.reshape(-1, 2)
    known = flat[~np.isnan(flat).any(axis=1)]
    return Box.around(known) if len(known) else None
