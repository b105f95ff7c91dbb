import numpy as np
import pytest

from plotterd.motion.moves import Moves

ROUTE = np.array([(0.0, 0.0), (3.0, 0.0), (3.0, 1.0)])
MOVES = Moves(np.array([0, 0, 1]), np.array([1.0, 1.0, 1.0]), np.array([0.0, 2, 2]), np.array([2.0, 2, 0]))


def place_at(time_s):
    along = np.where(time_s < 1, time_s**2, np.where(time_s < 2, 2 * time_s - 1, 4 - (3 - time_s) ** 2))
    return np.column_stack([np.minimum(along, 3), np.maximum(along - 3, 0)])


@pytest.mark.parametrize(
    ("moves", "times_s"),
    [
        (MOVES, [1, 2, 3]),
        (MOVES.sliced(0.3), np.arange(1, 13) / 4),
        (MOVES.cut(np.array([0, 2]), np.array([0.1, 0.6])), [0.1, 1, 2, 2.6, 3]),
    ],
)
def test_slicing_and_cutting_keep_the_motion(moves, times_s):
    assert moves.seconds.cumsum() == pytest.approx(times_s)
    assert moves.ends(ROUTE) == pytest.approx(place_at(np.array(times_s)))
    assert moves.start_mm_s[1:] == pytest.approx(moves.end_mm_s[:-1])
    assert (moves.ends(ROUTE)[moves.ends_chord] == ROUTE[1:]).all()
