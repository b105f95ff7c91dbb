"""Driving an AxiDraw or NextDraw."""

from contextlib import suppress

import numpy as np

from plotterd.devices.bed import Bed
from plotterd.devices.driver import Driver, Memo, Watch
from plotterd.devices.ebb.board import BUTTON, REPLY_S, Board
from plotterd.devices.ebb.feeder import Feeder
from plotterd.devices.ebb.firmware import Firmware
from plotterd.devices.ebb.gantry import Gantry
from plotterd.devices.ebb.lift import Lift
from plotterd.devices.ebb.origin import Origin
from plotterd.devices.ebb.program import programs, travel
from plotterd.devices.ebb.raw import checked_commands
from plotterd.devices.ebb.settings import Settings
from plotterd.devices.lattice import from_steps, to_steps
from plotterd.devices.link import Link
from plotterd.devices.plan import Leg
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError, Report
from plotterd.paths import Floats, Point

LEFTOVER_S = 3.0  # for an earlier sender's queue to run out
SERVO_TIMEOUT_MS = 60_000  # the board's own
POWER_LOST_READING = 135  # about 4 V


class EbbDriver(Driver[Settings]):
    def __init__(self, link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> None:
        super().__init__(link, profile, bed, report)
        self._board = Board(link)
        self._origin = Origin(self._board, self.settings)
        self._lift = Lift(self.settings, profile.motion)
        self._gantry = Gantry(profile, profile.motion, Firmware.named(self.settings))
        self._pen_is_down = False

    def connect(self, memo: Memo) -> None:
        board, self.position = self._board, None
        board.identify()
        self.identity = f"{self.profile.name}, firmware {board.firmware}"
        self._gantry = Gantry(self.profile, self.profile.motion, board.firmware)
        if not board.comes_to_rest(LEFTOVER_S):
            board.numbers(b"ES", 1 if board.firmware.is_series_3 else 5)
            board.wait_for_rest()
        recovered = self._origin.recover(memo)
        self._configure()
        self._origin.check_supply()
        if recovered:
            self.memo, self.position = dict(memo), self._counted()
            if not board.firmware.is_series_3 and self.position != (0.0, 0.0):
                self.report.note(
                    f"Firmware {board.firmware} keeps no record of its supply: the position that it has "
                    "counted is right only if the motors have had power all along."
                )

    def set_origin(self) -> None:
        self._switch_motors(self._gantry.enable())
        self.memo, self.position = self._origin.renew(), (0.0, 0.0)

    def motors_off(self) -> None:
        self.set_pen(False)
        self._switch_motors(b"EM,0,0")

    def set_pen(self, down: bool) -> None:
        self._move_pen(down, self._lift.lower_ms if down else self._lift.raise_ms)

    def draw(self, leg: Leg, watch: Watch) -> None:
        assert self.position is not None
        gantry = Gantry(self.profile, leg.motion, self._board.firmware)
        feeder = self._start_feeding(watch)
        for program in programs(self.position, leg.paths, gantry, Lift(self.settings, leg.motion)):
            if feeder.stop:
                return
            self.position, end = None, program.route[-1]
            if last := feeder.feed(program.commands()):
                halt, end = program.halt(last)
                feeder.feed(halt, may_stop=False)
            inked = feeder.settle()
            self._arrive(end)
            feeder.confirm(inked)
            if last:
                return

    def jog(self, dx_mm: float, dy_mm: float) -> None:
        if self.position is not None:
            self.move_to((self.position[0] + dx_mm, self.position[1] + dy_mm))
            return
        if not self._origin.motors_are_on():
            self._switch_motors(self._gantry.enable())
        x, y = self._counted()
        self._travel((x, y), (x + dx_mm, y + dy_mm))
        self.position = None

    def move_to(self, point: Point) -> None:
        assert self.position is not None
        self._travel(self.position, point)

    def finish(self) -> None:
        super().finish()
        self._set_servo_timeout(SERVO_TIMEOUT_MS)
        self._hold_pen_up()

    def abort(self) -> None:
        board, lift, self.position = self._board, self._lift, None
        if not any(board.firmware):
            return
        # A short queue is left to run: on 2.x, ES would drop a travel and keep the pen's drop behind it.
        stop = [b"ES"] if board.queued_s > REPLY_S else []
        with suppress(DeviceError):
            board.send_blind(
                [*stop, *lift.setup(), lift.up(lift.raise_ms)], min(lift.raise_ms / 1000, REPLY_S)
            )

    def send_raw(self, data: bytes, watch: Watch) -> None:
        commands = checked_commands(data, self.profile, self.bed.limits, self._board.firmware)
        self.move_to((0.0, 0.0))
        feeder = self._start_feeding(watch)
        self.position = None
        feeder.feed(commands)
        sent = feeder.settle()
        self._configure()
        self.position = self._counted()
        feeder.confirm(sent)

    def _configure(self) -> None:
        """Undo whatever another program may have set, and lift the pen from wherever it left it."""
        board, settings = self._board, self.settings
        if board.firmware.is_series_3:
            board.tell(
                b"CU,4,%d" % board.firmware.queue_depth,
                b"CU,51,0",  # no limit switch, which would discard moves
                b"CU,61,0",  # the motors stay on when idle
                b"CU,60,%d" % (POWER_LOST_READING if settings.min_supply_v else 0),
            )
        board.tell(*self._lift.setup(), b"SC,13,%d" % settings.external_button)
        self._set_servo_timeout(SERVO_TIMEOUT_MS)
        self._move_pen(False, self._lift.blind_raise_ms)

    def _start_feeding(self, watch: Watch) -> Feeder:
        self._board.poll()
        self._board.flags &= ~BUTTON  # a press from before the plot
        self._set_servo_timeout(0)
        self._hold_pen_up()
        return Feeder(self._board, self._origin, watch, self._gantry.command_s)

    def _set_servo_timeout(self, timeout_ms: int) -> None:
        """From the next pen command on. With 0 it stays powered: unpowered, it may let the pen sink."""
        if self._board.firmware.has_servo_timeout:
            self._board.tell(b"SR,%d" % timeout_ms)

    def _hold_pen_up(self) -> None:
        """Also powers the servo, if its time had run out."""
        self._move_pen(False, self._lift.raise_ms if self._pen_is_down else 0)

    def _move_pen(self, down: bool, wait_ms: int) -> None:
        self._board.queue(self._lift.down(wait_ms) if down else self._lift.up(wait_ms), wait_ms / 1000)
        self._pen_is_down = down
        self._board.wait_for_rest()

    def _switch_motors(self, command: bytes) -> None:
        self.memo, self.position = {}, None
        self._origin.forget()
        self._board.queue(command, 0.0)
        self._board.wait_for_rest()

    def _travel(self, start: Point, end: Point) -> None:
        target = from_steps(to_steps(end, self.profile), self.profile)[0]
        self.position = None
        self._hold_pen_up()
        feeder = Feeder(self._board, self._origin, _Unwatched(), self._gantry.command_s)
        feeder.feed(travel(start, tuple(target), self._gantry), may_stop=False)
        feeder.settle()
        self._arrive(target)

    def _counted(self) -> Point:
        x, y = from_steps(self._board.counters(), self.profile)[0].tolist()
        return x, y

    def _arrive(self, expected_mm: Floats) -> None:
        position = self._counted()
        off_steps = np.abs(self._gantry.motors(np.array([position]) - expected_mm)).max()
        if off_steps > 0.51:
            raise DeviceError(
                f"The plotter's step count is {off_steps:.0f} away from what it was sent. "
                "Check its USB cable, and close any other program that uses the port."
            )
        self.position = position


class _Unwatched:
    stop = None

    def confirm(self, count: int) -> None:
        """Travel leaves no ink."""


def create(link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> EbbDriver:
    return EbbDriver(link, profile, bed, report)
