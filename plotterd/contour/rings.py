"""From the directed edges round an area to its rings.

The area lies on the left of every edge. Edge `e` runs from point `e` of some `Paths` to the next point.
Points that differ by rounding alone are one *place*. Where several edges leave a place, the walk takes the
sharpest left turn, and so keeps to one piece of the area. Such a *circuit* may still touch itself, where a
hole touches the shell or another hole. It is then cut into *rings*, which pass no place twice, as valid
polygons require.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from plotterd.jit import inline, inner, kernel
from plotterd.optimize.coordinates import Complexes, Indices
from plotterd.paths import Bools, Floats, Ints, Paths

NONE = -1  # in an array of point or edge numbers
ROUNDING_ULPS = 8
TABLE_ROOM = 3  # slots of the hash table for each point, at least
HASH_CELL = 256  # roundings; so wide that a point seldom has to look in the next cell
HASH_X = uint64(0x9E3779B97F4A7C15)  # odd multipliers that spread the cells over the table
HASH_Y = uint64(0xC2B2AE3D27D4EB4F)
WIDEST_GAP = 1000  # roundings, between the end of one edge and the start of the next


class Circuits(NamedTuple):
    """Closed walks. Circuit `k` is `edges[offsets[k]:offsets[k + 1]]`."""

    edges: Indices
    offsets: Ints
    places: Indices  # for each point, the number of the first point at its place
    points: Complexes  # where each of those first points stands
    tangled: bool  # two walks cross at a place


class Rings(NamedTuple):
    paths: Paths
    circuits: Ints  # for each ring, the number of the circuit that it was cut from
    tangled: bool


class _Graph(NamedTuple):
    points: Complexes
    places: Indices
    first_out: Indices  # for each place, an edge that leaves it
    next_out: Indices  # for each edge, another that leaves the same place
    unwalked: Bools  # for each edge
    rounding: float


class _RingBuffer(NamedTuple):
    points: Complexes
    offsets: Ints
    circuits: Ints


def rounding_of(points: Floats) -> float:
    """How far apart two computations of one point may come out, among points like these."""
    return ROUNDING_ULPS * math.ulp(np.abs(points).max())


def circuits_of(lines: Paths, rounding: float) -> Circuits:
    """Join the edges of `lines` end to start. Two that run opposite ways between the same places cancel."""
    count = len(lines.points)
    graph = _Graph(
        points=lines.points.view(np.complex128)[:, 0].copy(),
        places=np.empty(count, np.int32),
        first_out=np.empty(count, np.int32),
        next_out=np.empty(count, np.int32),
        unwalked=np.zeros(count, np.bool_),
        rounding=rounding,
    )
    table = np.empty(1 << (TABLE_ROOM * count).bit_length(), np.int32)
    edges = np.empty(count, np.int32)
    offsets = np.empty(count + 1, np.int64)
    circuits, closed, tangled = _find_circuits(graph, lines.offsets, table, edges, offsets)
    if not closed:
        raise ValueError("The edges do not close: a line ends where no other goes on.")
    return Circuits(edges[: offsets[circuits]], offsets[: circuits + 1], graph.places, graph.points, tangled)


def rings_of(lines: Paths, rounding: float) -> Rings:
    """The rings that `lines` make together. Shells run anticlockwise, and holes clockwise."""
    circuits = circuits_of(lines, rounding)
    most_rings = len(circuits.edges) // 3
    rings = _RingBuffer(
        points=np.empty(len(circuits.edges) + most_rings, np.complex128),
        offsets=np.empty(most_rings + 1, np.int64),
        circuits=np.empty(most_rings, np.int64),
    )
    trail, steps = np.empty((2, len(lines.points)), np.int32)
    count = _cut_circuits(circuits, trail, steps, rings)
    points = rings.points[: rings.offsets[count], None].view(np.float64)
    return Rings(Paths(points, rings.offsets[: count + 1]), rings.circuits[:count], circuits.tangled)


@kernel
def _find_circuits(
    graph: _Graph, line_offsets: Ints, table: Indices, edges: Indices, offsets: Ints
) -> tuple[int, bool, bool]:
    _number_places(graph, table)
    _link(graph, line_offsets)
    return _walk(graph, edges, offsets)


@inner
def _clear(numbers: Indices) -> None:
    for k in range(len(numbers)):
        numbers[k] = NONE


@inner
def _number_places(graph: _Graph, table: Indices) -> None:
    """By a hash table of square cells, whose length is a power of two.

    A place stands at the least of its points, so that it is the same whichever way a line is given.
    """
    _clear(table)
    points, rounding = graph.points, graph.rounding
    per_cell = 1 / (HASH_CELL * rounding)
    for number in range(uint64(len(points))):
        point = points[number]
        west, east = _cell(point.real - rounding, per_cell), _cell(point.real + rounding, per_cell)
        south, north = _cell(point.imag - rounding, per_cell), _cell(point.imag + rounding, per_cell)
        own_slot = _slot(graph, table, point, west, south)
        place = table[own_slot]
        if west != east or south != north:
            own_slot = _slot(graph, table, point, _cell(point.real, per_cell), _cell(point.imag, per_cell))
            for column, row in ((west, north), (east, south), (east, north)):
                place = max(place, table[_slot(graph, table, point, column, row)])
        if place == NONE:
            table[own_slot] = graph.places[number] = number
            continue
        graph.places[number] = place
        if (point.real, point.imag) < (points[place].real, points[place].imag):
            points[place] = point


@inline
def _cell(coordinate: float, per_cell: float) -> int:
    """Round numbers, which many points share, fall in the middle of a cell."""
    return math.floor(coordinate * per_cell + 0.5)


@inline
def _slot(graph: _Graph, table: Indices, point: complex, column: int, row: int) -> uint64:
    """Where the table holds a point's place under this cell, or else the free slot for it."""
    mask = uint64(len(table) - 1)
    mixed = uint64(column) * HASH_X + uint64(row) * HASH_Y
    slot = (mixed ^ mixed >> uint64(32)) * HASH_X >> uint64(32) & mask
    while table[slot] != NONE and _distance(graph.points[uint64(table[slot])], point) > graph.rounding:
        slot = (slot + uint64(1)) & mask
    return slot


@inline
def _distance(a: complex, b: complex) -> float:
    """Along the axis on which it is greater."""
    return max(abs(a.real - b.real), abs(a.imag - b.imag))


@inline
def _tail(graph: _Graph, edge: int) -> uint64:
    return uint64(graph.places[uint64(edge)])


@inline
def _head(graph: _Graph, edge: int) -> uint64:
    return uint64(graph.places[uint64(edge + 1)])


@inner
def _link(graph: _Graph, line_offsets: Ints) -> None:
    """List the edges that leave each place, but for those that have no length or that cancel."""
    _clear(graph.first_out)
    for line in range(len(line_offsets) - 1):
        for edge in range(line_offsets[line], line_offsets[line + 1] - 1):
            tail, head = _tail(graph, edge), _head(graph, edge)
            if tail != head and not _remove_edge(graph, head, tail):
                graph.next_out[uint64(edge)] = graph.first_out[tail]
                graph.first_out[tail] = edge
                graph.unwalked[uint64(edge)] = True


@inline
def _remove_edge(graph: _Graph, tail: uint64, head: uint64) -> bool:
    """Take out an edge between these places. Returns whether there was one."""
    previous = NONE
    edge = graph.first_out[tail]
    while edge != NONE and _head(graph, edge) != head:
        previous = edge
        edge = graph.next_out[edge]
    if edge == NONE:
        return False
    if previous == NONE:
        graph.first_out[tail] = graph.next_out[edge]
    else:
        graph.next_out[previous] = graph.next_out[edge]
    graph.unwalked[edge] = False
    return True


@inner
def _walk(graph: _Graph, edges: Indices, offsets: Ints) -> tuple[int, bool, bool]:
    """Returns the number of circuits, whether they all closed, and whether any are tangled."""
    count = circuits = offsets[0] = 0
    tangled = False
    for start in range(len(graph.places)):
        if not graph.unwalked[start]:
            continue
        edge = start
        while graph.unwalked[uint64(edge)]:
            graph.unwalked[uint64(edge)] = False
            edges[uint64(count)] = edge
            count += 1
            if _has_one_way_on(graph, edge):
                edge += 1
                continue
            onward, is_sharpest = _sharpest_left_turn(graph, edge, start)
            tangled |= not is_sharpest
            edge = _across_gap(graph, edge, start) if onward == NONE else onward
            if edge == NONE:
                return circuits, False, tangled
        circuits += 1
        offsets[circuits] = count
    return circuits, True, tangled


@inline
def _has_one_way_on(graph: _Graph, edge: int) -> bool:
    """Whether the next edge of the same line is the only one to leave this one's head: the usual case."""
    onward = uint64(edge + 1)
    is_first = graph.first_out[_head(graph, edge)] == edge + 1
    return is_first and graph.next_out[onward] == NONE and graph.unwalked[onward]


@inner
def _sharpest_left_turn(graph: _Graph, edge: int, start: int) -> tuple[int, bool]:
    """The way on from `edge`, among the unwalked edges and `start`; and whether no other turns more."""
    best = NONE
    best_turn = sharpest_turn = -math.inf
    onward = graph.first_out[_head(graph, edge)]
    while onward != NONE:
        turning = _direction(graph, onward) * _direction(graph, edge).conjugate()
        turn = math.atan2(turning.imag, turning.real)
        sharpest_turn = max(sharpest_turn, turn)
        if (graph.unwalked[onward] or onward == start) and not turn <= best_turn:
            best = onward
            best_turn = turn
        onward = graph.next_out[onward]
    return best, best_turn == sharpest_turn


@inline
def _direction(graph: _Graph, edge: int) -> complex:
    return graph.points[_head(graph, edge)] - graph.points[_tail(graph, edge)]


@inner
def _across_gap(graph: _Graph, edge: int, start: int) -> int:
    """The nearest way on from a dead end, or `NONE`.

    Rounding leaves one where lines of several levels end almost together, and come out in the wrong order.
    """
    end = graph.points[_head(graph, edge)]
    nearest = NONE
    least = WIDEST_GAP * graph.rounding
    for onward in range(len(graph.places)):
        distance = _distance(graph.points[_tail(graph, onward)], end)
        if distance < least and (graph.unwalked[onward] or onward == start):
            nearest = onward
            least = distance
    return nearest


@kernel
def _cut_circuits(circuits: Circuits, trail: Indices, steps: Indices, rings: _RingBuffer) -> int:
    """Walk each circuit, and cut off a ring whenever the walk comes back to a place on its `trail`.

    `steps` says how far along the trail each place is. Returns the number of rings.
    """
    _clear(steps)
    count = rings.offsets[0] = 0
    for circuit in range(len(circuits.offsets) - 1):
        length = 0
        for k in range(circuits.offsets[circuit], circuits.offsets[circuit + 1]):
            place = uint64(circuits.places[uint64(circuits.edges[uint64(k)])])
            if steps[place] != NONE:
                ring = trail[steps[place] : length]
                length = steps[place]
                count = _write_ring(circuits.points, ring, circuit, steps, rings, count)
            trail[uint64(length)] = place
            steps[place] = length
            length += 1
        count = _write_ring(circuits.points, trail[:length], circuit, steps, rings, count)
    return count


@inner
def _write_ring(
    points: Complexes, ring: Indices, circuit: int, steps: Indices, rings: _RingBuffer, count: int
) -> int:
    """Take a ring's places off the trail, and write it if it has three. Returns the new count of rings."""
    for place in ring:
        steps[uint64(place)] = NONE
    if len(ring) < 3:
        return count
    first = rings.offsets[count]
    for k in range(len(ring)):
        rings.points[uint64(first + k)] = points[uint64(ring[k])]
    rings.points[first + len(ring)] = points[ring[0]]
    rings.offsets[count + 1] = first + len(ring) + 1
    rings.circuits[count] = circuit
    return count + 1
