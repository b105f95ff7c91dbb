"""Contours of a polynomial in each triangle: halve triangles until each is flat enough, and trace those.

Triangles are halved across their longest side, together with their neighbour (Rivara's method), so the mesh
never has a crack. All levels share it, and so no two lines can cross. A half that no level passes through is
dropped at once.
"""

import numpy as np

from plotterd.contour.flatness import (
    POINTS,
    ROWS,
    SPARE,
    STACKED,
    Goal,
    Pieces,
    is_flat,
    levels_up_to,
    levels_within,
)
from plotterd.contour.triangles import trace_mesh
from plotterd.errors import InputError
from plotterd.geometry.plane import resolution
from plotterd.jit import inline, inner, int64, kernel
from plotterd.paths import Bools, Floats, Ints, Paths
from plotterd.surface.mesh import NO_TRIANGLE, Mesh
from plotterd.surface.patches import Patches, net_rows, powers

QUINTIC_SIZE = 21
MAX_COEFFICIENTS = 10_000_000 * QUINTIC_SIZE  # about 3 GB
TRIANGLES_AT_ONCE = 10_000
LEAST_ROOM = 20_000
SMALLEST_SIDE = 0.5  # in tolerances


def trace_patches(patches: Patches, wanted: Bools, levels: Floats, tolerance: float) -> list[Paths]:
    """The lines of the ascending `levels` in the `wanted` triangles, within `tolerance` of the true ones."""
    z = patches.z[patches.mesh.used()]
    rounding = 1e-12 * float(np.ptp(z)) + 64 * float(np.spacing(np.abs(z).max()))
    tolerance = max(tolerance, 100 * resolution(patches.mesh.points))
    weights = powers(patches.degree) / patches.degree
    goal = Goal(levels, tolerance, rounding, weights, net_rows(patches.degree))
    pieces = _crossed_pieces(patches, wanted, goal)
    while pieces.sizes[STACKED]:
        _make_room(pieces)
        _halve_until_flat(pieces, goal)
    count = pieces.sizes[POINTS]
    mesh = Mesh(pieces.points[:count], pieces.triangles, pieces.neighbours, np.arange(count))
    z = pieces.z[:count]
    live = pieces.live
    del pieces  # the nets are most of the memory
    return trace_mesh(mesh.subset(live), z, levels)


def _crossed_pieces(patches: Patches, wanted: Bools, goal: Goal) -> Pieces:
    """The triangles that a level may pass through."""
    crossed = np.zeros(len(wanted), bool)
    kept = []
    for batch in np.array_split(np.flatnonzero(wanted), len(wanted) // TRIANGLES_AT_ONCE + 1):
        nets = patches.nets(batch)
        low, high = np.searchsorted(goal.levels, np.add([nets.min(1), nets.max(1)], goal.rounding), "right")
        crossed[batch] = low < high
        kept.append(nets[low < high])
    mesh = patches.mesh.subset(crossed)
    z = patches.z
    level_below = np.append(-np.inf, goal.levels)[np.searchsorted(goal.levels, z + goal.rounding, "right")]
    count = len(mesh.triangles)
    sizes = np.zeros(4, np.int64)
    sizes[POINTS] = len(z)
    sizes[ROWS] = sizes[STACKED] = count
    return Pieces(  # each array is a copy of its own, so that it can grow
        points=mesh.points.copy(),
        z=np.where(z - level_below < goal.rounding, level_below, z),
        triangles=mesh.triangles.copy(),
        neighbours=mesh.neighbours.copy(),
        nets=np.concatenate(kept).copy(),
        live=np.ones(count, bool),
        pending=np.ones(count, bool),
        stack=np.arange(count, dtype=np.int32),
        spare=np.empty(count, np.int32),
        sizes=sizes,
    )


def _make_room(pieces: Pieces) -> None:
    """Lengthen the arrays in place, which spares holding two copies of them."""
    count = pieces.sizes[ROWS]
    limit = MAX_COEFFICIENTS // max(pieces.nets.shape[1], QUINTIC_SIZE)
    if count + LEAST_ROOM > limit:
        raise InputError(
            f"Following this surface takes more than the limit of {limit:,} triangles. "
            "Use fewer levels, a wider --tolerance, or --method linear."
        )
    room = min(count // 4 + LEAST_ROOM, limit - count)
    for part in (pieces.points, pieces.z):
        part.resize((pieces.sizes[POINTS] + room, *part.shape[1:]), refcheck=False)
    by_triangle = pieces.triangles, pieces.neighbours, pieces.nets, pieces.live, pieces.pending
    for rows in (*by_triangle, pieces.stack, pieces.spare):
        rows.resize((count + room, *rows.shape[1:]), refcheck=False)


@inner
def _longest_side(mesh: Pieces, t: int) -> tuple[int, float]:
    """The number of a triangle's longest side, and its length squared."""
    longest = 0
    most = 0.0
    for side in range(3):
        p, q = mesh.triangles[t, side], mesh.triangles[t, (side + 1) % 3]
        squared = (mesh.points[p, 0] - mesh.points[q, 0]) ** 2 + (mesh.points[p, 1] - mesh.points[q, 1]) ** 2
        if squared > most:
            longest = side
            most = squared
    return longest, most


@inline
def _terminal_side(mesh: Pieces, t: int) -> tuple[int, int]:
    """Go from longest side to longest side, up to one that is the longest of both its triangles."""
    side, squared = _longest_side(mesh, t)
    while True:
        other = int64(mesh.neighbours[t, side])
        if other == NO_TRIANGLE:
            return t, side
        next_side, next_squared = _longest_side(mesh, other)
        if next_squared <= squared:
            return t, side
        t = other
        side = next_side
        squared = next_squared


@inner
def _side_from(mesh: Pieces, t: int, point: int) -> int:
    """The side of triangle t that starts at one of its corners."""
    return 0 if mesh.triangles[t, 0] == point else (1 if mesh.triangles[t, 1] == point else 2)


@inner
def _push(mesh: Pieces, t: int) -> None:
    if not mesh.pending[t]:
        mesh.stack[mesh.sizes[STACKED]] = t
        mesh.sizes[STACKED] += 1
        mesh.pending[t] = mesh.live[t] = True


@inline
def _new_row(mesh: Pieces) -> int:
    if mesh.sizes[SPARE]:
        mesh.sizes[SPARE] -= 1
        return int64(mesh.spare[mesh.sizes[SPARE]])
    mesh.sizes[ROWS] += 1
    return int64(mesh.sizes[ROWS] - 1)


@inline
def _drop(mesh: Pieces, t: int) -> None:
    """Take a triangle out of the mesh, and keep its row to use again."""
    for side in range(3):
        other = int64(mesh.neighbours[t, side])
        if other != NO_TRIANGLE:
            mesh.neighbours[other, _side_from(mesh, other, mesh.triangles[t, (side + 1) % 3])] = NO_TRIANGLE
    mesh.live[t] = False
    mesh.spare[mesh.sizes[SPARE]] = t
    mesh.sizes[SPARE] += 1


@inline
def _split_net(nets: Floats, rows: Ints, side: int, t: int, new: int) -> None:
    """De Casteljau's halving of each row that runs along `side`. The first half stays in net t."""
    degree = rows.shape[1] - 1
    for r in range(degree + 1):
        for s in range(degree + 1 - r):
            nets[new, rows[side, r, s]] = nets[t, rows[side, r, s]]
        for step in range(1, degree + 1 - r):
            for s in range(degree + 1 - r - step):
                here, ahead = rows[side, r, s], rows[side, r, s + 1]
                nets[new, here] = (nets[new, here] + nets[new, ahead]) / 2
            nets[t, rows[side, r, step]] = nets[new, rows[side, r, 0]]


@inner
def _halve(mesh: Pieces, goal: Goal, t: int, side: int, middle: int) -> int:
    """Cut triangle t at the `middle` of a side. It keeps the half at the side's start; returns the other."""
    new = _new_row(mesh)
    _split_net(mesh.nets, goal.rows, side, t, new)
    second, third = (side + 1) % 3, (side + 2) % 3
    for k in range(3):
        mesh.triangles[new, k] = mesh.triangles[t, k]
        mesh.neighbours[new, k] = mesh.neighbours[t, k]
    beyond = int64(mesh.neighbours[t, second])
    if beyond != NO_TRIANGLE:
        mesh.neighbours[beyond, _side_from(mesh, beyond, mesh.triangles[t, third])] = new
    mesh.triangles[t, second] = mesh.triangles[new, side] = middle
    mesh.neighbours[t, second], mesh.neighbours[new, third] = new, t
    _push(mesh, t)
    _push(mesh, new)
    return new


@inline
def _snapped(goal: Goal, z: float) -> float:
    """A height, or the level that is within rounding of it."""
    band = levels_up_to(goal.levels, z + goal.rounding)
    return goal.levels[band - 1] if band > 0 and z - goal.levels[band - 1] < goal.rounding else z


@inline
def _bisect(mesh: Pieces, goal: Goal, t: int, side: int) -> None:
    """Halve the triangles on both hands of a side."""
    p, q = mesh.triangles[t, side], mesh.triangles[t, (side + 1) % 3]
    other = int64(mesh.neighbours[t, side])
    middle = mesh.sizes[POINTS]
    mesh.sizes[POINTS] += 1
    for axis in range(2):
        mesh.points[middle, axis] = (mesh.points[p, axis] + mesh.points[q, axis]) / 2
    half = _halve(mesh, goal, t, side, middle)
    mesh.z[middle] = _snapped(goal, mesh.nets[half, goal.rows[side, 0, 0]])
    if other != NO_TRIANGLE:
        facing = _side_from(mesh, other, q)
        mesh.neighbours[t, side] = _halve(mesh, goal, other, facing, middle)
        mesh.neighbours[other, facing] = half


@kernel
def _halve_until_flat(mesh: Pieces, goal: Goal) -> None:
    """Work through the stack, until it is empty or there is no room left."""
    smallest = (SMALLEST_SIDE * goal.tolerance) ** 2
    sizes = mesh.sizes
    while sizes[STACKED] and sizes[ROWS] + 2 <= len(mesh.live) and sizes[POINTS] < len(mesh.z):
        t = int64(mesh.stack[sizes[STACKED] - 1])
        first, last = levels_within(mesh, goal, t)
        if first == last:
            _drop(mesh, t)
        elif _longest_side(mesh, t)[1] > smallest and not is_flat(mesh, goal, t, first, last):
            terminal, side = _terminal_side(mesh, t)
            _bisect(mesh, goal, terminal, side)
            continue
        mesh.pending[t] = False
        sizes[STACKED] -= 1
