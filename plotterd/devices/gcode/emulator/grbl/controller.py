"""What a GRBL board can be made to do, whichever command asks: move, wait, home, hold and work its pins."""

import math

from plotterd.devices.bed import Bed
from plotterd.devices.emulation.machine import WAIT, Routine
from plotterd.devices.gcode.emulator.board import Board, limits_of, wiring
from plotterd.devices.gcode.emulator.grbl import lifts
from plotterd.devices.gcode.emulator.grbl.dialects import Alarm, Error, Refusal, dialect_of
from plotterd.devices.gcode.emulator.grbl.eeprom import GREATEST_S, HOMING, LEAST_S, Eeprom
from plotterd.devices.gcode.emulator.grbl.modes import ZERO, ParserState
from plotterd.devices.gcode.emulator.grbl.reports import Reports
from plotterd.devices.gcode.emulator.planner import Triple
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.profile import Profile

EEPROM_S = 0.02


class Controller(Board):
    """Reading lines and answering them is left to a subclass."""

    def __init__(self, profile: Profile[Settings], bed: Bed) -> None:
        settings = profile.settings
        self.dialect = dialect_of(settings)
        self.eeprom = Eeprom(
            settings, self.dialect, bed, limits_of(profile), lifts.board_full_scale(settings)
        )
        is_on_spindle = settings.pen != "z" and wiring(settings.pen_down).output == "spindle"
        self._spindle_lift = lifts.SpindleLift(settings) if is_on_spindle else None
        super().__init__(profile, bed, self.dialect.design)
        self.mode = self._first_mode()  # Idle stands for Run too
        self.button_was_pressed = False
        self._clear_memory()

    @property
    def state(self) -> str:
        """As a status report names it."""
        return "Run" if self.mode == "Idle" and self.planner.moving else self.mode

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
            raise Refusal(Error.JOG_PAST_LIMIT)
        self.planner.expect_stop()
        yield from self.move(target, feed_mm_s / self.planner.feed_share)
        if self.planner.blocks:
            self.mode = "Jog"
            self.planner.start()

    def drain(self) -> Routine[None]:
        """Wait until the queued moves have run."""
        planner = self.planner
        planner.expect_stop()
        planner.start()
        while planner.moving or planner.holding:
            yield WAIT

    def dwell(self, seconds: float) -> Routine[None]:
        if self.mode == "Check":
            return
        yield from self.drain()
        if step_s := self.dialect.dwell_step_s:
            yield self.now_s + math.ceil(seconds / step_s - 1e-6) * step_s
        else:
            yield self.now_s + int(seconds * 1000 + 1e-6) / 1000
        yield from self.drain()

    def write_eeprom(self) -> Routine[None]:
        yield from self.drain()
        self._loses_bytes = self.dialect.eight_bit
        yield self.now_s + EEPROM_S
        self._loses_bytes = False

    def home(self) -> Routine[bool]:
        """Returns whether the switches were found."""
        yield from self.drain()
        self.mode = "Home"
        if not (yield from self.seek_switches()):
            self._raise_alarm(Alarm.NO_SWITCH)
            self.wants_reset = True
            return False
        x, y, z = (round(self.eeprom.home_mm(axis) * self.limits.steps_per_mm[axis]) for axis in range(3))
        if self.settings.z_zero != "paper" or not self.settings.homes_z:
            self.planner.recount((x, y, self.planner.target[2]))
        else:
            self.planner.recount((x, y, 0 if self.settings.z_springs_back else z))
        self.mode = "Idle"
        self.parser.position = self.position_mm()
        return True

    def hold(self) -> None:
        """A feed hold, as from `!` or from the machine's own button."""
        if self.mode == "Idle":
            self.mode = "Hold"
            self.planner.hold()
        elif self.mode == "Jog":
            self.planner.hold()

    def press_button(self) -> None:
        """A DrawCore's pause button, which only tells the host that asks."""
        self.button_was_pressed = True

    def drive_outputs(self) -> None:
        """Set the pins as the parser's state has them."""
        if self._spindle_lift:
            if self.parser.modes["spindle"] != "M5":
                self._spindle_lift.is_pulsing = True
            self._drive_spindle(self.parser.spindle_level)
        else:
            self.set_output("coolant", 1.0 if self.parser.modes["coolant"] == "M8" else 0.0)

    def outputs_off(self) -> None:
        if self._spindle_lift:
            self._spindle_lift.reset()
            self._drive_spindle(0.0)
        else:
            super().outputs_off()

    def power_cycle(self) -> None:
        if self._spindle_lift:
            self._spindle_lift.power_up()
        super().power_cycle()
        self._loses_bytes = self.button_was_pressed = False

    def _first_mode(self) -> str:
        return "Alarm" if self.eeprom.values[HOMING] and self.dialect.locks_at_start else "Idle"

    def _clear_memory(self) -> None:
        """Forget what a reset does."""
        self.limits = self.eeprom.limits()
        if self.settings.firmware != "grblhal":
            self.eeprom.points["G92"] = ZERO
        self.parser = ParserState(self.position_mm(), self.eeprom.points)
        self.reports = Reports(self, self.dialect, self.eeprom, self.parser)
        self.planner.feed_share = self.planner.rapid_share = 1.0
        self.wants_reset = False  # once the present line has been answered
        self._loses_bytes = False
        self._hears_only_reset = False
        if self.settings.z_zero == "g54":  # FluidNC's servo gets no pulse until the motors first run
            self._z_counted()

    def _drive_spindle(self, speed: float) -> None:
        assert self._spindle_lift is not None
        values = self.eeprom.values
        greatest = values[GREATEST_S] if GREATEST_S in values else lifts.board_full_scale(self.settings)
        height = self._spindle_lift.height(speed, values.get(LEAST_S, 0.0), greatest)
        if height is not None:
            self._send_lift(height)

    def _z_counted(self) -> None:
        machine_mm = round(self.placed[2]) / self.limits.steps_per_mm[2]
        system_mm = self.eeprom.points[self.parser.modes["system"]][2]
        self._send_lift(lifts.z_lift_height(self.settings, machine_mm, system_mm))

    def _motors_stopped(self) -> None:
        if self.mode == "Door":
            self.outputs_off()
        elif self.mode == "Jog":
            if self.planner.holding:
                self.planner.halt()
                self.parser.position = self.position_mm()
            self.mode = "Idle"

    def _stop_everything(self) -> None:
        self.stop_dead()
        self.outputs_off()

    def _raise_alarm(self, alarm: Alarm) -> None:
        self.mode = "Alarm"
        self.reports.alarm(alarm)

    def _hit_soft_limit(self) -> Routine[None]:
        self.fault("A move went past a soft limit, and raised an alarm.")
        self.hold()
        while self.planner.moving:
            yield WAIT
        self._stop_everything()
        self._raise_alarm(Alarm.SOFT_LIMIT)
        self.reports.message("Reset to continue")
        self._hears_only_reset = True
        while True:
            yield WAIT
