"""Marlin 2 with its default options: a queue of four commands, numbered lines, and no real-time bytes."""

import re
from collections import deque
from functools import reduce
from operator import xor

from plotterd.devices.bed import Bed
from plotterd.devices.emulation.machine import WAIT, Routine
from plotterd.devices.gcode.emulator.board import Board, output_of
from plotterd.devices.gcode.emulator.planner import Design, Triple
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.profile import Profile

QUEUED_COMMANDS, LONGEST_LINE = 4, 95
BUSY_S, QUICK_STOP_S = 2.0, 1.0
FIRST_MOVE_S, FIRST_MOVES = 0.1, 3  # from rest it waits this long, or for this many blocks
GREATEST = 3.4e38
_NUMBERED = re.compile(r"N *(-?[0-9]*) *")
_COMMAND = re.compile(r"([GM]) *([0-9]+)")
_WORD = re.compile(r"([A-Z]) *([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))?")
_CHECKSUM = re.compile(r" *([0-9]+)")
_OUTPUT_CODES = {"M3", "M4", "M5", "M8", "M9", "M42", "M106", "M107", "M280", "M300"}
_IGNORED = {"G17", "G21", "M17", "M82", "M83", "M108", "M117", "M211"}


class Marlin(Board):
    def __init__(self, profile: Profile[Settings], bed: Bed) -> None:
        super().__init__(profile, bed, Design(segments=1, fixes_exit=True))
        self._clear_memory()

    def receive(self, data: bytes) -> None:
        self.store(data)

    def next_event_s(self) -> float:
        return min(super().next_event_s(), self._busy_s, self._launch_s)

    def power_cycle(self) -> None:
        super().power_cycle()
        self._clear_memory()

    def _clear_memory(self) -> None:
        self._commands: deque[str] = deque()  # the first is being carried out
        self._last_number = 0
        self._position = [0.0, 0.0, 0.0]
        self._shift = [0.0, 0.0, 0.0]  # G92's
        self._feed_mm_s, self._relative = 25.0, False
        self._busy_s = self._launch_s = WAIT
        self._stalled_until_s = 0.0

    def _boot(self) -> Routine[None]:
        self._say("start", "echo:Marlin 2.1.2")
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
        while self.rx and len(self._commands) < QUEUED_COMMANDS and (line := self.take_line()):
            text = line.rstrip(b"\r\n").partition(b";")[0][:LONGEST_LINE].decode("latin-1")
            if not text:
                continue
            text = text.lstrip(" ")
            if self._is_repeat(text):
                continue
            if text[:1] == "N" and (complaint := self._check_framing(text)):
                self.fault(f"The line {text!r} was refused: {complaint}.")
                self.flush_input()
                last = self._last_number
                self._say(f"Error:{complaint}, Last Line: {last}", f"Resend: {last + 1}", "ok")
                continue
            if text.startswith("M410"):
                self._quick_stop()
            elif text.startswith("M112"):
                self._kill()
                return
            self._commands.append(text)

    def _is_repeat(self, text: str) -> bool:
        """A line with either of the last two numbers is dropped without a reply."""
        numbered = _NUMBERED.match(text)
        recent = str(self._last_number), str(self._last_number - 1)
        return numbered is not None and numbered[1] in recent and "M110" not in text

    def _check_framing(self, text: str) -> str | None:
        renumbers = "M110" in text
        numbered = (renumbers and _NUMBERED.search(text, 4)) or _NUMBERED.match(text)
        number = int(numbered[1]) if numbered and numbered[1].strip("-") else 0
        if number != self._last_number + 1 and not renumbers:
            return "Line Number is not Last Line Number+1"
        body, star, tail = text.rpartition("*")
        if not star:
            return "No Checksum with line number"
        stated = _CHECKSUM.match(tail)
        if (int(stated[1]) if stated else 0) != reduce(xor, body.encode("latin-1")):
            return "checksum mismatch"
        self._last_number = number
        return None

    def _firmware(self) -> Routine[None]:
        while True:
            while not (self._commands and self.listening):
                yield WAIT
            self._busy_s = self.now_s + BUSY_S
            yield max(self.now_s + self.line_s, self._stalled_until_s)
            if self.listening:
                yield from self._execute(self._commands[0])
            if self.now_s < self._stalled_until_s:
                yield self._stalled_until_s
            while not self.listening:
                yield WAIT
            self.output += b"ok\n"
            self._busy_s = WAIT
            self._commands.popleft()
            self._fill_queue()

    def _execute(self, line: str) -> Routine[None]:
        numbered = _NUMBERED.match(line)
        text = line[numbered.end() if numbered else 0 :].partition("*")[0].rstrip(" ")
        command = _COMMAND.match(text)
        code = f"{command[1]}{int(command[2])}" if command else ""
        found = _WORD.findall(text, command.end() if command else 0)
        words = {letter: min(max(float(number), -GREATEST), GREATEST) for letter, number in found if number}
        if code in ("G0", "G1"):
            yield from self._move_to(words)
        elif code in ("G4", "M400"):
            yield from self._drain()
            if code == "G4":
                yield (
                    self.now_s + int(max(words["S"] * 1000 if "S" in words else words.get("P", 0), 0)) / 1000
                )
        elif code in _OUTPUT_CODES:
            if code in ("M3", "M4", "M5", "M8", "M9"):
                yield from self._drain()
            if "S" in words or code != "M280":
                self.set_output(*output_of(int(code[1:]), words.get("P"), words.get("S")))
        elif code == "G28":
            yield from self._home([letter for letter, _ in found if letter in "XYZ"])
        elif code in ("M18", "M84"):
            if "S" not in words:
                yield from self._drain()
                self.release_motors()
        elif not self._obey_at_once(code, words):
            self._say(f'echo:Unknown command: "{text}"')
            self.fault(f"The line {text!r} was refused as an unknown command.")

    def _obey_at_once(self, code: str, words: dict[str, float]) -> bool:
        if code in ("G90", "G91"):
            self._relative = code == "G91"
        elif code == "G92":
            for i, axis in enumerate("XYZ"):
                self._shift[i] = words[axis] - self._position[i] if axis in words else self._shift[i]
        elif code == "M110":
            self._last_number = int(words.get("N", self._last_number))
        elif code == "M112":
            self._kill()
        elif code == "M410":
            self._quick_stop()
        elif code == "M114":
            (x, y, z), (a, b, c) = (
                map(sum, zip(self._position, self._shift, strict=True)),
                self.planner.counters(),
            )
            self._say(f"X:{x:.2f} Y:{y:.2f} Z:{z:.2f} E:0.00 Count X:{a} Y:{b} Z:{c}")
        elif code == "M115":
            name = "FIRMWARE_NAME:Marlin 2.1.2 PROTOCOL_VERSION:1.0 MACHINE_TYPE:Plotter EXTRUDER_COUNT:0"
            self._say(name, "Cap:EMERGENCY_PARSER:0")
        elif code in ("M92", "M503") and not words:
            limits = self.limits
            self._say(_listed("M92", limits.steps_per_mm))
            if code == "M503":
                self._say(_listed("M203", limits.rate_mm_s), _listed("M201", limits.accel_mm_s2))
        else:
            return code in _IGNORED
        return True

    def _move_to(self, words: dict[str, float]) -> Routine[None]:
        planner, target = self.planner, list(self._position)
        for i, axis in enumerate("XYZ"):
            if axis in words:
                target[i] = words[axis] + (target[i] if self._relative else -self._shift[i])
        if words.get("F", 0) > 0:
            self._feed_mm_s = words["F"] / 60
        while len(planner.blocks) >= self.settings.planner_blocks:
            yield WAIT
        if self.now_s < self._stalled_until_s:
            yield self._stalled_until_s
        if self.listening:
            self._position = target
            planner.add((target[0], target[1], target[2]), self._feed_mm_s)
            if planner.blocks and not planner.moving:
                waits = len(planner.blocks) < FIRST_MOVES
                self._launch_s = min(self._launch_s, self.now_s + FIRST_MOVE_S * waits)

    def _drain(self) -> Routine[None]:
        self.planner.expect_stop()
        while self.planner.blocks or self.planner.moving:
            yield WAIT

    def _home(self, axes: list[str]) -> Routine[None]:
        yield from self._drain()
        if not (yield from self.seek_switches()):
            self._say("echo:Homing Failed")
            self._kill()
            return
        self.planner.recount((0, 0, self.planner.target[2] if axes and "Z" not in axes else 0))
        self._shift = [0.0, 0.0, self._shift[2] if axes and "Z" not in axes else 0.0]
        self._read_counters()
        self._obey_at_once("M114", {})

    def _quick_stop(self) -> None:
        self.stop_dead()
        self._read_counters()
        self._launch_s, self._stalled_until_s = WAIT, self.now_s + QUICK_STOP_S

    def _read_counters(self) -> None:
        self._position = [a / b for a, b in zip(self.planner.target, self.limits.steps_per_mm, strict=True)]

    def _kill(self) -> None:
        self.stop_dead()
        self.release_motors()
        self.flush_input()
        self._say("Error:Printer halted. kill() called!")
        self.listening, self._busy_s, self._launch_s = False, WAIT, WAIT


def _listed(code: str, values: Triple) -> str:
    return f"echo:  {code} X{values[0]:.2f} Y{values[1]:.2f} Z{values[2]:.2f}"
