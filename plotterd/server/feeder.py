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

from plotterd.devices.bed import Bed, mount
from plotterd.devices.catalog import load_profile
from plotterd.devices.driver import Memo, Stop
from plotterd.devices.profile import Profile
from plotterd.errors import InputError, PlotterdError, Report
from plotterd.jobs.connection import SIM, Connection, connected, emulated
from plotterd.jobs.journal import Job
from plotterd.jobs.live import emulator_complaint, how_it_stands, plot_job
from plotterd.jobs.operator import Operator, Progress, Prompt
from plotterd.jobs.runner import find_origin, outline
from plotterd.server.messages import (
    Advance,
    Behind,
    FeederOrder,
    Nudge,
    Remarks,
    Run,
    Signal,
    Trace,
    Waiting,
)
from plotterd.server.paced import PacedLink
from plotterd.server.parent import Parent
from plotterd.server.posix import raise_priority

REPORT_INTERVAL_S = 0.1


class Feeder(Operator):
    """Carries out the daemon's orders, and passes a plot's progress and prompts back to it."""

    def __init__(self, parent: Parent, device: str, port: str, speed: float) -> None:
        super().__init__()
        self._parent = parent
        self._device = device
        self._port = port
        self._speed = speed
        self._orders: queue.SimpleQueue[FeederOrder | None] = queue.SimpleQueue()  # None: the daemon is gone
        self._is_orphan = False
        self._pen_is_down = False  # by hand
        self._open_port = ExitStack()
        self._connection: Connection | None = None
        self._report = Report()
        self._progress: Progress | None = None
        self._sent_warnings: list[str] = []
        self._sending_warnings = threading.Lock()

    def serve(self) -> None:
        raise_priority()
        signal.signal(signal.SIGTERM, lambda *_: self._orphaned())
        self._parent.listen(FeederOrder, self._hear, self._orphaned)
        threading.Thread(target=self._keep_reporting, daemon=True).start()
        while (order := self._orders.get()) and not self._is_orphan:
            if not isinstance(order, Signal):
                self._parent.answer(order, self._obey)
        with suppress(PlotterdError), self._open_port:
            self._lift_if_lowered()

    def show(self, progress: Progress) -> None:
        self._progress = progress

    def attend(self, prompt: Prompt, connection: Connection) -> None:
        self._parent.send(Waiting(prompt.reason, prompt.message))
        while not self.cancelled and isinstance(order := self._orders.get(), Nudge):
            fault = self._parent.answer(order, lambda nudge: self._nudge(nudge, connection))
            if fault and not isinstance(fault, InputError):
                raise fault
        self._lift_if_lowered()

    def _hear(self, order: FeederOrder) -> None:
        """On the listening thread. The daemon sends a job only when none is under way."""
        match order:
            case Run() | Trace():
                self.stop = None
                self.cancelled = False
            case Signal(action="pause"):
                self.pause(Stop.NOW)
                return
            case Signal(action="pause-after-stroke"):
                self.pause(Stop.STROKE_END)
                return
            case Signal(action="cancel"):
                self.cancel()
        self._orders.put(order)

    def _orphaned(self) -> None:
        self._is_orphan = True
        self.cancel()
        self._orders.put(None)
        self._orders.put(None)  # one for `attend`, one for `serve`

    def _keep_reporting(self) -> None:
        sent = None
        while True:
            time.sleep(REPORT_INTERVAL_S)
            progress = self._progress
            if progress is not None and progress is not sent:
                self._parent.send(Advance(progress))
                sent = progress
            self._send_warnings()

    def _send_warnings(self) -> None:
        with self._sending_warnings:
            warnings = list(self._report.warnings)
            if warnings != self._sent_warnings:
                self._parent.send(Remarks(warnings))
                self._sent_warnings = warnings

    def _obey(self, order: Run | Trace | Nudge) -> bool | None:
        """However the order ends, its warnings reach the daemon before its answer does."""
        try:
            if isinstance(order, Run):
                return self._run(Job.open(order.job))
            if isinstance(order, Trace):
                self._trace(Job.open(order.job))
            else:
                with self._machine() as connection:
                    self._nudge(order, connection)
            return None
        finally:
            self._send_warnings()

    def _run(self, job: Job) -> bool:
        """Whether the job was finished."""
        plan = job.plan()
        self._progress = None
        self._connect(plan.profile, plan.bed, job.memo)
        try:
            with self._machine() as connection:
                result = plot_job(job, plan, connection, self)
        finally:
            if job.is_behind:
                self._parent.send(Behind(how_it_stands(job)))
        if complaint := emulator_complaint(result):
            self._report.warn(complaint)
        return result.finished

    def _trace(self, job: Job) -> None:
        plan = job.plan()
        self._connect(plan.profile, plan.bed, job.memo)
        with self._machine() as connection:
            corners = outline(plan)
            connection.check_reach(corners)
            if find_origin(connection, self, must_ask=job.has_begun):
                connection.tour([*corners, (0.0, 0.0)], lambda: self.cancelled)

    def _nudge(self, order: Nudge, connection: Connection) -> None:
        if order.move in ("pen-up", "pen-down"):
            self._pen_is_down = order.move == "pen-down"
            connection.driver.set_pen(self._pen_is_down)
            return
        self._lift_if_lowered()
        if order.move == "jog":
            connection.jog_on_page(order.right_mm, order.up_mm)
            if connection.driver.position not in (None, (0.0, 0.0)):
                connection.off_origin = True  # in case a reboot loses the position
        elif order.move == "home":
            connection.home()
        else:
            connection.set_origin()

    def _lift_if_lowered(self) -> None:
        if self._pen_is_down and self._connection:
            self._connection.driver.set_pen(False)
        self._pen_is_down = False

    def _connect(self, profile: Profile, bed: Bed, memo: Memo | None = None) -> Connection:
        """Afresh, since the machine may have been switched off since it was last used."""
        self._open_port.close()
        self._connection = None
        self._pen_is_down = False
        self._report = Report()
        port = PacedLink(emulated(profile, bed), self._speed) if self._port == SIM else self._port
        self._connection = self._open_port.enter_context(connected(port, profile, bed, self._report, memo))
        return self._connection

    @contextmanager
    def _machine(self) -> Iterator[Connection]:
        """The port stays open between orders, as opening it reboots some boards. A fault closes it."""
        connection = self._connection
        if connection is None:
            profile = load_profile(self._device)
            connection = self._connect(profile, mount(profile))
        try:
            yield connection
        except InputError:
            raise
        except BaseException:
            self._connection = None
            with self._open_port:  # which lifts the pen as the exception passes through
                raise
        connection.remember_or_warn()


if __name__ == "__main__":
    Feeder(Parent(), device=sys.argv[1], port=sys.argv[2], speed=float(sys.argv[3])).serve()
