"""The hatcher: parallel lines over areas.

The page is turned so that the lines are rows: row `k` lies at y = (k + offset) x spacing. An edge crosses
the rows from its lower end up to, but not at, its upper end. So a ring crosses each row an even number of
times whatever the rounding, and areas that share an edge never both draw along it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from plotterd.errors import InputError
from plotterd.geometry.areas import Areas
from plotterd.geometry.pieces import Pieces
from plotterd.geometry.plane import resolution
from plotterd.geometry.scanlines import Rings, fill
from plotterd.paths import Floats, Ints, Paths, ranks

MAX_LINES = 10_000_000  # in one call: they take 500 MB
LONGEST_LINK = 5.0  # in spacings: a longer one would show as an outline
_FARTHEST_ROW = 2.0**50  # from the origin: beyond it, a float cannot tell rows apart


def hatch(
    areas: Areas,
    spacing: ArrayLike,
    angle_deg: ArrayLike = 45.0,
    *,
    offset: ArrayLike = 0.0,
    link: bool = False,
    max_lines: int = MAX_LINES,
) -> Pieces:
    """Lines `spacing` apart over each area, anticlockwise from x by `angle_deg`; and the area of each.

    The three numbers may each be an array with an entry for each area. The lines lie on one lattice,
    `offset` spacings from the origin, so they carry on from an area into its neighbours, and those at twice
    the spacing are every other one. Each area is hatched by itself: where two overlap, both draw.

    With `link`, a line goes on along the area's edge into the next line, where that is near.
    """
    spacings = _for_each(areas, spacing, "spacing")
    if (spacings <= 0).any():
        raise InputError(f"The hatching's spacing must be more than 0, not {spacings.min():g}.")
    turn = _Turn.by(_for_each(areas, angle_deg, "angle"))
    offsets = _for_each(areas, offset, "offset") % 1
    if not len(areas.rings):
        return Pieces.whole(Paths.empty())

    owners = np.repeat(areas.owners, areas.rings.counts)
    x, y = areas.rings.points.T
    along = x * turn.cos[owners] + y * turn.sin[owners]
    with np.errstate(over="ignore"):
        across = (y * turn.cos[owners] - x * turn.sin[owners]) / spacings[owners] - offsets[owners]
    if not np.abs(across).max() < _FARTHEST_ROW:
        raise InputError(f"A spacing of {spacings.min():g} is too fine for these shapes. Use a wider one.")
    rows = np.ceil(across).astype(np.int64)
    rings = Rings(
        points=areas.rings.points.copy(),
        along=along,
        across=across,
        rows=rows,
        next_edges=_edges_beside(areas.rings, 1),
        previous_edges=_edges_beside(areas.rings, -1),
        ring_offsets=areas.rings.offsets.copy(),
        area_offsets=np.array(areas.offsets, np.int64),
        evenodd=np.array(areas.evenodd, np.bool_),
        longest_links=spacings * (LONGEST_LINK if link else 0.0),
        rounding=resolution(areas.rings.points),
    )
    return fill(rings, _count_crossings(areas, rows, owners, max_lines))


class _Turn(NamedTuple):
    cos: Floats
    sin: Floats

    @classmethod
    def by(cls, angle_deg: Floats) -> "_Turn":
        """Exact for right angles, so that an upright edge stays parallel to upright lines."""
        angle = np.radians(angle_deg % 180)
        return cls(np.where(angle_deg % 180 == 90, 0.0, np.cos(angle)), np.sin(angle))


def _for_each(areas: Areas, value: ArrayLike, name: str) -> Floats:
    values = np.asarray(value, dtype=np.float64)
    if values.shape not in ((), (len(areas),)) or not np.isfinite(values).all():
        raise InputError(f"The hatching's {name} must be a finite number, or one for each area.")
    return np.broadcast_to(values, len(areas))


def _edges_beside(rings: Paths, step: int) -> Ints:
    """For each edge, the one that is `step` farther round its ring. An edge has its first point's index."""
    edge_counts = np.repeat(np.maximum(rings.counts - 1, 1), rings.counts)
    return np.repeat(rings.offsets[:-1], rings.counts) + (ranks(rings.counts) + step) % edge_counts


def _count_crossings(areas: Areas, rows: Ints, owners: Ints, max_lines: int) -> Ints:
    """How often each area's edges cross rows. A line takes two crossings, so too many are refused here."""
    by_edge = np.abs(np.diff(rows, append=0))
    by_edge[areas.rings.offsets[1:] - 1] = 0
    by_area = np.bincount(owners, by_edge, len(areas))
    if by_area.sum() > 2 * max_lines:
        raise InputError(
            f"The hatching would take {by_area.sum() / 2:,.0f} lines, and the limit is {max_lines:,}."
            " Use a wider spacing."
        )
    return by_area.astype(np.int64)
