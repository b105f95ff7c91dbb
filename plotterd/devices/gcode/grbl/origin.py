"""The origin, which the host keeps in GRBL's machine coordinates and restores after each reset.

To prove later that the board has kept count, a token is left in its tool length offset: a few hundredths of
a millimetre that no firmware stores, that a restart clears, and that status reports show even in a hold.
"""

import math
import secrets
from contextlib import suppress

from plotterd.devices.driver import Memo
from plotterd.devices.gcode.commands import Vector, number
from plotterd.devices.gcode.grbl.board import Board, RefusalError
from plotterd.devices.gcode.grbl.replies import Status, minus
from plotterd.errors import DeviceError
from plotterd.paths import Point

TOKEN_STEP_MM = 0.004
TOKENS_MM = [round(sign * n * TOKEN_STEP_MM, 3) for n in range(5, 25) for sign in (1, -1)]
MOST_UNREAD_LINES = 100


class Origin:
    """Where the sheet's corner is in one board's machine coordinates."""

    def __init__(self, board: Board, step_mm: float) -> None:
        self.board = board
        self.step_mm = step_mm  # the board's own
        self.unit_mm = 1.0  # of its reports
        self.at: Vector = (0.0, 0.0, 0.0)  # in machine coordinates
        self.token_mm: float | None = None

    @property
    def tolerance_mm(self) -> float:
        """How far from a line a reported position can be."""
        return 2 * self.step_mm + 0.01

    def in_mm(self, reported: Vector) -> Vector:
        return reported[0] * self.unit_mm, reported[1] * self.unit_mm, reported[2] * self.unit_mm

    def place(self, status: Status) -> Point | None:
        """Where a report puts the pen, from the origin."""
        machine = self.board.machine_position(status)
        return minus(self.in_mm(machine), self.at)[:2] if machine else None

    def carriage_mm(self) -> Vector:
        """The machine position of a board at rest."""
        board = self.board
        return self.in_mm(board.machine_position(board.status()) or board.coordinates().machine)

    def verify(self, expected: Point | None) -> None:
        """Check that a board at rest has raised no fault, and stands where it should."""
        for _ in range(MOST_UNREAD_LINES):
            unread = self.board.hear(0.0)
            if unread is None:
                break
            if isinstance(unread, str):
                self.board.raise_for(unread, "a line")
        for _ in range(2):  # the first report may answer an earlier request
            place = self.place(self.board.status(strict=True))
            if expected is None or (place and math.dist(place, expected) <= self.tolerance_mm):
                return
        raise self.position_error(place)

    def position_error(self, place: Point | None) -> DeviceError:
        where = f"at ({place[0]:.2f}, {place[1]:.2f}) mm, " if place else ""
        return DeviceError(
            f"{self.board.name} is {where}not where it was sent. It has restarted, or bytes were lost on the "
            "way: check its power supply and its cable."
        )

    def memo(self) -> Memo:
        return {"origin": list(self.at), "token": self.token_mm} if self.token_mm else {}

    def recall(self, memo: Memo) -> None:
        match memo:
            case {"origin": [float(x), float(y), float(z)], "token": float(token)} if token in TOKENS_MM:
                self.at = (x, y, z)
                self.token_mm = token

    def is_proved_by(self, offset: Vector) -> bool:
        """Whether a reported work offset is the one that `impose` left."""
        if self.token_mm is None:
            return False
        x, y, z = minus(self.in_mm(offset), self.at)
        return math.hypot(x, y) <= self.tolerance_mm and abs(z - self.token_mm) < TOKEN_STEP_MM / 2

    def renew_token(self, *, only_negative: bool) -> None:
        """Draw another token. A negative one never raises a raw file's Z0 to where a servo would lift."""
        tokens = [token for token in TOKENS_MM if token < 0] if only_negative else TOKENS_MM
        self.token_mm = secrets.choice([token for token in tokens if token != self.token_mm])

    def impose(self) -> Point:
        """Make a board at rest count from the origin. Returns where it then stands."""
        board = self.board
        x, y, z = minus(self.carriage_mm(), self.at)
        self._offset_tool("G49")
        board.ask(f"G92 X{number(x)} Y{number(y)} Z{number(z)}")
        error_x, error_y, error_z = minus(self.in_mm(board.coordinates().offset), self.at)
        if math.hypot(error_x, error_y) > self.tolerance_mm:
            self.token_mm = None
            raise DeviceError(f"{board.name} did not take its origin. Check the cable.")
        if self.token_mm:
            self._offset_tool(f"G43.1 Z{number(self.token_mm - error_z)}")
            if not self.is_proved_by(board.coordinates().offset):
                self._offset_tool("G49")
                self.token_mm = None
        return x, y

    def g54_z_mm(self) -> float:
        """The machine height at which Z is 0 in G54. This clears the other offsets, until `impose`."""
        self.board.ask("G54 G92.1")
        self._offset_tool("G49")
        return self.in_mm(self.board.coordinates().offset)[2]

    def _offset_tool(self, command: str) -> None:
        """A build without tool offsets can still plot; it just cannot prove its position later."""
        with suppress(RefusalError):
            self.board.ask(command)
            return
        self.board.ask("$G")  # grblHAL repeats an error until it gets a $ command
