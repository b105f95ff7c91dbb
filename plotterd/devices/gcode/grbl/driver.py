"""The driver for GRBL 1.1 and 0.9, grblHAL, FluidNC and DrawCore."""

import math
from contextlib import suppress

from msgspec.structs import replace

from plotterd.devices.bed import Bed
from plotterd.devices.driver import Memo, Watch
from plotterd.devices.gcode import commands
from plotterd.devices.gcode.commands import INCH_MM, Vector
from plotterd.devices.gcode.grbl import spindle
from plotterd.devices.gcode.grbl.board import RESET, Board, RefusalError
from plotterd.devices.gcode.grbl.inspection import Build, Setting, inspect
from plotterd.devices.gcode.grbl.mismatches import check_travel, mismatches
from plotterd.devices.gcode.grbl.origin import Origin
from plotterd.devices.gcode.grbl.stream import LINES_IN_FLIGHT, Button, Stream, Window
from plotterd.devices.gcode.program import Program
from plotterd.devices.gcode.progress import Progress, Unwatched
from plotterd.devices.gcode.sender import HOMING_S, RUN_OUT_S, Sender
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.link import Link
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError, InputError, Report
from plotterd.paths import Box, Point

SAME_POSITION = 0.0025  # in the board's units: reports round their last digit
BLIND_WAIT_S = 1.0


class GrblDriver(Sender):
    def __init__(self, link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> None:
        super().__init__(link, profile, bed, report)
        self._board = Board(link, self.settings, profile.name)
        self._origin = Origin(self._board, profile.step_mm)
        self._build: Build | None = None
        self._has_button = False  # one that must be polled
        self._ready = False  # unlocked, awake and counting from `_origin`
        # A reset drops the pen of an inverted servo, so its board is left to finish what it has queued.
        self._avoids_reset = self.settings.pen == "inverted-servo"

    def connect(self, memo: Memo) -> None:
        self._board.greet(self.settings.reboots_on_open, self.profile.serial.baud)
        self._origin.recall(memo)
        self._recall(memo)
        offset = self._halt(patience_s=10 * RUN_OUT_S)
        self._inspect()
        if offset and self._origin.is_proved_by(offset):
            self._restore()
            self.position = self._place
            self._set_proof(self._origin.memo())
            return
        try:
            self._start_afresh()
        except RefusalError:  # grblHAL and FluidNC can insist on homing first
            if not self.settings.homing:
                raise

    def check_area(self, area: Box) -> None:
        assert self._build is not None
        check_travel(area, self._build, self.profile)

    def abort(self) -> None:
        self.position = None
        if self._build is not None:
            with suppress(DeviceError):
                self._recover()
                return
        if self._board.has_answered:
            with suppress(DeviceError):
                self._lift_blindly()

    def set_origin(self) -> None:
        self._wake()
        super().set_origin()

    def motors_off(self) -> None:
        assert self._build is not None
        if self._build.firmware == "grbl-0.9":
            super().motors_off()
        if self._build.firmware == "grblhal" and self._build.values.get(Setting.SLEEP) == 0:
            raise InputError("grblHAL frees its motors only if sleep is enabled. Set $62=1.")
        self._wake()
        self._raise_pen()
        if self._avoids_reset:
            self.report.warn("Freeing the motors also frees the servo, which lowers the pen.")
        self.position = None
        self._ready = False
        self._set_proof({})
        self._board.ask("$SLP")

    def jog(self, dx_mm: float, dy_mm: float) -> None:
        self._wake()
        super().jog(dx_mm, dy_mm)

    def set_pen(self, down: bool) -> None:
        self._wake()
        super().set_pen(down)

    @property
    def _board_profile(self) -> Profile[Settings]:
        """With S values in the board's range, and heights that make up for the token, which shifts Z."""
        settings = spindle.scaled_settings(self.settings, self._build) if self._build else self.settings
        token_mm = self._origin.token_mm
        if token_mm and settings.z_zero != "machine":
            settings = replace(
                settings, z_up_mm=settings.z_up_mm - token_mm, z_down_mm=settings.z_down_mm - token_mm
            )
        return replace(self.profile, settings=settings)

    def _inspect(self) -> None:
        """Learn what the board is, and warn where the profile says otherwise."""
        self._build = build = inspect(self._board, self.settings)
        self.identity = build.identity
        self._board.firmware = build.firmware
        for warning in mismatches(build, self.profile):
            self.report.warn(warning)
        self._origin.unit_mm = INCH_MM if build.values.get(Setting.REPORTS_INCHES) else 1.0
        if steps_per_mm := [steps for steps in build.of_x_and_y(Setting.STEPS_PER_MM) if steps]:
            self._origin.step_mm = 1 / min(steps_per_mm)
        self._has_button = "drawcore" in (build.firmware, self.settings.firmware)

    def _home(self) -> None:
        if self._ready:
            self._raise_pen()
        else:
            self._board.reset()
        self._board.ask("$H", HOMING_S)

    def _progress(self, program: Program, watch: Watch) -> Progress:
        assert self._build is not None
        segments = 6 if self._build.is_8_bit else 12  # step segments, which lie beyond the planner
        return Progress(program, watch, self._build.planner_blocks + segments, 0.999 * self._origin.step_mm)

    def _send(self, progress: Progress) -> bool:
        assert self._build is not None
        program = progress.program
        button = None
        if not progress.sent:
            self._origin.verify(self._place)
            if self._has_button and not program.raw and not isinstance(progress.watch, Unwatched):
                button = Button(self._board) if self._board.clear_button() else None
        lines = 1 if self.settings.streaming == "one-line" else LINES_IN_FLIGHT
        stream = Stream(self._board, self._origin, progress, Window(self._build.rx_bytes - 1, lines), button)
        if not stream.run(may_interrupt=not self._avoids_reset):
            self._interrupt(progress)
            return False
        if progress.sent == len(program):
            self._origin.verify(None if program.raw else program.end)
        return True

    def _interrupt(self, progress: Progress) -> None:
        """Stop in mid-move. A held board parses no line, so only a reset can make way for the lift."""
        board = self._board
        status = board.hold()
        machine = board.machine_position(status) if status else None
        if machine is None or isinstance(progress.watch, Unwatched) or not self._reset_keeps(machine):
            raise DeviceError(f"{board.name} was stopped, and could not go on. Check the machine.")
        self._restore()
        if not progress.program.raw:
            progress.confirm_done(progress.line_at(self._place, self._origin.tolerance_mm) or 0)

    def _raw_programs(self, data: bytes) -> list[Program]:
        """A file that works the pen with the profile's own commands has them scaled as in a plot."""
        assert self._build is not None
        programs = super()._raw_programs(data)
        programs = spindle.scaled_programs(programs, self.settings, self._build)
        lines = (line for program in programs for line in spindle.lines_in(program))
        if warning := spindle.weak_swing(spindle.levels(lines), self.settings, self._build):
            self.report.warn(warning)
        return programs

    def _after_raw(self, ran: list[Program]) -> bool:
        if any(b"$H" in part.text for part in ran):  # the machine coordinates have moved under the origin
            self._ready = False
            self._origin.token_mm = None
            self._start_afresh()
            return False
        self._restore()
        return True

    def _halt(self, patience_s: float) -> Vector | None:
        """Bring the board to rest with empty queues. Returns its work offset, if it has kept its position."""
        board = self._board
        dwells_s = [command.wait_s for down in (True, False) for command in self._pen_commands(down)]
        if self._avoids_reset and board.run_out(patience_s, max(dwells_s)):
            return board.coordinates().offset
        status = board.hold()
        if status and self._origin.token_mm and status.state not in ("Alarm", "Sleep"):
            with suppress(DeviceError):
                machine, offset = board.coordinates()
                return offset if self._reset_keeps(machine) else None
        board.reset()
        return None

    def _reset_keeps(self, machine: Vector) -> bool:
        """Reset the board, and tell whether it is then unlocked and still at this position."""
        status = self._board.reset()
        after = self._board.machine_position(status)
        return status.state == "Idle" and after is not None and math.dist(after, machine) < SAME_POSITION

    def _recover(self) -> None:
        offset = self._halt(RUN_OUT_S)
        if offset and self._origin.is_proved_by(offset):
            self._restore()
            self.position = self._place
        else:
            self._start_afresh()

    def _lift_blindly(self) -> None:
        """Its replies cannot be trusted, but the board may still be listening."""
        if self.settings.pen != "z":
            lift = [*commands.servo_start(self.settings), *self._pen_commands(False)]
            lines = [command.words for command in lift]
        elif self._ready:
            lines = [f"G21 G53 G0 Z{commands.number(self._origin.at[2] + self.settings.z_up_mm)}"]
        else:
            lines = []
        self._ready = False
        self._set_proof({})
        self.link.write(RESET)
        self.link.sleep(BLIND_WAIT_S)
        self.link.write(b"".join(line.encode() + self._board.line_end for line in ["$X", *lines]))
        self.link.sleep(BLIND_WAIT_S)

    def _wake(self) -> None:
        if not self._ready:
            self._board.reset()
            self._start_afresh()

    def _start_afresh(self) -> None:
        """Count from where the carriage stands, without calling that the origin, and lift the pen."""
        self._set_proof({})
        if self._board.status().state == "Alarm":
            self._board.ask("$X")
        x, y, z = machine = self._origin.carriage_mm()
        self._origin.at = (x, y, self._z_origin_mm(z + self._rise_mm(machine)))
        self._origin.token_mm = None
        self._restore()

    def _rise_mm(self, machine: Vector) -> float:
        """How far Z must go to lift the pen: never down, and never by more than the pen's stroke."""
        assert self._build is not None
        settings = self.settings
        has_restarted = self._board.restarted or not any(machine)
        if has_restarted or (self._pen == "down" and not settings.homing_finds_height):
            return settings.z_up_mm - self._height_after_restart()
        if self._ready or self._origin.token_mm:
            up_mm = self._origin.at[2] + settings.z_up_mm
        elif settings.homing_finds_height:
            up_mm = -self._build.values.get(Setting.PULL_OFF_MM, 0.0)
        else:
            up_mm = 0.0  # the height of power-up
        stroke_mm = settings.z_up_mm - settings.z_down_mm
        return stroke_mm * min(max((up_mm - machine[2]) / stroke_mm, 0.0), 1.0) if stroke_mm else 0.0

    def _declare_position(self, place: Point) -> None:
        origin = self._origin
        x, y, z = origin.carriage_mm()
        origin.at = (x - place[0], y - place[1], self._z_origin_mm(z))
        origin.renew_token(only_negative=self.settings.z_zero != "paper")
        self._restore()
        self.position = self._place
        self._set_proof(origin.memo())

    def _z_origin_mm(self, up_mm: float) -> float:
        """The machine height that the profile's heights count from, if the lifted pen is at `up_mm`."""
        if self.settings.z_zero == "g54":
            return self._origin.g54_z_mm()
        return 0.0 if self.settings.z_is_absolute else up_mm - self.settings.z_up_mm

    def _restore(self) -> None:
        """Give a board at rest its modes and its origin, and lift the pen."""
        self._board.ask(f"{commands.modes(self.settings)} G54")
        self._place = self._on_lattice(self._origin.impose())
        self._ready = True
        self._board.restarted = False
        for command in commands.servo_start(self.settings):
            self._board.ask(command.words)
        self.set_pen(False)
