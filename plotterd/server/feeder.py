"""The process that has one plotter's port: `python -m plotterd.server.feeder DEVICE PORT SPEED`.

Its main thread feeds the plotter and never waits on the daemon while it does. If the daemon dies, it lifts
the pen, writes the journal and exits.
"""

import queue
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from typing import Any

from plotterd.devices.bed import Bed, mount
from plotterd.devices.catalog import load_profile
from plotterd.devices.driver import Memo, Stop
from plotterd.devices.profile import Profile
from plotterd.errors import InputError, PlotterdError, Report
from plotterd.jobs.connection import SIM, Connection, connected, emulated
from plotterd.jobs.journal import Job
from plotterd.jobs.operator import Operator, Progress, Prompt
from plotterd.jobs.runner import find_origin, outline, run_job
from plotterd.server.messages import Advance, FeederOrder, Gauge, Nudge, Remarks, Run, Signal, Trace, Waiting
from plotterd.server.paced import PacedLink
from plotterd.server.parent import Parent
from plotterd.server.posix import go_first

REPORT_INTERVAL_S = 0.1


class Feeder(Operator):
    def __init__(self, parent: Parent, device: str, port: str, speed: float) -> None:
        super().__init__()
        self._parent, self._device, self._port, self._speed = parent, device, port, speed
        self._orders: queue.SimpleQueue[FeederOrder | None] = queue.SimpleQueue()
        self._is_orphan = self._pen_is_down = False
        self._connection = ExitStack()
        self._station: Connection | None = None
        self._report = Report()
        self._job = ""
        self._gauge: Gauge | None = None

    def serve(self) -> None:
        go_first()
        signal.signal(signal.SIGTERM, lambda *_: self._orphaned())
        self._parent.listen(FeederOrder, self._hear, self._orphaned)
        threading.Thread(target=self._keep_reporting, daemon=True).start()
        while (order := self._orders.get()) and not self._is_orphan:
            if not isinstance(order, Signal):
                self._parent.answer(order, self._obey)
        with suppress(PlotterdError), self._connection:
            self._lift_if_lowered()

    def show(self, progress: Progress) -> None:
        self._gauge = Gauge(self._job, **asdict(progress))

    def attend(self, prompt: Prompt, station: Connection) -> None:
        self._parent.send(Waiting(prompt.reason, prompt.message))
        while not self.cancelled and isinstance(order := self._orders.get(), Nudge):
            fault = self._parent.answer(order, lambda nudge: self._nudge(nudge, station))
            if fault and not isinstance(fault, InputError):
                raise fault
        self._lift_if_lowered()

    def _hear(self, order: FeederOrder) -> None:
        """On the listening thread. The daemon sends a job only when none is under way."""
        if isinstance(order, Run | Trace):
            self.stop, self.cancelled = None, False
        elif isinstance(order, Signal) and order.wish.startswith("pause"):
            self.pause(Stop.NOW if order.wish == "pause" else Stop.STROKE_END)
            return
        elif isinstance(order, Signal) and order.wish == "cancel":
            self.cancel()
        self._orders.put(order)

    def _orphaned(self) -> None:
        self._is_orphan = True
        self.cancel()
        self._orders.put(None)
        self._orders.put(None)  # one for `attend`, one for `serve`

    def _keep_reporting(self) -> None:
        gauge, warnings = None, list[str]()
        while True:
            time.sleep(REPORT_INTERVAL_S)
            if self._gauge is not gauge and (gauge := self._gauge):
                self._parent.send(Advance(gauge))
            if self._report.warnings != warnings:
                warnings = list(self._report.warnings)
                self._parent.send(Remarks(warnings))

    def _obey(self, order: Run | Trace | Nudge) -> Any:
        if isinstance(order, Nudge):
            with self._in_hand() as station:
                return self._nudge(order, station)
        job = Job.open(order.job)
        plan, has_begun = job.plan(), job.standing.port is not None
        self._job, self._gauge = job.name, None
        self._connect(plan.profile, plan.bed, job.standing.memo if has_begun else None)
        with self._in_hand() as station:
            if isinstance(order, Run):
                run_job(job, plan, station, self)
                if station.wire and station.wire.emulator.faults:
                    self._report.warn(f"The emulator found a fault. {station.wire.emulator.faults[0]}")
                return None
            station.check_reach(outline(plan))
            if find_origin(station, self, must_ask=has_begun):
                self._tour(station, [*outline(plan), (0.0, 0.0)])
        return None

    def _tour(self, station: Connection, corners: list[tuple[float, float]]) -> None:
        station.astray = True
        station.remember()
        for corner in corners:
            if self.cancelled:
                return
            station.driver.move_to(corner)
        station.astray = False

    def _nudge(self, order: Nudge, station: Connection) -> None:
        if order.move in ("pen-up", "pen-down"):
            self._pen_is_down = order.move == "pen-down"
            station.driver.set_pen(self._pen_is_down)
            return
        self._lift_if_lowered()
        if order.move == "jog":
            station.jog_on_page(order.right_mm, order.up_mm)
            station.astray |= station.driver.position not in (None, (0.0, 0.0))  # should a reboot lose it
        elif order.move == "home":
            station.home()
        else:
            station.set_origin()

    def _lift_if_lowered(self) -> None:
        if self._pen_is_down and self._station:
            self._station.driver.set_pen(False)
        self._pen_is_down = False

    def _connect(self, profile: Profile, bed: Bed, memo: Memo | None = None) -> Connection:
        """Afresh, since the machine may have been switched off since it was last used."""
        self._connection.close()
        self._station, self._pen_is_down, self._report = None, False, Report()
        port = PacedLink(emulated(profile, bed), self._speed) if self._port == SIM else self._port
        self._station = self._connection.enter_context(connected(port, profile, bed, self._report, memo))
        return self._station

    @contextmanager
    def _in_hand(self) -> Iterator[Connection]:
        """The port stays open between orders, as opening it reboots some boards. A fault closes it."""
        station = self._station
        if station is None:
            profile = load_profile(self._device)
            station = self._connect(profile, mount(profile))
        try:
            yield station
        except InputError:
            raise
        except BaseException:
            self._station = None
            with self._connection:  # which lifts the pen as the exception passes through
                raise
        station.remember()


if __name__ == "__main__":
    Feeder(Parent(), sys.argv[1], sys.argv[2], float(sys.argv[3])).serve()
