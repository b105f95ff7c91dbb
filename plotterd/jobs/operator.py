"""The person at the plotter, as a job sees them."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Literal

from plotterd.devices.driver import Stop
from plotterd.jobs.connection import Connection
from plotterd.jobs.journal import Job
from plotterd.units import duration


@dataclass(frozen=True)
class Prompt:
    """Why a plot stands still, with the pen up, and what the person at the plotter is to do."""

    # "layer": its name begins with "!". "file": a raw file stops of its own accord.
    reason: Literal["paused", "pen", "ink", "layer", "origin", "file"]
    message: str
    needs_person: bool = False  # going on unattended would spoil the plot, so `--yes` does not answer it

    def __str__(self) -> str:
        return self.message


PAUSED = Prompt("paused", "Paused, with the pen up.")


@dataclass(frozen=True)
class Progress:
    """How far a plot has come, counting only what the machine has confirmed."""

    job: str | None  # its name in the journal; None for a raw file
    points: int  # of the plan, on paper
    share: float  # of the plotting time, from 0 to 1
    seconds_left: float
    pen: int | None  # None for a raw file
    delay_left_s: float = 0.0  # while the machine stands still for a layer's "+D"

    @property
    def percent(self) -> int:
        return int(100 * self.share)

    def __str__(self) -> str:
        text = f"{self.percent}%, {duration(self.seconds_left)} left"
        if self.delay_left_s:
            return f"{text}, waiting {duration(self.delay_left_s)} before the next layer"
        return text if self.pen is None else f"{text}, pen {self.pen}"


class Operator:
    """What a front end supplies to a plot. This one shows nothing, and goes on at every prompt.

    `pause` and `cancel` may be called from another thread or from a signal handler.
    """

    def __init__(self) -> None:
        self.stop: Stop | None = None
        self.cancelled = False
        self.job: Job | None = None  # the one being plotted

    def pause(self, when: Stop = Stop.NOW) -> None:
        if self.stop is not Stop.NOW:
            self.stop = when

    def cancel(self) -> None:
        """Lift the pen and end the job, which can still be resumed."""
        self.cancelled = True
        self.stop = Stop.NOW

    def present(self) -> AbstractContextManager[None]:
        """Held for as long as the machine is at work: the place for a progress bar and for keys."""
        return nullcontext()

    def attend(self, prompt: Prompt, connection: Connection) -> None:
        """Return when the job is to go on, or is cancelled.

        Meanwhile the machine may be worked by hand, unless it is in the middle of a "file".
        """

    def show(self, progress: Progress) -> None:
        """Called from the loop that feeds the plotter, so it must not block."""

    def warn(self, warning: str) -> None:
        """Called on the journal's thread, for each warning that arises while the machine draws."""

    def how_to_resume(self, job: Job, port: str) -> str | None:
        """The end of a message about an unfinished job, if the front end has no button for that."""
        return None
