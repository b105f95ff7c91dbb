"""From acknowledged lines to ink: an `ok` for a move says only that it is queued."""

from __future__ import annotations

import numpy as np

from plotterd.devices.driver import Stop, Watch
from plotterd.devices.gcode.commands import Role
from plotterd.devices.gcode.program import Program, queues_a_block
from plotterd.paths import Point


class Unwatched:
    """The watch of a program that draws nothing."""

    stop: Stop | None = None

    def confirm(self, count: int) -> None:
        """There is nobody to tell."""


class Progress:
    """Counts a program's lines as they are sent, acknowledged and known to have run."""

    def __init__(self, program: Program, watch: Watch, depth: int, least_block_mm: float) -> None:
        """The board can hold `depth` acknowledged moves that it has not finished."""
        self.program = program
        self.watch = watch
        self.sent = self.acknowledged = self.done = 0  # counts of lines
        self._confirmed = 0  # the count of points that the watch has been told
        self.goal = len(program)  # how many lines are to be sent
        self._marks = program.marks.data  # a view, which indexes faster than the array
        self._depth = depth
        self._least_block_mm = least_block_mm
        self._closed_at: int | None = None  # where an ending has replaced the rest of the program

        # A line has run once `depth` later moves are queued, or a wait behind it is answered.
        counts = np.arange(1, len(program) + 1)
        blocks = queues_a_block(program, least_block_mm)
        pushed_out = np.append(0, counts[blocks])[np.maximum(np.cumsum(blocks) - depth, 0)]
        synced = np.maximum.accumulate(np.where(program.roles == Role.SYNC, counts, 0))
        self._done_by = np.append(0, np.maximum(pushed_out, synced)).data

    @property
    def has_moved(self) -> bool:
        """Whether any line of the program proper has been sent."""
        return (self.sent if self._closed_at is None else self._closed_at) > 0

    def closed_by(self, ending: Program) -> Progress:
        """The same progress, through a program that has `ending` in place of the lines not yet sent."""
        program = self.program.cut(self.sent, ending)
        closing = Progress(program, self.watch, self._depth, self._least_block_mm)
        closing.sent = closing.acknowledged = self.sent
        closing.done = self.done
        closing._confirmed = self._confirmed
        closing._closed_at = self.sent
        return closing

    def confirm_acknowledged(self, acknowledged: int) -> None:
        """Confirm what must have run for the board to acknowledge this many lines."""
        self.confirm_done(self._done_by[acknowledged])

    def confirm_done(self, done: int) -> None:
        """Confirm that this many lines have run."""
        if done > self.done:
            self.done = done
            if self._marks[done] > self._confirmed:
                self._confirmed = self._marks[done]
                self.watch.confirm(self._confirmed)

    def take_stop(self, stop: Stop) -> None:
        """Send no more, or no more than the rest of the stroke that has been begun."""
        if self._closed_at is not None:
            return
        ends = self.program.stroke_ends
        following = int(np.searchsorted(ends, self.sent))
        if stop is Stop.NOW or self.program.raw or not self.sent:
            self.goal = self.sent
        elif following < len(ends):
            self.goal = min(self.goal, int(ends[following]))

    def line_at(self, point: Point, tolerance_mm: float) -> int | None:
        """The first line that may still be running and that passes by the point."""
        first = min(self.done, max(self.sent - 1, 0))
        places = self.program.places[first : max(self.sent, 1) + 1].tolist()
        here = complex(*point)
        end = complex(*places[0][:2]) - here  # both ends of a line are measured from the point
        for index, (x, y, _) in enumerate(places[1:], first):
            start, end = end, complex(x, y) - here
            along = min(max((start / (start - end)).real, 0.0), 1.0) if start != end else 0.0
            if abs(start + along * (end - start)) <= tolerance_mm:
                return index
        return None
