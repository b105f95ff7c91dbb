"""Where a grid falls in another coordinate system, and how large its cells are there."""

import math
from typing import NamedTuple

import numpy as np

from plotterd.heights import AnyGrid, Ground
from plotterd.paths import Bools, Box, Floats, transform_points
from plotterd.readers.mosaics.tiling import step_of
from plotterd.readers.projections.longitudes import in_one_piece
from plotterd.readers.projections.points import box_around_known, lattice_over, projected, system_of_ground
from plotterd.readers.projections.web_mercator import WEB_MERCATOR

_SAMPLES_A_SIDE = 65
_MOST_ENLARGEMENT = 12.0  # over that of the usual cell: in Mercator's projection, at 85 degrees
_MOST_RETURN_ERROR = 0.01  # of the grid's size, for a point that is projected there and back


class Footprint(NamedTuple):
    box: Box  # round its nodes
    cell: tuple[float, float]  # a width and a height that keep its detail
    is_native: bool  # its rows and columns are straight along the new axes


def footprint_of(grid: AnyGrid, target: Ground) -> Footprint | None:
    """Without the parts that the projection blows up or cannot show. None if that leaves nothing."""
    own_axes = Box(grid.x.min(), grid.y.min(), grid.x.max(), grid.y.max())
    own_cell = abs(step_of(grid.x)), abs(step_of(grid.y))
    own_crs, crs = system_of_ground(grid.ground), system_of_ground(target)
    if own_crs == crs and np.array_equal(grid.rotation, np.eye(3)):
        return Footprint(own_axes, own_cell, is_native=True)

    samples = transform_points(lattice_over(own_axes, _SAMPLES_A_SIDE).reshape(-1, 2), grid.rotation)
    places = _faithfully_projected(samples, grid.ground, own_crs, crs) if own_crs and crs else samples
    known = ~np.isnan(places[:, 0])
    if target.geographic and known.any():
        places[known, 0] = in_one_piece(places[known, 0])
    places = places.reshape(_SAMPLES_A_SIDE, _SAMPLES_A_SIDE, 2)
    down, across = np.array(np.gradient(places, axis=(0, 1)))
    areas = np.abs(across[..., 0] * down[..., 1] - across[..., 1] * down[..., 0])
    if not (areas > 0).any():
        return None
    usual_area = float(np.median(areas[areas > 0]))
    if not target.geographic:
        places[_is_blown_up(across) | _is_blown_up(down)] = np.nan
    box = box_around_known(places)
    if box is None or min(box.size) <= 0:
        return None
    if np.isnan(places).any():  # the projection's edge lies somewhere beyond the last sample that was kept
        box = box.grown(2 * math.sqrt(usual_area))
    cell_area = usual_area * (_SAMPLES_A_SIDE - 1) ** 2 / ((len(grid.x) - 1) * (len(grid.y) - 1))
    narrowing = math.cos(math.radians(min(abs(box.centre[1]), 80))) if target.geographic else 1.0
    return Footprint(
        box, (math.sqrt(cell_area / narrowing), math.sqrt(cell_area * narrowing)), is_native=False
    )


def _faithfully_projected(samples: Floats, known: Ground, own_crs: str, crs: str) -> Floats:
    """With NaN for the points that do not come back, as far from a UTM zone or behind a globe."""
    places = projected(samples, own_crs, crs)
    error = np.abs(projected(places, crs, own_crs) - samples)
    if known.geographic:
        error[:, 0] = np.abs((error[:, 0] + 180) % 360 - 180) * np.cos(np.radians(samples[:, 1]))
    elif own_crs == WEB_MERCATOR.crs:  # whose tiles may run on past the antimeridian
        error[:, 0] = 0
    returns = error.max(axis=1) <= _MOST_RETURN_ERROR * np.ptp(samples, axis=0).max()
    return np.where(returns[:, None], places, np.nan)


def _is_blown_up(steps: Floats) -> Bools:
    lengths = np.hypot(steps[..., 0], steps[..., 1])
    return lengths > _MOST_ENLARGEMENT * np.nanmedian(lengths)
