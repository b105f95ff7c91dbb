"""A board of the GRBL family: its main loop, its states and its real-time bytes."""

import math
import re

from plotterd.devices.bed import Bed
from plotterd.devices.emulation.machine import WAIT, Routine
from plotterd.devices.gcode.emulator.board import Board
from plotterd.devices.gcode.emulator.dialects import DIALECTS, Refusal
from plotterd.devices.gcode.emulator.eeprom import Eeprom
from plotterd.devices.gcode.emulator.interpreter import Interpreter
from plotterd.devices.gcode.emulator.planner import Triple
from plotterd.devices.gcode.emulator.reports import Reports
from plotterd.devices.gcode.emulator.syntax import strip
from plotterd.devices.gcode.emulator.system import obey
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.profile import Profile

STATUS, HOLD, RESUME, RESET, DOOR, CANCEL_JOG = b"?!~\x18\x84\x85"
RESET_S, ALARM_S, EEPROM_S = 0.002, 0.5, 0.02
_REAL_TIME, _OLD_REAL_TIME = re.compile(rb"([?!~\x18\x80-\xff])"), re.compile(rb"([?!~\x18@])")
_HAL_ALIASES = {0x80: STATUS, 0x81: RESUME, 0x82: HOLD, 0x87: STATUS}
_FEED_CHANGES = {0x91: 0.1, 0x92: -0.1, 0x93: 0.01, 0x94: -0.01}
_RAPID_SHARES = {0x95: 1.0, 0x96: 0.5, 0x97: 0.25}


class Grbl(Board):
    def __init__(self, profile: Profile[Settings], bed: Bed) -> None:
        self.dialect = DIALECTS[profile.settings.firmware]
        super().__init__(profile, bed, self.dialect.design)
        self.eeprom = Eeprom(profile, bed, self.limits)
        self.mode = "Alarm" if self.settings.homing else "Idle"  # Idle stands for Run too
        self._clear_memory()

    @property
    def state(self) -> str:
        """As a status report names it."""
        return "Run" if self.mode == "Idle" and self.planner.moving else self.mode

    def position_mm(self) -> Triple:
        (x, y, z), (per_x, per_y, per_z) = self.planner.counters(), self.limits.steps_per_mm
        return x / per_x, y / per_y, z / per_z

    def receive(self, data: bytes) -> None:
        if self._writing:
            self.fault("Bytes were lost, as they arrived during a write to EEPROM.")
            return
        for index, piece in enumerate((_OLD_REAL_TIME if self.reports.old else _REAL_TIME).split(data)):
            if not index % 2:
                self.store(piece)
            elif self.listening:
                self._act_on(piece[0])

    def move(self, target: Triple, feed_mm_s: float) -> Routine[None]:
        planner = self.planner
        if self.eeprom.past_soft_limit(target):
            yield from self._hit_soft_limit()
        while planner.holding or len(planner.blocks) >= self.settings.planner_blocks:
            planner.start()
            yield WAIT
        if self.mode != "Check":
            planner.add(target, feed_mm_s)

    def jog(self, target: Triple, feed_mm_s: float) -> Routine[None]:
        if self.eeprom.past_soft_limit(target):
            raise Refusal(15)
        self.planner.expect_stop()
        yield from self.move(target, feed_mm_s / self.planner.feed_share)
        if self.planner.blocks:
            self.mode = "Jog"
            self.planner.start()

    def drain(self) -> Routine[None]:
        planner = self.planner
        planner.expect_stop()
        planner.start()
        while planner.moving or planner.holding:
            yield WAIT

    def dwell(self, seconds: float) -> Routine[None]:
        if self.mode != "Check":
            yield from self.drain()
            step_s = self.dialect.dwell_step_s
            whole = (
                math.ceil(seconds / step_s - 1e-6) * step_s if step_s else int(seconds * 1000 + 1e-6) / 1000
            )
            yield self.now_s + whole
            yield from self.drain()

    def write_eeprom(self) -> Routine[None]:
        yield from self.drain()
        self._writing = self.dialect.eight_bit
        yield self.now_s + EEPROM_S
        self._writing = False

    def home(self) -> Routine[None]:
        yield from self.drain()
        self.mode = "Home"
        if not (yield from self.seek_switches()):
            self._raise_alarm(9)
            self.wants_reset = True
            return
        x, y, z = (round(a * b) for a, b in zip(self.eeprom.home_mm(), self.limits.steps_per_mm, strict=True))
        self.planner.recount((x, y, z))
        self.mode, self.interpreter.position = "Idle", self.position_mm()
        yield from self._run_startup_lines()

    def hold(self) -> None:
        if self.mode in ("Idle", "Jog"):
            self.mode = "Hold" if self.mode == "Idle" else "Jog"
            self.planner.hold()

    def power_cycle(self) -> None:
        super().power_cycle()
        self._writing = self._owes_reply = False

    def _clear_memory(self) -> None:
        self.limits = self.eeprom.limits()
        self.interpreter, self.reports = Interpreter(self), Reports(self)
        self.planner.feed_share = self.planner.rapid_share = 1.0
        self.wants_reset = self._writing = self._owes_reply = self._only_resets = False
        self._last_error = 0

    def _boot(self) -> Routine[None]:
        self.mode = "Alarm" if self.eeprom.values[22] else "Idle"
        self.reports.say(*self.dialect.boot_noise)
        yield from self._greet()

    def _greet(self) -> Routine[None]:
        if self._owes_reply:
            self.reports.say("ok")
        self._clear_memory()
        self.reports.say("", self.dialect.banner)
        self.mode = "Alarm" if self.mode in ("Alarm", "Sleep") else "Idle"
        if self.mode == "Alarm":
            self.reports.message("'$H'|'$X' to unlock")
        else:
            yield from self._run_startup_lines()

    def _run_startup_lines(self) -> Routine[None]:
        for line in filter(None, self.eeprom.startup):
            error = 0
            try:
                yield from self.interpreter.execute(line)
            except Refusal as refusal:
                error = refusal.code
            self.reports.say((line if self.reports.old else f">{line}:") + self.reports.verdict(error))

    def _firmware(self) -> Routine[None]:
        planner, previous = self.planner, b""
        while True:
            while planner.holding or self.mode == "Sleep":
                yield WAIT
            line = self.take_line()
            if line is None:
                planner.start()
                yield WAIT
                continue
            if not self.dialect.eight_bit and previous[-1:] + line in (b"\r\n", b"\n\r"):
                previous = b""
                continue
            previous = line
            yield self.now_s + self.line_s
            while planner.holding:
                yield WAIT
            yield from self._answer(strip(line))
            if self.wants_reset:
                self._stop_everything()
                self.flush_input()
                yield from self._greet()

    def _answer(self, text: str) -> Routine[None]:
        if text == "V" and self.settings.firmware == "drawcore":
            self.reports.say("DrawCore V2.09.20230318")
            return
        self._owes_reply = True
        try:
            if len(text) > self.dialect.longest_line:
                raise Refusal(11)
            if text[:1] == "$":
                yield from obey(self, text[1:])
            elif text:
                if self.mode in ("Alarm", "Jog"):
                    raise Refusal(9)
                if self._last_error and self.settings.firmware == "grblhal":
                    raise Refusal(self._last_error)
                yield from self.interpreter.execute(text)
            self._last_error = 0
            self.output += b"ok\r\n"
        except Refusal as refusal:
            self._last_error = refusal.code
            self.reports.say(self.reports.verdict(refusal.code))
            self.fault(f"The line {text[:80]!r} was refused with error {refusal.code}.")
        self._owes_reply = False
        if self.mode == "Sleep":
            self.reports.message("Sleeping")

    def _act_on(self, byte: int) -> None:
        planner = self.planner
        if byte == 0x87 and self.settings.firmware == "grblhal":
            self.reports.offset_changed()
        byte = _HAL_ALIASES.get(byte, byte) if self.settings.firmware == "grblhal" else byte
        if byte == RESET:
            self._reset()
        elif self._only_resets or self.mode == "Home":
            return
        elif byte == STATUS:
            self.reports.status()
        elif byte == HOLD or (byte == CANCEL_JOG and self.mode == "Jog"):
            self.hold()
        elif byte == RESUME and self.mode in ("Hold", "Door") and not planner.moving:
            self.interpreter.drive_outputs()
            self.mode, planner.holding = "Idle", False
            planner.start()
            self.wake()
        elif byte in (DOOR, ord("@")) and self.mode in ("Idle", "Hold"):
            self.reports.message("Check Door")
            self.mode = "Door"
            planner.hold()
            if not planner.moving:
                self._motors_stopped()
        elif 0x90 <= byte <= 0x97:
            feed = 1.0 if byte == 0x90 else planner.feed_share + _FEED_CHANGES.get(byte, 0.0)
            planner.feed_share = min(max(feed, 0.1), 2.0)
            planner.rapid_share = _RAPID_SHARES.get(byte, planner.rapid_share)
            planner.shorten_cruise()
            self.reports.overrides_changed()

    def _motors_stopped(self) -> None:
        if self.mode == "Door":
            self.outputs_off()
        elif self.mode == "Jog":
            if self.planner.holding:
                self.planner.halt()
                self.interpreter.position = self.position_mm()
            self.mode = "Idle"

    def _reset(self) -> None:
        lost = self.planner.moving or self.mode == "Home"
        if lost:
            self._raise_alarm(6 if self.mode == "Home" else 3)
            self.fault("A reset stopped the machine in motion, and its position was lost.")
        self._stop_everything()
        if lost:
            self.release_motors()
        self.interrupt(self._greet(), ALARM_S if lost else RESET_S)

    def _stop_everything(self) -> None:
        self.stop_dead()
        self.outputs_off()

    def _raise_alarm(self, code: int) -> None:
        self.mode = "Alarm"
        self.reports.alarm(code)

    def _hit_soft_limit(self) -> Routine[None]:
        self.fault("A move went past a soft limit, and raised an alarm.")
        self.hold()
        while self.planner.moving:
            yield WAIT
        self._stop_everything()
        self._raise_alarm(2)
        self.reports.message("Reset to continue")
        self._only_resets = True
        while True:
            yield WAIT
