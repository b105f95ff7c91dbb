"""The driver for Marlin: one numbered line with a checksum at a time, sent again when the board asks.

The line number lives in RAM, so it also serves as proof that the board has not restarted: each origin starts
a series of numbers of its own.
"""

import math
import secrets
from contextlib import suppress

import numpy as np

from plotterd.devices.bed import Bed
from plotterd.devices.driver import Memo, Watch
from plotterd.devices.gcode import commands
from plotterd.devices.gcode.commands import number
from plotterd.devices.gcode.marlin import checks, reports
from plotterd.devices.gcode.marlin.board import NO_SERIES, SERIES, Board
from plotterd.devices.gcode.marlin.reports import Position
from plotterd.devices.gcode.program import Program
from plotterd.devices.gcode.progress import Progress
from plotterd.devices.gcode.sender import BOOT_S, HOMING_S, RUN_OUT_S, Sender, step_mismatches
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.link import Link
from plotterd.devices.plan import Leg
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError, Report
from plotterd.paths import Box, Floats, Point

LEAST_BLOCK_STEPS = 6  # Marlin joins a shorter move to the next one
SPARE_BLOCKS = 2  # a margin, beyond the planner's, on the acknowledged moves that may be undrawn
HOME = "G28 X Y R0"  # Z would home onto the paper. Without R0 it is first raised, which lowers some pens.


class MarlinDriver(Sender):
    def __init__(self, link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> None:
        super().__init__(link, profile, bed, report)
        self._board = Board(link, profile.name)
        self._soft_limits: Box | None = None  # as reported, less those that have proved not to be in force

    def connect(self, memo: Memo) -> None:
        self._board.greet(BOOT_S if self.settings.reboots_on_open else 0.0, self.profile.serial.baud)
        self.identity = "Marlin"
        self._recall(memo)
        self._take_over(memo.get("series"), 10 * RUN_OUT_S)
        self._warn_of_settings()

    def check_area(self, area: Box) -> None:
        """Soft limits bind only an axis that has homed, and no command tells which have.

        So where the area crosses one, the carriage is sent just past it with the pen up, and back.
        """
        limits = self._soft_limits
        if limits is None:
            return
        start = self._place
        for point in checks.points_past(limits, area, start):
            for x, y in (point, start):
                self.jog(x - self._place[0], y - self._place[1])
        self._soft_limits = Box.around([*limits.corners, *area.corners])

    def draw(self, leg: Leg, watch: Watch) -> None:
        self.check_area(Box.around(leg.paths.points))  # the origin may have been set anew during a pause
        super().draw(leg, watch)

    def abort(self) -> None:
        self.position = None
        if not self._board.has_answered:
            return
        with suppress(DeviceError):
            self._take_over(self.memo.get("series"), RUN_OUT_S)
            return
        self._set_proof({})
        lift = [command.words + command.feed for command in self._pen_commands(False)]
        with suppress(DeviceError):
            self._board.send_blindly(["M110 N0", "G90", *lift])

    def motors_off(self) -> None:
        self._raise_pen()
        self.position = None
        self._forget_origin()
        self._board.ask("M84")

    def _home(self) -> None:
        self._raise_pen()
        self._board.ask(HOME, HOMING_S)

    def _progress(self, program: Program, watch: Watch) -> Progress:
        depth = self.settings.planner_blocks + SPARE_BLOCKS
        return Progress(program, watch, depth, (LEAST_BLOCK_STEPS + 0.5) * self.profile.step_mm)

    def _send(self, progress: Progress) -> bool:
        program = progress.program
        elapsed_s = self._slowest_s(program).data
        checked_lines = checks.lines_to_check(program)
        while progress.sent < progress.goal:
            if stop := progress.watch.stop:
                progress.take_stop(stop)
                if progress.sent == progress.goal:
                    break
            line = progress.sent
            moving_s = elapsed_s[line + 1] - elapsed_s[progress.done]
            self._board.ask(program.line(line), moving_s)
            if line in checked_lines:
                self._check_position(program.places[line + 1], moving_s)
            progress.sent = progress.acknowledged = line + 1
            progress.confirm_acknowledged(progress.acknowledged)
        return True

    def _slowest_s(self, program: Program) -> Floats:
        """For each count of lines, the time that they take if every move starts and ends at rest."""
        motion = self.profile.motion
        lengths = np.nan_to_num(np.linalg.norm(np.diff(program.places, axis=0), axis=1))
        speeds = np.minimum(program.speeds_mm_s, motion.travel_mm_s)
        times_s = lengths / speeds + 2 * np.sqrt(lengths / motion.draw_accel_mm_s2) + program.waits_s
        return np.append(0.0, np.cumsum(times_s))

    def _check_position(self, place: Floats, moving_s: float) -> None:
        x_mm, y_mm, z_mm = place.tolist()
        target = Position(x_mm, y_mm, z_mm if self.settings.pen == "z" else None)
        for _ in range(2):  # a reply has no checksum, so a wrong position is believed only the second time
            reported = reports.position(self._board, moving_s)
            if reported is None or not (shortfall := checks.shortfall(reported, target)):
                return
            cause = checks.likely_cause(self._soft_limits, reported, target)
        raise DeviceError(f"{self._board.name} {shortfall}. {cause}")

    def _after_raw(self, ran: list[Program]) -> bool:
        """A file's G92 has been followed, so the place in our own coordinates is known unless it homed."""
        known = not math.isnan(sum(self._place))
        if not known:
            self._place = (0.0, 0.0)
        if any(checks.frees_motors(part) for part in ran):
            known = False
        if not known:
            self._forget_origin()
        self._set_modes()
        self._count_from(self._place)
        height_mm = ran[-1].places[-1, 2]
        is_shifted = any(b"G92" in part.text for part in ran)
        if is_shifted and self.settings.pen == "z" and not math.isnan(height_mm):
            self._board.ask(f"G92 Z{number(height_mm)}")
        self.set_pen(False)
        return known

    def _take_over(self, series: object, patience_s: float) -> None:
        """Bring the board to rest and lift the pen. The position is known if it is still in this series."""
        has_kept_count = self._board.halt(patience_s) and self._board.rejoin(series)
        if has_kept_count:
            self._set_proof({"series": series})
        else:
            self._forget_origin()
        self._set_modes()
        reported = reports.position(self._board)
        position = None
        if has_kept_count and reported:
            position = self._place = self._on_lattice((reported.x_mm, reported.y_mm))
            self._soft_limits = reports.soft_limits(self._board)
        else:
            self._place = (0.0, 0.0)
            self._count_from(self._place)
        if not has_kept_count:
            self._restore_height(reported.z_mm if reported else None)
        self.set_pen(False)
        self.position = position

    def _restore_height(self, reported_mm: float | None) -> None:
        """Tell the board where a Z pen stands, unless it is within the pen's stroke. It restarts at 0."""
        settings = self.settings
        if settings.pen != "z" or settings.z_springs_back:
            return
        low_mm, high_mm = sorted((settings.z_up_mm, settings.z_down_mm))
        if not (reported_mm and low_mm <= reported_mm <= high_mm):
            self._board.ask(f"G92 Z{number(self._height_after_restart())}")

    def _declare_position(self, place: Point) -> None:
        """Say where the carriage stands, and start a new series of line numbers as the proof of it."""
        series = secrets.choice([series for series in SERIES if series != self.memo.get("series")])
        self._place = self._on_lattice(place)
        self._count_from(self._place)
        self._board.start_series(series)
        self.position = self._place
        self._set_proof({"series": series})

    def _forget_origin(self) -> None:
        self._set_proof({})
        self._board.start_series(NO_SERIES)

    def _count_from(self, place: Point) -> None:
        self._board.ask(f"G92 X{number(place[0])} Y{number(place[1])}")
        self._soft_limits = reports.soft_limits(self._board)  # they stay with the frame, not the coordinates

    def _set_modes(self) -> None:
        for line in commands.modes(self.settings).splitlines():
            self._board.ask(line, optional=line == "G21")  # older builds know it only if they know inches

    def _warn_of_settings(self) -> None:
        if warning := checks.servo_warning(self.settings):
            self.report.warn(warning)
        steps = reports.steps_per_mm(self._board)
        if steps is None:
            self.report.note(
                "The board did not give its steps per mm. Check that a 100 mm jog measures 100 mm."
            )
            return
        for warning in step_mismatches(steps, self.profile, "M92"):
            self.report.warn(warning)
