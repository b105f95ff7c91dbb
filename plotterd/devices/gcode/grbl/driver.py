"""The driver for GRBL 1.1 and 0.9, grblHAL, FluidNC and DrawCore."""

import math
from contextlib import suppress

from msgspec.structs import replace

from plotterd.devices.bed import Bed
from plotterd.devices.driver import Memo, Watch
from plotterd.devices.gcode import commands
from plotterd.devices.gcode.commands import Vector
from plotterd.devices.gcode.grbl.board import PROBE_S, RESET, Board, RefusalError
from plotterd.devices.gcode.grbl.inspection import Build, inspect, mismatches
from plotterd.devices.gcode.grbl.origin import Origin
from plotterd.devices.gcode.grbl.stream import LINES_IN_FLIGHT, Stream, Window
from plotterd.devices.gcode.program import Program
from plotterd.devices.gcode.progress import Progress, Unwatched
from plotterd.devices.gcode.sender import BOOT_S, HOMING_S, RUN_OUT_S, Sender
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.link import Link
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError, InputError, Report
from plotterd.paths import Point


class GrblDriver(Sender):
    def __init__(self, link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> None:
        super().__init__(link, profile, bed, report)
        self._board = Board(link, self.settings, profile.name)
        self._origin = Origin(self._board, profile.step_mm)
        self._build: Build | None = None
        self._ready = False  # unlocked, awake and counting from `_origin`
        # A reset drops the pen of an inverted servo, so its board is left to finish what it has queued.
        self._spares_reset = self.settings.pen == "inverted-servo"

    def connect(self, memo: Memo) -> None:
        board, origin = self._board, self._origin
        self._greet()
        origin.recall(memo)
        self._recall_pen(memo)
        offset = self._halt(patience_s=10 * RUN_OUT_S)
        self._build = build = inspect(board, self.settings)
        self.identity, board.firmware = build.identity, build.firmware
        for warning in mismatches(build, self.profile):
            self.report.warn(warning)
        origin.unit_mm = 25.4 if build.values.get(13) else 1.0
        origin.step_mm = max(
            [1 / build.values[n] for n in (100, 101) if build.values.get(n)] or [origin.step_mm]
        )
        if offset and origin.is_proved_by(offset):
            self._restore()
            self.position = self._place
            self._vouch(origin.memo())
            return
        try:
            self._start_afresh()
        except RefusalError:  # grblHAL and FluidNC can insist on homing first
            if not self.settings.homing:
                raise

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
        self._raise_pen()
        self._declare((0.0, 0.0))

    def seek_origin(self) -> bool:
        if not self.settings.homing:
            return False
        self.position = None
        if self._ready:
            self._raise_pen()
        else:
            self._board.reset()
        self._board.ask("$H", HOMING_S)
        self._declare(self.settings.home_mm)
        return True

    def motors_off(self) -> None:
        if self._build and self._build.firmware == "grbl-0.9":
            super().motors_off()
        if self._build and self._build.firmware == "grblhal" and not self._build.values.get(62, 1):
            raise InputError("grblHAL frees its motors only if sleep is enabled. Set $62=1.")
        self._wake()
        self._raise_pen()
        if self._spares_reset:
            self.report.warn("Freeing the motors also frees the servo, which lowers the pen.")
        self.position, self._ready = None, False
        self._vouch({})
        self._board.ask("$SLP")

    def jog(self, dx_mm: float, dy_mm: float) -> None:
        self._wake()
        super().jog(dx_mm, dy_mm)

    def set_pen(self, down: bool) -> None:
        self._wake()
        super().set_pen(down)

    @property
    def _dialect(self) -> Profile[Settings]:
        """The heights make up for the token, which shifts the board's Z."""
        settings, token = self.settings, self._origin.token_mm
        shifted = replace(settings, z_up_mm=settings.z_up_mm - token, z_down_mm=settings.z_down_mm - token)
        return replace(self.profile, settings=shifted)

    def _greet(self) -> None:
        board = self._board
        if self.settings.reboots_on_open:
            board.await_banner(BOOT_S)
        if board.probe(PROBE_S):
            return
        self.link.write(RESET)  # after a limit alarm it answers nothing else
        board.await_banner(BOOT_S)
        if not board.probe(1.0):
            raise DeviceError(
                f"{board.name} does not answer as GRBL does. Check the port, the power and the baud rate "
                f"({self.profile.serial.baud}); for a printer board, use the profile marlin."
            )

    def _progress(self, program: Program, watch: Watch) -> Progress:
        assert self._build is not None
        segments = 6 if self._build.is_8_bit else 12  # step segments, which lie beyond the planner
        return Progress(program, watch, self._build.planner_blocks + segments, 0.999 * self._origin.step_mm)

    def _send(self, progress: Progress) -> bool:
        assert self._build is not None
        program, lines = progress.program, 1 if self.settings.streaming == "one-line" else LINES_IN_FLIGHT
        if not progress.sent:
            self._origin.verify(self._place)
        stream = Stream(self._board, self._origin, progress, Window(self._build.rx_bytes - 1, lines))
        if not stream.run(may_interrupt=not self._spares_reset):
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
            progress.reach(progress.line_at(self._place, self._origin.tolerance_mm) or 0)

    def _after_raw(self, ran: list[Program]) -> bool:
        if any(b"$H" in part.text for part in ran):  # the machine coordinates have moved under the origin
            self._ready, self._origin.token_mm = False, 0.0
            self._start_afresh()
            return False
        self._restore()
        return True

    def _halt(self, patience_s: float) -> Vector | None:
        """Bring the board to rest with empty queues. Returns its work offset, if it has kept its position."""
        board = self._board
        dwells_s = [command.wait_s for down in (True, False) for command in self._pen_commands(down)]
        if self._spares_reset and board.run_out(patience_s, max(dwells_s)):
            return board.survey()[1]
        status = board.hold()
        if status and self._origin.token_mm and status.state not in ("Alarm", "Sleep"):
            with suppress(DeviceError):
                machine, offset = board.survey()
                return offset if self._reset_keeps(machine) else None
        board.reset()
        return None

    def _reset_keeps(self, machine: Vector) -> bool:
        status = self._board.reset()
        after = self._board.machine_position(status)
        return status.state == "Idle" and after is not None and math.dist(after, machine) < 0.0025

    def _recover(self) -> None:
        offset = self._halt(RUN_OUT_S)
        if offset and self._origin.is_proved_by(offset):
            self._restore()
            self.position = self._place
        else:
            self._start_afresh()

    def _lift_blindly(self) -> None:
        """Its replies cannot be trusted, but the board may still be listening."""
        lines = [command.words for command in self._pen_commands(False)]
        if self.settings.pen == "z":
            up_mm = self._origin.at[2] + self.settings.z_up_mm
            lines = [f"G21 G53 G0 Z{commands.number(up_mm)}"] if self._ready else []
        self._ready = False
        self._vouch({})
        self.link.write(RESET)
        self.link.sleep(1.0)
        self.link.write(b"".join(line.encode() + self._board.line_end for line in ["$X", *lines]))
        self.link.sleep(1.0)

    def _wake(self) -> None:
        if not self._ready:
            self._board.reset()
            self._start_afresh()

    def _start_afresh(self) -> None:
        """Count from where the carriage stands, without calling that the origin, and lift the pen."""
        origin = self._origin
        self._vouch({})
        if self._board.status().state == "Alarm":
            self._board.ask("$X")
        x, y, z = machine = origin.carriage_mm()
        origin.at, origin.token_mm = (x, y, self._z_origin_mm(z + self._rise_mm(machine))), 0.0
        self._restore()

    def _rise_mm(self, machine: Vector) -> float:
        """How far Z must go to lift the pen: never down, and never by more than the pen's stroke."""
        assert self._build is not None
        settings = self.settings
        if self._board.restarted or not any(machine) or (self._pen == "down" and not settings.homing):
            return settings.z_up_mm - self._height_after_restart()
        if self._ready or self._origin.token_mm:
            up_mm = self._origin.at[2] + settings.z_up_mm
        else:  # the height of power-up, or the pull-off from the homing switch
            up_mm = -self._build.values.get(27, 0.0) if settings.homing else 0.0
        stroke_mm = settings.z_up_mm - settings.z_down_mm
        return stroke_mm * min(max((up_mm - machine[2]) / stroke_mm, 0.0), 1.0) if stroke_mm else 0.0

    def _declare(self, place: Point) -> None:
        """The carriage stands at this distance from the origin, with the pen up."""
        origin = self._origin
        x, y, z = origin.carriage_mm()
        origin.at = x - place[0], y - place[1], self._z_origin_mm(z)
        origin.renew_token()
        self._restore()
        self.position = self._place
        self._vouch(origin.memo())

    def _z_origin_mm(self, up_mm: float) -> float:
        return 0.0 if self.settings.z_springs_back else up_mm - self.settings.z_up_mm

    def _restore(self) -> None:
        """Give a board at rest its modes and its origin, and lift the pen."""
        self._board.ask(f"{commands.modes(self.settings)} G54")
        self._place = self._on_lattice(self._origin.impose())
        self._ready, self._board.restarted = True, False
        self.set_pen(False)
