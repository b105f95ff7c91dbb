"""Emulated machines whose firmware knows nothing of the pen: the host must wait for a servo or a solenoid."""

from abc import abstractmethod
from typing import NamedTuple

from plotterd.devices.bed import Bed
from plotterd.devices.emulation.machine import WAIT, Machine
from plotterd.devices.profile import Profile, S_co

SLACK_S = 0.001  # hosts wait in whole milliseconds


class Sweep(NamedTuple):
    """One movement of the lift."""

    start_s: float
    end_s: float
    start_height: float
    end_height: float


class Stage(NamedTuple):
    """A moment in a sweep at which the tip's state changes."""

    due_s: float
    is_down: bool
    unsettled: bool


AT_REST_UP = Sweep(start_s=0.0, end_s=0.0, start_height=1.0, end_height=1.0)


class LiftPlotter(Machine[S_co]):
    """The lift moves at a steady speed between heights, of which 0 is pen down and 1 is pen up.

    The tip is on the paper below `clearance`. To move the carriage while it is there and the lift has not
    stopped is a fault.
    """

    def __init__(self, profile: Profile[S_co], bed: Bed, clearance: float) -> None:
        super().__init__(profile, bed)
        self.clearance = min(max(clearance, 0.01), 0.99)
        self.unsettled = False  # the tip is landing, or has not yet cleared the paper
        self._sweep = AT_REST_UP
        self._stages: list[Stage] = []  # still to come, the next first

    @abstractmethod
    def catch_up(self) -> None:
        """Bring the carriage to where the move in progress has taken it by now."""

    @property
    def lift_height(self) -> float:
        start_s, end_s, start, end = self._sweep
        if self.now_s >= end_s:
            return end
        return start + (end - start) * (self.now_s - start_s) / (end_s - start_s)

    def move_lift(self, height: float, duration_s: float) -> None:
        if height == self._sweep.end_height:
            return
        self.catch_up()
        start = self.lift_height
        end_s = self.now_s + duration_s
        lands = height < self.clearance
        self._sweep = Sweep(self.now_s, end_s, start, height)
        self.unsettled = self.pen.is_down
        self._stages = []
        if lands != self.pen.is_down:
            share = (
                min(max((start - self.clearance) / (start - height), 0.0), 1.0) if start != height else 0.0
            )
            crossing_s = self.now_s + share * duration_s  # when the tip passes the clearance
            slack_s = SLACK_S if lands else -SLACK_S
            self._stages.append(Stage(crossing_s + slack_s, is_down=lands, unsettled=lands))
        if lands:
            self._stages.append(Stage(end_s - SLACK_S, is_down=True, unsettled=False))
        self._pass_stages()

    def stop_lift(self) -> None:
        self.move_lift(self.lift_height, 0.0)

    def shift_carriage(self, dx_mm: float, dy_mm: float) -> None:
        if dx_mm or dy_mm:
            if self.unsettled:
                rising = self._sweep.end_height > self._sweep.start_height
                self.fault(
                    f"The carriage moved before the pen had {'cleared the paper' if rising else 'landed'}."
                )
            self.put_carriage(round(self.pen.x_mm + dx_mm, 10), round(self.pen.y_mm + dy_mm, 10))

    def push_to_origin(self) -> None:
        self.catch_up()
        self._sweep = AT_REST_UP
        self._stages = []
        self.unsettled = False
        super().push_to_origin()

    @property
    def _lift_due_s(self) -> float:
        return self._stages[0].due_s if self._stages else WAIT

    def _pass_stages(self) -> None:
        while self._lift_due_s <= self.now_s:
            self.catch_up()
            stage = self._stages.pop(0)
            self.unsettled = stage.unsettled
            self.pen.set_down(stage.is_down)
