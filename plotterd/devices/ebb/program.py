"""Strokes as a list of commands for the board's queue, each with what it means for the drawing."""

from __future__ import annotations

import math
from collections.abc import Iterator
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from plotterd.devices.ebb.firmware import TICK_S
from plotterd.devices.ebb.gantry import CENTRING_TICKS, LONGEST_S, Gantry, Timed
from plotterd.devices.ebb.lift import Lift
from plotterd.motion.moves import Moves
from plotterd.motion.planner import braking_route
from plotterd.paths import Floats, Ints, Paths, Point

BATCH_COMMANDS = 20_000  # roughly; bounds memory, and the time between checks of the step counters
RUN_ON_S = 0.5  # a pause goes on this long to reach a point, from which no ink is drawn twice
DROP_MARGIN_S = 0.0005  # for rounding to ticks


class Pen(Enum):
    UP = "up"
    LANDING = "landing"  # the carriage must not stop here, or the pen would land off the drawing
    DOWN = "down"


class Command(NamedTuple):
    text: bytes
    seconds: float
    inked: int  # the leg's points that are on paper once it has run
    pen: Pen  # once it has run
    move: int = -1  # the last move up to and including it


class Program:
    """Whole strokes, from rest to rest with the pen up. `first` counts the leg's points before them."""

    def __init__(self, start: Point, paths: Paths, first: int, gantry: Gantry, lift: Lift) -> None:
        self.route = np.concatenate([[start], paths.points])  # so chord k ends on point k of the paths
        self._offsets, self._first, self._gantry, self._lift = paths.offsets, first, gantry, lift
        pen_down = np.ones(len(paths.points), dtype=np.bool_)
        pen_down[paths.offsets[:-1]] = False
        moves = self._cut_for_drops(gantry.plan(self.route, pen_down))
        self._timed = gantry.timed(self.route, pen_down, moves)
        clock_s = np.concatenate(([0.0], np.cumsum(self._timed.seconds)))
        self._leaves, self._arrives = self._travels(self._timed.moves)
        earliest_s = clock_s[self._arrives] - lift.early_drop_s(
            clock_s[self._arrives] - clock_s[self._leaves]
        )
        self._drops = np.searchsorted(clock_s, earliest_s - 1e-9)
        early_ms = (clock_s[self._arrives] - clock_s[self._drops]) * 1000
        waits_ms = np.maximum(np.ceil(lift.lower_ms - early_ms), math.ceil(gantry.command_s * 1000))
        self._landing_ms = np.where(early_ms > 0, waits_ms, lift.lower_ms).astype(np.int64)

    @property
    def seconds(self) -> float:
        lifts_ms = (len(self._drops) - 1) * self._lift.travel_after_ms + self._lift.raise_ms
        return float(self._timed.seconds.sum() + (self._landing_ms.sum() + lifts_ms) / 1000)

    def commands(self) -> Iterator[Command]:
        lift, timed = self._lift, self._timed
        texts, seconds = self._gantry.commands(timed), timed.seconds.tolist()
        reached = (self._first + timed.moves.chord + timed.moves.ends_chord).tolist()
        marks = np.column_stack([self._leaves, self._drops, self._arrives, [*self._leaves[1:], len(texts)]])
        spans = pairwise((self._first + self._offsets).tolist())
        yield from centring(self._gantry, self._first)
        for (leave, drop, arrive, end), (before, after), wait_ms in zip(
            marks.tolist(), spans, self._landing_ms.tolist(), strict=True
        ):
            for i in range(leave, drop):
                yield Command(texts[i], seconds[i], before, Pen.UP, i)
            landing = lift.down(wait_ms)
            if drop < arrive:
                yield Command(lift.down(0), 0.0, before, Pen.LANDING)
                for i in range(drop, arrive):
                    yield Command(texts[i], seconds[i], before, Pen.LANDING)
                landing = b"SM,%d,0,0" % wait_ms
            yield Command(landing, wait_ms / 1000, before + 1, Pen.DOWN, arrive - 1)
            for i in range(arrive, end):
                yield Command(texts[i], seconds[i], reached[i], Pen.DOWN, i)
            up_ms = lift.raise_ms if after == self._first + self._offsets[-1] else lift.travel_after_ms
            yield Command(lift.up(up_ms), up_ms / 1000, after, Pen.UP, end - 1)

    def halt(self, last: Command) -> tuple[list[Command], Floats]:
        """Commands that follow `last` to brake along the route and lift the pen, and where they end."""
        moves, lift = self._timed.moves, self._lift
        here = self._timed.ends_mm[last.move] if last.move >= 0 else self.route[0]
        commands: list[Command] = []
        if last.move >= 0 and moves.end_mm_s[last.move] > 1e-6:
            commands, here = self._braking(last, here)
        inked = commands[-1].inked if commands else last.inked
        return [*commands, Command(lift.up(lift.raise_ms), lift.raise_ms / 1000, inked, Pen.UP)], here

    def _braking(self, last: Command, here: Floats) -> tuple[list[Command], Floats]:
        gantry, moves, drawing = self._gantry, self._timed.moves, last.pen is Pen.DOWN
        speed, chord = float(moves.end_mm_s[last.move]), int(moves.chord[last.move])
        target = chord + int(moves.chord[last.move + 1] != chord)
        stop = self._offsets[np.searchsorted(self._offsets, chord, side="right")] if drawing else target + 1
        braking_mm = speed * (speed / (2 * float(gantry.accel_mm_s2(drawing))) + gantry.command_s)
        spare_mm = RUN_ON_S * gantry.motion.draw_mm_s if drawing else 0.0
        route, reached = braking_route(here, self.route[target + 1 : stop + 1], braking_mm, spare_mm)
        timed = _alike(route, drawing, gantry, speed)
        inked = last.inked + drawing * np.minimum(timed.moves.chord + timed.moves.ends_chord, reached)
        rows = zip(gantry.commands(timed), timed.seconds.tolist(), inked.tolist(), strict=True)
        return [Command(*row, last.pen) for row in rows], route[-1]

    def _travels(self, moves: Moves) -> tuple[Ints, Ints]:
        """For each stroke, the first move of the travel to it, and the first move after that travel."""
        chords = self._offsets[:-1]
        return np.searchsorted(moves.chord, chords), np.searchsorted(moves.chord, chords, side="right")

    def _cut_for_drops(self, moves: Moves) -> Moves:
        """End a move where each drop may start, as the pen's command queues between moves."""
        clock_s, least_s = np.concatenate(([0.0], np.cumsum(moves.seconds))), self._gantry.command_s
        leaves, arrives = self._travels(moves)
        travel_s = clock_s[arrives] - clock_s[leaves]
        early_s = self._lift.early_drop_s(travel_s)
        drops_s = (clock_s[arrives] - early_s + DROP_MARGIN_S)[(early_s > least_s) & (early_s < travel_s)]
        which = np.searchsorted(clock_s, drops_s) - 1
        after_s = np.maximum(drops_s - clock_s[which], least_s)
        fits = moves.seconds[which] - after_s >= least_s
        return moves.cut(which[fits], after_s[fits]) if fits.any() else moves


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


def _alike(route: Floats, drawing: bool, gantry: Gantry, entry_mm_s: float = 0.0) -> Timed:
    """Moves along a route that is all drawn, or all travelled."""
    pen_down = np.full(len(route) - 1, drawing)
    return gantry.timed(route, pen_down, gantry.plan(route, pen_down, entry_mm_s))


def centring(gantry: Gantry, inked: int = 0) -> list[Command]:
    return [Command(text, CENTRING_TICKS * TICK_S, inked, Pen.UP) for text in gantry.centre()]


def travel(start: Point, end: Point, gantry: Gantry) -> list[Command]:
    """A move with the pen up."""
    timed = _alike(np.array([start, end], dtype=np.float64), False, gantry)
    rows = zip(gantry.commands(timed), timed.seconds.tolist(), strict=True)
    return [*centring(gantry), *(Command(*row, 0, Pen.UP) for row in rows)]
