"""Choose the order of paths, their directions, and where each ring starts, for the least pen-up travel."""

import math

import numpy as np

from plotterd.errors import InputError
from plotterd.optimize.chains import gather
from plotterd.optimize.coordinates import Indices, as_complex, require_amount, scaled, working_scale
from plotterd.optimize.routing import greedy_trip, improve
from plotterd.optimize.stops import ANYWHERE, Stops, ranks_within
from plotterd.paths import Ints, Paths, Point

_GOLDEN = (math.sqrt(5) - 1) / 2


def order(
    paths: Paths,
    *,
    start: Point = (0.0, 0.0),
    effort: float = 1.0,
    keep_direction: bool = False,
    spread_seams: bool = False,
) -> Paths:
    """The same ink, with no more pen-up travel from `start` and usually far less."""
    require_amount(effort, "effort")
    if not (math.isfinite(start[0]) and math.isfinite(start[1])):
        raise InputError(f"The pen's start must be a finite point, not {start}.")
    scale = working_scale(paths, max(abs(start[0]), abs(start[1])))
    if not len(paths):
        return paths
    if spread_seams:
        seams = np.arange(1, len(paths) + 1) * _GOLDEN % 1 * (paths.counts - 1) * paths.closed
        paths = _arranged(paths, np.arange(0, 2 * len(paths), 2, dtype=np.int32), seams.astype(np.int64))
    stops, ranks = _as_stops(scaled(paths, scale), complex(*start) * scale, keep_direction, spread_seams)
    given = np.arange(0, 2 * len(stops), 2, dtype=np.int32)
    travel = stops.travel(given)
    entries = improve(stops, min(given, greedy_trip(stops), key=stops.travel), effort)
    if stops.travel(entries) >= travel * (1 - 1e-9):
        return paths
    entries = entries[1:] - 2
    entries[stops.closed[1:][entries >> 1]] &= ~1
    return _arranged(paths, entries, ranks[stops.chosen[2::2] - 2])


def _as_stops(paths: Paths, start: complex, keep_direction: bool, fixed_seams: bool) -> tuple[Stops, Ints]:
    """Home and then a stop for each path; and how far along its path each port lies, in points."""
    chords = paths.counts - 1
    closed = paths.closed | (chords == 0)
    ring_ports = (
        1
        if fixed_seams or not paths.closed.any()
        else np.minimum(np.maximum(chords, 1), _ports_wanted(paths))
    )
    counts = np.where(closed, ring_ports, 2)
    ranks = ranks_within(counts) * np.repeat(chords, counts) // np.repeat(counts - ~closed, counts)
    ports = as_complex(paths.points)[np.repeat(paths.offsets[:-1], counts) + ranks]
    directed = keep_direction and not closed.all()
    stops = Stops.with_first_ports(
        np.append([ANYWHERE, start], ports), np.append(2, counts), np.append(False, closed), directed
    )
    return stops, ranks


def _ports_wanted(paths: Paths) -> Ints:
    lengths = paths.lengths() * paths.closed
    return 4 + (lengths * (8.0 * max(len(paths), 1000) / max(lengths.sum(), 1e-300))).astype(np.int64)


def _arranged(paths: Paths, entries: Indices, seams: Ints) -> Paths:
    """The paths as entered by `entries`, with each ring starting `seams` points later."""
    which, backward = entries >> 1, (entries & 1).astype(np.int64)
    firsts, counts, seams = paths.offsets[which], paths.counts[which], seams[which]
    points = gather(
        paths.points,
        np.column_stack([firsts + seams + backward * (counts - 1), firsts + 1]).ravel(),
        np.column_stack([counts - seams, seams]).ravel(),
        np.repeat(1 - 2 * backward, 2),
    )
    return Paths.from_counts(points, counts)
