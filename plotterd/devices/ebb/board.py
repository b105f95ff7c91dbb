"""Talking to an EiBotBoard: one command at a time, each with its reply checked."""

import re
from collections import deque
from collections.abc import Iterable
from enum import IntFlag

from plotterd.devices.ebb.firmware import FIRST_UNKNOWN, OLDEST, Firmware
from plotterd.devices.link import Link
from plotterd.errors import DeviceError

REPLY_S = 2.0
QUIET_S = 0.03
IDLE_POLL_S = 0.003
VERSION_TRIES = 4
MOST_LATE_LINES = 12  # owed to commands whose replies were not waited for
MOST_EMPTY_LINES = 4  # replies end in either order of CR and LF, and some add an empty line
BUSY_BITS = 0x0F  # of QG's answer
DIODE_DROP_V = 0.3  # between the supply and the point at which the board measures it
VOLTS_PER_COUNT = 3.3 * 9.2 / 1023


class Event(IntFlag):
    """What the board has seen happen, as bits of QG's answer. Firmware 2.x reports only the button."""

    NONE = 0
    BUTTON = 0x20
    POWER_LOST = 0x40
    LIMIT_HIT = 0x80


class Board:
    """The host's end of the conversation with a board."""

    def __init__(self, link: Link) -> None:
        self.events = Event.NONE  # gathered by `is_busy`; whoever deals with one clears it
        self._firmware: Firmware | None = None
        self._link = link
        self._in_step = False  # every reply that is still to come belongs to a command that awaits it
        self._queued_s: deque[float] = deque()  # the times of the commands that may still be running

    @property
    def is_identified(self) -> bool:
        return self._firmware is not None

    @property
    def firmware(self) -> Firmware:
        assert self._firmware is not None, "the board has not been identified"
        return self._firmware

    @property
    def queued_s(self) -> float:
        """The longest that the board may go on moving."""
        return sum(self._queued_s)

    def identify(self) -> None:
        """Learn the firmware, and set the replies to the legacy syntax, whatever was left behind."""
        firmware = self._version_heard_twice()
        if not OLDEST <= firmware < FIRST_UNKNOWN:
            raise DeviceError(
                f"The board on {self._link.name} has firmware {firmware}, and plotterd drives {OLDEST} to "
                "3.x. Install such a version with the maker's updater."
            )
        self._firmware = firmware
        self._queued_s = deque(maxlen=firmware.commands_in_hand)
        if firmware.is_series_3:
            self.send_unheard(b"CU,10,0")
        self.send_unheard(b"CU,1,1")  # how these two are answered depends on what they change

    def send(self, command: bytes) -> None:
        """The caller must go on to hear its reply."""
        self._link.write(command + b"\r")

    def send_unheard(self, command: bytes) -> None:
        """For a command whose reply differs from board to board. A query must come next."""
        self.send(command)
        self._link.drain(QUIET_S)
        self._in_step = False

    def tell(self, *commands: bytes) -> None:
        """Commands that act at once."""
        for command in commands:
            self.send(command)
            self._hear_ok(command)

    def queue(self, command: bytes, seconds: float) -> None:
        """Returns once the command is in the board's queue, so the replies pace the sender."""
        self.send(command)
        self.hear_queued(command, seconds)

    def hear_queued(self, command: bytes, seconds: float) -> None:
        self._hear_ok(command)
        if seconds:
            self._queued_s.append(seconds)

    def number(self, query: bytes) -> int:
        self.send(query)
        return self.hear_number(query)

    def hear_number(self, query: bytes) -> int:
        line = self._hear(query, rb"-?\d{1,10}")
        self._hear_ok(query)
        return int(line)

    def pair(self, query: bytes) -> tuple[int, int]:
        first, second = self._ask(query, rb"-?\d{1,10},-?\d{1,10}").split(b",")
        self._hear_ok(query)
        return int(first), int(second)

    def pin_is_high(self, pin: bytes) -> bool:
        """A pin is named by its port and number, as in `B,1`."""
        return self._ask(b"PI," + pin, rb"PI,[01]") == b"PI,1"

    def counters(self) -> tuple[int, int]:
        """The motors' positions at rest. Replies carry no checksum, so it is asked twice."""
        steps = self.pair(b"QS")
        if self.pair(b"QS") != steps:
            raise DeviceError(f"The board on {self._link.name} reports two positions. Check the USB cable.")
        return steps

    def supply_v(self) -> float:
        _, reading = self.pair(b"QC")
        return DIODE_DROP_V + reading * VOLTS_PER_COUNT

    def is_busy(self) -> bool:
        """Whether anything is running or queued. Asking also gathers `events`."""
        if not self.firmware.has_general_query:
            if self.number(b"QB"):
                self.events |= Event.BUTTON
            return self._ask(b"QM", rb"QM(,[01]){4}") != b"QM,0,0,0,0"
        bits = int(self._ask(b"QG", rb"[0-9A-F]{2}"), 16)
        self.events |= (~Event.NONE if self.firmware.is_series_3 else Event.BUTTON) & bits
        return bool(bits & BUSY_BITS)

    def comes_to_rest(self, within_s: float, *, unless: Event = Event.NONE) -> bool:
        """Wait until all has run. Gives up after `within_s`, or at one of the events in `unless`."""
        deadline_s = self._link.now_s() + within_s
        while self.is_busy() or self.is_busy():  # twice, lest one garbled reply confirm too much
            if self._link.now_s() > deadline_s or self.events & unless:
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

    def stop_dead(self) -> None:
        """Drop the moves in hand, with no braking. Releases answer this in three different ways."""
        self.send_unheard(b"ES")
        self.wait_for_rest()

    def send_blind(self, commands: Iterable[bytes], then_s: float) -> None:
        """Send whatever the replies are, and give the last command `then_s` to run."""
        deadline_s = self._link.now_s() + REPLY_S
        self.send(b"")  # ends a half-sent command
        self._link.read(QUIET_S)
        for command in commands:
            self.send(command)
            self._link.read(max(deadline_s - self._link.now_s(), 0.0))
        self._link.sleep(min(self.queued_s, REPLY_S) + then_s)
        self._link.drain(QUIET_S)
        self._queued_s.clear()

    def _version_heard_twice(self) -> Firmware:
        """Once might be garbled, or be the answer to an earlier sender."""
        heard: set[Firmware | None] = set()
        for _ in range(VERSION_TRIES):
            self.send_unheard(b"")  # ends a half-sent command
            firmware = self._version()
            if firmware and firmware in heard:
                return firmware
            heard.add(firmware)
        raise DeviceError(
            f"No EiBotBoard answers on {self._link.name}. Check the port, and close any other program "
            "that uses it. If it is the right one, unplug both USB and the supply for a moment."
        )

    def _version(self) -> Firmware | None:
        """Passes over what the board still owed an earlier sender."""
        self.send(b"V")
        deadline_s = self._link.now_s() + REPLY_S
        while (left_s := deadline_s - self._link.now_s()) > 0:
            _, found, text = (self._link.read_line(left_s) or b"").partition(b"Firmware Version ")
            if found:
                return Firmware.parse(text.decode("latin-1"))
        return None

    def _ask(self, query: bytes, pattern: bytes) -> bytes:
        self.send(query)
        return self._hear(query, pattern)

    def _hear(self, query: bytes, pattern: bytes) -> bytes:
        for _ in range(1 if self._in_step else MOST_LATE_LINES):
            line = self._line(query)
            if line == b"OK":  # 2.x says so unasked as it boots, and the token will tell of that
                line = self._line(query)
            if re.fullmatch(pattern, line):
                self._in_step = True
                return line
        raise self._unexpected(query, line)

    def _hear_ok(self, command: bytes) -> None:
        if (line := self._line(command)) != b"OK":
            raise self._unexpected(command, line)

    def _line(self, command: bytes) -> bytes:
        for _ in range(MOST_EMPTY_LINES):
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
