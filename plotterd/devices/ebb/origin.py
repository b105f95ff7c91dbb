"""Whether the board's step counters still say where the carriage is.

The counters hold the pulses sent, so they are right only while the motors have stayed on and supplied. A
token in the board's RAM marks one such stretch: a reset wipes it, the AxiDraw software overwrites it, and so
does anything here that breaks the stretch. It is a single byte, so a random serial number, kept in the
board's node counter, tells one stretch and one board from another.
"""

import secrets

from plotterd.devices.driver import Memo
from plotterd.devices.ebb.board import Board, Event
from plotterd.devices.ebb.settings import Settings
from plotterd.errors import DeviceError

TOKEN = 125  # 2.x keeps it in a signed char, and the AxiDraw software puts numbers up to 121 there
TOKEN_AFTER_RESET = 0
OLD_TOKENS = (181, -75)  # as 3.x and 2.x answer for the token that plotterd's first release left
# Where the NextDraw software notes that it has set up the lift, and that the counters' zero is its home. It
# leaves the token alone, so these are what show that it has had the machine.
NEXTDRAW_VARIABLES = (10, 12)
ENABLE_PINS = (b"E,0", b"C,1")  # low while that motor is on


class Origin:
    """Marks the board when an origin is set, and watches for all that could make the count wrong."""

    def __init__(self, board: Board, settings: Settings) -> None:
        self._board = board
        self._settings = settings
        self._marked = False

    def recover(self, memo: Memo) -> bool:
        """Whether the counters have run unbroken since `memo` was made."""
        board = self._board
        self._marked = False
        if board.events & self._fatal_events:
            self.forget()
        token = board.number(b"QL")
        if token in OLD_TOKENS:
            is_ours = board.firmware.enabling_zeroes_counters  # nothing else zeroed them for that token
        else:
            is_ours = token == TOKEN and not self._nextdraw_software_has_run()
        if is_ours and self._memo(board.number(b"QN")).items() <= memo.items() and self.motors_are_on():
            self._mark()
        return self._marked

    def motors_are_on(self) -> bool:
        """And at the profile's microstepping. Before 2.8, the token must vouch for that."""
        board = self._board
        if board.firmware.reports_motors:
            return board.pair(b"QE") == (self._settings.microsteps, self._settings.microsteps)
        has_token = board.number(b"QL") in (TOKEN, *OLD_TOKENS)
        return has_token and not any(board.pin_is_high(pin) for pin in ENABLE_PINS)

    def renew(self) -> Memo:
        """Start a new count from where the carriage stands."""
        serial = secrets.randbits(31)
        self._board.tell(b"CS", b"SN,%d" % serial)
        self._mark()
        return self._memo(serial)

    def forget(self) -> None:
        """Let nobody trust the count: neither a later run of plotterd, nor the makers' software."""
        self._marked = False
        self._board.tell(b"SL,%d" % TOKEN_AFTER_RESET)
        self._clear_nextdraw_variables()
        self._board.events &= ~(Event.POWER_LOST | Event.LIMIT_HIT)

    def check_supply(self) -> None:
        """The board runs on USB alone, and then counts moves while nothing turns."""
        least_v = self._settings.min_supply_v
        if least_v and (supply_v := self._board.supply_v()) < least_v:
            self.forget()
            raise DeviceError(f"The motors have no power ({supply_v:.1f} V). Plug in the plotter's supply.")

    def check_events(self) -> None:
        if events := self._board.events & self._fatal_events:
            self.forget()
            if Event.POWER_LOST in events:
                raise DeviceError("The motors lost their power for a moment. Check the plotter's supply.")
            raise DeviceError("The plotter's limit switch was hit. Check what is in the carriage's way.")

    def check_token(self) -> None:
        if self._marked:
            self._require_token(self._board.number(b"QL"))

    def queue_unless_reset(self, command: bytes, seconds: float, *, has_time: bool) -> None:
        """A board that has been reset would run the move from the wrong place, with the pen still down.

        So every move follows a query of the token. Without time to wait for the answer, the move goes
        straight behind the query, and is stopped as it starts if the answer is wrong.
        """
        board = self._board
        if has_time or not self._marked:
            self.check_token()
            board.send(command)
        else:
            board.send(b"QL")
            board.send(command)
            self._require_token(board.hear_number(b"QL"))
        board.hear_queued(command, seconds)

    @property
    def _fatal_events(self) -> Event:
        if self._settings.min_supply_v:
            return Event.LIMIT_HIT | Event.POWER_LOST
        return Event.LIMIT_HIT

    def _require_token(self, token: int) -> None:
        if token == TOKEN_AFTER_RESET:
            # Where nothing else stops a move, a second reset does, and there is nothing left to lose by it.
            self._board.send_unheard(b"ES" if self._board.firmware.can_stop_its_moves else b"R")
            raise DeviceError("The plotter's board has been reset. Check its USB cable and its supply.")
        if token != TOKEN:
            raise DeviceError(
                f"The plotter's board answered {token} where it held {TOKEN}. "
                "Check the USB cable, and close any other program that uses the port."
            )

    def _mark(self) -> None:
        self._clear_nextdraw_variables()
        self._board.tell(b"SL,%d" % TOKEN)
        self._marked = True

    def _clear_nextdraw_variables(self) -> None:
        if self._board.firmware.is_series_3:
            self._board.tell(*(b"SL,0,%d" % index for index in NEXTDRAW_VARIABLES))

    def _nextdraw_software_has_run(self) -> bool:
        board = self._board
        return board.firmware.is_series_3 and any(board.number(b"QL,%d" % i) for i in NEXTDRAW_VARIABLES)

    def _memo(self, serial: int) -> Memo:
        return {"serial": serial, "microsteps": self._settings.microsteps}
