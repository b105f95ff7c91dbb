"""What every protocol's driver does, so that jobs treat all machines alike."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum
from typing import Any, Generic, Protocol

from plotterd.devices.bed import Bed
from plotterd.devices.link import Link
from plotterd.devices.plan import Leg
from plotterd.devices.profile import Profile, S_co
from plotterd.errors import InputError, Report
from plotterd.paths import Box, Point

Memo = dict[str, Any]  # a driver's own notes, as JSON: jobs store them and hand them back, unread


class Stop(Enum):
    """When the operator wants the pen lifted."""

    NOW = "now"
    STROKE_END = "stroke-end"


class Watch(Protocol):
    """The job's side of a transfer. Both members are cheap enough to use at every command."""

    @property
    def stop(self) -> Stop | None:
        """Whether the operator wants the pen lifted, and when."""

    def confirm(self, count: int) -> None:
        """The device vouches that the first `count` points of the leg are on paper."""


class RawWatch(Watch, Protocol):
    """The job's side of sending a raw file. Its `confirm` counts the file's bytes, not points."""

    def hold(self) -> None:
        """The file stops for the operator, and the machine is at rest. Returns when they have answered."""


class Driver(ABC, Generic[S_co]):
    """A method returns once the machine has done what was asked and is at rest, or raises `DeviceError`.

    The caller checks bounds, and calls `abort` after any exception.
    """

    has_fixed_origin = False  # True where the machine always knows its position
    can_recover_position = True  # False where no later `connect` could, so that a stopped plot is parked
    # Keys of `memo` that describe the machine whatever the job, so that the port's record has the latest.
    machine_memo_keys: frozenset[str] = frozenset()

    def __init__(self, link: Link, profile: Profile[S_co], bed: Bed, report: Report) -> None:
        self.link = link
        self.profile = profile
        self.settings: S_co = profile.settings
        self.bed = bed
        self.report = report
        self.identity = profile.name  # what the machine calls itself, once connected
        self.position: Point | None = None  # in machine coordinates; None unless it is certain
        self.reported_limits: Box | None = None  # from a machine that measures its paper
        self.memo: Memo = {}  # what a later `connect` needs to find this origin again
        self.save_memo: Callable[[], None] = lambda: None  # writes it to the port's record at once
        self.pen_height_request: str | None = None  # what a person must do before the pen can draw again

    @abstractmethod
    def connect(self, memo: Memo) -> None:
        """Identify and check the machine, end whatever an earlier sender left running, and lift the pen.

        Sets `position` only if the machine proves that it has kept count since `memo` was made, or has an
        origin of its own. Moves nothing but the pen lift.
        """

    @abstractmethod
    def draw(self, leg: Leg, watch: Watch) -> None:
        """Draw from `position`, confirming as it goes, and end with the pen up and `position` right.

        Returns with points unconfirmed only when `watch.stop` asks, or the machine's own button does.
        """

    @abstractmethod
    def jog(self, dx_mm: float, dy_mm: float) -> None:
        """Move with the pen up, also from an unknown position."""

    @abstractmethod
    def set_pen(self, down: bool) -> None:
        """Lower or lift the pen."""

    @abstractmethod
    def abort(self) -> None:
        """Stop and lift the pen within seconds, from any state, trusting no reply."""

    def set_origin(self) -> None:
        """Take the place where the carriage stands as the origin, and renew `memo`."""
        self.position = (0.0, 0.0)

    def unlock(self) -> None:
        """Before the origin is set by hand: do whatever the machine demands before it will lift the pen."""

    def accept_pen_height(self) -> None:
        """The operator has done what `pen_height_request` asks."""
        self.pen_height_request = None

    def seek_origin(self) -> bool:
        """Find the origin with the machine's switches, if the profile says that it has them."""
        return False

    def check_area(self, area: Box) -> None:
        """Before any ink, raise `DeviceError` if the machine would cut short a move within this area."""

    @property
    def origin_is_on_switches(self) -> bool:
        """False if `seek_origin` would not find the origin of `memo` again, as that was set by hand."""
        return True

    def home(self) -> bool:
        """Go to the origin. Returns False if the machine can neither tell where it is nor find out."""
        if self.position is None and not self.seek_origin():
            return False
        self.move_to((0.0, 0.0))
        return True

    def move_to(self, point: Point) -> None:
        """Travel with the pen up, from a known position."""
        assert self.position is not None
        self.jog(point[0] - self.position[0], point[1] - self.position[1])

    def select_pen(self, pen: int) -> None:
        """Fetch a pen, on a machine that holds several."""

    def finish(self) -> None:
        """End a plot: park at the origin, or put the pen away."""
        self.move_to((0.0, 0.0))

    def motors_off(self) -> None:
        """Free the carriage, so that it can be moved by hand. The position is then unknown."""
        raise InputError(f"The {self.profile.name} has no command that frees its motors.")

    def send_raw(self, data: bytes, watch: RawWatch) -> None:
        """Send a file in the machine's own language, with flow control."""
        raise InputError(f"The {self.profile.name} takes no raw files. Plot the drawing without --raw.")
