"""Talking to a board of the GRBL family: single commands, status reports, holding and resetting."""

from typing import NamedTuple

from plotterd.devices.gcode.commands import Vector, quoted
from plotterd.devices.gcode.grbl.replies import Status, in_words, is_banner, parse_status, plus
from plotterd.devices.gcode.sender import BOOT_S
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.link import Link
from plotterd.errors import DeviceError

STATUS = b"?"
HOLD = b"!"
RESET = b"\x18"
BUTTON_QUERY = "$B"  # DrawCore's
POLL_S = 0.2  # between status requests while it moves
REPLY_S = 3.0
PROBE_S = 6.0  # an ESP32 can be this long in starting
BRAKE_S = 5.0
QUIET_S = 0.05
OFFSET_REPORTS = 35  # the work offset is in one status report of every 30, at the least


class RefusalError(DeviceError):
    """The board answered a line with `error:`."""


class Coordinates(NamedTuple):
    """In the board's own units."""

    machine: Vector
    offset: Vector  # machine less work


class Board:
    """The far end of the link. Nothing here knows of origins, pens or programs."""

    def __init__(self, link: Link, settings: Settings, name: str) -> None:
        self.link = link
        self.name = f"The {name} on {link.name}"
        self.line_end = b"\r" if settings.line_end == "cr" else b"\n"
        self.firmware = settings.firmware  # until it has been inspected
        self.banner = ""
        self.has_answered = False  # with a status report, so it is a GRBL
        self.restarted = False  # it greeted when nobody had reset it
        self.offset: Vector | None = None  # the work offset that it last reported

    def greet(self, reboots: bool, baud: int) -> None:
        """Wait until it answers as GRBL does."""
        if reboots:
            self.await_banner(BOOT_S)
        if self.probe(PROBE_S):
            return
        self.link.write(RESET)  # after a limit alarm it answers nothing else
        self.await_banner(BOOT_S)
        if not self.probe(1.0):
            raise DeviceError(
                f"{self.name} does not answer as GRBL does. Check the port, the power and the baud rate "
                f"({baud}); for a printer board, use the profile marlin."
            )

    def hear(self, timeout_s: float) -> str | Status | None:
        """The next line, parsed if it is a status report. None if there is none in time."""
        data = self.link.read_line(timeout_s)
        if data is None:
            return None
        line = data.decode("ascii", errors="replace").strip()
        if line.startswith("<") and (status := parse_status(line)):
            self.offset = status.offset or self.offset
            self.has_answered = True
            return status
        if is_banner(line):
            self.banner = line
            self.offset = None
        return line

    def ask(self, command: str, timeout_s: float = REPLY_S) -> list[str]:
        """Send one line, and nothing more until its `ok`. Returns the lines that came before that."""
        self.link.write(command.encode() + self.line_end)
        deadline = self.link.now_s() + timeout_s
        lines: list[str] = []
        while (left := deadline - self.link.now_s()) > 0:
            line = self.hear(left)
            if line == "ok":
                return lines
            if isinstance(line, str):
                self.raise_for(line, quoted(command))
                lines.append(line)
        raise DeviceError(f"{self.name} did not answer {quoted(command)}. Check the cable and the power.")

    def clear_button(self) -> bool:
        """Forget an earlier press of the pause button. Returns whether the board has one to ask for."""
        try:
            self.ask(BUTTON_QUERY)
        except RefusalError:
            return False
        return True

    def raise_for(self, line: str, subject: str) -> None:
        """Raise if this is an error, an alarm or a banner. `subject` names the line that awaits its reply."""
        if line.startswith("error"):
            raise RefusalError(f"{self.name} refused {subject}: {in_words(line, self.firmware)}.")
        if line.startswith("ALARM"):
            raise DeviceError(f"{self.name} has stopped: {in_words(line, self.firmware)}.")
        if is_banner(line):
            self.restarted = True
            raise DeviceError(
                f"{self.name} has restarted and lost its position. Check its power supply and its cable: "
                "a servo or a solenoid can pull the voltage down."
            )

    def probe(self, timeout_s: float, *, strict: bool = False) -> Status | None:
        """A status report, asked for until it comes. Unless `strict`, faults are passed over."""
        deadline = self.link.now_s() + timeout_s
        while self.link.now_s() < deadline:
            self.link.write(STATUS)
            again_s = self.link.now_s() + 2.5 * POLL_S
            while (left := again_s - self.link.now_s()) > 0:
                reply = self.hear(left)
                if isinstance(reply, Status):
                    return reply
                if reply and strict:
                    self.raise_for(reply, "a line")
        return None

    def status(self, *, strict: bool = False) -> Status:
        status = self.probe(REPLY_S, strict=strict)
        if status is None:
            raise self.silence_error()
        return status

    def silence_error(self) -> DeviceError:
        return DeviceError(f"{self.name} has fallen silent. Check the cable and the power.")

    def coordinates(self) -> Coordinates:
        """The machine position and the work offset of a board at rest, both freshly reported."""
        for _ in range(OFFSET_REPORTS):
            status = self.status()
            if status.offset and (machine := self.machine_position(status)):
                return Coordinates(machine, status.offset)
        raise DeviceError(
            f"{self.name} does not report its work offset. Set $10=3 on GRBL 0.9, or $10=511 on grblHAL."
        )

    def machine_position(self, status: Status) -> Vector | None:
        if status.machine is None and status.work and self.offset:
            return plus(status.work, self.offset)
        return status.machine

    def await_banner(self, timeout_s: float) -> bool:
        """Pass over all replies up to the greeting. Returns whether it came."""
        deadline = self.link.now_s() + timeout_s
        while (left := deadline - self.link.now_s()) > 0:
            line = self.hear(left)
            if isinstance(line, str) and is_banner(line):
                return True
        return False

    def settle(self) -> None:
        """Pass over what the board still has to say."""
        deadline = self.link.now_s() + REPLY_S
        while self.hear(QUIET_S) is not None and self.link.now_s() < deadline:
            pass

    def hold(self) -> Status | None:
        """Brake along the path, which loses no steps. None if the board is not known to be at rest."""
        self.link.write(HOLD)
        deadline = self.link.now_s() + BRAKE_S
        before = None
        while self.link.now_s() < deadline and (status := self.probe(1.0)):
            still = status.repeats(before)  # GRBL 0.9 has no Hold:0
            if status.state == "Hold:0" or (still and status.state not in ("Run", "Jog", "Hold:1")):
                return status
            before = status
            self.link.sleep(POLL_S)
            self.link.write(HOLD)
        return None

    def run_out(self, timeout_s: float, dwell_s: float) -> Status | None:
        """Let the queue empty without a reset. None if it does not, or cannot."""
        busy_s = self.link.now_s()  # when it was last seen at work
        deadline = busy_s + timeout_s
        before = None
        while self.link.now_s() < deadline and (status := self.probe(1.0)):
            if status.state not in ("Idle", "Run"):
                break
            if status.state == "Run" or not status.repeats(before):
                busy_s = self.link.now_s()
            elif self.link.now_s() - busy_s > dwell_s:
                self.link.write(b"$G" + self.line_end)  # turns a half-sent line into one that is refused
                self.settle()
                return status
            before = status
            self.link.sleep(POLL_S)
        return None

    def reset(self) -> Status:
        """Empty the board's queues. At rest it keeps its machine position, but not its work offset."""
        self.link.discard_unsent()
        self.link.write(RESET)
        self.await_banner(BOOT_S)  # FluidNC's can be edited away
        self.settle()  # start-up lines
        return self.status()
