"""Contours of a polynomial in each triangle: halve triangles until each is flat enough, and trace those.

Triangles are halved across their longest side, together with their neighbour (Rivara's method), so the mesh
never has a crack. All levels share it, and so no two lines can cross.
"""

import numpy as np

from plotterd.contour.flatness import Goal, Pieces, is_flat, levels_up_to, levels_within
from plotterd.contour.triangles import trace_mesh
from plotterd.errors import InputError
from plotterd.jit import inline, inner, kernel
from plotterd.paths import Floats, Paths
from plotterd.surface.mesh import Mesh
from plotterd.surface.patches import Patches, net_rows, powers
from plotterd.surface.plane import resolution

MAX_COEFFICIENTS = 130_000_000  # about 1 GB, or six million quintics
TRIANGLES_AT_ONCE = 10_000
SMALLEST_SIDE = 0.5  # in tolerances


def trace_patches(patches: Patches, levels: Floats, tolerance: float) -> list[Paths]:
    """The lines of each of the ascending `levels`, within `tolerance` of the polynomials' own."""
    z = patches.z[patches.mesh.used()]
    rounding = 1e-12 * float(np.ptp(z)) + 64 * float(np.spacing(np.abs(z).max()))
    tolerance = max(tolerance, 100 * resolution(patches.mesh.points))
    goal = Goal(
        levels, tolerance, rounding, powers(patches.degree) / patches.degree, net_rows(patches.degree)
    )
    pieces = _crossed_pieces(patches, goal)
    while pieces.pending.any():
        counts = len(pieces.z), len(pieces.live)
        pieces = _with_room(pieces)
        pieces = _compacted(pieces, *_halve_until_flat(pieces, goal, *counts))
    return trace_mesh(_mesh_of(pieces), pieces.z, levels)


def _crossed_pieces(patches: Patches, goal: Goal) -> Pieces:
    """The triangles that a level may pass through."""
    count = len(patches.mesh.triangles)
    crossed, kept = np.zeros(count, bool), []
    for start in range(0, count, TRIANGLES_AT_ONCE):
        batch = np.arange(start, min(start + TRIANGLES_AT_ONCE, count))
        nets = patches.nets(batch)
        low, high = np.searchsorted(goal.levels, np.add([nets.min(1), nets.max(1)], goal.rounding), "right")
        crossed[batch] = low < high
        kept.append(nets[low < high])
    mesh, z = patches.mesh.subset(crossed), patches.z
    below = np.append(-np.inf, goal.levels)[np.searchsorted(goal.levels, z + goal.rounding, "right")]
    z = np.where(z - below < goal.rounding, below, z)
    every = np.ones(len(mesh.triangles), bool)
    return Pieces(mesh.points, z, mesh.triangles, mesh.neighbours, np.concatenate(kept), every, every)


def _with_room(pieces: Pieces) -> Pieces:
    count, limit = len(pieces.live), MAX_COEFFICIENTS // max(pieces.nets.shape[1], 21)
    room = min(2 * count + 50_000, limit - count)
    if room < count // 10:
        raise InputError(
            f"Following this surface takes over {count:,} triangles, which is the limit. "
            "Use fewer levels, a wider --tolerance, or --method linear."
        )
    grown = [np.empty((len(part) + room, *part.shape[1:]), part.dtype) for part in pieces]
    for larger, part in zip(grown, pieces, strict=True):
        larger[: len(part)] = part
    return Pieces(*grown)


def _compacted(pieces: Pieces, points: int, triangles: int) -> Pieces:
    """The first so many points, and the live ones among so many triangles."""
    used = Pieces(pieces.points[:points], pieces.z[:points], *(part[:triangles] for part in pieces[2:]))
    mesh = _mesh_of(used).subset(used.live)
    kept = (part.compress(used.live, axis=0) for part in (used.nets, used.pending, used.live))
    return Pieces(used.points, used.z, mesh.triangles, mesh.neighbours, *kept)


def _mesh_of(pieces: Pieces) -> Mesh:
    return Mesh(pieces.points, pieces.triangles, pieces.neighbours, np.arange(len(pieces.z)))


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
        other = np.int64(mesh.neighbours[t, side])
        if other < 0 or not mesh.live[other]:
            return t, side
        next_side, next_squared = _longest_side(mesh, other)
        if next_squared <= squared:
            return t, side
        t, side, squared = other, next_side, next_squared


@inner
def _side_from(mesh: Pieces, t: int, point: int) -> int:
    return 0 if mesh.triangles[t, 0] == point else 1 if mesh.triangles[t, 1] == point else 2


@inner
def _halve(mesh: Pieces, goal: Goal, t: int, side: int, middle: int, new: int) -> None:
    """Triangle t keeps the half at the start of `side`, and `new` gets the other. Nets by de Casteljau."""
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
    beyond = np.int64(mesh.neighbours[t, second])
    if beyond >= 0 and mesh.live[beyond]:
        mesh.neighbours[beyond, _side_from(mesh, beyond, mesh.triangles[t, third])] = new
    mesh.triangles[t, second] = mesh.triangles[new, side] = middle
    mesh.neighbours[t, second], mesh.neighbours[new, third] = new, t
    mesh.pending[t] = mesh.pending[new] = mesh.live[new] = True


@inline
def _bisect(mesh: Pieces, goal: Goal, t: int, side: int, middle: int, count: int) -> int:
    """Halve the triangles on both hands of a side, at the new point `middle`. Returns the new count."""
    p, q = mesh.triangles[t, side], mesh.triangles[t, (side + 1) % 3]
    other = np.int64(mesh.neighbours[t, side])
    for axis in range(2):
        mesh.points[middle, axis] = (mesh.points[p, axis] + mesh.points[q, axis]) / 2
    _halve(mesh, goal, t, side, middle, count)
    z = mesh.nets[count, goal.rows[side, 0, 0]]
    band = levels_up_to(goal.levels, z + goal.rounding)
    mesh.z[middle] = goal.levels[band - 1] if band and z - goal.levels[band - 1] < goal.rounding else z
    if other < 0 or not mesh.live[other]:
        return count + 1
    facing = _side_from(mesh, other, q)
    _halve(mesh, goal, other, facing, middle, count + 1)
    mesh.neighbours[t, side], mesh.neighbours[other, facing] = count + 1, count
    return count + 2


@kernel
def _halve_until_flat(mesh: Pieces, goal: Goal, points: int, count: int) -> tuple[int, int]:
    """Returns the numbers of points and triangles, once none is pending or there is no room left."""
    smallest = (SMALLEST_SIDE * goal.tolerance) ** 2
    t, busy = np.int64(0), False
    while count + 2 <= len(mesh.live) and (t < count or busy):
        if t == count:
            t, busy = np.int64(0), False
        if mesh.pending[t]:
            first, last = levels_within(mesh, goal, t)
            mesh.live[t] = first < last
            if (
                mesh.live[t]
                and _longest_side(mesh, t)[1] > smallest
                and not is_flat(mesh, goal, t, first, last)
            ):
                terminal, side = _terminal_side(mesh, t)
                count = _bisect(mesh, goal, terminal, side, points, count)
                points, busy = points + 1, True
                continue
            mesh.pending[t] = False
        t += 1
    return points, count
