"""Drawing through a user's own routines, as CONSYS does."""

from collections.abc import Callable

from plotterd.paths import Lines, as_paths

Move = Callable[[float, float], object]


def play(paths: Lines, pen_up: Move, pen_down: Move) -> None:
    """Call `pen_up(x, y)` for each path's first point, and `pen_down(x, y)` for each point after it.

    A dot is a move to its point and a line to the same point.
    """
    for path in as_paths(paths):
        first, *rest = path.tolist()
        pen_up(*first)
        for x, y in rest or [first]:
            pen_down(x, y)
