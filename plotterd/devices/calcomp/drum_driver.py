"""Streaming steps to a drum plotter's serial interface, never more than its queue holds.

With pacing "echo" the interface returns each byte once its step is done. With "clock" it says nothing, the
driver keeps time itself, and progress is recorded only when a leg ends or is stopped in good order.
"""

from collections import deque
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from plotterd.devices.bed import Bed
from plotterd.devices.calcomp import drum
from plotterd.devices.calcomp.relative import RelativeDriver, stopping_point
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.calcomp.timing import command_seconds
from plotterd.devices.driver import Memo, Watch
from plotterd.devices.lattice import to_steps
from plotterd.devices.link import Link
from plotterd.devices.plan import Leg, check_bounds
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError, Report
from plotterd.paths import Ints

PATIENCE_S = 3.0


class DrumDriver(RelativeDriver):
    def __init__(self, link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> None:
        super().__init__(link, profile, bed, report)
        self._is_down = False
        self._echoes = self.settings.pacing == "echo"
        self._heard = b""
        self._queue: deque[tuple[bytes, float]] = deque()  # blocks on their way, and when each should be done

    def connect(self, memo: Memo) -> None:
        slowest_s = max(self.profile.motion.lift_s, self.profile.motion.drop_s)
        if self._echoes:  # let an earlier sender's steps run out
            self.link.drain(2 * slowest_s + 0.1)
            self.link.write(drum.coded([drum.PEN_UP], self.settings))  # lost on a board that opening reboots
            self.link.read(PATIENCE_S)
        else:
            self.link.sleep(self.settings.queue_bytes * slowest_s)
        self.set_pen(down=False)

    def draw(self, leg: Leg, watch: Watch) -> None:
        self._lift_if_down()
        start, steps = self._set_out(), to_steps(leg.paths.points, self.profile)
        commands, ends = drum.strokes(steps, leg.paths.offsets, start)
        count, sent = len(steps), 0
        for sent in self._feed(commands):
            if self._echoes:
                # Behind the queue, and as much again: echoes that follow lost bytes can match for a while.
                watch.confirm(int(ends.searchsorted(sent - 2 * self.settings.queue_bytes, "right")))
            if watch.stop:
                count = stopping_point(leg, int(ends.searchsorted(sent)) + 1, watch.stop)
                break
        lift = [] if leg.stroke_end(count) == count else [drum.PEN_UP]
        self._run(np.concatenate([commands[sent : ends[count - 1]], np.array(lift, np.uint8)]))
        self.position = self._point(steps[count - 1])
        watch.confirm(count)

    def set_pen(self, down: bool) -> None:
        self._run(np.array([drum.PEN_DOWN if down else drum.PEN_UP], np.uint8))
        self._is_down = down

    def abort(self) -> None:
        self.position = None
        self.link.discard_unsent()
        self.link.sleep(min(self.settings.queue_bytes / self.settings.steps_per_s + 0.5, PATIENCE_S))
        self.link.write(drum.coded([drum.PEN_UP], self.settings))

    def send_raw(self, data: bytes, watch: Watch) -> None:
        commands = drum.decoded(data, self.settings)
        check_bounds(drum.course(commands, self.profile.step_mm), self.profile, self.bed)
        self.position = None
        for sent in self._feed(commands):
            watch.confirm(sent * len(data) // (len(commands) + 1))
            if watch.stop:
                break
        self.set_pen(down=False)
        if not watch.stop:
            watch.confirm(len(data))

    def _lift_if_down(self) -> None:
        if self._is_down:
            self.set_pen(down=False)

    def _travel(self, steps: Ints) -> None:
        self._lift_if_down()
        self._run(drum.travel(steps))

    def _run(self, commands: NDArray[np.uint8]) -> None:
        for _ in self._feed(commands):
            pass
        while self._queue:
            self._await_block()

    def _feed(self, commands: NDArray[np.uint8]) -> Iterator[int]:
        """Send in blocks of half the queue, two at a time, and yield the count sent after each.

        The pen is lowered only once every step before is echoed, so that a lost one draws nothing astray.
        """
        text, seconds = drum.coded(commands, self.settings), command_seconds(commands, self.profile)
        size, blocks = max(self.settings.queue_bytes // 2, 1), min(self.settings.queue_bytes, 2)
        drops = np.flatnonzero((commands == drum.PEN_DOWN) & self._echoes)
        cuts = np.unique(np.concatenate([np.arange(0, len(text), size), drops, drops + 1, [len(text)]]))
        for start, stop in pairwise(cuts.tolist()):
            while len(self._queue) >= (1 if self._echoes and commands[start] == drum.PEN_DOWN else blocks):
                self._await_block()
            block = text[start:stop]
            self.link.write(block)
            arrives_s = self.link.now_s() + len(block) * self.profile.serial.byte_s
            begins_s = max(arrives_s, self._queue[-1][1] if self._queue else 0.0)
            self._queue.append((block, begins_s + float(seconds[start:stop].sum())))
            yield stop

    def _await_block(self) -> None:
        block, due_s = self._queue.popleft()
        if not self._echoes:
            self.link.sleep(due_s - self.link.now_s() + self.profile.serial.byte_s)
            return
        while len(self._heard) < len(block) and (echo := self.link.read(PATIENCE_S)):
            self._heard += echo
        echo, self._heard = self._heard[: len(block)], self._heard[len(block) :]
        if echo != block:
            what = "lost or garbled a step" if echo else "does not answer"
            raise DeviceError(
                f"The interface on {self.link.name} {what}. Check its power, the baud rate and the cable. "
                'For one that does not echo, set pacing = "clock" in the profile.'
            )
