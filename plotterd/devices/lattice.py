"""The points that motors can stop at. Positions are rounded, never moves, so no error builds up."""

import numpy as np
from numpy.typing import ArrayLike

from plotterd.devices.profile import Profile
from plotterd.paths import Bools, Box, Floats, Ints, Paths


def to_steps(points: ArrayLike, profile: Profile) -> Ints:
    """The nearest motor positions to (n, 2) points in machine coordinates."""
    steps = np.asarray(points, dtype=np.float64).reshape(-1, 2) / profile.step_mm
    return np.rint(_mixed(steps) if profile.carriage.corexy else steps).astype(np.int64)


def from_steps(steps: ArrayLike, profile: Profile) -> Floats:
    """Machine coordinates of (n, 2) motor positions."""
    points = np.asarray(steps, dtype=np.float64).reshape(-1, 2)
    return (_mixed(points) / 2 if profile.carriage.corexy else points) * profile.step_mm


def nearest_within(points: Floats, profile: Profile, limits: Box) -> Floats:
    """The nearest points of the lattice that lie inside the limits."""
    edges = np.divide(limits, profile.step_mm)
    low = np.ceil(edges[:2] - 1e-6) * profile.step_mm
    high = np.floor(edges[2:] + 1e-6) * profile.step_mm
    rounded = from_steps(to_steps(points.clip(low, high), profile), profile)
    outside = ((rounded < low) | (rounded > high)).any(axis=1)  # only a CoreXY lattice can round outwards
    rounded[outside] = np.rint(rounded[outside].clip(low, high) / profile.step_mm) * profile.step_mm
    return rounded


def snapped(paths: Paths, profile: Profile, limits: Box) -> Paths:
    """Paths on the lattice, without the moves of no steps. One that never leaves its point becomes a dot."""
    points = nearest_within(paths.points, profile, limits)
    keep = Paths(points, paths.offsets).chord_lengths() > 0
    keep[paths.offsets[:-1]] = True
    keep &= ~_needless(paths, points, keep)
    return Paths(points.compress(keep, axis=0), np.concatenate(([0], np.cumsum(keep)))[paths.offsets])


def _needless(planned: Paths, rounded: Floats, moves: Bools) -> Bools:
    """Slight bends that the chord between their rounded neighbours passes as near as rounding does.

    No two are adjacent, and none is beside a move of no steps, so every chord that is left has been checked.
    """
    exact = planned.points.view(np.complex128)[:, 0]
    near = rounded.view(np.complex128)[:, 0]
    chord = near[2:] - near[:-2]
    miss = exact[1:-1] - near[1:-1]  # what rounding moves each point by
    seen = (exact[1:-1] - near[:-2]) * chord.conj()  # along and across the chord, times its length
    square = chord.real**2 + chord.imag**2
    is_near = seen.imag**2 < (miss.real**2 + miss.imag**2) * square
    needless = np.zeros(len(exact), dtype=np.bool_)
    needless[1:-1] = is_near & (seen.real > 0) & (seen.real < square) & moves[1:-1] & moves[2:]
    needless[planned.offsets[:-1]] = False
    needless[planned.offsets[1:] - 1] = False
    needless[1:] &= ~needless[:-1]
    return needless


def _mixed(pairs: Floats) -> Floats:
    """x + y and x - y, as CoreXY motors count. Done twice, it doubles."""
    return np.column_stack([pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]])
