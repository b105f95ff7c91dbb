"""G-code with what each line does, as flat arrays: what is exported, streamed and timed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from plotterd.devices.gcode import commands
from plotterd.devices.gcode.commands import Command, Role
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.lattice import from_steps, to_steps
from plotterd.devices.plan import Leg
from plotterd.devices.profile import Profile
from plotterd.paths import Bools, Floats, Ints, Point

ORIGIN = (0.0, 0.0)

_TRAVEL, _FIRST_LINE, _LINE, _PEN = range(4)  # places in a leg's list of commands
_DECIMALS = np.array([f".{n:03}".rstrip("0").rstrip(".") for n in range(1000)], dtype="S4")


@dataclass(frozen=True)
class Program:
    """Line `i` is `text[cuts[i]:cuts[i + 1]]`, and takes the pen from `places[i]` to `places[i + 1]`."""

    text: bytes
    cuts: Ints
    places: Floats  # x, y, z; NaN where a raw file leaves it unknown
    roles: Ints
    speeds_mm_s: Floats
    waits_s: Floats
    marks: Ints  # `marks[n]`: the points on paper (of a raw file, the bytes done) once `n` lines have run
    stroke_ends: Ints  # the counts of lines after which the pen has just been lifted
    raw: bool = False  # someone else's file, which may move in arcs and shift the coordinates

    def __len__(self) -> int:
        return len(self.roles)

    def line(self, index: int) -> str:
        return self.text[self.cuts[index] : self.cuts[index + 1] - 1].decode()

    @property
    def end(self) -> Point:
        x, y, _ = self.places[-1].tolist()
        return x, y

    def cut(self, count: int, ending: Program) -> Program:
        """The first `count` lines, then an ending that leaves the carriage where they do."""
        text = self.text[: self.cuts[count]] + ending.text
        return Program(
            text,
            line_cuts(text),
            np.pad(self.places[: count + 1], ((0, len(ending)), (0, 0)), mode="edge"),
            np.append(self.roles[:count], ending.roles),
            np.append(self.speeds_mm_s[:count], ending.speeds_mm_s),
            np.append(self.waits_s[:count], ending.waits_s),
            np.pad(self.marks[: count + 1], (0, len(ending)), mode="edge"),
            self.stroke_ends[self.stroke_ends <= count],
            self.raw,
        )


def leg_program(leg: Leg, profile: Profile[Settings], start: Point) -> Program:
    """Travel to each stroke, lower the pen, draw and lift; then wait for it all to end."""
    settings = profile.settings.lowered_to(leg.codes.pen_down_percent)
    line = commands.line(profile, leg.motion)
    down = commands.pen(settings, leg.motion, down=True)
    up = commands.pen(settings, leg.motion, down=False)
    table = [commands.travel(settings, leg.motion), line, line._replace(feed=""), *down, *up]

    steps = to_steps(leg.paths.points, profile)
    starts_stroke = np.zeros(len(steps), dtype=bool)
    starts_stroke[leg.paths.offsets[:-1]] = True
    moves = np.append(True, (steps[1:] != steps[:-1]).any(axis=1))
    kept = np.flatnonzero(starts_stroke | moves)
    point, kinds = _rows(starts_stroke[kept], len(down), len(up))

    # A stroke's first point counts as drawn only with the line or the lift that follows it.
    inks = (kinds == _FIRST_LINE) | (kinds == _LINE) | (kinds >= _PEN + len(down))
    marks = np.append(kept, len(steps))[np.where(inks, point + 1, point)]
    points = from_steps(steps[kept], profile)[point]
    return _program(settings, table, kinds, points, marks, start, pen_down=False)


def command_program(
    profile: Profile[Settings], table: Sequence[Command], start: Point, end: Point, *, pen_down: bool = False
) -> Program:
    """Commands that draw nothing, then a wait for them to end. `pen_down` is the state before them."""
    kinds = np.arange(len(table))
    arrived = np.logical_or.accumulate([command.takes_xy for command in table], dtype=bool)
    points = np.where(arrived[:, None], end, start)
    return _program(profile.settings, table, kinds, points, np.zeros_like(kinds), start, pen_down=pen_down)


def _rows(starts_stroke: Bools, down_lines: int, up_lines: int) -> tuple[Ints, Ints]:
    """For each line of G-code, its point and its command. A point has a move, then any pen commands."""
    ends_stroke = np.roll(starts_stroke, -1)
    follows_start = np.roll(starts_stroke, 1)
    counts = 1 + np.where(starts_stroke, down_lines, 0) + np.where(ends_stroke, up_lines, 0)
    point = np.repeat(np.arange(len(starts_stroke)), counts)
    rank = np.arange(len(point)) - (np.cumsum(counts) - counts)[point]  # among the lines of that point
    move = np.where(starts_stroke, _TRAVEL, np.where(follows_start, _FIRST_LINE, _LINE))
    first_pen_command = np.where(starts_stroke, _PEN, _PEN + down_lines)
    return point, np.where(rank == 0, move[point], first_pen_command[point] + rank - 1)


def _program(
    settings: Settings,
    table: Sequence[Command],
    kinds: Ints,
    points: Floats,
    marks: Ints,
    start: Point,
    *,
    pen_down: bool,
) -> Program:
    """Line `i` is the command `table[kinds[i]]`, and ends at `points[i]`. A wait for them all is added."""
    stroke_ends = np.flatnonzero(kinds == len(table) - 1) + 1
    table = [*table, commands.sync(settings)._replace(pen_down=table[kinds[-1]].pen_down)]
    kinds = np.append(kinds, len(table) - 1)
    places = np.zeros((len(kinds) + 1, 3))
    places[0, :2] = start
    places[1:-1, :2] = points
    places[-1, :2] = points[-1]
    if settings.pen == "z":
        lowered = np.append(pen_down, np.array([command.pen_down for command in table])[kinds])
        places[:, 2] = np.where(lowered, settings.z_down_mm, settings.z_up_mm)
    text = _text(table, kinds, places[1:])
    return Program(
        text,
        line_cuts(text),
        places,
        np.array([command.role for command in table], dtype=np.int64)[kinds],
        np.array([command.speed_mm_s for command in table])[kinds],
        np.array([command.wait_s for command in table])[kinds],
        np.concatenate(([0], marks, marks[-1:])),
        stroke_ends,
    )


def line_cuts(text: bytes) -> Ints:
    """Where each line begins, and where the last one ends."""
    return np.append(0, np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")) + 1)


def _text(table: Sequence[Command], kinds: Ints, places: Floats) -> bytes:
    """Every line at once: columns of fixed width, from which the padding is then dropped."""
    takes_xy = np.array([command.takes_xy for command in table])[kinds]
    columns = [
        np.array([command.words for command in table], dtype="S")[kinds],
        *_word_columns("X", places[:, 0], takes_xy),
        *_word_columns("Y", places[:, 1], takes_xy),
        np.array([command.feed + "\n" for command in table], dtype="S")[kinds],
    ]
    return np.rec.fromarrays(columns).tobytes().translate(None, b"\0")


def _word_columns(letter: str, values_mm: Floats, wanted: Bools) -> list[NDArray[np.bytes_]]:
    """A word for each wanted value, looked up in two parts: up to the decimal point, and from it on."""
    microns = np.rint(values_mm * 1000).astype(np.int64)
    whole, fraction = np.divmod(np.abs(microns), 1000)
    count = int(whole.max()) + 1
    heads = np.array(["", *(f" {letter}{sign}{n}" for sign in ("", "-") for n in range(count))], dtype="S")
    head = 1 + np.where(microns < 0, count + whole, whole)
    return [heads[np.where(wanted, head, 0)], _DECIMALS[np.where(wanted, fraction, 0)]]


def plan_programs(legs: Sequence[Leg], profile: Profile[Settings]) -> list[Program]:
    """A program for each leg, and last the one that parks the pen at the origin."""
    programs = []
    place = ORIGIN
    for leg in legs:
        programs.append(leg_program(leg, profile, place))
        place = programs[-1].end
    park = commands.travel(profile.settings, profile.motion)
    return [*programs, command_program(profile, [park], place, ORIGIN)]


def queues_a_block(program: Program, least_mm: float) -> Bools:
    """Which lines surely take a place in the planner: a shorter move may round to no steps."""
    reach = np.nan_to_num(np.abs(np.diff(program.places, axis=0))).max(axis=1)
    return (program.roles == Role.MOVE) & (reach >= least_mm)
