"""Choose the order of paths, their directions, and where each ring starts, for the least pen-up travel."""

import math

import numpy as np

from plotterd.errors import InputError
from plotterd.jit import kernel
from plotterd.optimize.chains import entries_as_given, gather, steps_from
from plotterd.optimize.coordinates import (
    Complexes,
    Indices,
    as_complex,
    read_only,
    scaled,
    working_scale,
)
from plotterd.optimize.onward import onward_trip
from plotterd.optimize.options import MAX_EFFORT
from plotterd.optimize.routing import greedy_trip, improve
from plotterd.optimize.stops import ANYWHERE, Stops
from plotterd.optimize.tour import distance
from plotterd.paths import Bools, Ints, Lines, Paths, Point, as_paths, ranks

_GOLDEN = (math.sqrt(5) - 1) / 2
_SPARE_PORTS = 16_000  # and one more for each path, to be dealt out among the rings
_MAX_PORTS = 256
_SETTLING_SWEEPS = 2


def order(
    paths: Lines,
    *,
    start: Point = (0.0, 0.0),
    effort: float = 1.0,
    keep_direction: bool = False,
    spread_seams: bool = False,
) -> Paths:
    """The same ink, with no more pen-up travel from `start` and usually far less.

    `effort` scales counted work, so the result does not depend on the clock or on threads. `keep_direction`
    reverses no path; rings are never reversed. `spread_seams` first moves each ring's start to a scattered
    point and keeps it there, whatever that costs in travel.
    """
    if not 0 <= effort <= MAX_EFFORT:
        raise InputError(f"The effort must be from 0 to {MAX_EFFORT:g}, not {effort}.")
    paths = as_paths(paths)
    home = _as_place(start)
    scale = working_scale(paths, max(abs(home.real), abs(home.imag)))
    if not len(paths):
        return paths
    if spread_seams:
        paths = _arranged(paths, entries_as_given(len(paths)), _scattered_seams(scaled(paths, scale)))
    working = scaled(paths, scale)
    home *= scale
    turnable = np.zeros(len(paths), np.bool_) if spread_seams else paths.closed  # rings whose start may move
    entries, seams = _route(working, home, turnable, effort, keep_direction)
    ordered = _arranged(paths, entries, seams)
    origin = home.real, home.imag
    is_shorter = scaled(ordered, scale).travel(origin) < working.travel(origin) * (1 - 1e-12)
    return ordered if is_shorter else paths


def _as_place(start: Point) -> complex:
    try:
        x, y = start
        if math.isfinite(x) and math.isfinite(y):
            return complex(x, y)
    except (TypeError, ValueError):
        pass
    raise InputError(f"The pen's start must be two finite numbers, not {start!r}.")


def _kicks(count: int, effort: float) -> float:
    """Small drawings can afford the most kicks a path, and large ones gain most of theirs without any."""
    return effort * min(200 + 8 * count, 15_000 + count / 16)


def _route(
    paths: Paths, home: complex, turnable: Bools, effort: float, directed: bool
) -> tuple[Indices, Ints]:
    """The end by which to enter each path in turn, and for each turn how many points on a ring starts."""
    stops, vertices = _as_stops(paths, home, turnable, directed)
    first = onward_trip(stops) if stops.directed else greedy_trip(stops)
    trip = min(entries_as_given(len(stops)), first, key=lambda entries: stops.links(entries).sum())
    trip = improve(stops, trip, _kicks(len(paths), effort))[1:]
    trip[stops.closed[trip >> 1]] &= ~1  # a ring is never reversed
    which = (trip >> 1) - 1  # stop 0 is home, and no path
    arrivals, departures = vertices[stops.chosen[trip]], vertices[stops.chosen[trip ^ 1]]
    firsts = paths.offsets[which]
    turnable = turnable[which]
    if turnable.any():
        lasts = np.where(turnable, firsts + paths.counts[which] - 1, firsts)
        _settle_seams(as_complex(read_only(paths.points)), home, firsts, lasts, arrivals, departures)
    return trip - 2, np.where(turnable, arrivals - firsts, 0)


def _as_stops(paths: Paths, home: complex, turnable: Bools, directed: bool) -> tuple[Stops, Ints]:
    """Home and then a stop for each path; and each port's index among the points."""
    chords = paths.counts - 1
    closed = (paths.starts == paths.ends).all(axis=1)
    counts = np.where(closed, 1, 2)
    if turnable.any():
        # The gaps between ports add up to least if a ring's share goes as the root of its length.
        needs = np.sqrt(paths.lengths()[turnable])
        shares = needs / (needs.sum() or 1) * (_SPARE_PORTS + len(paths))
        counts[turnable] = np.minimum(1 + shares, np.minimum(chords[turnable], _MAX_PORTS))
    gaps = np.where(closed, counts, counts - 1)  # between a path's ports, which are spread evenly along it
    along = ranks(counts) * np.repeat(chords, counts) // np.repeat(gaps, counts)
    vertices = np.append([0, 0], np.repeat(paths.offsets[:-1], counts) + along)
    ports = as_complex(paths.points)[vertices]
    ports[:2] = ANYWHERE, home
    directed = bool(directed and not closed.all())
    return Stops.with_first_ports(ports, np.append(2, counts), np.append(False, closed), directed), vertices


@kernel
def _settle_seams(
    points: Complexes, home: complex, firsts: Ints, lasts: Ints, arrivals: Ints, departures: Ints
) -> None:
    """The search knew some of each ring's points: now start each ring, in turn, at the best of all."""
    for _ in range(_SETTLING_SWEEPS):
        for turn in range(len(firsts)):
            before = points[departures[turn - 1]] if turn else home
            after = points[arrivals[turn + 1]] if turn + 1 < len(firsts) else ANYWHERE
            least = math.inf
            for vertex in range(firsts[turn], lasts[turn]):
                way = distance(before, points[vertex]) + distance(points[vertex], after)
                if way < least:
                    least = way
                    arrivals[turn] = departures[turn] = vertex


def _scattered_seams(paths: Paths) -> Ints:
    """How many points on each ring should start: a golden section farther round than its neighbour does.

    Neighbours are those that follow each other in a short trip through the rings' right-hand edges.
    """
    points = as_complex(paths.points)
    firsts = paths.offsets[:-1]
    counts = paths.counts
    rings = np.flatnonzero(paths.closed)
    centres = np.add.reduceat(points, firsts) / counts
    edges = np.column_stack([np.maximum.reduceat(points.real, firsts), centres.imag])[rings]
    bearings = np.ones(len(paths), dtype=np.complex128)
    if len(rings):
        dots = Paths(edges, np.arange(len(rings) + 1))
        trip, _ = _route(dots, home=0j, turnable=dots.closed, effort=0, directed=False)
        bearings[rings[trip >> 1]] = np.exp(2j * np.pi * _GOLDEN * np.arange(len(rings)))
    misses = np.abs(np.angle((points - np.repeat(centres, counts)) / np.repeat(bearings, counts)))
    best = np.flatnonzero(misses == np.repeat(np.minimum.reduceat(misses, firsts), counts))
    return np.where(paths.closed, best[np.searchsorted(best, firsts)] - firsts, 0)


def _arranged(paths: Paths, entries: Indices, seams: Ints) -> Paths:
    """The paths as entered by `entries`, with each ring starting `seams` points later."""
    firsts = paths.offsets[entries >> 1]
    counts = paths.counts[entries >> 1]
    entered_at = np.where(entries & 1 == 1, firsts + counts - 1, firsts) + seams
    # Each path is two runs: from where it is entered to its other end, and for a ring on to its new seam.
    points = gather(
        paths.points,
        np.column_stack([entered_at, firsts + 1]).ravel(),
        np.column_stack([counts - seams, seams]).ravel(),
        np.repeat(steps_from(entries), 2),
    )
    return Paths.from_counts(points, counts)
