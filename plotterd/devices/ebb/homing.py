"""Finding a NextDraw's home corner with its one switch, by the method and at the speeds of its maker.

The switch closes the x axis; y has only the frame's stop. With the second motor switched off, the first draws
the carriage diagonally towards home, taking in 2 mm of belt for each millimetre of x. Once the arm is at its
stop the free motor is dragged round, and 1 mm is enough. So the belt that it takes to reach the switch from a
known distance tells whether y is home too.
"""

import math
from typing import NoReturn

from plotterd.devices.ebb.board import REPLY_S, Board, Event
from plotterd.devices.ebb.gantry import ENABLE_CODES
from plotterd.devices.ebb.origin import Origin
from plotterd.devices.ebb.settings import Settings
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError
from plotterd.paths import Box

SWITCH_PIN = b"B,1"  # high while the switch is pressed, or if there is none
SWITCH_PIN_IS_INPUT = b"PD,B,1,1"  # the board boots with it as the standard servo's output
SWITCH_STOPS_WHEN_HIGH = b"CU,52,2"
STOP_AT_SWITCH = b"CU,51,2"  # a hit empties the queue, and later moves are discarded
IGNORE_SWITCH = b"CU,51,0"
MOVES_LEAVE_MOTORS_OFF = b"CU,50,0"
MOVES_ENABLE_MOTORS = b"CU,50,1"

FAST_MM_S = 50.8  # of belt
SLOW_MM_S = 6.35
RELEASE_MM = 6.0  # from the switch: far enough for it to let go
PROBE_MM = 2.5  # from the switch, where a slow approach starts
SPARE_MM = 12.7  # beyond the profile's travel, since machines differ
NO_SWITCH_ADVICE = "If the machine has none, choose an AxiDraw profile, or set `homing = false` in [ebb]."


class Homing:
    """Distances are millimetres of belt at the first motor, x + y, and at the second, x - y."""

    def __init__(self, board: Board, origin: Origin, profile: Profile[Settings], limits: Box) -> None:
        self._board = board
        self._origin = origin
        self._profile = profile
        self._limits = limits
        self._enable_code = ENABLE_CODES[profile.settings.microsteps]

    def run(self) -> None:
        """From anywhere, with the pen up, to the home corner, with both motors on. Needs firmware 3.x."""
        board = self._board
        board.is_busy()
        board.events &= ~Event.BUTTON  # a press from before
        board.tell(SWITCH_PIN_IS_INPUT, SWITCH_STOPS_WHEN_HIGH, MOVES_LEAVE_MOTORS_OFF)
        self._find_corner()
        self._square_up()
        board.tell(MOVES_ENABLE_MOTORS)

    def _find_corner(self) -> None:
        width_mm, height_mm = self._limits.width, self._limits.height
        y_at_most_mm = height_mm
        if not self._board.pin_is_high(SWITCH_PIN):
            y_at_most_mm -= self._draw_in(width_mm + height_mm + SPARE_MM, FAST_MM_S) / 2
        if self._arm_is_at_stop():
            return
        # Far enough out for the diagonal to reach the stop before it reaches the switch.
        self._move_right(max(y_at_most_mm, RELEASE_MM))
        self._draw_in(2 * max(y_at_most_mm, RELEASE_MM) + SPARE_MM, FAST_MM_S)
        if not self._arm_is_at_stop():
            self._give_up(f"the arm does not reach its stop. {self._obstacle_advice}")

    def _arm_is_at_stop(self) -> bool:
        """The first probe finds the switch exactly, so that the second starts from a known distance."""
        self._probe()
        return self._probe() < 1.5 * PROBE_MM  # halfway between a slide along the stop and a diagonal

    def _probe(self) -> float:
        """Leave the switch, and find it again slowly. Returns the belt that this last part took."""
        self._move_right(RELEASE_MM)
        self._require_switch_released()
        self._move_right(PROBE_MM - RELEASE_MM)
        return self._draw_in(2 * RELEASE_MM, SLOW_MM_S)

    def _square_up(self) -> None:
        """Set the second motor by the switch as well, with no pull from the stop on the belt."""
        belt_mm = 2 * RELEASE_MM
        self._enable(both=True)
        self._move(belt_mm, 0.0, FAST_MM_S)
        self._move(0.0, 2 * PROBE_MM - belt_mm, FAST_MM_S)
        self._move_until_switch(0.0, -belt_mm, SLOW_MM_S)
        self._move(-belt_mm, belt_mm, FAST_MM_S)

    def _move_right(self, dx_mm: float) -> None:
        self._enable(both=True)
        self._move(dx_mm, dx_mm, FAST_MM_S)

    def _draw_in(self, most_mm: float, speed_mm_s: float) -> float:
        """Run the first motor alone until the switch is pressed. Returns the belt that it took in."""
        self._enable(both=False)
        self._move_until_switch(-most_mm, 0.0, speed_mm_s)
        steps, _ = self._board.counters()
        return -steps * self._profile.step_mm

    def _move_until_switch(self, one_mm: float, two_mm: float, speed_mm_s: float) -> None:
        """The board itself stops at the switch, so a computer that dies meanwhile does no harm."""
        board = self._board
        self._require_switch_released()
        board.tell(STOP_AT_SWITCH)
        self._move(one_mm, two_mm, speed_mm_s)
        board.tell(IGNORE_SWITCH)
        was_hit = Event.LIMIT_HIT in board.events
        board.events &= ~Event.LIMIT_HIT
        self._origin.check_supply()
        self._origin.check_events()
        if not was_hit:
            self._give_up(f"the carriage did not reach the switch. {self._obstacle_advice}")

    def _require_switch_released(self) -> None:
        if self._board.pin_is_high(SWITCH_PIN):
            self._give_up(f"the switch does not let go. {NO_SWITCH_ADVICE}")

    @property
    def _obstacle_advice(self) -> str:
        return f"Check what is in its way, and that this machine is a {self._profile.name}."

    def _give_up(self, reason: str) -> NoReturn:
        """At rest. Leaves the board as other programs expect it."""
        self._board.tell(IGNORE_SWITCH, MOVES_ENABLE_MOTORS)
        raise DeviceError(f"Homing failed: {reason}")

    def _enable(self, *, both: bool) -> None:
        """Also zeroes the counters."""
        self._board.queue(b"EM,%d,%d" % (self._enable_code, 1 if both else 0), 0.0)
        self._board.wait_for_rest()

    def _move(self, one_mm: float, two_mm: float, speed_mm_s: float) -> None:
        """At a steady speed, which is low enough to need no ramp."""
        board = self._board
        step_mm = self._profile.step_mm
        ms = math.ceil(1000 * max(abs(one_mm), abs(two_mm)) / speed_mm_s)
        board.queue(b"SM,%d,%d,%d" % (ms, round(one_mm / step_mm), round(two_mm / step_mm)), ms / 1000)
        board.comes_to_rest(board.queued_s + REPLY_S, unless=Event.BUTTON)
        if Event.BUTTON in board.events:
            board.stop_dead()
            self._give_up("the plotter's button was pressed.")
        board.wait_for_rest()
