"""The person at the plotter, as a job sees them."""

from dataclasses import dataclass
from typing import Literal

from plotterd.devices.driver import Stop
from plotterd.jobs.connection import Connection


@dataclass(frozen=True)
class Prompt:
    """Why a job stands still. The machine may be worked by hand, unless it is in the middle of a "file"."""

    reason: Literal["paused", "pen", "ink", "origin", "file"]
    message: str


@dataclass(frozen=True)
class Progress:
    points: int  # of the plan, confirmed to be on paper
    share: float  # of the plotting time
    seconds_left: float
    pen: int


class Operator:
    """Goes on at every prompt. A front end overrides `attend` and `show`.

    `pause` and `cancel` may be called from another thread or from a signal handler.
    """

    def __init__(self) -> None:
        self.stop: Stop | None = None
        self.cancelled = False

    def pause(self, when: Stop = Stop.NOW) -> None:
        if self.stop is not Stop.NOW:
            self.stop = when

    def cancel(self) -> None:
        """Lift the pen and end the job, which can still be resumed."""
        self.cancelled = True
        self.stop = Stop.NOW

    def attend(self, prompt: Prompt, station: Connection) -> None:
        """Return when the job is to go on, or is cancelled."""

    def show(self, progress: Progress) -> None:
        """Called from the loop that feeds the plotter, so it must not block."""
