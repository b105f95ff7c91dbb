"""Taking a job from where its journal stands to its end. A fresh plot and a resumed one are alike."""

import gc
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from plotterd.devices.backlash import taken_up
from plotterd.devices.driver import Stop
from plotterd.devices.plan import Leg, Plan
from plotterd.errors import InputError
from plotterd.jobs.connection import Connection
from plotterd.jobs.journal import Job, prune
from plotterd.jobs.operator import Operator, Progress, Prompt
from plotterd.paths import Floats, Point

JOURNAL_INTERVAL_S = 0.25
USUAL_PEN_S = 0.35  # to lift and drop, where the profile gives no times
ORIGIN_PROMPT = Prompt(
    "origin",
    "The plotter cannot tell where its carriage is. Put it at the origin, and leave the paper as it lies.",
)


def run_job(job: Job, plan: Plan, station: Connection, operator: Operator) -> bool:
    """Returns False if the operator cancelled. However it ends, the journal holds what was confirmed."""
    station.check_reach(outline(plan))
    with job.claimed():
        job.standing = Job.open(job.name).standing
        if not job.standing.finished:
            _Run(job, plan, station, operator).run()
    if job.standing.finished:
        prune()
    return job.standing.finished


def find_origin(station: Connection, operator: Operator, *, must_ask: bool = False) -> bool:
    """A machine that does not know its position starts from where it stands, unless a plot left it astray."""
    driver = station.driver
    if driver.position is None and not driver.seek_origin():
        if must_ask or station.astray:
            _prompt(ORIGIN_PROMPT, station, operator)
            if operator.cancelled:
                return False
            if station.wire:
                station.wire.emulator.push_to_origin()
        station.set_origin()
    return True


def _prompt(prompt: Prompt, station: Connection, operator: Operator) -> None:
    operator.attend(prompt, station)
    station.driver.set_pen(False)  # the operator may have lowered it, to set its height


def outline(plan: Plan) -> list[Point]:
    """The corners of the box around the plan, from the first round to it again."""
    boxes = np.array([leg.paths.bounds() for leg in plan.legs]).reshape(-1, 2)
    if not len(boxes):
        raise InputError("There is nothing to draw.")
    (x0, y0), (x1, y1) = boxes.min(axis=0).tolist(), boxes.max(axis=0).tolist()
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)]


class _Run:
    """Also the driver's `Watch`."""

    def __init__(self, job: Job, plan: Plan, station: Connection, operator: Operator) -> None:
        self.job, self.plan, self.station, self.operator = job, plan, station, operator
        self.driver = station.driver
        self.done, self._finished, self._saved = job.standing.points, False, job.standing
        self._shares = _time_shares(plan, job.ticket.seconds)
        self._starts = np.cumsum([0, *(len(leg.paths.points) for leg in plan.legs)])
        self._pen = plan.legs[self._leg_index(max(self.done - 1, 0))].pen  # the one last used
        self._first, self._inked = 0, np.zeros(1, np.int64)  # from the driver's counts to the plan's

    @property
    def stop(self) -> Stop | None:
        return self.operator.stop

    def confirm(self, count: int) -> None:
        done = self._first + int(self._inked[count])
        if done > self.done:
            self.done = done
            self._show()

    def run(self) -> None:
        if not self._get_ready():
            return
        self._save()
        self.station.astray, self.station.last_job = True, self.job.name
        self.station.remember()
        with _undisturbed(), self._journalled():
            self._show()
            while self.done < self._starts[-1] and not self.operator.cancelled:
                self._go_on()
            finished = bool(self.done == self._starts[-1])
            if self.driver.position is not None and (finished or not self.driver.can_recover_position):
                self.driver.finish()
                self.station.astray = False
            self._finished = finished

    def _get_ready(self) -> bool:
        """Whether to begin. If another plot has come between, the paper must be put back first."""
        has_begun = self.job.standing.port is not None
        if not has_begun or self.station.last_job in (None, self.job.name):
            return find_origin(self.station, self.operator, must_ask=has_begun)
        pen = f", and put in pen {self._pen}" * (self.plan.profile.pens == 1)
        message = f"Another plot has used the machine since. Put this job's sheet back as it lay{pen}."
        return self._attend(Prompt("pen", message))

    def _go_on(self) -> None:
        """Draw up to the next reason to stop, and deal with that."""
        index = self._leg_index(self.done)
        leg, base = self.plan.legs[index], int(self._starts[index])
        if self.plan.profile.pens > 1:
            self.driver.select_pen(leg.pen)
        elif leg.pen != self._pen and not self._attend(Prompt("pen", f"Put in pen {leg.pen}.")):
            return
        self._pen, start = leg.pen, self.done - base
        stop = self._next_refill(leg, start)
        assert self.driver.position is not None
        part, self._inked = taken_up(leg.part(start, stop), self.driver.position, self.plan)
        self._first = base + leg.restart(start)
        self.driver.draw(part, self)
        if self.done == self._starts[-1]:
            return
        if self.done < base + stop or self.operator.stop:
            self._attend(Prompt("paused", "Paused, with the pen up."))
        elif stop < len(leg.paths.points):
            self._attend(
                Prompt("ink", f"Pen {leg.pen} has drawn another {self.job.ticket.pause_after_m:g} m.")
            )

    def _attend(self, prompt: Prompt) -> bool:
        """Whether to go on."""
        operator = self.operator
        operator.stop = None
        if not operator.cancelled:
            _prompt(prompt, self.station, operator)
        return not operator.cancelled and find_origin(self.station, operator, must_ask=True)

    def _next_refill(self, leg: Leg, start: int) -> int:
        """The end of the stroke in which the leg's ink passes the next multiple of the pause length."""
        count, pause_m = len(leg.paths.points), self.job.ticket.pause_after_m
        if pause_m is None:
            return count
        fills = leg.paths.chord_lengths().cumsum() // (1000 * pause_m)
        return leg.stroke_end(min(int(fills.searchsorted(fills[max(start - 1, 0)], "right")) + 1, count))

    def _leg_index(self, point: int) -> int:
        return int(self._starts.searchsorted(point, "right")) - 1

    def _show(self) -> None:
        share = float(self._shares[self.done])
        self.operator.show(Progress(self.done, share, (1 - share) * self.job.ticket.seconds, self._pen))

    def _save(self) -> None:
        memo, port, done = dict(self.driver.memo), self.driver.link.name, self.done
        share = float(self._shares[done])
        self.job.update(points=done, share=share, memo=memo, port=port, finished=self._finished)
        if (standing := self.job.standing) != self._saved:
            self.job.save()
            if memo != self._saved.memo:  # after a kill, `jog` must know how the pen was left
                self.station.remember()
            self._saved = standing

    @contextmanager
    def _journalled(self) -> Iterator[None]:
        """The journal is written on its own thread, since a slow disk must not starve the plotter."""
        ended = threading.Event()

        def keep() -> None:
            while not ended.wait(JOURNAL_INTERVAL_S):
                with suppress(InputError):  # a full disk is no reason to spoil the plot
                    self._save()

        scribe = threading.Thread(target=keep, daemon=True)
        scribe.start()
        try:
            yield
        finally:
            ended.set()
            scribe.join()
            try:
                self._save()
            except InputError as error:  # in place of a device's fault, it would keep the pen from its lift
                self.driver.report.warn(f"{error} The journal is behind, so resuming would draw more twice.")


@contextmanager
def _undisturbed() -> Iterator[None]:
    """An AxiDraw may hold only 5 ms of motion, so no other thread or full collection may keep us waiting."""
    interval_s = sys.getswitchinterval()
    sys.setswitchinterval(min(interval_s, 0.001))
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
        sys.setswitchinterval(interval_s)


def _time_shares(plan: Plan, total_s: float) -> Floats:
    """For each count of points, roughly the share of the plotting time that they take.

    What speeds and lifts do not account for is braking and wire time, which go by the point.
    """
    paths, motion = plan.paths(), plan.profile.motion
    moves_mm = np.hypot(*np.diff(paths.points, axis=0, prepend=0.0).T)
    seconds = moves_mm / np.repeat(
        [leg.motion.draw_mm_s for leg in plan.legs], [len(leg.paths.points) for leg in plan.legs]
    )
    firsts = paths.offsets[:-1]
    pen_s = max(motion.lift_s + motion.drop_s, motion.lift_delay_s + motion.drop_delay_s) or USUAL_PEN_S
    seconds[firsts] = moves_mm[firsts] / motion.travel_mm_s + pen_s
    seconds += max(total_s - seconds.sum(), 0.0) / len(seconds)
    elapsed_s = np.concatenate(([0.0], seconds.cumsum()))
    return elapsed_s / elapsed_s[-1]
