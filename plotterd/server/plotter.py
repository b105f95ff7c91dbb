"""One plotter and its queue, as the daemon keeps them. Nothing here moves a machine unasked."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from plotterd.devices.catalog import load_profile
from plotterd.errors import InputError, PlotterdError
from plotterd.files import home
from plotterd.jobs.journal import Job, delete_job
from plotterd.jobs.operator import Progress
from plotterd.jobs.queue import Entry, Queue
from plotterd.server.child import Child, value_of
from plotterd.server.choices import Device, described
from plotterd.server.events import EventBoard
from plotterd.server.messages import (
    Advance,
    Answer,
    Behind,
    News,
    Nudge,
    Remarks,
    Run,
    Signal,
    Trace,
)
from plotterd.server.refusals import UntimelyError
from plotterd.server.settings import SIM, Hookup

MOST_JOBS = 100
LIFT_TIMEOUT_S = 30.0

Activity = Literal["idle", "plotting", "tracing", "pausing", "waiting", "cancelling"]


@dataclass(frozen=True)
class Question:
    reason: str  # paused, pen, ink, layer or origin
    message: str


@dataclass(frozen=True)
class Status:
    name: str
    device: str
    model: str
    profile: Device
    speed: float | None  # of an emulated plotter, in times real time
    activity: Activity
    job: str | None  # the one being plotted or traced
    question: Question | None  # why it is waiting
    progress: Progress | None
    warnings: list[str]
    jobs: list[Entry]


def job_folder(entry: Entry) -> Path:
    return home() / "jobs" / entry.id


class ServedPlotter:
    """Takes requests for one plotter, if they are timely, and hands them to its feeder process."""

    def __init__(self, hookup: Hookup, speed: float, queue: Queue, board: EventBoard) -> None:
        self.hookup = hookup
        self._speed = speed
        self._queue = queue
        self._board = board
        self._device = described(hookup.profile_name, load_profile(hookup.device))
        self._feeder: Child | None = None
        self._under_way: Run | Trace | None = None
        self._activity: Activity = "idle"
        self._question: Question | None = None
        self._progress: Progress | None = None
        self._warnings: list[str] = []
        self._is_nudging = False
        self._why_stopped = ""
        self._journal_remark: str | None = None  # on a journal that is behind the plot just ended
        for entry in queue.entries(hookup.name):
            if entry.state in ("plotting", "interrupted"):
                self._settle(entry, entry.message or "The daemon stopped in the middle of this plot.")
        self.announce()

    def status(self) -> Status:
        return Status(
            name=self.hookup.name,
            device=self._device.name,
            model=self._device.model,
            profile=self._device,
            speed=self._speed if self.hookup.port == SIM else None,
            activity=self._activity,
            job=self._under_way.job if self._under_way else None,
            question=self._question,
            progress=self._progress,
            warnings=self._warnings,
            jobs=self._queue.entries(self.hookup.name),
        )

    def announce(self) -> None:
        self._board.post("plotter", self.hookup.name, self.status())

    def require_room(self) -> None:
        if len(self._queue.entries(self.hookup.name)) >= MOST_JOBS:
            raise UntimelyError(f"{self.hookup.name} has the limit of {MOST_JOBS} jobs. Remove some first.")

    def remove(self, entry: Entry) -> None:
        if self._under_way and self._under_way.job == entry.id:
            raise UntimelyError("This job is under way. Cancel it first.")
        if job_folder(entry).exists():
            delete_job(entry.id)
        self._queue.remove(entry.id)
        self.announce()

    def run(self, entry: Entry) -> "asyncio.Future[Answer]":
        """Returns at once. The future is done when the plot has ended and its entry says how."""
        self._require_ready(entry)
        self._queue.update(replace(entry, state="plotting", message=""))
        answer = self._begin(Run(entry.id))
        answer.add_done_callback(lambda _: self._after_run(entry, answer.result()))
        return answer

    async def trace(self, entry: Entry) -> None:
        self._require_ready(entry)
        answer = self._begin(Trace(entry.id))
        answer.add_done_callback(lambda _: self._become_idle())
        value_of(await asyncio.shield(answer))

    def pause(self, after_stroke: bool) -> None:
        if not isinstance(self._under_way, Run) or self._activity not in ("plotting", "pausing"):
            raise UntimelyError("The plotter is not drawing.")
        self._signal(Signal("pause-after-stroke" if after_stroke else "pause"), "pausing")

    def go_on(self, reason: str | None) -> None:
        """With a `reason`, only if that is why it waits: a second click must not answer the next question."""
        if self._question is None or reason not in (None, self._question.reason):
            raise UntimelyError("The plotter is not waiting for that.")
        self._require_still()
        self._signal(Signal("continue"), "plotting" if isinstance(self._under_way, Run) else "tracing")

    def cancel(self) -> None:
        if self._under_way is None:
            raise UntimelyError("No job is under way.")
        self._signal(Signal("cancel"), "cancelling")

    async def nudge(self, order: Nudge) -> None:
        if self._activity not in ("idle", "waiting"):
            raise UntimelyError("The plotter is at work. Pause it first.")
        if order.move == "set-origin" and self._under_way:
            raise UntimelyError("The origin cannot be changed in the middle of a job.")
        with self._nudging():
            value_of(await self._running_feeder().ask(order))

    async def close(self) -> None:
        self._why_stopped = "The daemon was shut down in the middle of this plot."
        if self._feeder:
            await self._feeder.end(LIFT_TIMEOUT_S)

    @contextmanager
    def _nudging(self) -> Iterator[None]:
        self._require_still()
        self._is_nudging = True
        try:
            yield
        finally:
            self._is_nudging = False

    def _require_still(self) -> None:
        if self._is_nudging:
            raise UntimelyError("The plotter is still moving.")

    def _require_ready(self, entry: Entry) -> None:
        if self._under_way:
            raise UntimelyError("The plotter is busy with a job.")
        self._require_still()
        if entry.summary["device"] != self._device.model:
            raise UntimelyError(
                f"This job was planned for the {entry.summary['device']}, but {self.hookup.name} is now "
                f"the {self._device.model}. Queue it again."
            )

    def _running_feeder(self) -> Child:
        if self._feeder is None or not self._feeder.is_alive:
            arguments = [self.hookup.device, self.hookup.port, str(self._speed)]
            self._feeder = Child("plotterd.server.feeder", *arguments, hear=self._hear)
        return self._feeder

    def _begin(self, order: Run | Trace) -> "asyncio.Future[Answer]":
        self._under_way = order
        self._activity = "plotting" if isinstance(order, Run) else "tracing"
        self._journal_remark = None
        self._why_stopped = "Cancelled."
        self.announce()
        return self._running_feeder().ask(order)

    def _signal(self, signal: Signal, activity: Activity) -> None:
        assert self._feeder
        self._feeder.tell(signal)
        self._activity = activity
        self._question = None
        self.announce()

    def _hear(self, news: News) -> None:
        if isinstance(news, Advance):
            if isinstance(self._under_way, Run) and self._under_way.job == news.progress.job:
                self._progress = news.progress
                self._board.post(
                    "progress", self.hookup.name, {"plotter": self.hookup.name, **vars(news.progress)}
                )
            return
        if isinstance(news, Behind):
            self._journal_remark = news.message
        elif isinstance(news, Remarks):
            self._warnings = news.warnings
        elif self._activity != "cancelling":
            self._activity = "waiting"
            self._question = Question(news.reason, news.message)
        with suppress(PlotterdError):  # a queue that cannot be read is no reason to lose the feeder
            self.announce()

    def _after_run(self, entry: Entry, answer: Answer) -> None:
        why = answer.error or self._why_stopped
        if answer.fault == "fatal":
            why = "The process that fed the plotter has died. The pen may still be down: lift it."
        if self._journal_remark:
            why = f"{why} {self._journal_remark}"
        try:
            self._settle(entry, why, is_complete=answer.value is True)
        finally:
            self._become_idle()

    def _become_idle(self) -> None:
        self._under_way = None
        self._activity = "idle"
        self._question = None
        self._progress = None
        self._board.withdraw("progress", self.hookup.name)
        self.announce()

    def _settle(self, entry: Entry, why: str, *, is_complete: bool = False) -> None:
        """Bring an entry into line with the journal. A plot that `is_complete` is done whatever that says."""
        try:
            job = Job.open(entry.id)
        except InputError as error:
            self._queue.update(replace(entry, state="interrupted", message=str(error)))
            return
        if is_complete or job.standing.finished:
            entry = replace(entry, state="done", points=job.ticket.points, share=1.0, message="")
        else:
            state: Literal["queued", "interrupted"] = "interrupted" if job.has_begun else "queued"
            entry = replace(
                entry, state=state, points=job.standing.points, share=job.standing.share, message=why
            )
        self._queue.update(entry)
