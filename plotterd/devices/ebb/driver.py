"""Driving an AxiDraw or NextDraw."""

from contextlib import suppress

import numpy as np

from plotterd.devices.bed import Bed
from plotterd.devices.driver import Driver, Memo, Watch
from plotterd.devices.ebb.board import REPLY_S, Board, Event
from plotterd.devices.ebb.feeder import Feeder
from plotterd.devices.ebb.firmware import Firmware
from plotterd.devices.ebb.gantry import MOST_STEPS_OFF, Gantry
from plotterd.devices.ebb.homing import IGNORE_SWITCH, MOVES_ENABLE_MOTORS, Homing
from plotterd.devices.ebb.lift import BOTH_OUTPUTS_ON, Lift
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
NO_SERVO_TIMEOUT = 0
POWER_LOST_READING = 135  # about 4 V
HOMED = "homed"  # in a memo: the origin was found on the switch, which can find it again


class EbbDriver(Driver[Settings]):
    """The board plans nothing, so every move is planned here. Its step counters give the position."""

    def __init__(self, link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> None:
        super().__init__(link, profile, bed, report)
        self._board = Board(link)
        self._origin = Origin(self._board, self.settings)
        self._lift = Lift(self.settings, profile.motion)
        self._gantry = Gantry(profile, profile.motion, Firmware.named(self.settings))
        self._pen_is_down = False

    def connect(self, memo: Memo) -> None:
        board = self._board
        self.position = None
        board.identify()
        self.identity = f"{self.profile.name}, firmware {board.firmware}"
        self._gantry = Gantry(self.profile, self.profile.motion, board.firmware)
        if not board.comes_to_rest(LEFTOVER_S):
            board.stop_dead()
        recovered = self._origin.recover(memo)
        self._configure()
        self._origin.check_supply()
        self.memo = dict(memo) if recovered else _without_count(memo)
        if recovered:
            self.position = self._counted()
            if not board.firmware.is_series_3 and self.position != (0.0, 0.0):
                self.report.note(
                    f"Firmware {board.firmware} keeps no record of its supply: the position that it has "
                    "counted is right only if the motors have had power all along."
                )

    def set_origin(self) -> None:
        self._switch_motors(self._gantry.enable())
        self.memo = self._origin.renew()
        self.position = (0.0, 0.0)

    @property
    def origin_is_on_switches(self) -> bool:
        return HOMED in self.memo

    def seek_origin(self) -> bool:
        if not self.settings.homing:
            return False
        if not self._board.firmware.is_series_3:
            self.report.warn(
                f"Firmware {self._board.firmware} cannot stop at a homing switch, so the origin must be set "
                "by hand. Install 3.x with the maker's updater, or set `homing = false` in [ebb]."
            )
            return False
        self._hold_pen_up()
        self._forget_position()
        Homing(self._board, self._origin, self.profile, self.bed.limits).run()
        self.set_origin()
        self.memo = {**self.memo, HOMED: True}
        return True

    def home(self) -> bool:
        """An origin on the switch is found afresh, which also undoes any lost steps."""
        return (self.origin_is_on_switches and self.seek_origin()) or super().home()

    def motors_off(self) -> None:
        self.set_pen(False)
        self._switch_motors(b"EM,0,0")

    def set_pen(self, down: bool) -> None:
        self._move_pen(down, self._lift.lower_ms if down else self._lift.raise_ms)

    def draw(self, leg: Leg, watch: Watch) -> None:
        """A leg's own pen height ends with it. After a fault, `abort` or `connect` sees to that."""
        lift = Lift.for_leg(self.settings, leg)
        self._board.tell(*lift.changes_from(self._lift))
        self._draw(leg, lift, watch)
        self._board.tell(*self._lift.changes_from(lift))

    def _draw(self, leg: Leg, lift: Lift, watch: Watch) -> None:
        assert self.position is not None
        gantry = Gantry(self.profile, leg.motion, self._board.firmware)
        feeder = self._start_feeding(watch)
        for program in programs(self.position, leg.paths, gantry, lift):
            if feeder.stop:
                return
            self.position = None
            end = program.route[-1]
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
        board = self._board
        lift = self._lift
        self.position = None
        if not board.is_identified:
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
        board = self._board
        settings = self.settings
        if board.firmware.is_series_3:
            board.tell(
                b"CU,4,%d" % board.firmware.queue_depth,
                MOVES_ENABLE_MOTORS,
                IGNORE_SWITCH,
                b"CU,61,0",  # the motors stay on when idle
                b"CU,60,%d" % (POWER_LOST_READING if settings.min_supply_v else 0),
            )
        board.tell(
            *self._lift.setup(), BOTH_OUTPUTS_ON, b"SC,13,1" if settings.external_button else b"SC,13,0"
        )
        self._set_servo_timeout(SERVO_TIMEOUT_MS)
        self._move_pen(False, self._lift.blind_raise_ms)

    def _start_feeding(self, watch: Watch) -> Feeder:
        self._board.is_busy()
        self._board.events &= ~Event.BUTTON  # a press from before the plot
        self._set_servo_timeout(NO_SERVO_TIMEOUT)
        self._hold_pen_up()
        return Feeder(self._board, self._origin, watch, self._gantry.command_s)

    def _set_servo_timeout(self, timeout_ms: int) -> None:
        """From the next pen command on. A servo that has lost its power may let the pen sink."""
        if self._board.firmware.has_servo_timeout:
            self._board.tell(b"SR,%d" % timeout_ms)

    def _hold_pen_up(self) -> None:
        """Also powers the servo, if its time had run out."""
        self._move_pen(False, self._lift.raise_ms if self._pen_is_down else 0)

    def _move_pen(self, down: bool, wait_ms: int) -> None:
        self._board.queue(self._lift.down(wait_ms) if down else self._lift.up(wait_ms), wait_ms / 1000)
        self._pen_is_down = down
        self._board.wait_for_rest()

    def _forget_position(self) -> None:
        self.memo = _without_count(self.memo)
        self.position = None
        self._origin.forget()

    def _switch_motors(self, command: bytes) -> None:
        self._forget_position()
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
        """The position by the board's step counters."""
        x, y = from_steps(self._board.counters(), self.profile)[0].tolist()
        return x, y

    def _arrive(self, expected_mm: Floats) -> None:
        """Take the counted position, provided that it is the expected one."""
        position = self._counted()
        off_steps = np.abs(self._gantry.motors(np.array([position]) - expected_mm)).max()
        if off_steps > MOST_STEPS_OFF:
            raise DeviceError(
                f"The plotter's step count is {off_steps:.0f} away from what it was sent. "
                "Check its USB cable, and close any other program that uses the port."
            )
        self.position = position


def _without_count(memo: Memo) -> Memo:
    """What still holds of a memo once the board has lost count."""
    return {HOMED: True} if HOMED in memo else {}


class _Unwatched:
    """The `Watch` of a travel, which nobody can pause."""

    stop = None

    def confirm(self, count: int) -> None:
        """Travel leaves no ink."""


def create(link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> EbbDriver:
    return EbbDriver(link, profile, bed, report)
