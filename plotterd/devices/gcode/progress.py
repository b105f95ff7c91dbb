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
        self.program, self.watch = program, watch
        self.sent = self.acknowledged = self.done = self._confirmed = 0
        self.goal = len(program)  # how many lines are to be sent
        self._marks = program.marks.data  # a view, which indexes faster than the array
        self._depth, self._least_block_mm = depth, least_block_mm
        self._closed_at: int | None = None  # where an ending has replaced the rest of the program

        counts = np.arange(1, len(program) + 1)
        blocks = queues_a_block(program, least_block_mm)
        pushed_out = np.append(0, counts[blocks])[np.maximum(np.cumsum(blocks) - depth, 0)]
        synced = np.maximum.accumulate(counts * (program.roles == Role.SYNC))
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
        closing.done, closing._confirmed, closing._closed_at = self.done, self._confirmed, self.sent
        return closing

    def trust(self, acknowledged: int) -> None:
        """Confirm what must have run for the board to acknowledge this many lines."""
        self.reach(self._done_by[acknowledged])

    def reach(self, done: int) -> None:
        """Confirm that this many lines have run."""
        if done > self.done:
            self.done = done
            if self._marks[done] > self._confirmed:
                self._confirmed = self._marks[done]
                self.watch.confirm(self._confirmed)

    def heed(self, stop: Stop) -> None:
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
        end = complex(*places[0][:2]) - here
        for index, (x, y, _) in enumerate(places[1:], first):
            start, end = end, complex(x, y) - here
            along = min(max((start / (start - end)).real, 0.0), 1.0) if start != end else 0.0
            if abs(start + along * (end - start)) <= tolerance_mm:
                return index
        return None
