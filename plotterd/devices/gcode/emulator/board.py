"""What every emulated G-code machine has: a receive buffer, three motors, and a pen on Z or on an output."""

import math
import re
from abc import abstractmethod
from typing import NamedTuple

from plotterd.devices.bed import Bed
from plotterd.devices.emulation.lift import LiftPlotter
from plotterd.devices.emulation.machine import WAIT, Routine
from plotterd.devices.gcode.emulator.planner import Design, Limits, Planner, Triple
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.profile import Profile

BOOT_S = 1.5
HOMING_MM_S = 25.0
HOMING_SETTLE_S = 2.0
SLIP_MM_S = 10.0  # a dead stop from above this speed loses `SLIP_STEPS`
SLIP_STEPS = 16
CLEARANCE = 0.5  # the pen meets the paper halfway down
LINE_END = re.compile(rb"[\r\n]")
LONGEST_RAW_LINE = 65_536
_OUTPUTS = {3: "spindle", 4: "spindle", 5: "spindle", 8: "coolant", 9: "coolant", 106: "fan", 107: "fan"}
_SWITCHES = {5: 0.0, 8: 1.0, 9: 0.0, 107: 0.0}


class Signal(NamedTuple):
    """One of the board's outputs, and how it is set."""

    output: str
    level: float


def output_of(code: int, index: float | None, level: float | None) -> Signal:
    """What an M code sets with these P and S words."""
    name = _OUTPUTS.get(code) or f"M{code} P{index or 0:g}"
    return Signal(name, _SWITCHES.get(code, 255.0 if level is None else level))


def wiring(commands: tuple[str, ...]) -> Signal:
    """The output that a profile's pen commands work, and the level at which they leave it."""
    signal = Signal("", 0.0)
    level = None
    for command in commands:
        words = {letter: float(number) for letter, number in re.findall(r"([MPS])([\d.]+)", command)}
        if "M" in words:
            level = words.get("S", level)
            signal = output_of(int(words["M"]), words.get("P"), level)
    return signal


def limits_of(profile: Profile[Settings]) -> Limits:
    settings = profile.settings
    motion = profile.motion
    return Limits(
        (1 / profile.step_mm, 1 / profile.step_mm, settings.z_steps_per_mm),
        (motion.travel_mm_s, motion.travel_mm_s, settings.z_rate_mm_s),
        (motion.draw_accel_mm_s2, motion.draw_accel_mm_s2, settings.z_accel_mm_s2),
        motion.cornering_mm,
    )


class Board(LiftPlotter[Settings]):
    """The hardware. The firmware is left to a subclass."""

    def __init__(self, profile: Profile[Settings], bed: Bed, design: Design) -> None:
        super().__init__(profile, bed, CLEARANCE)
        settings = profile.settings
        self.corexy = settings.corexy
        self.limits = limits_of(profile)
        self.planner = Planner(self, design)
        self.placed: Triple = (0, 0, 0)  # the step counts that the carriage has followed
        self.z_mm = 0.0 if settings.z_springs_back else settings.z_up_mm  # the true height of a Z stepper
        self.rx = bytearray()
        self.listening = True
        self.line_s = 1 / settings.lines_per_s
        self._line = bytearray()
        self._down = wiring(settings.pen_down)
        self._up = wiring(settings.pen_up)
        self.outputs_off()

    @abstractmethod
    def _boot(self) -> Routine[None]:
        """Start the firmware afresh, and greet."""

    def port_opened(self) -> None:
        if self.settings.reboots_on_open:
            self.power_cycle()

    def power_cycle(self) -> None:
        self.planner.halt()
        self.planner.recount((0, 0, 0))
        self.outputs_off()
        self.release_motors()
        self.interrupt(self._boot(), BOOT_S)

    def interrupt(self, first: Routine[None], deaf_s: float) -> None:
        """Abandon what the firmware is doing. After a while it runs `first`, and then starts over."""
        self._routine = self._start_over(first)
        self._resume_s = self.now_s + deaf_s
        self.listening = False

    def push_to_origin(self) -> None:
        super().push_to_origin()
        self.set_pen_height()

    def set_pen_height(self) -> None:
        if not self.settings.z_springs_back or self._depth(self.z_mm) > 0:
            self.z_mm = self.settings.z_up_mm

    def next_event_s(self) -> float:
        return min(self._resume_s, self.planner.due_s, self._lift_due_s)

    def catch_up(self) -> None:
        self._follow(self.planner.position())

    def position_mm(self) -> Triple:
        """As the firmware counts it."""
        x, y, z = self.planner.counters()
        per_x, per_y, per_z = self.limits.steps_per_mm
        return x / per_x, y / per_y, z / per_z

    def note_starvation(self) -> None:
        if self.pen.is_down:
            self.starvations += 1

    def store(self, data: bytes) -> None:
        """Put bytes in the receive buffer, as far as they fit."""
        while data and self.listening:
            room = self.settings.rx_bytes - len(self.rx)
            if room <= 0:
                self.fault("The receive buffer overflowed and bytes were lost.")
                return
            self.rx += data[:room]
            data = data[room:]
            self._bytes_arrived()

    def take_line(self) -> bytes | None:
        """The next line with its end. Without one, the bytes so far leave the receive buffer all the same."""
        rx = self.rx
        end = LINE_END.search(rx)
        size = end.end() if end else len(rx)
        if len(self._line) < LONGEST_RAW_LINE:
            self._line += rx[:size]
        del rx[:size]
        if not end:
            return None
        line = bytes(self._line)
        self._line.clear()
        return line

    def flush_input(self) -> None:
        self.rx.clear()
        self._line.clear()

    def set_output(self, name: str, level: float) -> None:
        """A servo's height follows the level, between those of the profile's two commands."""
        if name == self._down.output and self._up.level != self._down.level:
            self._send_lift((level - self._down.level) / (self._up.level - self._down.level))

    def outputs_off(self) -> None:
        if self.settings.pen != "z":
            self._send_lift(0.0 if self.settings.pen == "inverted-servo" else 1.0)

    def release_motors(self) -> None:
        if self.settings.z_springs_back:
            self._move(0.0, 0.0, 0.0)

    def stop_dead(self) -> None:
        """Stop without braking. From any speed the motors slip, so that their counts are wrong."""
        slips = self.planner.speed_mm_s > SLIP_MM_S
        self.planner.halt()
        if slips:
            x, y, z = self.planner.target
            self.planner.recount((x - SLIP_STEPS, y - SLIP_STEPS, z))

    def seek_switches(self) -> Routine[bool]:
        """Home any Z, then x and y. Returns whether the switches were found. The caller sets the counts."""
        x, y = self.settings.home_mm
        pen = self.pen
        if self.settings.homing_finds_height:
            self._move(0.0, 0.0, 0.0 if self.settings.z_springs_back else self.settings.z_up_mm)
        yield self.now_s + HOMING_SETTLE_S + math.hypot(x - pen.x_mm, y - pen.y_mm) / HOMING_MM_S
        if self.settings.homing:
            pen.move(x, y)
        else:
            self.fault("Homing ran the carriage into the frame, as the machine has no switches.")
        return self.settings.homing

    def place(self, steps: Triple) -> None:
        """The motors have reached these counts."""
        self._follow(steps)
        if self.settings.z_zero != "paper":
            self._z_counted()

    def _follow(self, steps: Triple) -> None:
        """Take the carriage straight to where these counts put it."""
        x0, y0, z0 = self.placed
        x, y, z = self.placed = steps
        dx_mm = (x - x0) * self.profile.step_mm
        dy_mm = (y - y0) * self.profile.step_mm
        if z != z0 and self.settings.z_zero == "paper":
            self._move(dx_mm, dy_mm, self.z_mm + (z - z0) / self.settings.z_steps_per_mm)
        else:
            self.shift_carriage(dx_mm, dy_mm)

    def _move(self, dx_mm: float, dy_mm: float, z_mm: float) -> None:
        """Move all three axes together. A pen on the Z stepper meets or leaves the paper on the way."""
        before = self._depth(self.z_mm)
        after = self._depth(z_mm)
        is_against_stop = self.settings.z_springs_back and after < min(self._depth(0.0), -0.5)
        self.z_mm = 0.0 if is_against_stop else z_mm
        if self.settings.pen == "z" and self.settings.z_zero == "paper":
            if after > 1 >= before:
                self.fault(f"Z drove the pen into the table, to a height of {z_mm:.3f} mm.")
            if (after > 0) != (before > 0):
                share = before / (before - after)
                self.shift_carriage(share * dx_mm, share * dy_mm)
                if after > 0:
                    self.pen.lower()
                else:
                    self.pen.lift()
                dx_mm, dy_mm = (1 - share) * dx_mm, (1 - share) * dy_mm
        self.shift_carriage(dx_mm, dy_mm)

    def _depth(self, z_mm: float) -> float:
        """-0.5 at the pen-up height, 0 on the paper and 0.5 at the pen-down height."""
        up, down = self.settings.z_up_mm, self.settings.z_down_mm
        return (z_mm - up) / (down - up or 1.0) - 0.5

    def _send_lift(self, height: float) -> None:
        """Start a servo or a solenoid towards a height: 0 is down and 1 is up."""
        height = min(max(height, 0.0), 1.0)
        motion = self.profile.motion
        change = height - self.lift_height
        self.move_lift(height, abs(change) * (motion.lift_s if change > 0 else motion.drop_s))

    def _start_over(self, first: Routine[None]) -> Routine[None]:
        self.flush_input()
        self.listening = True
        yield from first
        yield from self._firmware()

    def _bytes_arrived(self) -> None:
        """There is more in the receive buffer."""
        self.wake()

    def _z_counted(self) -> None:
        """The count of Z may have changed, on a board that has a servo or a solenoid follow it."""

    def _motors_stopped(self) -> None:
        """The last segment has run."""

    def _fall_due(self) -> None:
        planner = self.planner
        if self._lift_due_s <= self.now_s:
            self._pass_stages()
        elif planner.due_s <= self.now_s:
            queued = len(planner.blocks)
            planner.advance()
            if planner.due_s == WAIT:
                self._motors_stopped()
                self.wake()
            elif len(planner.blocks) < queued:
                self.wake()
        else:
            self._resume()
