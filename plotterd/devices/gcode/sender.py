"""What the GRBL and Marlin drivers share: every action is a program, run to its end or to a stop."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Literal

import numpy as np

from plotterd.devices.bed import Bed
from plotterd.devices.driver import Driver, Memo, RawWatch, Watch
from plotterd.devices.gcode import commands
from plotterd.devices.gcode.commands import Command
from plotterd.devices.gcode.program import ORIGIN, Program, command_program, leg_program
from plotterd.devices.gcode.progress import Progress, Unwatched
from plotterd.devices.gcode.raw import raw_programs
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.lattice import from_steps, to_steps
from plotterd.devices.link import Link
from plotterd.devices.plan import Leg
from plotterd.devices.profile import Profile
from plotterd.errors import Report
from plotterd.paths import Box, Point

BOOT_S = 2.5
HOMING_S = 180.0
RUN_OUT_S = 3.0  # how long an abort lets queued moves run; `connect` allows ten times that

PenState = Literal["up", "down", "unsure"]


class Sender(Driver[Settings]):
    """Keeps track of the carriage and the pen. The wire is left to a subclass."""

    machine_memo_keys = frozenset({"pen", "height"})

    def __init__(self, link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> None:
        super().__init__(link, profile, bed, report)
        self._place: Point = ORIGIN  # in the board's work coordinates, whether or not the origin is known
        self._pen: PenState = "up"
        self._proof: Memo = {}
        self._is_off_switches = False  # the machine can home, but its origin was set by hand

    @abstractmethod
    def _progress(self, program: Program, watch: Watch) -> Progress:
        """A count of lines that allows for what this board can queue."""

    @abstractmethod
    def _send(self, progress: Progress) -> bool:
        """Send lines up to the goal. False if it has instead stopped the machine and lifted the pen."""

    @abstractmethod
    def _after_raw(self, ran: list[Program]) -> bool:
        """Undo what a file may have done to the board's modes and coordinates, and lift the pen.

        Returns whether the origin has survived.
        """

    @abstractmethod
    def _home(self) -> None:
        """Lift the pen, and run the carriage to its switches."""

    @abstractmethod
    def _declare_position(self, place: Point) -> None:
        """The carriage stands at this distance from the origin, with the pen up. Renew the proof of it."""

    @property
    def _board_profile(self) -> Profile[Settings]:
        """The profile that programs are written for: the user's, adjusted to the board."""
        return self.profile

    def draw(self, leg: Leg, watch: Watch) -> None:
        self._raise_pen()
        self._note_pen("unsure")
        self._run_tracked(leg_program(leg, self._board_profile, self._place), watch)
        self._note_pen("up")

    def jog(self, dx_mm: float, dy_mm: float) -> None:
        self._raise_pen()
        target = self._on_lattice((self._place[0] + dx_mm, self._place[1] + dy_mm))
        travel = commands.travel(self.settings, self.profile.motion)
        self._run_tracked(command_program(self._board_profile, [travel], self._place, target), Unwatched())

    def set_pen(self, down: bool) -> None:
        if down or self._pen != "up":
            self._note_pen("unsure")
        self._run_tracked(self._program_in_place(self._pen_commands(down)), Unwatched())
        self._note_pen("down" if down else "up")

    def set_origin(self) -> None:
        """The operator also vouches for the height of the lifted pen."""
        self._raise_pen()
        self.accept_pen_height()
        self._is_off_switches = self.settings.homing
        self._declare_position(ORIGIN)

    def unlock(self) -> None:
        """Homing ends a board's alarm, and finds the height of a Z pen. It does not find this origin."""
        if self.seek_origin():
            self._is_off_switches = True
            self.position = None
            self._set_proof({})

    @property
    def origin_is_on_switches(self) -> bool:
        return not self._is_off_switches

    def accept_pen_height(self) -> None:
        super().accept_pen_height()
        self._set_proof(self._proof)

    def seek_origin(self) -> bool:
        if not self.settings.homing:
            return False
        self.position = None
        self._home()
        self._is_off_switches = False
        self._declare_position(self.settings.home_mm)
        return True

    def send_raw(self, data: bytes, watch: RawWatch) -> None:
        programs = self._raw_programs(data)
        places = np.vstack([program.places[:, :2] for program in programs])
        self.check_area(Box.around(places[np.isfinite(places).all(axis=1)]))
        self._raise_pen()
        self._note_pen("unsure")
        was_known = self.position is not None
        self.position = None
        ran = [self._run(programs[0], watch)]
        for program in programs[1:]:
            if not watch.stop:
                watch.hold()
            if not watch.stop:
                ran.append(self._run(program, watch))
        self.position = self._place if self._after_raw(ran) and was_known else None

    def _raw_programs(self, data: bytes) -> list[Program]:
        """A file's lines, checked, as this board is to get them."""
        return raw_programs(data, self.profile, self.bed, self._place, self.report)

    def _run_tracked(self, program: Program, watch: Watch) -> None:
        """Run a program, with `position` unknown until it has ended well."""
        was_known = self.position is not None
        self.position = None
        self._run(program, watch)
        self.position = self._place if was_known else None

    def _run(self, program: Program, watch: Watch) -> Program:
        """Ends at rest, with the pen lifted if a drawing was stopped early. Returns the lines as sent."""
        progress = self._progress(program, watch)
        ran_out = self._send(progress)
        if ran_out and progress.sent < len(program):
            ending = [commands.sync(self.settings)] if program.raw else self._pen_commands(False)
            progress = progress.closed_by(self._program_in_place(ending))
            ran_out = self._send(progress)
        if ran_out:
            progress.confirm_done(progress.sent)
            self._place = progress.program.end
        return progress.program

    def _raise_pen(self) -> None:
        if self._pen != "up":
            self.set_pen(False)

    def _pen_commands(self, down: bool) -> list[Command]:
        return commands.pen(self._board_profile.settings, self.profile.motion, down=down)

    def _program_in_place(self, table: list[Command]) -> Program:
        place = self._place
        return command_program(self._board_profile, table, place, place, pen_down=self._pen != "up")

    def _on_lattice(self, point: Point) -> Point:
        x, y = from_steps(to_steps(point, self.profile), self.profile)[0].tolist()
        return x, y

    def _set_proof(self, proof: Memo) -> None:
        """Renew `memo`: what would prove the origin to a later `connect`, and how the pen was left."""
        self._proof = proof
        memo = dict(proof)
        if self._pen != "up":
            memo["pen"] = self._pen
        if self.pen_height_request:
            memo["height"] = "lost"
        if self._is_off_switches:
            memo["set_by_hand"] = True
        self.memo = memo

    def _note_pen(self, state: PenState) -> None:
        self._pen = state
        self._set_proof(self._proof)
        if state == "unsure" and self.settings.forgets_height:  # before it moves, in case we are killed
            self.save_memo()

    def _recall(self, memo: Memo) -> None:
        """How an earlier connection left the pen, and how it came by its origin."""
        self._is_off_switches = bool(memo.get("set_by_hand"))
        if memo.get("height") == "lost" and self.settings.forgets_height:
            self.pen_height_request = self._height_request()
        self._note_pen(memo["pen"] if memo.get("pen") in ("down", "unsure") else "up")

    def _height_after_restart(self) -> float:
        """A Z stepper stays where it was, and the board forgets where that is.

        In doubt the pen is taken to be down, so that it is surely lifted. It may then be too high to draw.
        """
        if not self.settings.forgets_height or self._pen == "up":
            return self.settings.z_up_mm
        if self._pen == "unsure":
            self.pen_height_request = self._height_request()
            self.report.warn(self.pen_height_request)
        return self.settings.z_down_mm

    def _height_request(self) -> str:
        clearance_mm = abs(self.settings.z_up_mm - self.settings.z_down_mm) / 2
        return (
            "The board no longer knows the pen's height. Before plotting, set the pen "
            f"{clearance_mm:g} mm above the paper."
        )


def step_mismatches(
    per_mm: dict[str, float | None], profile: Profile[Settings], source: str
) -> Iterator[str]:
    """A warning, if the board's steps per mm are not the profile's. `source` is where it keeps them."""
    differing = {
        axis: steps for axis, steps in per_mm.items() if steps and abs(steps * profile.step_mm - 1) > 1e-4
    }
    if differing:
        found = " and ".join(f"{steps:g} on {axis}" for axis, steps in differing.items())
        yield (
            f"The profile has {1 / profile.step_mm:g} steps per mm, but the board has {found} ({source}). If "
            f"a 100 mm jog measures 100 mm, put `step_mm = {1 / min(differing.values()):.6g}` in the "
            "profile; if not, correct the board."
        )
