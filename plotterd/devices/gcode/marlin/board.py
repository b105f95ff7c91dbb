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
TRIES = 5
SERIES_LINES = 10**7
SERIES = range(10, 100)  # series n numbers its lines from n * SERIES_LINES
OUT_OF_TURN = 9 * SERIES_LINES  # not 0: Marlin drops a repeat of its last two numbers without a word

_OK = re.compile(r"ok( .*)?")
_RESEND = re.compile(r"Resend: ?(\d{1,10})")
_GRBL = re.compile(r"Grbl(HAL)? \d.*|error:(20|23| Unsupported command| Invalid gcode ID:23)")
_SPOILT_LINE = re.compile(r"Error:.*Last Line")


class Board:
    def __init__(self, link: Link, name: str) -> None:
        self.link = link
        self.name = f"The {name} on {link.name}"
        self.has_answered = False
        self._restarted = False  # since its lines were last numbered afresh
        self._last = 0  # the number of the last line that it took

    def ask(self, command: str, moving_s: float = 0.0, *, optional: bool = False) -> list[str]:
        """Send a numbered line until it is taken. Returns what came before its `ok`."""
        for _ in range(TRIES):
            self.link.write(_framed(self._last + 1, command))
            lines = self._replies(command, moving_s + REPLY_S)
            wanted = _wanted(lines) if lines else None
            if wanted is None:
                self._last += 1
                if not optional and any("Unknown command" in line for line in lines):
                    raise DeviceError(
                        f"{self.name} does not know {quoted(command)}. Check its build options."
                    )
                return lines
            if wanted != self._last + 1:
                raise self._restart()
        raise DeviceError(f"{self.name} keeps receiving {quoted(command)} damaged. Check the cable.")

    def greet(self, boot_s: float, baud: int) -> None:
        deadline = self.link.now_s() + boot_s
        while (left := deadline - self.link.now_s()) > 0 and self._hear(left) != "start":
            pass
        self.link.write(b"\n")  # ends a half-sent line, which its checksum then spoils
        self.link.drain(0.1)
        self.link.write(b"G21\n")
        deadline = self.link.now_s() + 6 * REPLY_S  # it may be working off an earlier sender's moves
        silent_s = self.link.now_s() + 2 * REPLY_S
        while (left := min(deadline, silent_s) - self.link.now_s()) > 0:
            line = self._hear(left) or ""
            if _OK.fullmatch(line):
                self.has_answered = True
                return
            if line.endswith("start"):  # it was slow to boot, and has heard nothing
                self.link.write(b"G21\n")
            silent_s = self.link.now_s() + REPLY_S if "busy" in line else silent_s
        raise DeviceError(
            f"{self.name} does not answer as Marlin does. Check the port, the power and the baud rate "
            f"({baud}; many builds use 250000)."
        )

    def halt(self, patience_s: float) -> bool:
        """Let the queued moves end, or else stop dead, which may lose steps. True for the first."""
        self.link.write(b"\n")
        if self._runs_out(patience_s):
            return True
        self.link.write(b"M410\n")
        if not self._runs_out(REPLY_S):
            raise self._silence("M410")
        return False

    def rejoin(self, series: object) -> bool:
        """Go on with the board's line numbers, if they are still in this series."""
        if series not in SERIES or self._restarted:
            return False
        self.link.write(_framed(OUT_OF_TURN, "M400"))  # so it says which line it wants
        self._last = (_wanted(self._replies("M400", REPLY_S)) or 1) - 1
        return self._last // SERIES_LINES == series

    def start_series(self, series: int) -> None:
        self._last, self._restarted = series * SERIES_LINES - 1, False
        self.ask(f"M110 N{self._last + 1}")

    def send_blindly(self, commands: Iterable[str]) -> None:
        for command in ["", "M410", *commands]:
            self.link.write(command.encode() + b"\n")
            self.link.sleep(0.25)

    def _runs_out(self, timeout_s: float) -> bool:
        """An earlier line may still owe its `ok`, so only a prompt one to a second M400 proves rest."""
        deadline, prompt = self.link.now_s() + timeout_s, 0
        while prompt < 2 and (left := deadline - self.link.now_s()) > 0:
            self.link.write(b"M400\n")
            while (line := self._hear(deadline - self.link.now_s())) is not None and not _OK.fullmatch(line):
                if self.link.now_s() >= deadline:
                    return False
            took_s = left - (deadline - self.link.now_s())
            prompt = prompt + 1 if line and took_s < 0.25 else 0
            self.link.drain(0.05)
        return prompt == 2

    def _replies(self, command: str, timeout_s: float) -> list[str]:
        link = self.link
        lines: list[str] = []
        start_s = link.now_s()
        deadline = start_s + timeout_s
        while (left := deadline - link.now_s()) > 0 and (line := self._hear(left)) is not None:
            if _OK.fullmatch(line):
                return lines
            if line.endswith("start") or line.startswith("Marlin "):
                raise self._restart()
            if line.startswith("Error:") and not _SPOILT_LINE.match(line):
                raise DeviceError(f"{self.name} has stopped: {quoted(line[6:])}. Restart it.")
            if line.startswith("echo:busy"):
                deadline = min(max(deadline, link.now_s() + REPLY_S), start_s + timeout_s + BUSY_S)
            elif line:
                lines.append(line)
        raise self._silence(command)

    def _hear(self, timeout_s: float) -> str | None:
        data = self.link.read_line(max(timeout_s, 0.0))
        if data is None:
            return None
        line = data.decode("ascii", errors="replace").strip()
        if _GRBL.fullmatch(line):
            raise DeviceError(
                f"{self.name} runs GRBL, not Marlin. Choose a GRBL profile, such as grbl-servo."
            )
        self._restarted |= line.endswith("start")
        return line

    def _restart(self) -> DeviceError:
        self._restarted = True
        return DeviceError(f"{self.name} has restarted and lost its position. Check its power and its cable.")

    def _silence(self, command: str) -> DeviceError:
        return DeviceError(f"{self.name} did not answer {quoted(command)}. Check the cable and the power.")


def _framed(number: int, command: str) -> bytes:
    line = f"N{number} {command}".encode()
    return b"%s*%d\n" % (line, reduce(operator.xor, line))


def _wanted(lines: list[str]) -> int | None:
    """The line that the board asks for, if it has refused one. Either of its two messages may be damaged."""
    for line in lines:
        if resend := _RESEND.fullmatch(line):
            return int(resend[1])
    for line in lines:
        if last := re.search(r"Last Line: ?(\d{1,10})", line):
            return int(last[1]) + 1
    return None
