"""Streaming a program to GRBL: character counting, status polling, and noticing when it goes wrong."""

from typing import NamedTuple

from plotterd.devices.driver import Stop
from plotterd.devices.gcode.commands import Role, quoted
from plotterd.devices.gcode.grbl.board import BUTTON_QUERY, HOLD, POLL_S, STATUS, Board
from plotterd.devices.gcode.grbl.origin import Origin
from plotterd.devices.gcode.grbl.replies import Status, is_remark
from plotterd.devices.gcode.progress import Progress
from plotterd.errors import DeviceError

LINES_IN_FLIGHT = 16  # bounds what a board draws, unconfirmed, after its sender is gone
# Waits are counted in polls, not by the clock, so that a computer that was busy does not blame the board.
SILENT_POLLS = round(5 / POLL_S)
STILL_S = {  # how long the board may stand still with lines unanswered, besides any dwell
    "Idle": 2.0,
    "Run": 30.0,
    "Hold": 3600.0,  # a raw file waits at an M0 for the machine's start button
}
ALONE_S = 180.0  # the longest of the commands that are sent alone is homing


class Window(NamedTuple):
    """How much may be unacknowledged at once."""

    size_bytes: int
    lines: int


class Button:
    """A DrawCore's pause button, which does nothing until the host asks for it.

    The question is a line like any other, so it waits its turn among those of the program.
    """

    def __init__(self, board: Board) -> None:
        self.query = BUTTON_QUERY.encode() + board.line_end
        self.is_due = False
        self.asked_after: int | None = None  # the lines that went before the question, while it is open
        self.is_pressed = False

    def hear(self, reply: str) -> bool:
        """Take a reply that has come in the question's turn. Returns False if it is about something else."""
        if reply in ("0", "1"):
            self.is_pressed = reply == "1"
        elif reply == "ok" or reply.startswith("error"):
            self.asked_after = None
        else:
            return False
        return True


class Stream:
    """One program on its way to the board."""

    def __init__(
        self, board: Board, origin: Origin, progress: Progress, window: Window, button: Button | None
    ) -> None:
        self.board = board
        self.origin = origin
        self.progress = progress
        self.program = progress.program
        self._window = window._replace(size_bytes=window.size_bytes - len(button.query)) if button else window
        self._button = button
        self._text = self.program.text.replace(b"\n", board.line_end)
        self._cuts = self.program.cuts.data  # views, which index faster than the arrays
        self._roles = self.program.roles.data
        self._unanswered_polls = 0  # these three count how many have come in a row
        self._unchanged_reports = 0
        self._off_path_reports = 0
        self._last_report: Status | None = None

    def run(self, *, may_interrupt: bool) -> bool:
        """True once all that is to be sent has been acknowledged; False if the board must stop where it is.

        Without `may_interrupt`, the operator's stop ends the sending but lets the queued lines run.
        """
        link = self.board.link
        progress = self.progress
        poll_s = link.now_s() + POLL_S
        while progress.acknowledged < progress.goal or self._awaits_button():
            if stop := progress.watch.stop:
                progress.take_stop(stop)
                if may_interrupt and progress.has_moved and (stop is Stop.NOW or self.program.raw):
                    return False
            self._feed()
            if progress.acknowledged == progress.sent and not self._awaits_button():
                continue
            now_s = link.now_s()
            if now_s >= poll_s:
                self._poll()
                poll_s = now_s + POLL_S
            reply = self.board.hear(poll_s - now_s)
            if isinstance(reply, Status):
                if self._is_paused(reply):
                    return False
            elif reply is not None:
                self._take_reply(reply)
                if self._button and self._button.is_pressed and not self._awaits_button():
                    return False
        return True

    def _awaits_button(self) -> bool:
        return self._button is not None and self._button.asked_after is not None

    def _feed(self) -> None:
        """Send as many lines as the window has room for."""
        progress = self.progress
        cuts = self._cuts
        lines = self._window.lines
        if button := self._button:
            has_room = progress.sent < min(progress.goal, progress.acknowledged + lines)
            if button.is_due and button.asked_after is None and has_room:
                button.is_due = False
                button.asked_after = progress.sent
                self.board.link.write(button.query)
            if button.asked_after is not None:
                lines -= 1
        first = last = progress.sent
        most = min(progress.goal, progress.acknowledged + lines)
        room = cuts[progress.acknowledged] + self._window.size_bytes
        while last < most and cuts[last + 1] <= room and self._roles[last] != Role.ALONE:
            last += 1
        if last > first:
            progress.sent = last
            self.board.link.write(self._text[cuts[first] : cuts[last]])
        elif progress.acknowledged == first < progress.goal and not self._awaits_button():
            self.board.ask(self.program.line(first), ALONE_S)
            progress.sent = progress.acknowledged = first + 1

    def _poll(self) -> None:
        self._unanswered_polls += 1
        if self._unanswered_polls > SILENT_POLLS:
            raise self.board.silence_error()
        self.board.link.write(STATUS)
        if self._button:
            self._button.is_due = True

    def _take_reply(self, line: str) -> None:
        progress = self.progress
        button = self._button
        if button and button.asked_after == progress.acknowledged and button.hear(line):
            return
        if line == "ok":
            # The newest `ok` proves nothing yet: a reset wrings one from a line that never ran.
            if not self._off_path_reports:
                progress.confirm_acknowledged(progress.acknowledged)
            progress.acknowledged += 1
            self._unchanged_reports = self._unanswered_polls = 0
            return
        if line.startswith("error"):
            self.board.link.write(HOLD)  # or the lines behind the refused one would run on
        self.board.raise_for(line, self._awaited())
        if not is_remark(line):
            raise DeviceError(
                f"{self.board.name} sent {quoted(line)} in reply to {self._awaited()}, which makes no sense. "
                "Check the cable, and keep it away from the motors' wires."
            )

    def _is_paused(self, status: Status) -> bool:
        """Check a report, and tell whether the machine's own hold button has stopped it."""
        self._unanswered_polls = 0
        state = status.state.partition(":")[0]
        if state not in STILL_S:
            raise DeviceError(
                f"{self.board.name} has stopped, and reports the state {state}. Check the machine."
            )
        if not self.program.raw:
            if state == "Hold":
                return True
            self._check_place(status)
        self._check_stall(status, state)
        if not self._off_path_reports:
            self.progress.confirm_acknowledged(self.progress.acknowledged)
        return False

    def _check_place(self, status: Status) -> None:
        """One report off the path is forgiven: GRBL reads its counters while the motors change them."""
        place = self.origin.place(status)
        if place is not None and self.progress.line_at(place, self.origin.tolerance_mm) is not None:
            self._off_path_reports = 0
            return
        self._off_path_reports += 1
        if self._off_path_reports > 1:
            self.board.link.write(HOLD)
            raise self.origin.position_error(place)

    def _check_stall(self, status: Status, state: str) -> None:
        self._unchanged_reports = self._unchanged_reports + 1 if status.repeats(self._last_report) else 0
        self._last_report = status
        overdue_s = self._unchanged_reports * POLL_S - STILL_S[state]
        progress = self.progress
        if overdue_s > 0 and overdue_s > self.program.waits_s[progress.acknowledged : progress.sent].sum():
            raise DeviceError(
                f"{self.board.name} stands still ({state}) and has not answered {self._awaited()}. If "
                'bytes are being lost, try another cable, or `streaming = "one-line"` in the profile.'
            )

    def _awaited(self) -> str:
        """The line whose reply is next, for a message."""
        if self._button and self._button.asked_after == self.progress.acknowledged:
            return quoted(BUTTON_QUERY)
        return quoted(self.program.line(self.progress.acknowledged))
