"""Whether the board's step counters still say where the carriage is.

The counters hold the pulses sent, so they are right only while the motors have stayed on and supplied. A
token in the board's RAM marks one such stretch: a reset wipes it, the AxiDraw software overwrites it, and so
does anything here that breaks the stretch. It is a single byte, so a random serial number, kept in the
board's node counter, tells one stretch and one board from another.
"""

import secrets

from plotterd.devices.driver import Memo
from plotterd.devices.ebb.board import LIMIT_HIT, POWER_LOST, Board
from plotterd.devices.ebb.settings import Settings
from plotterd.errors import DeviceError

TOKEN = 181  # the maker's software keeps smaller numbers in the same byte


class Origin:
    def __init__(self, board: Board, settings: Settings) -> None:
        self._board, self._settings = board, settings
        self._marked = False

    def recover(self, memo: Memo) -> bool:
        """Whether the counters have run unbroken since `memo` was made."""
        if self._board.flags & self._fatal_flags:
            self.forget()
        self._marked = (
            self._has_token()
            and memo == self._memo(self._board.numbers(b"QN", 1)[0])
            and self.motors_are_on()
        )
        return self._marked

    def motors_are_on(self) -> bool:
        """And at the profile's microstepping."""
        if self._board.firmware.reports_motors:
            return self._board.numbers(b"QE", 2) == (self._settings.microsteps,) * 2
        return self._has_token() and any(self._board.counters())  # switching off zeroes them

    def renew(self) -> Memo:
        """Mark the start of a new count."""
        serial = secrets.randbits(31)
        self._board.tell(b"SN,%d" % serial, b"SL,%d" % TOKEN)
        self._marked = True
        return self._memo(serial)

    def forget(self) -> None:
        self._marked = False
        self._board.tell(b"SL,0")
        self._board.flags &= ~(POWER_LOST | LIMIT_HIT)

    def check_supply(self) -> None:
        """The board runs on USB alone, and then counts moves while nothing turns."""
        least_v = self._settings.min_supply_v
        if least_v and (supply_v := self._board.supply_v()) < least_v:
            self.forget()
            raise DeviceError(f"The motors have no power ({supply_v:.1f} V). Plug in the plotter's supply.")

    def check_flags(self) -> None:
        if flags := self._board.flags & self._fatal_flags:
            self.forget()
            if flags & POWER_LOST:
                raise DeviceError("The motors lost their power for a moment. Check the plotter's supply.")
            raise DeviceError("The plotter's limit switch was hit. Check what is in the carriage's way.")

    def check_token(self) -> None:
        if self._marked and not self._has_token():
            raise DeviceError("The plotter's board has been reset. Check its USB cable and its supply.")

    @property
    def _fatal_flags(self) -> int:
        return LIMIT_HIT | (POWER_LOST if self._settings.min_supply_v else 0)

    def _has_token(self) -> bool:
        return self._board.numbers(b"QL", 1) == (TOKEN,)

    def _memo(self, serial: int) -> Memo:
        return {"serial": serial, "microsteps": self._settings.microsteps}
