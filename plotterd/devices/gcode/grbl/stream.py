"""Streaming a program to GRBL: character counting, status polling, and noticing when it goes wrong."""

from typing import NamedTuple

from plotterd.devices.driver import Stop
from plotterd.devices.gcode.commands import Role, quoted
from plotterd.devices.gcode.grbl.board import HOLD, POLL_S, STATUS, Board
from plotterd.devices.gcode.grbl.origin import Origin
from plotterd.devices.gcode.grbl.replies import Status, is_remark
from plotterd.devices.gcode.progress import Progress
from plotterd.errors import DeviceError

LINES_IN_FLIGHT = 16  # bounds what a board draws, unconfirmed, after its sender is gone
# Waits are counted in polls, not by the clock, so that a computer that was busy does not blame the board.
SILENT_POLLS = round(5 / POLL_S)
IDLE_S = 2.0  # idle with lines unanswered, besides any dwell
STUCK_S = 30.0  # running, by its own account, but not moving
HELD_S = 3600.0  # a raw file waiting at an M0 for the machine's start button
ALONE_S = 180.0  # the longest of such commands is homing


class Window(NamedTuple):
    """How much may be unacknowledged at once."""

    size_bytes: int
    lines: int


class Stream:
    def __init__(self, board: Board, origin: Origin, progress: Progress, window: Window) -> None:
        self.board, self.origin, self.progress, self.window = board, origin, progress, window
        self.program = progress.program
        self._text = self.program.text.replace(b"\n", board.line_end)
        self._cuts, self._roles = self.program.cuts.data, self.program.roles.data
        self._unanswered = self._unchanged = self._astray = 0  # polls and reports, in a row
        self._last: Status | None = None

    def run(self, *, may_interrupt: bool) -> bool:
        """True once all that is to be sent has been acknowledged; False if the board must stop where it is.

        Without `may_interrupt`, the operator's stop ends the sending but lets the queued lines run.
        """
        board, link, progress = self.board, self.board.link, self.progress
        poll_s = link.now_s() + POLL_S
        while progress.acknowledged < progress.goal:
            if stop := progress.watch.stop:
                progress.heed(stop)
                if may_interrupt and progress.has_moved and (stop is Stop.NOW or self.program.raw):
                    return False
            self._feed()
            if progress.acknowledged == progress.sent:
                continue
            now_s = link.now_s()
            if now_s >= poll_s:
                self._poll()
                poll_s = now_s + POLL_S
            reply = board.hear(poll_s - now_s)
            if reply == "ok":
                # The newest `ok` proves nothing yet: a reset wrings one from a line that never ran.
                if not self._astray:
                    progress.trust(progress.acknowledged)
                progress.acknowledged += 1
                self._unchanged = self._unanswered = 0
            elif isinstance(reply, Status):
                if self._is_paused(reply):
                    return False
            elif reply is not None:
                self._check_line(reply)
        return True

    def _feed(self) -> None:
        progress, cuts = self.progress, self._cuts
        first = last = progress.sent
        most = min(progress.goal, progress.acknowledged + self.window.lines)
        room = cuts[progress.acknowledged] + self.window.size_bytes
        while last < most and cuts[last + 1] <= room and self._roles[last] != Role.ALONE:
            last += 1
        if last > first:
            progress.sent = last
            self.board.link.write(self._text[cuts[first] : cuts[last]])
        elif progress.acknowledged == first < progress.goal:
            self.board.ask(self.program.line(first), ALONE_S)
            progress.sent = progress.acknowledged = first + 1

    def _poll(self) -> None:
        self._unanswered += 1
        if self._unanswered > SILENT_POLLS:
            raise DeviceError(f"{self.board.name} has fallen silent. Check the cable and the power.")
        self.board.link.write(STATUS)

    def _check_line(self, line: str) -> None:
        if line.startswith("error"):
            self.board.link.write(HOLD)  # or the lines behind the refused one would run on
        self.board.raise_for(line, self._awaited())
        if not is_remark(line):
            raise DeviceError(
                f"{self.board.name} sent {quoted(line)} in reply to {self._awaited()}, which makes no sense. "
                "Check the cable, and keep it away from the motors' wires."
            )

    def _is_paused(self, status: Status) -> bool:
        """Check a report, and tell whether the machine's own button has stopped it."""
        self._unanswered = 0
        state = status.state.partition(":")[0]
        if state not in ("Idle", "Run", "Hold"):
            raise DeviceError(
                f"{self.board.name} has stopped, and reports the state {state}. Check the machine."
            )
        if not self.program.raw:
            if state == "Hold":
                return True
            self._check_place(status)
        self._check_stall(status, state)
        if not self._astray:
            self.progress.trust(self.progress.acknowledged)
        return False

    def _check_place(self, status: Status) -> None:
        """One report off the path is forgiven: GRBL reads its counters while the motors change them."""
        place = self.origin.place(status)
        on_path = place is not None and self.progress.line_at(place, self.origin.tolerance_mm) is not None
        self._astray = 0 if on_path else self._astray + 1
        if self._astray > 1:
            self.board.link.write(HOLD)
            raise self.origin.astray(place)

    def _check_stall(self, status: Status, state: str) -> None:
        self._unchanged = self._unchanged + 1 if self._last and self._last[:3] == status[:3] else 0
        self._last = status
        stalled_s = self._unchanged * POLL_S
        allowed_s = {"Idle": IDLE_S, "Run": STUCK_S, "Hold": HELD_S}[state]
        if stalled_s > allowed_s:
            dwells_s = self.program.waits_s[self.progress.acknowledged : self.progress.sent].sum()
            if stalled_s > allowed_s + dwells_s:
                raise DeviceError(
                    f"{self.board.name} stands still ({state}) and has not answered {self._awaited()}. If "
                    'bytes are being lost, try another cable, or `streaming = "one-line"` in the profile.'
                )

    def _awaited(self) -> str:
        return quoted(self.program.line(self.progress.acknowledged))
