"""Strokes as a list of commands for the board's queue, each with what it means for the drawing."""

from __future__ import annotations

import math
from collections.abc import Iterator
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from plotterd.devices.ebb.firmware import TICK_S
from plotterd.devices.ebb.gantry import CENTRING_TICKS, LONGEST_S, ROUNDING, Gantry, TimedMoves
from plotterd.devices.ebb.lift import Lift
from plotterd.motion.moves import Moves
from plotterd.motion.planner import braking_route
from plotterd.paths import Floats, Ints, Paths, Point

BATCH_COMMANDS = 20_000  # roughly; bounds memory, and the time between checks of the step counters
RUN_ON_S = 0.5  # a pause goes on this long to reach a point, from which no ink is drawn twice
DROP_MARGIN_S = 0.0005  # for rounding to ticks
AT_REST_MM_S = 1e-6


class Pen(Enum):
    UP = "up"
    LANDING = "landing"  # the carriage must not stop here, or the pen would land off the drawing
    DOWN = "down"


class Command(NamedTuple):
    text: bytes
    seconds: float
    inked: int  # the leg's points that are on paper once it has run
    pen: Pen  # once it has run
    move: int | None = None  # the program's last move up to and including it, from which a halt can brake


class Program:
    """Whole strokes, from rest to rest with the pen up. `first` counts the leg's points before them.

    Each stroke has three marks among the moves: where the travel to it leaves, where the pen starts to drop,
    and where the travel arrives. The last two are the same unless the lift overlaps the travel.
    """

    def __init__(self, start: Point, paths: Paths, first: int, gantry: Gantry, lift: Lift) -> None:
        self.route = np.concatenate([[start], paths.points])  # so chord k ends on point k of the paths
        self._offsets = paths.offsets
        self._first = first
        self._gantry = gantry
        self._lift = lift
        pen_down = np.ones(len(paths.points), dtype=np.bool_)
        pen_down[paths.offsets[:-1]] = False
        moves = self._cut_for_drops(gantry.plan(self.route, pen_down))
        self._timed = gantry.timed(self.route, pen_down, moves)

        clock_s = _start_times(self._timed.seconds)
        self._leaves, self._arrives = self._travels(self._timed.moves)
        travel_s = clock_s[self._arrives] - clock_s[self._leaves]
        earliest_drop_s = clock_s[self._arrives] - lift.early_drop_s(travel_s)
        self._drops = np.searchsorted(clock_s, earliest_drop_s - ROUNDING)
        early_ms = (clock_s[self._arrives] - clock_s[self._drops]) * 1000
        waits_ms = np.maximum(np.ceil(lift.lower_ms - early_ms), math.ceil(gantry.command_s * 1000))
        self._landing_ms = np.where(early_ms > 0, waits_ms, lift.lower_ms).astype(np.int64)

    @property
    def seconds(self) -> float:
        lifts_ms = (len(self._drops) - 1) * self._lift.travel_after_ms + self._lift.raise_ms
        return float(self._timed.seconds.sum() + (self._landing_ms.sum() + lifts_ms) / 1000)

    def commands(self) -> Iterator[Command]:
        lift = self._lift
        moves = self._timed.moves
        texts = self._gantry.commands(self._timed)
        seconds = self._timed.seconds.tolist()
        reached = (self._first + _points_reached(moves)).tolist()
        ends = [*self._leaves[1:], len(texts)]
        marks = np.column_stack([self._leaves, self._drops, self._arrives, ends]).tolist()
        inked = (self._first + self._offsets).tolist()  # before each stroke, and after the last
        yield from centring(self._gantry, self._first)
        for stroke, (leave, drop, arrive, end) in enumerate(marks):
            before, after = inked[stroke : stroke + 2]
            for i in range(leave, drop):
                yield Command(texts[i], seconds[i], before, Pen.UP, i)
            wait_ms = int(self._landing_ms[stroke])
            landing = lift.down(wait_ms)
            if drop < arrive:
                yield Command(lift.down(0), 0.0, before, Pen.LANDING)
                for i in range(drop, arrive):
                    yield Command(texts[i], seconds[i], before, Pen.LANDING)
                landing = b"SM,%d,0,0" % wait_ms
            yield Command(landing, wait_ms / 1000, before + 1, Pen.DOWN, _move_before(arrive))
            for i in range(arrive, end):
                yield Command(texts[i], seconds[i], reached[i], Pen.DOWN, i)
            up_ms = lift.raise_ms if stroke == len(marks) - 1 else lift.travel_after_ms
            yield Command(lift.up(up_ms), up_ms / 1000, after, Pen.UP, _move_before(end))

    def halt(self, last: Command) -> tuple[list[Command], Floats]:
        """Commands that follow `last` to brake along the route and lift the pen, and where they end."""
        commands: list[Command] = []
        if last.move is None:
            end = self.route[0]
        elif self._timed.moves.end_mm_s[last.move] > AT_REST_MM_S:
            commands, end = self._braking(last, last.move)
        else:
            end = self._timed.ends_mm[last.move]
        inked = commands[-1].inked if commands else last.inked
        raise_ms = self._lift.raise_ms
        return [*commands, Command(self._lift.up(raise_ms), raise_ms / 1000, inked, Pen.UP)], end

    def _braking(self, last: Command, move: int) -> tuple[list[Command], Floats]:
        gantry = self._gantry
        moves = self._timed.moves
        is_drawing = last.pen is Pen.DOWN
        speed_mm_s = float(moves.end_mm_s[move])
        chord = int(moves.chord[move])
        next_point = chord if moves.chord[move + 1] == chord else chord + 1
        if is_drawing:
            end_point = self._offsets[np.searchsorted(self._offsets, chord, side="right")]
            spare_mm = RUN_ON_S * gantry.motion.draw_mm_s
        else:
            end_point = next_point + 1
            spare_mm = 0.0
        ahead = self.route[next_point + 1 : end_point + 1]
        braking_s = speed_mm_s / float(gantry.accel_mm_s2(is_drawing))
        braking_mm = speed_mm_s * (braking_s / 2 + gantry.command_s)
        route, reached = braking_route(self._timed.ends_mm[move], ahead, braking_mm, spare_mm)
        timed = _moves_along(route, is_drawing, gantry, speed_mm_s)
        inked = last.inked + np.minimum(_points_reached(timed.moves), reached if is_drawing else 0)
        rows = zip(gantry.commands(timed), timed.seconds.tolist(), inked.tolist(), strict=True)
        return [Command(text, seconds, count, last.pen) for text, seconds, count in rows], route[-1]

    def _travels(self, moves: Moves) -> tuple[Ints, Ints]:
        """For each stroke, the first move of the travel to it, and the first move after that travel."""
        chords = self._offsets[:-1]
        return np.searchsorted(moves.chord, chords), np.searchsorted(moves.chord, chords, side="right")

    def _cut_for_drops(self, moves: Moves) -> Moves:
        """End a move where each drop may start, as the pen's command queues between moves."""
        clock_s = _start_times(moves.seconds)
        least_s = self._gantry.command_s
        leaves, arrives = self._travels(moves)
        travel_s = clock_s[arrives] - clock_s[leaves]
        early_s = self._lift.early_drop_s(travel_s)
        drops_in_travel = (early_s > least_s) & (early_s < travel_s)
        drops_s = (clock_s[arrives] - early_s + DROP_MARGIN_S)[drops_in_travel]
        which = np.searchsorted(clock_s, drops_s) - 1
        after_s = np.maximum(drops_s - clock_s[which], least_s)
        fits = moves.seconds[which] - after_s >= least_s
        return moves.cut(which[fits], after_s[fits]) if fits.any() else moves


def _start_times(seconds: Floats) -> Floats:
    """When each move starts, and when the last one ends."""
    return np.concatenate(([0.0], np.cumsum(seconds)))


def _points_reached(moves: Moves) -> Ints:
    """How many of the route's points, after its first, lie behind the end of each move."""
    return np.where(moves.ends_chord, moves.chord + 1, moves.chord)


def _move_before(move: int) -> int | None:
    return move - 1 if move else None


def programs(start: Point, paths: Paths, gantry: Gantry, lift: Lift) -> Iterator[Program]:
    """A leg, planned a batch of strokes at a time."""
    hops_mm = np.hypot(*(paths.starts - np.concatenate([[start], paths.ends[:-1]])).T)
    cruise_s = paths.lengths() / gantry.motion.draw_mm_s + hops_mm / gantry.motion.travel_mm_s
    batches = np.cumsum(paths.counts + cruise_s / LONGEST_S) // BATCH_COMMANDS
    for low, high in pairwise([*np.flatnonzero(np.diff(batches, prepend=-1)), len(paths)]):
        offsets = paths.offsets[low : high + 1]
        batch = Paths(paths.points[offsets[0] : offsets[-1]], offsets - offsets[0])
        yield Program(start, batch, int(offsets[0]), gantry, lift)
        start = tuple(batch.points[-1])


def _moves_along(route: Floats, is_drawing: bool, gantry: Gantry, entry_mm_s: float = 0.0) -> TimedMoves:
    """Moves along a route that is all drawn, or all travelled."""
    pen_down = np.full(len(route) - 1, is_drawing)
    return gantry.timed(route, pen_down, gantry.plan(route, pen_down, entry_mm_s))


def centring(gantry: Gantry, inked: int = 0) -> list[Command]:
    """What goes before any moves from rest; see `Gantry.centre`."""
    return [Command(text, CENTRING_TICKS * TICK_S, inked, Pen.UP) for text in gantry.centre()]


def travel(start: Point, end: Point, gantry: Gantry) -> list[Command]:
    """A move with the pen up."""
    timed = _moves_along(np.array([start, end], dtype=np.float64), False, gantry)
    rows = zip(gantry.commands(timed), timed.seconds.tolist(), strict=True)
    return [*centring(gantry), *(Command(text, seconds, 0, Pen.UP) for text, seconds in rows)]
