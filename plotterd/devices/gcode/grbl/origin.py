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


class Origin:
    def __init__(self, board: Board, step_mm: float) -> None:
        self.board = board
        self.step_mm = step_mm  # the board's own
        self.unit_mm = 1.0  # of its reports
        self.at: Vector = (0.0, 0.0, 0.0)  # in machine coordinates
        self.token_mm = 0.0  # 0: none

    @property
    def tolerance_mm(self) -> float:
        """How far from a line a reported position can be."""
        return 2 * self.step_mm + 0.01

    def in_mm(self, vector: Vector) -> Vector:
        return vector[0] * self.unit_mm, vector[1] * self.unit_mm, vector[2] * self.unit_mm

    def place(self, status: Status) -> Point | None:
        machine = self.board.machine_position(status)
        return minus(self.in_mm(machine), self.at)[:2] if machine else None

    def carriage_mm(self) -> Vector:
        board = self.board
        return self.in_mm(board.machine_position(board.status()) or board.survey()[0])

    def verify(self, expected: Point | None) -> None:
        """Check that a board at rest has raised no fault, and stands where it should."""
        for _ in range(100):
            unread = self.board.hear(0.0)
            if unread is None:
                break
            if isinstance(unread, str):
                self.board.raise_for(unread, "a line")
        for _ in range(2):
            place = self.place(self.board.status(strict=True))
            if expected is None or (place and math.dist(place, expected) <= self.tolerance_mm):
                return
        raise self.astray(place)

    def astray(self, place: Point | None) -> DeviceError:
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
                self.at, self.token_mm = (x, y, z), token

    def is_proved_by(self, offset: Vector) -> bool:
        """Whether a reported work offset is the one that `impose` left."""
        x, y, z = minus(self.in_mm(offset), self.at)
        in_place = math.hypot(x, y) <= self.tolerance_mm
        return bool(self.token_mm) and in_place and abs(z - self.token_mm) < TOKEN_STEP_MM / 2

    def renew_token(self) -> None:
        self.token_mm = secrets.choice([token for token in TOKENS_MM if token != self.token_mm])

    def impose(self) -> Point:
        """Make a board at rest count from the origin. Returns where it then stands."""
        board = self.board
        x, y, z = minus(self.carriage_mm(), self.at)
        self._offset_tool("G49")
        board.ask(f"G92 X{number(x)} Y{number(y)} Z{number(z)}")
        error = minus(self.in_mm(board.survey()[1]), self.at)
        if math.hypot(*error[:2]) > self.tolerance_mm:
            self.token_mm = 0.0
            raise DeviceError(f"{board.name} did not take its origin. Check the cable.")
        if self.token_mm:
            self._offset_tool(f"G43.1 Z{number(self.token_mm - error[2])}")
            if not self.is_proved_by(board.survey()[1]):
                self._offset_tool("G49")
                self.token_mm = 0.0
        return x, y

    def _offset_tool(self, command: str) -> None:
        """A build without tool offsets can still plot; it just cannot prove its position later."""
        with suppress(RefusalError):
            self.board.ask(command)
            return
        self.board.ask("$G")  # grblHAL repeats an error until it gets a $ command
