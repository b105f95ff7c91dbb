"""Keeping the board's queue full, while watching the supply, the button and the operator."""

from collections import deque
from collections.abc import Iterable

from plotterd.devices.driver import Stop, Watch
from plotterd.devices.ebb.board import Board, Event
from plotterd.devices.ebb.origin import Origin
from plotterd.devices.ebb.program import Command, Pen

QUERY_EVERY_S = 0.08  # of plotting time
OVERDUE_S = 0.25  # by then a query is made even between brief moves
SPARE_COMMANDS = 4  # with the time for this many in the queue, a query delays no move


class Feeder:
    """Sends commands, and between them asks by turns about the supply and about the board's events.

    Progress is what had run before a pair of queries, and is confirmed only if they find nothing wrong.
    """

    def __init__(self, board: Board, origin: Origin, watch: Watch, command_s: float) -> None:
        self._board = board
        self._origin = origin
        self._watch = watch
        self._spare_s = SPARE_COMMANDS * command_s
        # A reply says that a command has entered the queue, so the oldest of these has run.
        self._inked: deque[int] = deque(maxlen=board.firmware.commands_in_hand)
        self._to_confirm: int | None = None  # set between the two queries of a pair
        self._confirmed = 0
        self._since_query_s = 0.0

    @property
    def stop(self) -> Stop | None:
        return Stop.NOW if Event.BUTTON in self._board.events else self._watch.stop

    def feed(self, commands: Iterable[Command], *, may_stop: bool = True) -> Command | None:
        """Queue commands. Returns the last one sent if the operator asked for a stop."""
        previous_s = 0.0
        has_time = True
        for command in commands:
            self._origin.queue_unless_reset(command.text, command.seconds, has_time=has_time)
            self._inked.append(command.inked)
            self._since_query_s += command.seconds
            has_time = previous_s + command.seconds >= self._spare_s
            previous_s = command.seconds
            if command.pen is Pen.LANDING or not (has_time or self._since_query_s > OVERDUE_S):
                continue
            stop = self.stop if may_stop else None
            if stop is Stop.NOW or (stop and command.pen is Pen.UP):
                return command
            if self._since_query_s >= QUERY_EVERY_S:
                self._query()
        return None

    def settle(self) -> int:
        """Wait until all has run. Returns what may be confirmed if the counters are right."""
        self._board.wait_for_rest()
        self._origin.check_events()
        self._origin.check_supply()
        self._origin.check_token()
        return self._inked[-1] if self._inked else 0

    def confirm(self, count: int) -> None:
        if count > self._confirmed:
            self._confirmed = count
            self._watch.confirm(count)

    def _query(self) -> None:
        self._since_query_s = 0.0
        if self._to_confirm is None:
            self._to_confirm = self._inked[0] if len(self._inked) == self._inked.maxlen else 0
            self._origin.check_supply()
        else:
            self._board.is_busy()
            self._origin.check_events()
            self.confirm(self._to_confirm)
            self._to_confirm = None
