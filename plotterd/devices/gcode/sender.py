"""What the GRBL and Marlin drivers share: every action is a program, run to its end or to a stop."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Literal

import numpy as np

from plotterd.devices.bed import Bed
from plotterd.devices.driver import Driver, Memo, RawWatch, Watch
from plotterd.devices.gcode import commands
from plotterd.devices.gcode.commands import Command
from plotterd.devices.gcode.program import Program, errand, leg_program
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
    def __init__(self, link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> None:
        super().__init__(link, profile, bed, report)
        self._place: Point = (0.0, 0.0)  # in the board's work coordinates, whether or not the origin is known
        self._pen: PenState = "up"
        self._proof: Memo = {}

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

    @property
    def _dialect(self) -> Profile[Settings]:
        """The profile that programs are written for."""
        return self.profile

    def draw(self, leg: Leg, watch: Watch) -> None:
        self._raise_pen()
        self._note_pen("unsure")
        self._track(leg_program(leg, self._dialect, self._place), watch)
        self._note_pen("up")

    def jog(self, dx_mm: float, dy_mm: float) -> None:
        self._raise_pen()
        target = self._on_lattice((self._place[0] + dx_mm, self._place[1] + dy_mm))
        travel = commands.travel(self.settings, self.profile.motion)
        self._track(errand(self._dialect, [travel], self._place, target), Unwatched())

    def set_pen(self, down: bool) -> None:
        if down or self._pen != "up":
            self._note_pen("unsure")
        self._track(self._errand(self._pen_commands(down)), Unwatched())
        self._note_pen("down" if down else "up")

    def send_raw(self, data: bytes, watch: RawWatch) -> None:
        programs = raw_programs(data, self.profile, self.bed, self._place, self.report)
        places = np.vstack([program.places[:, :2] for program in programs])
        self.check_area(Box.around(places[np.isfinite(places).all(axis=1)]))
        self._raise_pen()
        self._note_pen("unsure")
        known, self.position = self.position is not None, None
        ran = [self._run(programs[0], watch)]
        for program in programs[1:]:
            if not watch.stop:
                watch.hold()
            if not watch.stop:
                ran.append(self._run(program, watch))
        self.position = self._place if self._after_raw(ran) and known else None

    def _track(self, program: Program, watch: Watch) -> None:
        """Run a program, with `position` unknown until it has ended well."""
        known, self.position = self.position is not None, None
        self._run(program, watch)
        self.position = self._place if known else None

    def _run(self, program: Program, watch: Watch) -> Program:
        """Ends at rest, with the pen lifted if a drawing was stopped early. Returns the lines as sent."""
        progress = self._progress(program, watch)
        whole = self._send(progress)
        if whole and progress.sent < len(program):
            ending = [commands.sync(self.settings)] if program.raw else self._pen_commands(False)
            progress = progress.closed_by(self._errand(ending))
            whole = self._send(progress)
        if whole:
            progress.reach(progress.sent)
            self._place = progress.program.end
        return progress.program

    def _raise_pen(self) -> None:
        if self._pen != "up":
            self.set_pen(False)

    def _pen_commands(self, down: bool) -> list[Command]:
        return commands.pen(self._dialect.settings, self.profile.motion, down=down)

    def _errand(self, table: list[Command]) -> Program:
        return errand(self._dialect, table, self._place, self._place, pen_down=self._pen != "up")

    def _on_lattice(self, point: Point) -> Point:
        x, y = from_steps(to_steps(point, self.profile), self.profile)[0].tolist()
        return x, y

    def _vouch(self, proof: Memo) -> None:
        """Renew `memo`: what would prove the origin to a later `connect`, and how the pen was left."""
        self._proof = proof
        self.memo = proof if self._pen == "up" else {**proof, "pen": self._pen}

    def _note_pen(self, state: PenState) -> None:
        self._pen = state
        self._vouch(self._proof)

    def _recall_pen(self, memo: Memo) -> None:
        self._note_pen(memo["pen"] if memo.get("pen") in ("down", "unsure") else "up")

    def _height_after_restart(self) -> float:
        """A Z axis stays where it was, and the board forgets where that is.

        In doubt it is taken to be down: a pen lifted too far spoils nothing.
        """
        settings = self.settings
        if settings.pen != "z" or settings.z_springs_back or settings.homing or self._pen == "up":
            return settings.z_up_mm
        if self._pen == "unsure":
            self.report.warn(
                "The board no longer knows the pen's height. Before plotting, set the pen "
                f"{abs(settings.z_up_mm - settings.z_down_mm) / 2:g} mm above the paper."
            )
        return settings.z_down_mm


def step_mismatches(
    per_mm: dict[str, float | None], profile: Profile[Settings], source: str
) -> Iterator[str]:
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
