"""What the two CalComp streams share: every move is relative, and no position is ever reported."""

from abc import abstractmethod

from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.driver import Driver, Stop
from plotterd.devices.lattice import from_steps, to_steps
from plotterd.devices.plan import Leg
from plotterd.paths import Ints, Point


class RelativeDriver(Driver[Settings]):
    """Keeps the position by adding up its own moves."""

    can_recover_position = False

    @abstractmethod
    def _travel(self, steps: Ints) -> None:
        """Lift the pen, move by (dx, dy) steps, and wait."""

    def jog(self, dx_mm: float, dy_mm: float) -> None:
        steps = to_steps((dx_mm, dy_mm), self.profile)[0]
        before = self.position
        self.position = None
        self._travel(steps)
        if before is not None:
            self.position = self._point(to_steps(before, self.profile)[0] + steps)

    def _begin_move(self) -> Ints:
        """The position in steps. It counts as unknown until the move that follows is done."""
        assert self.position is not None
        start = to_steps(self.position, self.profile)[0]
        self.position = None
        return start

    def _point(self, steps: Ints) -> Point:
        x, y = from_steps(steps, self.profile)[0].tolist()
        return x, y


def stopping_point(leg: Leg, sent: int, stop: Stop | None) -> int:
    """How many points to draw in all, when `sent` of them are on their way."""
    if stop is None:
        return len(leg.paths.points)
    return sent if stop is Stop.NOW else leg.stroke_end(sent)
