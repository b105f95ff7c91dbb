"""Keeping the board's queue full, while watching the supply, the button and the operator."""

from collections import deque
from collections.abc import Iterable

from plotterd.devices.driver import Stop, Watch
from plotterd.devices.ebb.board import BUTTON, Board
from plotterd.devices.ebb.origin import Origin
from plotterd.devices.ebb.program import Command, Pen

QUERY_EVERY_S = 0.08  # of plotting time
OVERDUE_S = 0.25  # by then a query is made even between brief moves


class Feeder:
    """Queries go one at a time between moves, in a round: supply, status, token.

    Progress is what had run when a round began, and is confirmed only when the round finds nothing wrong.
    """

    def __init__(self, board: Board, origin: Origin, watch: Watch, command_s: float) -> None:
        self._board, self._origin, self._watch = board, origin, watch
        self._roomy_s = 4 * command_s  # with this much queued, a query delays no move
        # A reply says that a command has entered the queue, so the oldest of these has run.
        self._inked: deque[int] = deque(maxlen=board.firmware.queue_depth + 2)
        self._queries_made = 0
        self._candidate = self._confirmed = 0
        self._unwatched_s = 0.0

    @property
    def stop(self) -> Stop | None:
        return Stop.NOW if self._board.flags & BUTTON else self._watch.stop

    def feed(self, commands: Iterable[Command], *, may_stop: bool = True) -> Command | None:
        """Queue commands. Returns the last one sent if the operator asked for a stop."""
        earlier_s = 0.0
        for command in commands:
            self._board.queue(command.text, command.seconds)
            self._inked.append(command.inked)
            self._unwatched_s += command.seconds
            roomy = earlier_s + command.seconds >= self._roomy_s
            earlier_s = command.seconds
            if command.pen is Pen.LANDING or not (roomy or self._unwatched_s > OVERDUE_S):
                continue
            stop = self.stop if may_stop else None
            if stop is Stop.NOW or (stop and command.pen is Pen.UP):
                return command
            if self._unwatched_s >= QUERY_EVERY_S:
                self._query()
        return None

    def settle(self) -> int:
        """Wait until all has run. Returns what may be confirmed if the counters are right."""
        self._board.wait_for_rest()
        self._origin.check_flags()
        self._origin.check_supply()
        self._origin.check_token()
        return self._inked[-1] if self._inked else 0

    def confirm(self, count: int) -> None:
        if count > self._confirmed:
            self._confirmed = count
            self._watch.confirm(count)

    def _query(self) -> None:
        turn = self._queries_made % 3
        self._queries_made += 1
        self._unwatched_s = 0.0
        if turn == 0:
            self._candidate = self._inked[0] if len(self._inked) == self._inked.maxlen else 0
            self._origin.check_supply()
        elif turn == 1:
            self._board.poll()
            self._origin.check_flags()
        else:
            self._origin.check_token()
            self.confirm(self._candidate)
