"""Plotting live from a terminal."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from plotterd.devices.bed import Bed
from plotterd.devices.plan import Plan
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError, InputError, StoppedError, counted
from plotterd.files import write_atomically
from plotterd.jobs.connection import SIM, Connection, connected
from plotterd.jobs.journal import Job
from plotterd.jobs.raw import send_raw
from plotterd.jobs.runner import find_origin, outline, run_job
from plotterd.terminal.operator import TerminalOperator
from plotterd.terminal.text import duration
from plotterd.terminal.voice import Voice


@dataclass(frozen=True)
class Plotter:
    """A port, and how to attend to the machine on it."""

    port: str
    voice: Voice
    yes: bool = False
    ink: Path | None = None  # where the built-in emulator's sheet is to go
    is_trial: bool = False  # the plot goes past the machine's limits on purpose, so emulator faults only warn

    def plot(
        self,
        plan: Plan,
        title: str,
        seconds: float,
        pause_after_m: float | None = None,
        when_ready: Callable[[], None] = lambda: None,
    ) -> None:
        """`when_ready` is called once the machine has answered and can hold the plan."""
        with connected(self.port, plan.profile, plan.bed, self.voice.report) as station:
            station.check_reach(outline(plan))
            when_ready()
            job = Job.create(plan, title, seconds, pause_after_m)
            operator = self._run(job, plan, station)
        self._conclude(job, operator)

    def resume(self, job: Job, plan: Plan) -> None:
        memo = job.standing.memo if job.standing.port else None
        with connected(self.port, plan.profile, plan.bed, self.voice.report, memo) as station:
            operator = self._run(job, plan, station)
        self._conclude(job, operator)

    def trace(self, plan: Plan, when_ready: Callable[[], None] = lambda: None) -> None:
        """Go round the plan's bounds with the pen up."""
        operator = self._operator()
        with connected(self.port, plan.profile, plan.bed, self.voice.report) as station:
            when_ready()
            with operator.present():
                found = find_origin(station, operator)
            if found:
                station.tour([*outline(plan), (0.0, 0.0)])
                self.voice.tell("Traced the bounds with the pen up.", traced=True)
        if not found:
            raise _stopped(operator, "Nothing was traced.")

    def send(self, data: bytes, profile: Profile, bed: Bed) -> None:
        """A file in the machine's own language, unchanged."""
        operator = self._operator(can_pause=False)
        with connected(self.port, profile, bed, self.voice.report) as station:
            began_s = station.driver.link.now_s()
            with operator.present():
                finished = send_raw(data, station, operator)
            if finished:
                self._report(station, began_s)
        if not finished:
            raise _stopped(operator, "Stopped, with the pen up. A raw file cannot be resumed.")

    def _operator(self, *, can_pause: bool = True) -> TerminalOperator:
        return TerminalOperator(yes=self.yes or self.port == SIM, can_pause=can_pause)

    def _run(self, job: Job, plan: Plan, station: Connection) -> TerminalOperator:
        operator, began_s = self._operator(), station.driver.link.now_s()
        self.voice.catch_up()
        try:
            with operator.present():
                finished = run_job(job, plan, station, operator)
        except DeviceError as error:
            raise DeviceError(f"{error}\n{_way_on(job)}") from None
        except KeyboardInterrupt:
            raise StoppedError(f"Stopped. {_way_on(job)}") from None
        if finished:
            self._report(station, began_s, job=job.name)
        return operator

    def _conclude(self, job: Job, operator: TerminalOperator) -> None:
        if not job.standing.finished:
            raise _stopped(operator, f"Stopped, with the pen up. {_way_on(job)}")

    def _report(self, station: Connection, began_s: float, **facts: Any) -> None:
        driver = station.driver
        seconds = driver.link.now_s() - began_s
        facts |= {"port": driver.link.name, "plotted_seconds": seconds}
        if station.wire is None:
            self.voice.tell(f"Plotted on {driver.identity} in {duration(seconds)}.", **facts)
            return
        emulator = station.wire.emulator
        if self.ink:
            from plotterd.writers.svg import svg_bytes

            write_atomically(self.ink, svg_bytes(emulator.pen.drawing(driver.bed)))
        if emulator.faults:
            count = counted(len(emulator.faults), "fault")
            message = f"The emulator found {count}. The first: {emulator.faults[0]}"
            if not self.is_trial:
                raise DeviceError(message)
            self.voice.report.warn(message)
        facts["emulator_faults"] = len(emulator.faults)
        where = f" Its ink is in {self.ink}." if self.ink else ""
        self.voice.tell(
            f"Plotted on the emulated {driver.profile.name}, in {duration(seconds)} of its time.{where}",
            **facts,
        )


def _way_on(job: Job) -> str:
    return f"It is {job.percent}% done. Leave the sheet in place, and run:\n  plotterd resume {job.name}"


def _stopped(operator: TerminalOperator, message: str) -> Exception:
    if operator.unanswered:
        return InputError(f"There is nobody to answer: use a terminal, or give --yes.\n{message}")
    return StoppedError(message)
