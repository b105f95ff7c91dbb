"""What the daemon and its child processes say to each other, as one line of JSON a message."""

from typing import Literal

from msgspec import Struct

from plotterd.jobs.operator import Progress

Flags = dict[str, str | bool]
Move = Literal["pen-up", "pen-down", "jog", "home", "set-origin"]


class Order(Struct, frozen=True, tag=True, kw_only=True):
    """From the daemon. An order with a number gets an `Answer` with the same number."""

    number: int = 0


class Run(Order, frozen=True):
    """Plot what is left of a job. The answer says whether it is finished."""

    job: str


class Trace(Order, frozen=True):
    """Go round a job's bounds with the pen up."""

    job: str


class Nudge(Order, frozen=True):
    """Work the machine by hand."""

    move: Move
    right_mm: float = 0.0
    up_mm: float = 0.0


class Signal(Order, frozen=True):
    """Acts at once on the `Run` or `Trace` under way."""

    action: Literal["pause", "pause-after-stroke", "continue", "cancel"]


FeederOrder = Run | Trace | Nudge | Signal


class Recipe(Struct, frozen=True):
    """All that a preview is made from. Its paths are the daemon's own."""

    path: str
    name: str  # the file's, as the user knows it
    device: str
    flags: Flags


class WarmUp(Order, frozen=True):
    devices: list[str]


class WriteSample(Order, frozen=True):
    target: str


class Classify(Order, frozen=True):
    """The answer is "drawing" or "data"."""

    path: str


class Sketch(Order, frozen=True):
    """Write a map's geometry as soon as it is composed, before it is ordered and timed."""

    recipe: Recipe
    target: str


class Prepare(Order, frozen=True):
    """Write the sheet's geometry. The answer is the summary, and the formats in which it can be had."""

    recipe: Recipe
    target: str


class Journal(Order, frozen=True):
    """Make a job, and answer with its name and its formats."""

    recipe: Recipe


class Copy(Order, frozen=True):
    """Make a job like this one, with nothing drawn yet, and answer with its name."""

    job: str


class Render(Order, frozen=True):
    source: Recipe | str  # or a job's name
    format: str
    target: str


WorkerOrder = WarmUp | WriteSample | Classify | Sketch | Prepare | Journal | Copy | Render


class Withdraw(Order, frozen=True):
    """Break off the order that has this number."""


class Answer(Struct, frozen=True, tag=True):
    """How an order ended: with a value, or with a fault of some kind and its message."""

    number: int
    value: object = None  # as JSON
    error: str = ""
    fault: Literal["", "input", "device", "fatal", "bug"] = ""


class Advance(Struct, frozen=True, tag=True):
    """How far the job under way has come."""

    progress: Progress


class Waiting(Struct, frozen=True, tag=True):
    """The job stands still, with the pen up, until a `Signal` comes."""

    reason: str
    message: str


class Remarks(Struct, frozen=True, tag=True):
    """What the driver has warned of since it connected."""

    warnings: list[str]


class Behind(Struct, frozen=True, tag=True):
    """The job that is ending has drawn more than its journal holds."""

    message: str


News = Advance | Waiting | Remarks | Behind
