"""A plot from connecting to its result. Every front end plots through here, with an `Operator` of its own."""

from collections.abc import Callable
from dataclasses import dataclass, field

from plotterd.devices.plan import Plan
from plotterd.drawing import Drawing
from plotterd.errors import DeviceError, Report, StoppedError, counted
from plotterd.jobs.connection import Connection, connected
from plotterd.jobs.journal import Job
from plotterd.jobs.operator import Operator
from plotterd.jobs.runner import outline, run_job
from plotterd.paths import Paths


@dataclass(frozen=True)
class PlotResult:
    """How a plot ended."""

    job: str | None  # its name in the journal; None for a raw file
    finished: bool
    share: float  # of the plotting time, as the journal holds it
    port: str
    device: str  # what the machine calls itself
    seconds: float  # that this run took, on the machine's clock
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    emulator_faults: tuple[str, ...] = ()
    emulated_sheet: Drawing | None = field(default=None, repr=False, compare=False)

    @classmethod
    def of(cls, job: Job | None, connection: Connection, *, finished: bool, seconds: float) -> "PlotResult":
        driver = connection.driver
        emulator = connection.wire.emulator if connection.wire else None
        journalled_share = job.standing.share if job else 0.0
        return cls(
            job=job.name if job else None,
            finished=finished,
            share=1.0 if finished else journalled_share,
            port=driver.link.name,
            device=driver.identity,
            seconds=seconds,
            notes=tuple(driver.report.notes),
            warnings=tuple(driver.report.warnings),
            emulator_faults=tuple(emulator.faults) if emulator else (),
            emulated_sheet=emulator.pen.drawing(driver.bed) if emulator else None,
        )

    @property
    def ink(self) -> Paths | None:
        """What the built-in emulator drew in this run, in mm from the sheet's lower left. None on a port."""
        return None if self.emulated_sheet is None else self.emulated_sheet.paths()

    @property
    def ink_by_pen(self) -> dict[int, Paths] | None:
        if self.emulated_sheet is None:
            return None
        return {layer.pen: layer.paths for layer in self.emulated_sheet.layers}

    def _repr_svg_(self) -> str | None:
        """A notebook shows the emulator's sheet."""
        from plotterd.writers.svg import svg_bytes

        return None if self.emulated_sheet is None else svg_bytes(self.emulated_sheet).decode()


def plot_plan(
    plan: Plan,
    port: str,
    operator: Operator,
    report: Report,
    *,
    title: str,
    seconds: float,
    pause_after_m: float | None = None,
    when_ready: Callable[[], None] | None = None,
) -> PlotResult:
    """Plot a plan as a new job. `when_ready` is called once the machine has answered and can hold it."""
    with connected(port, plan.profile, plan.bed, report) as connection:
        connection.check_reach(outline(plan))
        if when_ready:
            when_ready()
        job = Job.create(plan, title, seconds, pause_after_m)
        return plot_job(job, plan, connection, operator)


def resume_job(job: Job, plan: Plan, port: str, operator: Operator, report: Report) -> PlotResult:
    with connected(port, plan.profile, plan.bed, report, job.memo) as connection:
        return plot_job(job, plan, connection, operator)


def plot_job(job: Job, plan: Plan, connection: Connection, operator: Operator) -> PlotResult:
    """Plot what is left of a job on a machine that is connected. A fault says how the job stands."""
    operator.job = job
    link = connection.driver.link
    began_s = link.now_s()
    try:
        with operator.present():
            finished = run_job(job, plan, connection, operator)
    except DeviceError as error:
        if way_on := operator.how_to_resume(job, link.name):
            raise DeviceError(*error.args, *f"{how_it_stands(job)} {way_on}".splitlines()) from None
        raise
    except KeyboardInterrupt:
        way_on = operator.how_to_resume(job, link.name) or ""
        raise StoppedError(*f"Stopped. {how_it_stands(job)} {way_on}".splitlines()) from None
    seconds = link.now_s() - began_s
    connection.remember_or_warn()
    return PlotResult.of(job, connection, finished=finished, seconds=seconds)


def how_it_stands(job: Job) -> str:
    """A sentence on an unfinished job, with the figure that its journal holds."""
    if job.is_behind:
        return (
            f"Its journal could not be written, and holds only {job.percent}%: "
            "resuming will draw everything after that again."
        )
    return f"It is {job.percent}% done."


def emulator_complaint(result: PlotResult) -> str | None:
    """What the built-in emulator would have refused, lost or crashed into, if anything."""
    faults = result.emulator_faults
    if not faults:
        return None
    return f"The emulator found {counted(len(faults), 'fault')}. The first: {faults[0]}"
