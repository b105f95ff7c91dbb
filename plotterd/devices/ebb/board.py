"""Talking to an EiBotBoard: one command at a time, each with its reply checked."""

import re
from collections import deque
from collections.abc import Iterable

from plotterd.devices.ebb.firmware import OLDEST, Firmware
from plotterd.devices.link import Link
from plotterd.errors import DeviceError

REPLY_S = 2.0
QUIET_S = 0.03
IDLE_POLL_S = 0.003
VERSION_TRIES = 4
MOST_LATE_LINES = 12  # owed to commands whose replies were not waited for
BUSY, BUTTON, POWER_LOST, LIMIT_HIT = 0x0F, 0x20, 0x40, 0x80  # QG's bits


class Board:
    def __init__(self, link: Link) -> None:
        self.firmware = Firmware(0, 0, 0)  # until it has answered
        self.flags = 0  # the button, power and limit bits that were seen; the caller clears them
        self._link = link
        self._in_step = False  # every reply that is still to come belongs to a command that awaits it
        self._queued_s: deque[float] = deque()  # the times of the commands that may still be running

    @property
    def queued_s(self) -> float:
        return sum(self._queued_s)

    def identify(self) -> None:
        """Learn the firmware, and set the replies to the legacy syntax, whatever was left behind."""
        heard: list[Firmware] = []
        for _ in range(VERSION_TRIES):
            self._send_unheard(b"")  # ends a half-sent command
            if (version := self._version()) in heard:
                break
            heard += [version] if version else []
        else:
            raise DeviceError(
                f"No EiBotBoard answers on {self._link.name}. Check the port, and close any other program "
                "that uses it. If it is the right one, unplug both USB and the supply for a moment."
            )
        assert version is not None
        if not OLDEST <= version < (4, 0, 0):
            raise DeviceError(
                f"The board on {self._link.name} has firmware {version}, and plotterd drives {OLDEST} to "
                "3.x. Install such a version with the maker's updater."
            )
        self.firmware = version
        self._queued_s = deque(maxlen=version.queue_depth + 2)
        if version.is_series_3:
            self._send_unheard(b"CU,10,0")
        self._send_unheard(b"CU,1,1")  # how these two are answered depends on what they change

    def tell(self, *commands: bytes) -> None:
        for command in commands:
            self._link.write(command + b"\r")
            self._expect_ok(command)

    def queue(self, command: bytes, seconds: float) -> None:
        """Returns once the command is in the board's queue, so the replies pace the sender."""
        self._link.write(command + b"\r")
        self._expect_ok(command)
        if seconds:
            self._queued_s.append(seconds)

    def numbers(self, query: bytes, count: int) -> tuple[int, ...]:
        line = self._ask(query, rb",".join([rb"-?\d{1,10}"] * count))
        self._expect_ok(query)
        return tuple(map(int, line.split(b",")))

    def counters(self) -> tuple[int, ...]:
        """The motors' positions at rest. Replies carry no checksum, so it is asked twice."""
        steps = self.numbers(b"QS", 2)
        if self.numbers(b"QS", 2) != steps:
            raise DeviceError(f"The board on {self._link.name} reports two positions. Check the USB cable.")
        return steps

    def supply_v(self) -> float:
        return 0.3 + self.numbers(b"QC", 2)[1] * 3.3 * 9.2 / 1023

    def poll(self) -> bool:
        """Gather `flags`, and say whether anything is running or queued."""
        if not self.firmware.has_general_query:
            self.flags |= BUTTON if self.numbers(b"QB", 1)[0] else 0
            return self._ask(b"QM", rb"QM(,[01]){4}") != b"QM,0,0,0,0"
        bits = int(self._ask(b"QG", rb"[0-9A-F]{2}"), 16)
        self.flags |= bits & (BUTTON | POWER_LOST | LIMIT_HIT if self.firmware.is_series_3 else BUTTON)
        return bool(bits & BUSY)

    def comes_to_rest(self, within_s: float) -> bool:
        deadline_s = self._link.now_s() + within_s
        while self.poll() or self.poll():  # twice, lest one garbled reply confirm too much
            if self._link.now_s() > deadline_s:
                return False
            self._link.sleep(IDLE_POLL_S)
        self._queued_s.clear()
        return True

    def wait_for_rest(self) -> None:
        if not self.comes_to_rest(self.queued_s + REPLY_S):
            raise DeviceError(
                f"The board on {self._link.name} does not come to rest. "
                "Unplug its USB and supply for a moment."
            )

    def send_blind(self, commands: Iterable[bytes], then_s: float) -> None:
        """Send whatever the replies are, and give the last command `then_s` to run."""
        deadline_s = self._link.now_s() + REPLY_S
        for command in (b"", *commands):
            self._link.write(command + b"\r")
            self._link.read(max(min(deadline_s - self._link.now_s(), REPLY_S if command else QUIET_S), 0.0))
        self._link.sleep(min(self.queued_s, REPLY_S) + then_s)
        self._link.drain(QUIET_S)
        self._queued_s.clear()

    def _send_unheard(self, command: bytes) -> None:
        self._link.write(command + b"\r")
        self._link.drain(QUIET_S)
        self._in_step = False

    def _version(self) -> Firmware | None:
        """Passes over what the board still owed an earlier sender."""
        self._link.write(b"V\r")
        deadline_s = self._link.now_s() + REPLY_S
        while (left_s := deadline_s - self._link.now_s()) > 0:
            _, found, text = (self._link.read_line(left_s) or b"").partition(b"Firmware Version ")
            if found:
                return Firmware.parse(text.decode("latin-1"))
        return None

    def _ask(self, query: bytes, pattern: bytes) -> bytes:
        self._link.write(query + b"\r")
        for _ in range(1 if self._in_step else MOST_LATE_LINES):
            if re.fullmatch(pattern, line := self._line(query)):
                self._in_step = True
                return line
        raise self._unexpected(query, line)

    def _expect_ok(self, command: bytes) -> None:
        if (line := self._line(command)) != b"OK":
            raise self._unexpected(command, line)

    def _line(self, command: bytes) -> bytes:
        for _ in range(4):  # replies end in either order of CR and LF, and some add an empty line
            line = self._link.read_line(REPLY_S + self.queued_s)
            if line is None:
                raise DeviceError(
                    f"The board on {self._link.name} did not answer {_named(command)}. Check the USB cable."
                )
            if text := line.strip(b"\r"):
                return text
        return b""

    def _unexpected(self, command: bytes, line: bytes) -> DeviceError:
        if b"Err:" in line:
            return DeviceError(
                f"The board on {self._link.name} reported {_shown(line)} at {_named(command)}."
            )
        return DeviceError(
            f"The board on {self._link.name} answered {_named(command)} with {_shown(line)}. "
            "Check the USB cable, and close any other program that uses the port."
        )


def _shown(text: bytes) -> str:
    return '"' + re.sub(rb"[^ -~]", b"?", text[:80]).decode() + '"'


def _named(command: bytes) -> str:
    return f"the command {command[:2].decode()}"
