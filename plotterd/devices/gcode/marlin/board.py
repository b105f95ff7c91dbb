"""Talking to a printer board that runs Marlin: numbered lines, checksums and requests to resend."""

import operator
import re
from collections.abc import Iterable
from functools import reduce

from plotterd.devices.gcode.commands import quoted
from plotterd.devices.link import Link
from plotterd.errors import DeviceError

REPLY_S = 5.0  # of silence, besides the time that the queued moves may take
BUSY_S = 3600.0  # of saying that it is busy, as it does at an M0
GREETING_SILENCE_S = 10.0
GREETING_S = 30.0  # it may be working off an earlier sender's moves
PROMPT_S = 0.25  # a board at rest answers sooner
QUIET_S = 0.05
BLIND_LINE_S = 0.25  # between lines whose replies are not awaited
TRIES = 5
SERIES_LINES = 10**7
SERIES = range(10, 100)  # series n numbers its lines from n * SERIES_LINES
NO_SERIES = 0  # the numbering of a board whose origin is not known
OUT_OF_TURN = 9 * SERIES_LINES  # not 0: Marlin drops a repeat of its last two numbers without a word

_OK = re.compile(r"ok( .*)?")
_RESEND = re.compile(r"Resend: ?(\d{1,10})")
_LAST_LINE = re.compile(r"Last Line: ?(\d{1,10})")
_GRBL = re.compile(r"Grbl(HAL)? \d.*|error:(20|23| Unsupported command| Invalid gcode ID:23)")
_HOME_FIRST = re.compile(r"echo: ?Home ([XYZ]+) first", re.IGNORECASE)
_NO_SERVO = re.compile(r"Servo -?\d+ out of range")


class Board:
    """Sends one numbered line at a time. Whatever the board will not do is raised as a `DeviceError`."""

    def __init__(self, link: Link, name: str) -> None:
        self.link = link
        self.name = f"The {name} on {link.name}"
        self.has_answered = False
        self._has_restarted = False  # since its lines were last numbered afresh
        self._last_number = 0  # of the last line that it took

    def ask(self, command: str, moving_s: float = 0.0, *, optional: bool = False) -> list[str]:
        """Send a numbered line until it is taken. Returns what came before its `ok`.

        The board need not know a command that is `optional`.
        """
        for _ in range(TRIES):
            self.link.write(_framed(self._last_number + 1, command))
            lines = self._replies(command, moving_s + REPLY_S)
            wanted = _wanted_number(lines)
            if wanted is None:
                self._last_number += 1
                for line in lines:
                    self._check_obeyed(command, line, optional)
                return lines
            if wanted != self._last_number + 1:
                raise self._restart()
        raise DeviceError(f"{self.name} keeps receiving {quoted(command)} damaged. Check the cable.")

    def greet(self, boot_s: float, baud: int) -> None:
        """Wait up to `boot_s` for the board to start, and then until it answers as Marlin does."""
        link = self.link
        booted_s = link.now_s() + boot_s
        while not self._has_restarted and link.now_s() < booted_s:
            self._hear(booted_s)
        link.write(b"\n")  # ends a half-sent line, which its checksum then spoils
        link.drain(2 * QUIET_S)
        link.write(b"G21\n")
        latest_s = link.now_s() + GREETING_S
        deadline_s = link.now_s() + GREETING_SILENCE_S
        while link.now_s() < deadline_s:
            line = self._hear(deadline_s) or ""
            if _OK.fullmatch(line):
                self.has_answered = True
                return
            if line.endswith("start"):  # it was slow to boot, and has heard nothing
                link.write(b"G21\n")
            if "busy" in line:
                deadline_s = min(link.now_s() + REPLY_S, latest_s)
        raise DeviceError(
            f"{self.name} does not answer as Marlin does. Check the port, the power and the baud rate "
            f"({baud}; many builds use 250000)."
        )

    def halt(self, patience_s: float) -> bool:
        """Let the queued moves end, or else stop dead, which may lose steps. True for the first."""
        self.link.write(b"\n")
        if self._comes_to_rest(patience_s):
            return True
        self.link.write(b"M410\n")
        if not self._comes_to_rest(REPLY_S):
            raise self._silence("M410")
        return False

    def rejoin(self, series: object) -> bool:
        """Go on with the board's line numbers, if they are still in this series."""
        if series not in SERIES or self._has_restarted:
            return False
        self.link.write(_framed(OUT_OF_TURN, "M400"))  # so it says which line it wants
        wanted = _wanted_number(self._replies("M400", REPLY_S))
        if wanted is None:
            return False
        self._last_number = wanted - 1
        return self._last_number // SERIES_LINES == series

    def start_series(self, series: int) -> None:
        first_number = series * SERIES_LINES
        self._last_number = first_number - 1
        self._has_restarted = False
        self.ask(f"M110 N{first_number}")

    def send_blindly(self, commands: Iterable[str]) -> None:
        """Stop dead and send commands, to a board whose replies cannot be trusted."""
        for command in ["", "M410", *commands]:
            self.link.write(command.encode() + b"\n")
            self.link.sleep(BLIND_LINE_S)

    def _check_obeyed(self, command: str, line: str, optional: bool) -> None:
        """Marlin says `ok` to a command that it has passed over, after a remark such as this `line`."""
        if "Unknown command" in line and not optional:
            raise DeviceError(f"{self.name} does not know {quoted(command)}. Check its build options.")
        if _NO_SERVO.search(line):
            raise DeviceError(
                f"{self.name} has no servo for {quoted(command)}. Correct the P in the profile's `pen_up` "
                "and `pen_down`, or NUM_SERVOS in the firmware."
            )
        if unhomed := _HOME_FIRST.search(line):
            remedy = "Put `homing = true` in the profile's [gcode] table, and run `plotterd home`."
            if unhomed[1] == "Z":
                remedy = "plotterd homes only X and Y: build the firmware without NO_MOTION_BEFORE_HOMING."
            raise DeviceError(f"{self.name} will not move until it has homed {unhomed[1]}. {remedy}")

    def _comes_to_rest(self, timeout_s: float) -> bool:
        """An earlier line may still owe its `ok`, so only prompt ones to two M400s in a row prove rest."""
        deadline_s = self.link.now_s() + timeout_s
        prompt_replies = 0
        while prompt_replies < 2:
            asked_s = self.link.now_s()
            if asked_s >= deadline_s:
                return False
            self.link.write(b"M400\n")
            if not self._hears_ok(deadline_s):
                return False
            prompt_replies = prompt_replies + 1 if self.link.now_s() - asked_s < PROMPT_S else 0
            self.link.drain(QUIET_S)
        return True

    def _hears_ok(self, deadline_s: float) -> bool:
        while self.link.now_s() < deadline_s:
            if _OK.fullmatch(self._hear(deadline_s) or ""):
                return True
        return False

    def _replies(self, command: str, timeout_s: float) -> list[str]:
        """The lines up to the next `ok`."""
        link = self.link
        lines: list[str] = []
        deadline_s = link.now_s() + timeout_s
        latest_s = deadline_s + BUSY_S
        while link.now_s() < deadline_s and (line := self._hear(deadline_s)) is not None:
            if _OK.fullmatch(line):
                return lines
            if line.endswith("start") or line.startswith("Marlin "):
                raise self._restart()
            if _tells_of_a_stop(line):
                raise DeviceError(
                    f"{self.name} has stopped: {quoted(line.removeprefix('Error:'))}. Restart it."
                )
            if line.startswith("echo:busy"):
                deadline_s = min(max(deadline_s, link.now_s() + REPLY_S), latest_s)
            elif line:
                lines.append(line)
        raise self._silence(command)

    def _hear(self, deadline_s: float) -> str | None:
        data = self.link.read_line(max(deadline_s - self.link.now_s(), 0.0))
        if data is None:
            return None
        line = data.decode("ascii", errors="replace").strip()
        if _GRBL.fullmatch(line):
            raise DeviceError(
                f"{self.name} runs GRBL, not Marlin. Choose a GRBL profile, such as grbl-servo."
            )
        if line.endswith("start"):
            self._has_restarted = True
        return line

    def _restart(self) -> DeviceError:
        self._has_restarted = True
        return DeviceError(f"{self.name} has restarted and lost its position. Check its power and its cable.")

    def _silence(self, command: str) -> DeviceError:
        return DeviceError(f"{self.name} did not answer {quoted(command)}. Check the cable and the power.")


def _framed(number: int, command: str) -> bytes:
    line = f"N{number} {command}".encode()
    return b"%s*%d\n" % (line, reduce(operator.xor, line))


def _tells_of_a_stop(line: str) -> bool:
    if line.startswith("Error:"):
        return "Last Line" not in line and not _NO_SERVO.search(line)
    return line.startswith("Printer stopped")  # a stopped board drops each move with this, and says `ok`


def _wanted_number(lines: list[str]) -> int | None:
    """The line that the board asks for, if it has refused one. Either of its two messages may be damaged."""
    for line in lines:
        if resend := _RESEND.fullmatch(line):
            return int(resend[1])
    for line in lines:
        if last := _LAST_LINE.search(line):
            return int(last[1]) + 1
    return None
