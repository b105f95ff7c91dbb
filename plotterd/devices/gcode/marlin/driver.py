"""The driver for Marlin: one numbered line with a checksum at a time, sent again when the board asks.

The line number lives in RAM, so it also serves as proof that the board has not restarted: each origin starts
a series of numbers of its own.
"""

import math
import re
import secrets
from contextlib import suppress

import numpy as np

from plotterd.devices.bed import Bed
from plotterd.devices.driver import Memo, Watch
from plotterd.devices.gcode import commands
from plotterd.devices.gcode.commands import number
from plotterd.devices.gcode.marlin.board import SERIES, Board
from plotterd.devices.gcode.program import Program
from plotterd.devices.gcode.progress import Progress
from plotterd.devices.gcode.sender import BOOT_S, HOMING_S, RUN_OUT_S, Sender, step_mismatches
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.link import Link
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError, Report
from plotterd.paths import Floats, Point

LEAST_BLOCK_STEPS = 6  # Marlin joins a shorter move to the next one
_NUMBER = r"(-?\d{1,7}(?:\.\d+)?)"


class MarlinDriver(Sender):
    def __init__(self, link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> None:
        super().__init__(link, profile, bed, report)
        self._board = Board(link, profile.name)

    def connect(self, memo: Memo) -> None:
        self._board.greet(BOOT_S if self.settings.reboots_on_open else 0.0, self.profile.serial.baud)
        self.identity = "Marlin"
        self._recall_pen(memo)
        self._take_over(memo.get("series"), 10 * RUN_OUT_S)
        self._check_steps()

    def abort(self) -> None:
        board, self.position = self._board, None
        if not board.has_answered:
            return
        with suppress(DeviceError):
            self._take_over(self.memo.get("series"), RUN_OUT_S)
            return
        self._vouch({})
        lift = [command.words + command.feed for command in self._pen_commands(False)]
        with suppress(DeviceError):
            board.send_blindly(["M110 N0", "G90", *lift])

    def set_origin(self) -> None:
        self._raise_pen()
        self._declare((0.0, 0.0))

    def seek_origin(self) -> bool:
        if not self.settings.homing:
            return False
        self.position = None
        self._raise_pen()
        self._board.ask("G28 X Y", HOMING_S)  # Z would home onto the paper
        self._declare(self.settings.home_mm)
        return True

    def motors_off(self) -> None:
        self._raise_pen()
        self.position = None
        self._vouch({})
        self._board.start_series(0)
        self._board.ask("M84")

    def _progress(self, program: Program, watch: Watch) -> Progress:
        depth = self.settings.planner_blocks + 2
        return Progress(program, watch, depth, (LEAST_BLOCK_STEPS + 0.5) * self.profile.step_mm)

    def _send(self, progress: Progress) -> bool:
        program, board = progress.program, self._board
        elapsed_s = self._latest_s(program).data
        while progress.sent < progress.goal:
            if stop := progress.watch.stop:
                progress.heed(stop)
                if progress.sent == progress.goal:
                    break
            line = progress.sent
            board.ask(program.line(line), elapsed_s[line + 1] - elapsed_s[progress.done])
            progress.sent = progress.acknowledged = line + 1
            progress.trust(progress.acknowledged)
        return True

    def _latest_s(self, program: Program) -> Floats:
        """For each count of lines, the time that they take if every move starts and ends at rest."""
        motion = self.profile.motion
        lengths = np.nan_to_num(np.linalg.norm(np.diff(program.places, axis=0), axis=1))
        speeds = np.minimum(program.speeds_mm_s, motion.travel_mm_s)
        times_s = lengths / speeds + 2 * np.sqrt(lengths / motion.draw_accel_mm_s2) + program.waits_s
        return np.append(0.0, np.cumsum(times_s))

    def _after_raw(self, ran: list[Program]) -> bool:
        """A file's G92 has been followed, so the place in our own coordinates is known unless it homed."""
        known = not math.isnan(sum(self._place))
        if not known:
            self._place = (0.0, 0.0)
            self._vouch({})
            self._board.start_series(0)
        self._set_modes()
        self._count_from(self._place)
        height_mm, is_shifted = ran[-1].places[-1, 2], any(b"G92" in part.text for part in ran)
        if is_shifted and self.settings.pen == "z" and not math.isnan(height_mm):
            self._board.ask(f"G92 Z{number(height_mm)}")
        self.set_pen(False)
        return known

    def _take_over(self, series: object, patience_s: float) -> None:
        """Bring the board to rest and lift the pen. The position is known if it is still in this series."""
        board, settings = self._board, self.settings
        kept = board.halt(patience_s) and board.rejoin(series)
        if not kept:
            board.start_series(0)
        self._vouch({"series": series} if kept else {})
        self._set_modes()
        reported = self._query("M114", rf"X:{_NUMBER} ?Y:{_NUMBER} ?Z:{_NUMBER}")
        known = kept and reported is not None
        self._place = self._on_lattice((reported[0], reported[1])) if known and reported else (0.0, 0.0)
        if not known:
            self._count_from(self._place)
        low, high = sorted((settings.z_up_mm, settings.z_down_mm))
        in_our_heights = kept or (reported and reported[2] and low <= reported[2] <= high)
        if settings.pen == "z" and not settings.z_springs_back and not in_our_heights:
            board.ask(f"G92 Z{number(self._height_after_restart())}")
        self.set_pen(False)
        self.position = self._place if known else None

    def _declare(self, place: Point) -> None:
        series = secrets.choice([series for series in SERIES if series != self.memo.get("series")])
        self._place = self._on_lattice(place)
        self._count_from(self._place)
        self._board.start_series(series)
        self.position = self._place
        self._vouch({"series": series})

    def _count_from(self, place: Point) -> None:
        self._board.ask(f"G92 X{number(place[0])} Y{number(place[1])}")

    def _set_modes(self) -> None:
        for line in commands.modes(self.settings).splitlines():
            self._board.ask(line, optional=line == "G21")  # older builds know it only if they know inches

    def _check_steps(self) -> None:
        steps = self._query("M92", rf"M92 X{_NUMBER} Y{_NUMBER}")
        if steps is None:
            self.report.note(
                "The board did not give its steps per mm. Check that a 100 mm jog measures 100 mm."
            )
            return
        for warning in step_mismatches({"X": steps[0], "Y": steps[1]}, self.profile, "M92"):
            self.report.warn(warning)

    def _query(self, command: str, pattern: str) -> list[float] | None:
        found = re.search(pattern, "\n".join(self._board.ask(command, optional=True)))
        return [float(value) for value in found.groups()] if found else None
