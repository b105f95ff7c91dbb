"""Asking an HP-GL plotter things, one at a time: it drops a query that arrives while it answers another."""

import re

from plotterd.devices.hpgl.settings import Settings
from plotterd.devices.link import Link
from plotterd.errors import DeviceError

ABANDON_REPLY = b"\x1b.J"
DROP_BUFFER = ABANDON_REPLY + b"\x1b.K"
START_AFRESH = b"\x1b.(" + DROP_BUFFER + b"\x1b.R"  # also wakes it and resets its handshake
FREE_BYTES = b"\x1b.B"
LINE_ERROR = b"\x1b.E"
BUFFER_BYTES = b"\x1b.L"
PANEL = b"\x1b.O"
HELD_BY_OPERATOR = 16 | 32  # bits of the reply to PANEL: VIEW is pressed, the paper lever is up
REPLY_TIMEOUT_S = 5.0
HANDSHAKE_BYTES = b"\x06\x11\x13\n"  # may stand among the characters of a reply

ERRORS = {
    1: "an instruction that it does not know",
    2: "an instruction with the wrong number of parameters",
    3: "a number out of range",
    5: "an unknown character set",
    6: "a label that ran off the page",
    8: "a move while the paper lever was up",
}
LINE_ERRORS = {
    11: "a bad escape sequence",
    12: "a bad byte in an escape sequence",
    13: "an escape sequence out of range",
    14: "an escape sequence with too many parameters",
    15: "a framing or parity error: check the baud rate, the parity switches and the cable",
    16: "a buffer overflow: check the cable, or use --handshake software",
}
QUERIES_COLLIDED = 10  # a line error that loses no ink


class Queries:
    """Sends a query and reads its reply. Silence or nonsense is a `DeviceError`."""

    def __init__(self, link: Link, settings: Settings) -> None:
        self.link = link
        self.timeout_s = REPLY_TIMEOUT_S + settings.escape_delay_s

    def line(self, timeout_s: float) -> str | None:
        reply = self.link.read_line(timeout_s, b"\r")
        return None if reply is None else reply.translate(None, HANDSHAKE_BYTES).decode("latin-1").strip()

    def numbers(self, query: bytes, count: int) -> list[int]:
        self.link.write(query)
        reply = self.line(self.timeout_s)
        if reply is None:
            raise self.silence()
        return self.parse(reply, count)

    def number(self, query: bytes) -> int:
        return self.numbers(query, 1)[0]

    def parse(self, reply: str, count: int) -> list[int]:
        fields = reply.split(",")
        if len(fields) != count or not all(re.fullmatch(r" *-?[0-9]{1,8} *", field) for field in fields):
            raise DeviceError(
                f"The plotter on {self.link.name} gave a garbled reply, {reply[:40]!a}. "
                "Check the baud rate, the parity switches and the cable."
            )
        return [int(field) for field in fields]

    def silence(self) -> DeviceError:
        return DeviceError(
            f"The plotter on {self.link.name} has stopped answering. Check its power and the cable."
        )
