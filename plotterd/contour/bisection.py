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
from plotterd.jit import inline, inner, kernel
from plotterd.paths import Bools, Floats, Paths
from plotterd.surface.mesh import Mesh, wide
from plotterd.surface.patches import Patches, net_rows, powers

MAX_COEFFICIENTS = 210_000_000  # ten million quintics, in about 3 GB
TRIANGLES_AT_ONCE = 10_000
LEAST_ROOM = 20_000
SMALLEST_SIDE = 0.5  # in tolerances


def trace_patches(patches: Patches, wanted: Bools, levels: Floats, tolerance: float) -> list[Paths]:
    """The lines of the ascending `levels` in the `wanted` triangles, within `tolerance` of the true ones."""
    z = patches.z[patches.mesh.used()]
    rounding = 1e-12 * float(np.ptp(z)) + 64 * float(np.spacing(np.abs(z).max()))
    tolerance = max(tolerance, 100 * resolution(patches.mesh.points))
    goal = Goal(
        levels, tolerance, rounding, powers(patches.degree) / patches.degree, net_rows(patches.degree)
    )
    pieces = _crossed_pieces(patches, wanted, goal)
    while pieces.sizes[STACKED]:
        _make_room(pieces)
        _halve_until_flat(pieces, goal)
    count = pieces.sizes[POINTS]
    mesh = Mesh(pieces.points[:count], pieces.triangles, pieces.neighbours, np.arange(count))
    z, live = pieces.z[:count], pieces.live
    del pieces  # the nets are most of the memory
    return trace_mesh(mesh.subset(live), z, levels)


def _crossed_pieces(patches: Patches, wanted: Bools, goal: Goal) -> Pieces:
    """The triangles that a level may pass through."""
    crossed, kept = np.zeros(len(wanted), bool), []
    for batch in np.array_split(np.flatnonzero(wanted), len(wanted) // TRIANGLES_AT_ONCE + 1):
        nets = patches.nets(batch)
        low, high = np.searchsorted(goal.levels, np.add([nets.min(1), nets.max(1)], goal.rounding), "right")
        crossed[batch] = low < high
        kept.append(nets[low < high])
    mesh, z = patches.mesh.subset(crossed), patches.z
    below = np.append(-np.inf, goal.levels)[np.searchsorted(goal.levels, z + goal.rounding, "right")]
    z = np.where(z - below < goal.rounding, below, z)
    count = len(mesh.triangles)
    every, rows = np.ones(count, bool), np.arange(count, dtype=np.int32)
    parts = mesh.points, z, mesh.triangles, mesh.neighbours, np.concatenate(kept), every, every, rows, rows
    return Pieces._make(np.array(part, order="C") for part in (*parts, [len(z), count, count, 0]))


def _make_room(pieces: Pieces) -> None:
    """Lengthen the arrays in place, which spares holding two copies of them."""
    count, limit = pieces.sizes[ROWS], MAX_COEFFICIENTS // max(pieces.nets.shape[1], 21)
    if count + LEAST_ROOM > limit:
        raise InputError(
            f"Following this surface takes more than the limit of {limit:,} triangles. "
            "Use fewer levels, a wider --tolerance, or --method linear."
        )
    room = min(count // 4 + LEAST_ROOM, limit - count)
    for part in pieces[:-1]:
        used = pieces.sizes[POINTS] if part is pieces.points or part is pieces.z else count
        part.resize((used + room, *part.shape[1:]), refcheck=False)


@inner
def _longest_side(mesh: Pieces, t: int) -> tuple[int, float]:
    """Its number, and its length squared."""
    longest, most = 0, -1.0
    for side in range(3):
        p, q = mesh.triangles[t, side], mesh.triangles[t, (side + 1) % 3]
        squared = (mesh.points[p, 0] - mesh.points[q, 0]) ** 2 + (mesh.points[p, 1] - mesh.points[q, 1]) ** 2
        if squared > most:
            longest, most = side, squared
    return longest, most


@inline
def _terminal_side(mesh: Pieces, t: int) -> tuple[int, int]:
    """Go from longest side to longest side, up to one that is the longest of both its triangles."""
    side, squared = _longest_side(mesh, t)
    while True:
        other = wide(mesh.neighbours[t, side])
        if other < 0:
            return t, side
        next_side, next_squared = _longest_side(mesh, other)
        if next_squared <= squared:
            return t, side
        t, side, squared = other, next_side, next_squared


@inner
def _side_from(mesh: Pieces, t: int, point: int) -> int:
    return 0 if mesh.triangles[t, 0] == point else 1 if mesh.triangles[t, 1] == point else 2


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
        return wide(mesh.spare[mesh.sizes[SPARE]])
    mesh.sizes[ROWS] += 1
    return wide(mesh.sizes[ROWS] - 1)


@inline
def _drop(mesh: Pieces, t: int) -> None:
    for side in range(3):
        other = wide(mesh.neighbours[t, side])
        if other >= 0:
            mesh.neighbours[other, _side_from(mesh, other, mesh.triangles[t, (side + 1) % 3])] = -1
    mesh.live[t], mesh.spare[mesh.sizes[SPARE]] = False, t
    mesh.sizes[SPARE] += 1


@inner
def _halve(mesh: Pieces, goal: Goal, t: int, side: int, middle: int) -> int:
    """Triangle t keeps the half at the start of `side`. Returns the other half. Nets by de Casteljau."""
    new = _new_row(mesh)
    degree, second, third = goal.rows.shape[1] - 1, (side + 1) % 3, (side + 2) % 3
    for r in range(degree + 1):
        for s in range(degree + 1 - r):
            mesh.nets[new, goal.rows[side, r, s]] = mesh.nets[t, goal.rows[side, r, s]]
        for step in range(1, degree + 1 - r):
            for s in range(degree + 1 - r - step):
                here, ahead = goal.rows[side, r, s], goal.rows[side, r, s + 1]
                mesh.nets[new, here] = (mesh.nets[new, here] + mesh.nets[new, ahead]) / 2
            mesh.nets[t, goal.rows[side, r, step]] = mesh.nets[new, goal.rows[side, r, 0]]
    for k in range(3):
        mesh.triangles[new, k], mesh.neighbours[new, k] = mesh.triangles[t, k], mesh.neighbours[t, k]
    beyond = wide(mesh.neighbours[t, second])
    if beyond >= 0:
        mesh.neighbours[beyond, _side_from(mesh, beyond, mesh.triangles[t, third])] = new
    mesh.triangles[t, second] = mesh.triangles[new, side] = middle
    mesh.neighbours[t, second], mesh.neighbours[new, third] = new, t
    _push(mesh, t)
    _push(mesh, new)
    return new


@inline
def _bisect(mesh: Pieces, goal: Goal, t: int, side: int) -> None:
    """Halve the triangles on both hands of a side."""
    p, q = mesh.triangles[t, side], mesh.triangles[t, (side + 1) % 3]
    other, middle = wide(mesh.neighbours[t, side]), mesh.sizes[POINTS]
    mesh.sizes[POINTS] += 1
    for axis in range(2):
        mesh.points[middle, axis] = (mesh.points[p, axis] + mesh.points[q, axis]) / 2
    half = _halve(mesh, goal, t, side, middle)
    z = mesh.nets[half, goal.rows[side, 0, 0]]
    band = levels_up_to(goal.levels, z + goal.rounding)
    mesh.z[middle] = goal.levels[band - 1] if band and z - goal.levels[band - 1] < goal.rounding else z
    if other >= 0:
        facing = _side_from(mesh, other, q)
        mesh.neighbours[t, side] = _halve(mesh, goal, other, facing, middle)
        mesh.neighbours[other, facing] = half


@kernel
def _halve_until_flat(mesh: Pieces, goal: Goal) -> None:
    """Work through the stack, until it is empty or there is no room left."""
    smallest, sizes = (SMALLEST_SIDE * goal.tolerance) ** 2, mesh.sizes
    while sizes[STACKED] and sizes[ROWS] + 2 <= len(mesh.live) and sizes[POINTS] < len(mesh.z):
        t = wide(mesh.stack[sizes[STACKED] - 1])
        first, last = levels_within(mesh, goal, t)
        if first == last:
            _drop(mesh, t)
        elif _longest_side(mesh, t)[1] > smallest and not is_flat(mesh, goal, t, first, last):
            terminal, side = _terminal_side(mesh, t)
            _bisect(mesh, goal, terminal, side)
            continue
        mesh.pending[t] = False
        sizes[STACKED] -= 1
