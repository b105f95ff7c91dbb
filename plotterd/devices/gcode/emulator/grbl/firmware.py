"""A board of the GRBL family: its main loop and its real-time bytes."""

import re

from plotterd.devices.emulation.machine import WAIT, Routine
from plotterd.devices.gcode.emulator.grbl import system
from plotterd.devices.gcode.emulator.grbl.controller import Controller
from plotterd.devices.gcode.emulator.grbl.dialects import Alarm, Error, Refusal
from plotterd.devices.gcode.emulator.grbl.interpreter import Interpreter
from plotterd.devices.gcode.emulator.grbl.syntax import strip

STATUS = ord("?")
HOLD = ord("!")
RESUME = ord("~")
RESET = 0x18
DOOR = 0x84
OLD_DOOR = ord("@")
CANCEL_JOG = 0x85
FULL_STATUS = 0x87  # grblHAL's
USUAL_FEED = 0x90
RESET_S = 0.002
ALARM_S = 0.5  # the pause after an alarm's message

_REAL_TIME = re.compile(rb"([?!~\x18\x80-\xff])")
_OLD_REAL_TIME = re.compile(rb"([?!~\x18@])")
_HAL_ALIASES = {0x80: STATUS, 0x81: RESUME, 0x82: HOLD, FULL_STATUS: STATUS}
_FEED_CHANGES = {0x91: 0.1, 0x92: -0.1, 0x93: 0.01, 0x94: -0.01}
_RAPID_SHARES = {0x95: 1.0, 0x96: 0.5, 0x97: 0.25}
_OVERRIDES = {USUAL_FEED, *_FEED_CHANGES, *_RAPID_SHARES}


class Grbl(Controller):
    def receive(self, data: bytes) -> None:
        if self._loses_bytes:
            self.fault("Bytes were lost, as they arrived during a write to EEPROM.")
            return
        for index, piece in enumerate((_OLD_REAL_TIME if self.reports.is_old else _REAL_TIME).split(data)):
            if index % 2 == 0:
                self.store(piece)
            elif self.listening:
                self._act_on(piece[0])

    def power_cycle(self) -> None:
        super().power_cycle()
        self._owes_reply = False

    def _clear_memory(self) -> None:
        super()._clear_memory()
        self._interpreter = Interpreter(self)
        self._owes_reply = False
        self._last_error: Error | None = None

    def _boot(self) -> Routine[None]:
        self.mode = self._first_mode()
        self.reports.say(*self.dialect.boot_noise)
        yield from self._greet()

    def _greet(self) -> Routine[None]:
        if self._owes_reply and self.dialect.answers_at_reset:
            self.reports.say("ok")
        self._clear_memory()
        self.reports.say("", self.dialect.banner)
        if self.mode in ("Alarm", "Sleep"):
            self.mode = "Alarm"
            self.reports.message("'$H'|'$X' to unlock")
        else:
            self.mode = "Idle"
            yield from system.run_startup_lines(self._interpreter)

    def _firmware(self) -> Routine[None]:
        planner = self.planner
        previous = b""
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
            yield from self._obey(text)
            self._last_error = None
            self.output += b"ok\r\n"
        except Refusal as refusal:
            self._last_error = refusal.error
            self.reports.say(self.reports.verdict(refusal.error))
            self.fault(f"The line {text[:80]!r} was refused with error {refusal.error}.")
        self._owes_reply = False
        if self.mode == "Sleep":
            self.reports.message("Sleeping")

    def _obey(self, text: str) -> Routine[None]:
        if len(text) > self.dialect.longest_line:
            raise Refusal(Error.LINE_TOO_LONG)
        if text.startswith("$"):
            yield from system.obey(self._interpreter, text[1:])
        elif text:
            if self.mode in ("Alarm", "Jog"):
                raise Refusal(Error.LOCKED)
            if self._last_error and self.settings.firmware == "grblhal":
                raise Refusal(self._last_error)
            yield from self._interpreter.execute(text)

    def _act_on(self, byte: int) -> None:
        """Obey a real-time byte."""
        if self.settings.firmware == "grblhal":
            if byte == FULL_STATUS:
                self.reports.offset_changed()
            byte = _HAL_ALIASES.get(byte, byte)
        if byte == RESET:
            self._reset()
        elif self._hears_only_reset or self.mode == "Home":
            return
        elif byte == STATUS:
            self.reports.status(self.state)
        elif byte == HOLD or (byte == CANCEL_JOG and self.mode == "Jog"):
            self.hold()
        elif byte == RESUME and self.mode in ("Hold", "Door") and not self.planner.moving:
            self._end_hold()
        elif byte in (DOOR, OLD_DOOR) and self.mode in ("Idle", "Hold"):
            self._open_door()
        elif byte in _OVERRIDES:
            self._override(byte)

    def _end_hold(self) -> None:
        self.drive_outputs()
        self.mode = "Idle"
        self.planner.holding = False
        self.planner.start()
        self.wake()

    def _open_door(self) -> None:
        self.reports.message("Check Door")
        self.mode = "Door"
        self.planner.hold()
        if not self.planner.moving:
            self._motors_stopped()

    def _override(self, byte: int) -> None:
        planner = self.planner
        feed_share = 1.0 if byte == USUAL_FEED else planner.feed_share + _FEED_CHANGES.get(byte, 0.0)
        planner.feed_share = min(max(feed_share, 0.1), 2.0)
        planner.rapid_share = _RAPID_SHARES.get(byte, planner.rapid_share)
        planner.shorten_cruise()
        self.reports.overrides_changed()

    def _reset(self) -> None:
        loses_position = self.planner.moving or self.mode == "Home"
        if loses_position:
            self._raise_alarm(Alarm.RESET_WHILE_HOMING if self.mode == "Home" else Alarm.RESET_IN_MOTION)
            self.fault("A reset stopped the machine in motion, and its position was lost.")
        elif self.mode == "Sleep" and self.settings.firmware == "fluidnc":
            self._raise_alarm(Alarm.RESET_IN_MOTION)
        self._stop_everything()
        if loses_position:
            self.release_motors()
        self.interrupt(self._greet(), ALARM_S if loses_position else RESET_S)
