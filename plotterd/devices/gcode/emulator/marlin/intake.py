"""Marlin's main loop: lines are checked and queued, carried out one at a time, and acknowledged."""

from abc import abstractmethod
from collections import deque

from plotterd.devices.bed import Bed
from plotterd.devices.emulation.machine import WAIT, Routine
from plotterd.devices.gcode.emulator.board import Board
from plotterd.devices.gcode.emulator.marlin import syntax
from plotterd.devices.gcode.emulator.marlin.build import Build
from plotterd.devices.gcode.emulator.planner import Design
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.profile import Profile

QUEUED_COMMANDS = 4
BUSY_S = 2.0  # between signs of life during a long command
QUICK_STOP_S = 1.0  # for which M410 holds up the commands behind it


class Intake(Board):
    """The serial side of the firmware. What the commands do is left to a subclass."""

    def __init__(self, profile: Profile[Settings], bed: Bed) -> None:
        super().__init__(profile, bed, Design(segments=1, fixes_exit=True))
        self.build = Build()
        self._clear_memory()

    @abstractmethod
    def _execute(self, command: syntax.Command) -> Routine[None]:
        """Carry out a command, up to where Marlin says `ok`."""

    def receive(self, data: bytes) -> None:
        self.store(data)

    def next_event_s(self) -> float:
        return min(super().next_event_s(), self._busy_s, self._launch_s)

    def power_cycle(self) -> None:
        super().power_cycle()
        self._clear_memory()

    def _clear_memory(self) -> None:
        self._lines: deque[str] = deque()  # the first is being carried out
        self._last_number = 0
        self._busy_s = WAIT  # when it next says that it is busy
        self._launch_s = WAIT  # when the motors start on the queued moves
        self._stalled_until_s = 0.0

    def _boot(self) -> Routine[None]:
        self._say(*self.build.banner)
        yield self.now_s

    def _say(self, *lines: str) -> None:
        self.output += "".join(line + "\n" for line in lines).encode("latin-1")

    def _fall_due(self) -> None:
        if self._launch_s <= self.now_s:
            self._launch_s = WAIT
            self.planner.start()
        elif self._busy_s <= self.now_s:
            self._busy_s += BUSY_S
            self._say("echo:busy: processing")
        else:
            super()._fall_due()

    def _bytes_arrived(self) -> None:
        self._fill_queue()
        self.wake()

    def _fill_queue(self) -> None:
        while self.rx and len(self._lines) < QUEUED_COMMANDS and (received := self.take_line()):
            line = syntax.without_comment(received)
            if not line:
                continue
            line = line.lstrip(" ")
            if not self._passes_framing(line):
                continue
            if line.startswith("M112"):
                self._kill()
                return
            if line.startswith("M410"):
                self._quick_stop()
            self._lines.append(line)

    def _passes_framing(self, line: str) -> bool:
        """Check a line's number and checksum, if it has a number, and ask again for one that is wrong."""
        number = syntax.line_number(line)
        if number is None:
            return True
        last = self._last_number
        is_repeat = number in (last, last - 1) and "M110" not in line
        if is_repeat and self.build.version == "2.1":
            return False  # without a reply
        if complaint := syntax.framing_complaint(line, last):
            self.fault(f"The line {line!r} was refused: {complaint}.")
            self.flush_input()
            self._say(f"Error:{complaint}, Last Line: {last}", f"Resend: {last + 1}", "ok")
            return False
        self._last_number = number
        return True

    def _firmware(self) -> Routine[None]:
        while True:
            while not (self._lines and self.listening):
                yield WAIT
            self._busy_s = self.now_s + BUSY_S
            yield max(self.now_s + self.line_s, self._stalled_until_s)
            if self.listening:
                yield from self._execute(syntax.read_command(self._lines[0]))
            if self.now_s < self._stalled_until_s:
                yield self._stalled_until_s
            while not self.listening:
                yield WAIT
            self._acknowledge()
            self._busy_s = WAIT
            self._lines.popleft()
            self._fill_queue()

    def _acknowledge(self) -> None:
        if not self.build.advanced_ok:
            self._say("ok")
            return
        number = syntax.line_number(self._lines[0])
        numbered = "" if number is None else f" N{number}"
        free_blocks = self.settings.planner_blocks - len(self.planner.blocks)
        self._say(f"ok{numbered} P{free_blocks} B{QUEUED_COMMANDS - len(self._lines)}")

    def _quick_stop(self) -> None:
        self.stop_dead()
        self._launch_s = WAIT
        self._stalled_until_s = self.now_s + QUICK_STOP_S

    def _kill(self) -> None:
        self.stop_dead()
        self.release_motors()
        self.flush_input()
        self._say("Error:Printer halted. kill() called!")
        self.listening = False
        self._busy_s = self._launch_s = WAIT
