"""Taking a job from where its journal stands to its end. A fresh plot and a resumed one are alike."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from plotterd.devices.backlash import taken_up
from plotterd.devices.driver import Stop
from plotterd.devices.pauses import refill_points
from plotterd.devices.plan import Leg, Plan
from plotterd.errors import InputError
from plotterd.jobs.connection import Connection
from plotterd.jobs.journal import Job, Standing, prune
from plotterd.jobs.journal_writer import JournalWriter
from plotterd.jobs.operator import PAUSED, Operator, Progress, Prompt
from plotterd.paths import Box, Floats, Point
from plotterd.readers.source import quotable

USUAL_PEN_S = 0.35  # to lift and drop, where the profile gives no times
SWITCH_INTERVAL_S = 0.001  # the longest that another thread may keep the interpreter during a plot
DELAY_STEP_S = 0.2  # during a layer's delay, how soon a pause or a cancel is noticed
ORIGIN_PROMPT = Prompt(
    "origin",
    "The plotter cannot tell where its carriage is. Put it at the origin, and leave the paper as it lies.",
)


def run_job(job: Job, plan: Plan, connection: Connection, operator: Operator) -> bool:
    """Returns False if the operator cancelled. However it ends, the journal holds what was confirmed."""
    connection.check_reach(outline(plan))
    with job.claimed():
        job.standing = Job.open(job.name).standing
        finished = job.standing.finished or _Run(job, plan, connection, operator).run()
    if finished:
        prune()
    return finished


def find_origin(connection: Connection, operator: Operator, *, must_ask: bool = False) -> bool:
    """Make sure that the machine knows where it is. Returns False if the operator cancelled.

    One that cannot tell starts from where it stands, unless a plot may have left it off the origin.
    """
    driver = connection.driver
    may_seek = driver.origin_is_on_switches or not must_ask  # a plot must go on from the origin that it had
    if driver.position is None and not (may_seek and driver.seek_origin()):
        if must_ask or connection.off_origin or driver.pen_height_request:
            driver.unlock()
            _prompt(_origin_prompt(connection), connection, operator)
            if operator.cancelled:
                return False
            if connection.wire:
                connection.wire.emulator.push_to_origin()
        connection.set_origin()
    elif driver.pen_height_request:
        _prompt(_height_prompt(driver.pen_height_request, connection), connection, operator)
        if operator.cancelled:
            return False
        if connection.wire:
            connection.wire.emulator.set_pen_height()
        driver.accept_pen_height()
    return True


def _origin_prompt(connection: Connection) -> Prompt:
    request = connection.driver.pen_height_request
    return _height_prompt(f"{ORIGIN_PROMPT} {request}", connection) if request else ORIGIN_PROMPT


def _height_prompt(message: str, connection: Connection) -> Prompt:
    return Prompt("origin", message, needs_person=connection.wire is None)


def _prompt(prompt: Prompt, connection: Connection, operator: Operator) -> None:
    operator.attend(prompt, connection)
    connection.driver.set_pen(False)  # the operator may have lowered it, to set its height


def outline(plan: Plan) -> list[Point]:
    """The corners of the box around the plan, from the first round to it again."""
    boxes = np.array([leg.paths.bounds() for leg in plan.legs]).reshape(-1, 2)
    if not len(boxes):
        raise InputError("There is nothing to draw.")
    x0, y0 = boxes.min(axis=0).tolist()
    x1, y1 = boxes.max(axis=0).tolist()
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)]


class _Run:
    """One sitting of a job. It is the driver's `Watch`: it hears what is confirmed, and says when to stop."""

    def __init__(self, job: Job, plan: Plan, connection: Connection, operator: Operator) -> None:
        self.job = job
        self.plan = plan
        self.connection = connection
        self.driver = connection.driver
        self.operator = operator
        self.done = job.standing.points  # the plan's points that are on paper
        self._finished = False
        self._shares = _time_shares(plan, job.ticket.seconds)
        self._leg_starts = np.cumsum([0, *(len(leg.paths.points) for leg in plan.legs)])
        self._total = int(self._leg_starts[-1])
        self._pen = plan.legs[self._leg_index(max(self.done - 1, 0))].pen  # the one last used
        self._refills = refill_points(plan, job.ticket.pause_after_m)
        self._begun_leg: int | None = None  # this sitting has seen to its pen change, pause and delay
        # A driver's count of n points means `_first + _inked[n]` of the plan's.
        self._first = 0
        self._inked = np.zeros(1, np.int64)

    @property
    def stop(self) -> Stop | None:
        return self.operator.stop

    def confirm(self, count: int) -> None:
        done = self._first + int(self._inked[count])
        if done > self.done:
            self.done = done
            self._show()

    def run(self) -> bool:
        """Whether the job was finished."""
        if not self._get_ready():
            return False
        journal_writer = JournalWriter(self.job, self.connection, self.operator, self._confirmed)
        journal_writer.write()
        self.connection.off_origin = True
        self.connection.last_job = self.job.name
        self.connection.remember()
        with _undisturbed(), journal_writer.running():
            self._show()
            self.driver.check_area(Box.around(outline(self.plan)))
            while self.done < self._total and not self.operator.cancelled:
                self._go_on()
            is_all_drawn = self.done == self._total
            if self.driver.position is not None and (is_all_drawn or not self.driver.can_recover_position):
                self.driver.finish()
                self.connection.off_origin = False
            self._finished = is_all_drawn
        return self._finished

    def _get_ready(self) -> bool:
        """Whether to begin. If another plot has come between, the paper must be put back first."""
        has_begun = self.job.has_begun
        if not has_begun or self.connection.last_job in (None, self.job.name):
            return find_origin(self.connection, self.operator, must_ask=has_begun)
        pen = f", and put in pen {self._pen}" if self.plan.profile.pens == 1 else ""
        message = f"Another plot has used the machine since. Put this job's sheet back as it lay{pen}."
        return self._attend(Prompt("pen", message))

    def _go_on(self) -> None:
        """Draw up to the next reason to stop, and deal with that."""
        index = self._leg_index(self.done)
        leg = self.plan.legs[index]
        leg_start = int(self._leg_starts[index])
        if self.done == leg_start and index != self._begun_leg:
            self._begun_leg = index
            if not self._begin(leg):
                return
        if self.plan.profile.pens > 1:
            self.driver.select_pen(leg.pen)
        self._pen = leg.pen
        refill = self._next_refill()
        start = self.done - leg_start
        stop = min(refill - leg_start, len(leg.paths.points))
        assert self.driver.position is not None
        part, self._inked = taken_up(leg.part(start, stop), self.driver.position, self.plan)
        self._first = leg_start + leg.restart(start)
        self.driver.draw(part, self)
        if self.done == self._total:
            return
        if self.done < leg_start + stop or self.operator.stop:
            self._attend(PAUSED)
        elif self.done == refill:
            metres = self.job.ticket.pause_after_m
            self._attend(Prompt("ink", f"Pen {leg.pen} has drawn another {metres:g} m."))

    def _begin(self, leg: Leg) -> bool:
        """Do what comes before a leg's first stroke, and return whether to go on.

        A job resumed with none of the leg on paper does it all again, since it may not have been done.
        """
        remarks = []
        if leg.codes.pause:
            layer = f'layer "{quotable(leg.name)}"' if leg.name else "the next layer"
            remarks.append(f"Paused before {layer}.")
        changes_pen = self.plan.profile.pens == 1 and leg.pen != self._pen
        if changes_pen:
            remarks.append(f"Put in pen {leg.pen}.")
        if remarks and not self._attend(Prompt("pen" if changes_pen else "layer", " ".join(remarks))):
            return False
        return self._wait(leg.delay_s)

    def _wait(self, seconds: float) -> bool:
        """Stand still with the pen up, and return whether to go on. Time spent paused counts too."""
        link = self.driver.link
        end_s = link.now_s() + seconds
        while (left_s := end_s - link.now_s()) > 0:
            if self.operator.stop and not self._attend(PAUSED):
                return False
            self._show(delay_left_s=left_s, waited_s=seconds - left_s)
            link.sleep(min(left_s, DELAY_STEP_S))
        if seconds:
            self._show(waited_s=seconds)
        return True

    def _attend(self, prompt: Prompt) -> bool:
        """Whether to go on."""
        operator = self.operator
        operator.stop = None
        if not operator.cancelled:
            _prompt(prompt, self.connection, operator)
        return not operator.cancelled and find_origin(self.connection, operator, must_ask=True)

    def _next_refill(self) -> int:
        """The count of points at which the pen is next refilled; if never, that of the whole plan."""
        later = self._refills[self._refills.searchsorted(self.done, "right") :]
        return int(later[0]) if len(later) else self._total

    def _leg_index(self, point: int) -> int:
        return int(self._leg_starts.searchsorted(point, "right")) - 1

    def _show(self, delay_left_s: float = 0.0, waited_s: float = 0.0) -> None:
        share = float(self._shares[self.done])
        seconds_left = max((1 - share) * self.job.ticket.seconds - waited_s, 0.0)
        self.operator.show(Progress(self.job.name, self.done, share, seconds_left, self._pen, delay_left_s))

    def _confirmed(self) -> Standing:
        """Called on the journal's thread too, so it reads `done` only once."""
        memo = dict(self.driver.memo)
        done = self.done
        return Standing(
            points=done,
            share=float(self._shares[done]),
            port=self.driver.link.name,
            memo=memo,
            finished=self._finished,
        )


@contextmanager
def _undisturbed() -> Iterator[None]:
    """An AxiDraw may hold only 5 ms of motion, so no other thread or full collection may keep us waiting."""
    interval_s = sys.getswitchinterval()
    sys.setswitchinterval(min(interval_s, SWITCH_INTERVAL_S))
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
        sys.setswitchinterval(interval_s)


def _time_shares(plan: Plan, total_s: float) -> Floats:
    """For each count of points, roughly the share of the plotting time that they take.

    What speeds, lifts and delays do not account for is braking and wire time, which go by the point.
    """
    paths = plan.paths()
    motion = plan.profile.motion
    moves_mm = np.hypot(*np.diff(paths.points, axis=0, prepend=0.0).T)
    seconds = moves_mm / np.repeat(
        [leg.motion.draw_mm_s for leg in plan.legs], [len(leg.paths.points) for leg in plan.legs]
    )
    firsts = paths.offsets[:-1]
    pen_s = max(motion.lift_s + motion.drop_s, motion.lift_delay_s + motion.drop_delay_s) or USUAL_PEN_S
    seconds[firsts] = moves_mm[firsts] / motion.travel_mm_s + pen_s
    leg_starts = np.cumsum([0, *(len(leg.paths.points) for leg in plan.legs[:-1])])
    seconds[leg_starts] += [leg.delay_s for leg in plan.legs]
    seconds += max(total_s - seconds.sum(), 0.0) / len(seconds)
    elapsed_s = np.concatenate(([0.0], seconds.cumsum()))
    return elapsed_s / elapsed_s[-1]
