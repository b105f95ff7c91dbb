"""The driver for a drum plotter behind a serial interface.

An interface that does not echo confirms nothing, so progress is then recorded only when a leg ends or is
stopped in good order.
"""

import numpy as np

from plotterd.devices.bed import Bed
from plotterd.devices.calcomp import drum
from plotterd.devices.calcomp.drum_queue import PATIENCE_S, DrumQueue
from plotterd.devices.calcomp.relative import RelativeDriver, stopping_point
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.driver import Memo, Watch
from plotterd.devices.lattice import to_steps
from plotterd.devices.link import Link
from plotterd.devices.plan import Leg, check_bounds
from plotterd.devices.profile import Profile
from plotterd.errors import Report
from plotterd.paths import Ints

QUIET_S = 0.1  # beyond the time of two pen movements
RUN_OUT_S = 0.5  # beyond the time of a full queue of steps
LIFT = np.array([drum.PEN_UP], np.uint8)
DROP = np.array([drum.PEN_DOWN], np.uint8)


class DrumDriver(RelativeDriver):
    def __init__(self, link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> None:
        super().__init__(link, profile, bed, report)
        self._queue = DrumQueue(link, profile)
        self._is_down = False

    def connect(self, memo: Memo) -> None:
        """First lets an earlier sender's steps run out."""
        slowest_s = max(self.profile.motion.lift_s, self.profile.motion.drop_s)
        if self._queue.echoes:
            self.link.drain(2 * slowest_s + QUIET_S)
            self.link.write(drum.coded(LIFT, self.settings))  # lost on a board that opening reboots
            self.link.read(PATIENCE_S)
        else:
            self.link.sleep(self.settings.queue_bytes * slowest_s)
        self.set_pen(down=False)

    def draw(self, leg: Leg, watch: Watch) -> None:
        self._lift_if_down()
        steps = to_steps(leg.paths.points, self.profile)
        commands, ends = drum.strokes(steps, leg.paths.offsets, self._begin_move())
        count = len(steps)  # of points to draw
        sent = 0  # of commands
        for sent in self._queue.feed(commands):
            if self._queue.echoes:
                # Behind the queue, and as much again: echoes that follow lost bytes can match for a while.
                watch.confirm(int(ends.searchsorted(sent - 2 * self.settings.queue_bytes, "right")))
            if watch.stop:
                count = stopping_point(leg, int(ends.searchsorted(sent)) + 1, watch.stop)
                break
        rest = commands[sent : ends[count - 1]]
        is_mid_stroke = leg.stroke_end(count) != count
        self._queue.run(np.concatenate([rest, LIFT]) if is_mid_stroke else rest)
        self.position = self._point(steps[count - 1])
        watch.confirm(count)

    def set_pen(self, down: bool) -> None:
        self._queue.run(DROP if down else LIFT)
        self._is_down = down

    def abort(self) -> None:
        self.position = None
        self.link.discard_unsent()
        self.link.sleep(min(self.settings.queue_bytes / self.settings.steps_per_s + RUN_OUT_S, PATIENCE_S))
        self.link.write(drum.coded(LIFT, self.settings))

    def send_raw(self, data: bytes, watch: Watch) -> None:
        commands = drum.decoded(data, self.settings)
        check_bounds(drum.course(commands, self.profile.step_mm), self.profile, self.bed)
        self.position = None
        for sent in self._queue.feed(commands):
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
        self._queue.run(drum.travel(steps))
