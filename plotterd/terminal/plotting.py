"""Plotting live from a terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from plotterd.devices.bed import Bed
from plotterd.devices.plan import Plan
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError, InputError, PlotterdError, StoppedError
from plotterd.files import write_atomically
from plotterd.jobs.connection import SIM, connected
from plotterd.jobs.journal import Job
from plotterd.jobs.live import PlotResult, emulator_complaint, how_it_stands, plot_plan, resume_job
from plotterd.jobs.raw import send_raw
from plotterd.jobs.runner import find_origin, outline
from plotterd.terminal.operator import TerminalOperator
from plotterd.terminal.voice import Voice
from plotterd.units import duration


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
        with self._attending() as operator:
            result = plot_plan(
                plan,
                self.port,
                operator,
                self.voice.report,
                title=title,
                seconds=seconds,
                pause_after_m=pause_after_m,
                when_ready=when_ready,
            )
            self._conclude(result, plan.profile, operator)

    def resume(self, job: Job, plan: Plan) -> None:
        with self._attending() as operator:
            result = resume_job(job, plan, self.port, operator, self.voice.report)
            self._conclude(result, plan.profile, operator)

    def trace(self, plan: Plan, when_ready: Callable[[], None] = lambda: None) -> None:
        """Go round the plan's bounds with the pen up."""
        with self._attending() as operator:
            with connected(self.port, plan.profile, plan.bed, self.voice.report) as connection:
                when_ready()
                with operator.present():
                    has_origin = find_origin(connection, operator)
                if has_origin:
                    connection.tour([*outline(plan), (0.0, 0.0)])
            if not has_origin:
                raise _stopped(operator, "Nothing was traced.")
            self.voice.tell("Traced the bounds with the pen up.", traced=True)

    def send(self, data: bytes, profile: Profile, bed: Bed) -> None:
        """A file in the machine's own language, unchanged."""
        with self._attending(can_pause=False) as operator:
            with connected(self.port, profile, bed, self.voice.report) as connection:
                link = connection.driver.link
                began_s = link.now_s()
                with operator.present():
                    finished = send_raw(data, connection, operator)
                result = PlotResult.of(None, connection, finished=finished, seconds=link.now_s() - began_s)
            self._conclude(result, profile, operator)

    @contextmanager
    def _attending(self, *, can_pause: bool = True) -> Iterator[TerminalOperator]:
        """If the work fails, its warnings are said before the fault."""
        try:
            yield TerminalOperator(self.voice, yes=self.yes or self.port == SIM, can_pause=can_pause)
        except BaseException:
            self.voice.say_warnings()
            raise

    def _conclude(self, result: PlotResult, profile: Profile, operator: TerminalOperator) -> None:
        """Say that the plot is done, or raise why it is not."""
        if not result.finished:
            way_on = "A raw file cannot be resumed."
            if job := operator.job:
                way_on = f"{how_it_stands(job)} {operator.how_to_resume(job, result.port)}"
            raise _stopped(operator, f"Stopped, with the pen up. {way_on}")
        facts: dict[str, object] = {"job": result.job} if result.job else {}
        facts["port"] = result.port
        facts["plotted_seconds"] = result.seconds
        time = duration(result.seconds)
        if result.emulated_sheet is None:
            self.voice.tell(f"Plotted on {result.device} in {time}.", **facts)
            return
        where = ""
        if self.ink:
            from plotterd.writers.svg import svg_bytes

            write_atomically(self.ink, svg_bytes(result.emulated_sheet))
            where = f" Its ink is in {self.ink}."
        if complaint := emulator_complaint(result):
            if not self.is_trial:
                raise DeviceError(complaint)
            self.voice.report.warn(complaint)
        facts["emulator_faults"] = len(result.emulator_faults)
        self.voice.tell(f"Plotted on the emulated {profile.name}, in {time} of its time.{where}", **facts)


def _stopped(operator: TerminalOperator, message: str) -> PlotterdError:
    if operator.unanswered:
        remedy = "give --yes"
        if operator.unanswered.needs_person:
            remedy = "do as it says and then run `plotterd set-origin`"
        return InputError(f"There is nobody to answer: use a terminal, or {remedy}.", *message.splitlines())
    return StoppedError(*message.splitlines())
