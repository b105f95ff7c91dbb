"""Sinking a sea of zeros so that its coast is a smooth line, where the cells are large enough to show.

Water by the shore takes the land's slope, carried on. Where that leaves it dry, the shore is a cliff, whose
foot could be anywhere between two nodes. It is put where half of the neighbourhood is land.
"""

import math
from typing import NamedTuple

import numpy as np

from plotterd.paths import Bools, Floats, Ints
from plotterd.surface.refine_sea import JUST_UNDER, land_marks, sea_floor
from plotterd.surface.refine_smooth import share_about

_REACH = 3  # nodes, of the land that gives a node its plane
_SHORE_SHARE = 0.1  # a node with less land about it than this, or less water, is not on the shore
_CELLS_A_SHARE = math.sqrt(2) * math.sqrt(2 * math.pi)  # across a straight coast, for a blur of sqrt(2) cells
_MOST_MISPLACED = 0.25  # cells; a node farther on the wrong side belongs to a spit, an islet or a creek
_LEAST_LAND = 0.05  # of its height, which a node on a cliff's edge keeps
_LEVELLING = 1e-3  # makes the plane level in any direction that the land does not settle


class _Planes(NamedTuple):
    """For each of some nodes, the plane that best fits the land about it."""

    height: Floats
    along_rows: Floats  # its rise from one row to the next
    along_columns: Floats


def with_sunken_sea(z: Floats, sea: Bools, levels: Floats) -> Floats:
    """Open water goes just below 0, and water by the shore deeper. Land stays dry."""
    share = share_about(share_about(land_marks(z), 1), 1)
    is_land = z > 0
    j, i = np.nonzero((sea & (share > _SHORE_SHARE / 10)) | (is_land & (share < 1 - _SHORE_SHARE)))
    planes = _land_planes(z, j, i)
    heights = np.where(is_land[j, i], z[j, i], planes.height)
    inland_cells = (share[j, i] - 0.5) * _CELLS_A_SHARE

    cliff = np.maximum(planes.height - inland_cells * _rise_inland(planes, share, j, i), 0)
    is_misplaced = np.where(is_land[j, i], -inland_cells, inland_cells) > _MOST_MISPLACED
    ramped = heights - cliff * np.maximum(1 - inland_cells, 0)
    floor = sea_floor(z, levels)
    land = np.where(is_misplaced, heights, np.maximum(ramped, _LEAST_LAND * heights))
    water = np.clip(np.where(is_misplaced, -np.abs(heights) / 2, ramped), floor, JUST_UNDER * floor)

    sunken = np.where(sea, z.dtype.type(JUST_UNDER * floor), z)
    sunken[j, i] = np.where(is_land[j, i], land, water)
    return sunken


def _land_planes(z: Floats, j: Ints, i: Ints) -> _Planes:
    """By weighted least squares. The nearest land counts most."""
    down, right = np.mgrid[-_REACH : _REACH + 1, -_REACH : _REACH + 1].reshape(2, -1)
    terms = np.column_stack([np.ones(len(down)), down, right])
    nearness = np.exp(-(down**2 + right**2) / 3)
    land = np.pad(np.fmax(z, 0), _REACH)
    normal = np.tile(np.diag([1e-12, 0, 0]), (len(j), 1, 1))
    moments = np.zeros((len(j), 3))
    for row, column, term, weight in zip(down, right, terms, nearness, strict=True):
        heights = land[j + _REACH + row, i + _REACH + column]
        normal += np.multiply.outer(np.where(heights > 0, weight, 0.0), np.outer(term, term))
        moments += np.outer(weight * heights, term)
    normal += np.multiply.outer(_LEVELLING * normal[:, 0, 0], np.diag([0, 1, 1]))
    return _Planes(*np.linalg.solve(normal, moments[..., None])[..., 0].T)


def _rise_inland(planes: _Planes, share: Floats, j: Ints, i: Ints) -> Floats:
    """Each plane's rise over one cell, in the direction in which the share of land grows."""
    rows, columns = share.shape
    down = share[np.minimum(j + 1, rows - 1), i] - share[np.maximum(j - 1, 0), i]
    right = share[j, np.minimum(i + 1, columns - 1)] - share[j, np.maximum(i - 1, 0)]
    rise = (planes.along_rows * down + planes.along_columns * right) / np.maximum(np.hypot(down, right), 1e-9)
    return np.nan_to_num(rise)  # beside a void there is no direction
