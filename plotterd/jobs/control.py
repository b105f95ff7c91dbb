"""Plotting from a program: `plot` and `resume`, and the handle on a plot in the background.

Nothing here prints or reads a terminal. The machine is always fed from a thread of its own, so that a slow
callback cannot starve it, and an exception in the caller's thread cannot break off a command half sent.
"""

import atexit
import os
import threading
from collections.abc import Callable
from functools import partial
from typing import Literal, TypedDict, Unpack, overload

from plotterd.devices.driver import Stop
from plotterd.devices.estimate import estimate_s
from plotterd.devices.plan import Plan
from plotterd.errors import DeviceError, InputError, Report
from plotterd.jobs.callbacks import WAIT_STEP_S, CallbackOperator, Callbacks
from plotterd.jobs.connection import SIM
from plotterd.jobs.live import PlotResult, emulator_complaint, how_it_stands, plot_plan, resume_job
from plotterd.jobs.operator import Progress, Prompt
from plotterd.jobs.resuming import job_to_resume
from plotterd.typed.words import port_name

Port = str | os.PathLike[str]


class Attendance(TypedDict, total=False):
    """The keywords that say how a plot is attended. `Callbacks` describes them."""

    on_progress: Callable[[Progress], object] | None
    on_prompt: Callable[[Prompt], object] | None
    on_warning: Callable[[str], object] | None
    yes: bool


class Plot:
    """A plot under way. Its methods may be called from any thread, and from its callbacks but for `wait`."""

    def __init__(self, work: Callable[[], PlotResult], operator: CallbackOperator, report: Report) -> None:
        self._work = work
        self._operator = operator
        self._report = report
        self._result: PlotResult | None = None
        self._error: BaseException | None = None
        self._fed = threading.Event()  # the pen is up and the port is closed
        self._ended = threading.Event()  # and the last callback has returned
        self._callback_thread: threading.Thread | None = None

    @property
    def job(self) -> str | None:
        """Its name in the journal, once the machine has answered."""
        return self._operator.job.name if self._operator.job else None

    @property
    def progress(self) -> Progress | None:
        return self._operator.progress

    @property
    def prompt(self) -> Prompt | None:
        """What it is waiting for, with the pen up. None while it draws."""
        return self._operator.prompt

    @property
    def done(self) -> bool:
        return self._ended.is_set()

    def pause(self, *, after_stroke: bool = False) -> None:
        """Lift the pen and wait for `resume`. Returns at once; `prompt` is set when the machine stands."""
        self._operator.pause(Stop.STROKE_END if after_stroke else Stop.NOW)

    def resume(self) -> None:
        """Go on after a pause, or say that what `prompt` asks has been done."""
        self._operator.go_on()

    def stop(self) -> None:
        """Lift the pen and end the plot, which `plotterd.resume` can finish. Returns at once."""
        self._operator.cancel()

    def wait(self, timeout: float | None = None) -> PlotResult:
        """Return the result, or raise what went wrong. A `TimeoutError` leaves the plot running."""
        if threading.current_thread() is self._callback_thread:
            raise InputError("A plot cannot be waited for in one of its own callbacks.")
        try:
            has_ended = _wait_for(self._ended, timeout)
        except BaseException as interruption:
            self._stop_for(interruption)
            raise
        if not has_ended:
            raise TimeoutError(f"The plot has not ended after {timeout:g} s.")
        return self._outcome()

    def _run(self, *, background: bool) -> "Plot | PlotResult":
        atexit.register(self._stop_and_wait)  # a program that ends must not leave the pen on the paper
        feeder = threading.Thread(target=self._feed, name="plot", daemon=True)
        if background:
            self._callback_thread = threading.Thread(target=self._call_back, args=[feeder], daemon=True)
            self._callback_thread.start()
            return self
        self._call_back(feeder)
        return self._outcome()

    def _feed(self) -> None:
        try:
            self._result = self._work()
        except BaseException as error:
            self._error = error
        finally:
            self._fed.set()
            self._operator.close()
            atexit.unregister(self._stop_and_wait)

    def _call_back(self, feeder: threading.Thread) -> None:
        try:
            feeder.start()
            self._operator.call_back_until_closed()
        except BaseException as error:
            self._stop_for(error)
            self._error = error
        else:
            if self._error:
                self._add_warnings(self._error)
        finally:
            self._ended.set()

    def _stop_and_wait(self) -> None:
        self._operator.abandon()
        _wait_for(self._fed, None)

    def _stop_for(self, error: BaseException) -> None:
        """Stop in good order because the caller's code has raised, and tell the caller how things stand."""
        self._stop_and_wait()
        if self._result is not None and not self._result.finished:
            error.add_note(f"The plot was stopped, with the pen up. {self._way_on(self._result)}")
        elif self._result is None and self._error is not error:
            error.add_note(f"The plot had also failed: {self._error}")
        self._add_warnings(error)

    def _outcome(self) -> PlotResult:
        if self._error:
            raise self._error
        result = self._result
        assert result is not None
        fault: Exception | None = None
        if prompt := self._operator.unanswered:
            must_be_asked = prompt.reason == "paused" or prompt.needs_person
            remedy = "on_prompt=" if must_be_asked else "on_prompt=, or yes=True to go on unasked"
            fault = InputError(
                f'Nobody was there to answer "{prompt}" Give {remedy}.',
                f"Stopped, with the pen up. {self._way_on(result)}",
            )
        elif result.finished and (complaint := emulator_complaint(result)):
            fault = DeviceError(complaint)
        if fault:
            self._add_warnings(fault)
            raise fault
        return result

    def _way_on(self, result: PlotResult) -> str:
        job = self._operator.job
        assert job is not None
        return f"{how_it_stands(job)} {self._operator.how_to_resume(job, result.port)}"

    def _add_warnings(self, error: BaseException) -> None:
        for warning in self._report.warnings:
            error.add_note(f"Warning: {warning}")


def plot(
    plan: Plan,
    port: Port,
    *,
    title: str = "Python",
    seconds: float | None = None,
    pause_after_m: float | None = None,
    report: Report | None = None,
    background: bool = False,
    **attendance: Unpack[Attendance],
) -> Plot | PlotResult:
    """Plot a plan as a new job. Returns its result, or with `background` a handle at once.

    `seconds` is the plan's estimated time, where that is known already. The remarks in `report` begin the
    result's, and `report` itself is left as it is.
    """
    port = _port_name(port)
    operator = CallbackOperator(Callbacks(**attendance), is_emulated=port == SIM, can_wait=background)
    remarks = Report(list(report.notes), list(report.warnings)) if report else Report()
    if seconds is None:
        seconds = estimate_s(plan)
    work = partial(
        plot_plan, plan, port, operator, remarks, title=title, seconds=seconds, pause_after_m=pause_after_m
    )
    return Plot(work, operator, remarks)._run(background=background)


@overload
def resume(
    job: str | None = None,
    *,
    port: Port | None = None,
    background: Literal[False] = False,
    **attendance: Unpack[Attendance],
) -> PlotResult: ...


@overload
def resume(
    job: str | None = None,
    *,
    port: Port | None = None,
    background: Literal[True],
    **attendance: Unpack[Attendance],
) -> Plot: ...


def resume(
    job: str | None = None,
    *,
    port: Port | None = None,
    background: bool = False,
    **attendance: Unpack[Attendance],
) -> Plot | PlotResult:
    """Finish a plot that was stopped or killed, whichever front end began it.

    Without `job` it is the latest unfinished one, and without `port` it goes to the port that it was on.
    `on_progress`, `on_prompt`, `on_warning`, `yes` and `background` are as for a sheet's `plot`.
    """
    if job is not None and not isinstance(job, str):
        raise InputError(f"job must be a job's name, such as a result's `job`, not a {type(job).__name__}.")
    callbacks = Callbacks(**attendance)
    stored, port = job_to_resume(job, None if port is None else _port_name(port))
    operator = CallbackOperator(callbacks, is_emulated=port == SIM, can_wait=background)
    report = Report()
    work = partial(resume_job, stored, stored.plan(), port, operator, report)
    return Plot(work, operator, report)._run(background=background)


def _port_name(port: object) -> str:
    if not isinstance(port, str | os.PathLike) or not os.fspath(port):
        raise InputError(f'port must be a serial port, a pyserial URL, "auto" or "sim", not {port!r}.')
    return port_name(os.fspath(port))


def _wait_for(event: threading.Event, timeout_s: float | None) -> bool:
    if timeout_s is not None:
        return event.wait(timeout_s)
    while not event.wait(WAIT_STEP_S):
        pass
    return True
