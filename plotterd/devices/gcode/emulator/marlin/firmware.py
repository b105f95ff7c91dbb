"""What Marlin's commands do."""

from plotterd.devices.emulation.machine import WAIT, Routine
from plotterd.devices.gcode.emulator.board import output_of
from plotterd.devices.gcode.emulator.marlin import servo
from plotterd.devices.gcode.emulator.marlin.intake import Intake
from plotterd.devices.gcode.emulator.marlin.syntax import Command
from plotterd.devices.gcode.emulator.planner import Triple

FIRST_MOVE_S = 0.1  # from rest it waits this long...
FIRST_MOVES = 3  # ...or for this many blocks
FIRST_FEED_MM_S = 25.0
IDLE_TIMEOUT_S = 120.0
HOMING_RISE_MM = 5.0
Z_TRAVEL_MM = 200.0
X, Y, Z = range(3)

_DRAINING_OUTPUTS = {"M3", "M4", "M5", "M8", "M9"}
_OUTPUTS = {*_DRAINING_OUTPUTS, "M42", "M106", "M107", "M300"}
_IGNORED = {"G17", "G21", "M17", "M82", "M83", "M108", "M117"}


class Marlin(Intake):
    """Its native coordinates count from where it was switched on, or from the switches once it has homed."""

    def outputs_off(self) -> None:
        if not any("M280" in line for line in self.settings.pen_down):
            super().outputs_off()

    def _clear_memory(self) -> None:
        super()._clear_memory()
        self._native_mm = [0.0, 0.0, 0.0]  # where the last move was sent
        self._shift_mm = [0.0, 0.0, 0.0]  # G92's
        self._feed_mm_s = FIRST_FEED_MM_S
        self._is_relative = False
        self._homed: set[str] = set()
        self._has_soft_limits = True
        self._idle_timeout_s = IDLE_TIMEOUT_S
        self._moved_s: float | None = None  # when the motors last ran; None while they are off
        self._has_gone_slack = False  # since the position was last set

    def _motors_stopped(self) -> None:
        self._moved_s = self.now_s

    def _quick_stop(self) -> None:
        super()._quick_stop()
        self._read_counters()

    def _execute(self, command: Command) -> Routine[None]:
        code, words = command.code, command.words
        self._switch_off_if_idle()
        if code in ("G0", "G1"):
            yield from self._move_to(words)
        elif code == "M400":
            yield from self._drain()
        elif code == "G4":
            yield from self._drain()
            milliseconds = words["S"] * 1000 if "S" in words else words.get("P", 0)
            yield self.now_s + int(max(milliseconds, 0)) / 1000
        elif code == "M280":
            yield from self._turn_servo(words)
        elif code in _OUTPUTS:
            if code in _DRAINING_OUTPUTS:
                yield from self._drain()
            self.set_output(*output_of(int(code[1:]), words.get("P"), words.get("S")))
        elif code == "G28":
            yield from self._home(command)
        elif code in ("M18", "M84") and "S" not in words:
            yield from self._drain()
            self._switch_off()
        elif not (self._set(code, words) or self._report(code) or code in _IGNORED):
            self._say(f'echo:Unknown command: "{command.text}"')
            self.fault(f"The line {command.text!r} was refused as an unknown command.")

    def _set(self, code: str, words: dict[str, float]) -> bool:
        """Obey a command that changes the board's state at once. False if this is not one."""
        if code in ("G90", "G91"):
            self._is_relative = code == "G91"
        elif code == "G92":
            for i, axis in enumerate(self.build.axes):
                if axis in words:
                    self._shift_mm[i] = words[axis] - self._native_mm[i]
            self._has_gone_slack = False
            self._report("M114")
        elif code in ("M18", "M84"):
            self._idle_timeout_s = words["S"]
        elif code == "M110":
            self._last_number = int(words.get("N", self._last_number))
        elif code == "M211" and "S" in words:
            self._has_soft_limits = words["S"] != 0
        elif code == "M112":
            self._kill()
        elif code == "M410":
            self._quick_stop()
        else:
            return False
        return True

    def _report(self, code: str) -> bool:
        """Answer a question. False if this is not one."""
        build = self.build
        if code == "M114":
            self._say(build.position_report(self._shifted(self._native_mm), self.planner.target))
        elif code == "M211":
            low, high = self._soft_limits()
            self._say(*build.limits_report(self._has_soft_limits, self._shifted(low), self._shifted(high)))
        elif code == "M115":
            name = f"FIRMWARE_NAME:Marlin {build.version}.x PROTOCOL_VERSION:1.0 EXTRUDER_COUNT:0"
            self._say(name, "Cap:EMERGENCY_PARSER:0")
        elif code in ("M92", "M503"):
            self._say(build.setting_report("M92", self.limits.steps_per_mm))
            if code == "M503":
                self._say(build.setting_report("M203", self.limits.rate_mm_s))
                self._say(build.setting_report("M201", self.limits.accel_mm_s2))
        else:
            return False
        return True

    def _shifted(self, native_mm: list[float]) -> list[float]:
        return [value + shift for value, shift in zip(native_mm, self._shift_mm, strict=True)]

    def _soft_limits(self) -> tuple[list[float], list[float]]:
        """The least and the greatest native coordinates."""
        home_x, home_y = self.settings.home_mm
        left, bottom, right, top = self.bed.limits
        high = self.build.bed_mm or (right - home_x, top - home_y)
        return [left - home_x, bottom - home_y, 0.0], [*high, Z_TRAVEL_MM]

    def _move_to(self, words: dict[str, float]) -> Routine[None]:
        if unhomed := self._axes_to_home(words):
            self._say(f"echo:Home {unhomed} First")
            return
        target = self._target(words)
        if words.get("F", 0) > 0:
            self._feed_mm_s = words["F"] / 60
        while len(self.planner.blocks) >= self.settings.planner_blocks:
            yield WAIT
        if self.now_s < self._stalled_until_s:
            yield self._stalled_until_s
        if self.listening:
            self._queue_move(target)

    def _axes_to_home(self, words: dict[str, float]) -> str:
        """Marlin 2.0 minds only the axes that a move names, and 2.1 all of them."""
        build = self.build
        if not build.needs_homing:
            return ""
        minded = [axis for axis in build.axes if axis in words or build.version == "2.1"]
        return "".join(axis for axis in minded if axis not in self._homed)

    def _target(self, words: dict[str, float]) -> list[float]:
        target = list(self._native_mm)
        for i, axis in enumerate(self.build.axes):
            if axis in words:
                target[i] = words[axis] + (target[i] if self._is_relative else -self._shift_mm[i])
            if self._has_soft_limits and axis in self._homed:
                low, high = self._soft_limits()
                target[i] = min(max(target[i], min(low[i], 0.0)), max(high[i], 0.0))
        return target

    def _queue_move(self, target: list[float]) -> None:
        planner = self.planner
        self._native_mm = target
        counts = zip(target, self.limits.steps_per_mm, planner.target, strict=True)
        if max(abs(round(mm * per_mm) - steps) for mm, per_mm, steps in counts) < self.build.least_steps:
            return
        if self._has_gone_slack:
            self._has_gone_slack = False
            self.fault("The carriage moved on from a place where its idle motors had stopped holding it.")
        planner.add((target[X], target[Y], target[Z]), self._feed_mm_s)
        if planner.blocks and not planner.moving:
            wait_s = FIRST_MOVE_S if len(planner.blocks) < FIRST_MOVES else 0.0
            self._launch_s = min(self._launch_s, self.now_s + wait_s)

    def _drain(self) -> Routine[None]:
        self.planner.expect_stop()
        while self.planner.blocks or self.planner.moving:
            yield WAIT

    def _turn_servo(self, words: dict[str, float]) -> Routine[None]:
        if "P" not in words:
            return
        index = int(words["P"])
        if not 0 <= index < self.build.servos:
            self._say(f"Error:Servo {index} out of range")
        elif words.get("S", -1) >= 0:  # less than 0 stops the pulses
            height = servo.pen_height(self.settings, index, servo.pulse_us(words["S"]))
            if height is not None:
                self._send_lift(height)
            yield self.now_s + self.settings.servo_delay_s

    def _home(self, command: Command) -> Routine[None]:
        axes = {axis for axis in self.build.axes if axis in command.letters} or set(self.build.axes)
        rise_mm = command.words.get("R", HOMING_RISE_MM)
        if rise_mm > 0 and "Z" in self.build.axes:
            x_mm, y_mm, z_mm = self._native_mm
            self._queue_move([x_mm, y_mm, z_mm + rise_mm])
        yield from self._drain()
        if not (yield from self.seek_switches()):
            self._say("echo:Homing Failed")
            self._kill()
            return
        counts: Triple = (0, 0, 0 if "Z" in axes else self.planner.target[Z])
        self.planner.recount(counts)
        self._shift_mm = [0.0, 0.0, 0.0 if "Z" in axes else self._shift_mm[Z]]
        self._homed |= axes
        self._has_gone_slack = False
        self._moved_s = self.now_s
        self._read_counters()
        self._report("M114")

    def _read_counters(self) -> None:
        counts = zip(self.planner.target, self.limits.steps_per_mm, strict=True)
        self._native_mm = [steps / per_mm for steps, per_mm in counts]

    def _switch_off_if_idle(self) -> None:
        """Nothing shows until the next command, so the timer is looked at only then."""
        if self._moved_s is None or self.planner.blocks or self.planner.moving:
            return
        if 0 < self._idle_timeout_s < self.now_s - self._moved_s:
            self._switch_off()
            self._has_gone_slack = True

    def _switch_off(self) -> None:
        self.release_motors()
        self._moved_s = None
