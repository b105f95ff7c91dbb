import math

import numpy as np
import pytest

from plotterd.motion.grbl import Lines, Planner, run_time_s

PLANNER = Planner(np.full(2, 100.0), np.full(2, 500.0), deviation_mm=0.01, blocks=15)
SQUARE = [(20, 0), (0, 20), (-20, 0), (0, -20)]


def seconds(moves, speed=50.0, intake_s=0.0, wait_s=0.0, **changes):
    """A move of (0, 0) stands for a dwell."""
    moves = np.array(moves, dtype=float).reshape(-1, 2)
    drains, ones = ~moves.any(axis=1), np.ones(len(moves))
    lines = Lines(moves, speed * ones, drains, wait_s * drains, intake_s * ones)
    return run_time_s(lines, PLANNER._replace(**changes))


def test_a_long_move_is_a_trapezoid_and_a_short_one_a_triangle():
    assert seconds([(100, 0)]) == pytest.approx(100 / 50 + 50 / 500)
    assert seconds([(1, 0)]) == pytest.approx(2 * math.sqrt(1 / 500))


def test_a_diagonal_rapid_runs_both_axes_at_their_limits():
    assert seconds([(100, 100)], math.inf) == pytest.approx(seconds([(100, 0)], math.inf))


def test_right_angles_are_taken_at_the_junction_speed():
    for block_corners, across in ((False, 500 * math.sqrt(2)), (True, 500)):
        corner = math.sqrt(across * 0.01 * (1 + math.sqrt(2)))
        ramps_s = (2 * 50**2 + 6 * (50 - corner) ** 2) / (2 * 500 * 50)
        assert seconds(SQUARE, block_corners=block_corners) == pytest.approx(80 / 50 + ramps_s)


def test_a_straight_joint_costs_nothing_and_a_reversal_is_a_stop():
    assert seconds([(50, 0), (50, 0)]) == pytest.approx(seconds([(100, 0)]))
    assert seconds([(50, 0), (-50, 0)]) == pytest.approx(2 * seconds([(50, 0)]))


def test_short_chords_are_held_to_the_speed_from_which_the_queue_can_stop():
    assert seconds([(0.05, 0)] * 4000) == pytest.approx(200 / math.sqrt(2 * 500 * 14 * 0.05), rel=0.03)


def test_a_slow_wire_sets_the_pace():
    assert seconds([(0.05, 0)] * 1000, intake_s=0.05) == pytest.approx(50, rel=0.01)


def test_a_dwell_stops_the_machine_and_each_stop_can_cost_more():
    apart_s = 2 * seconds([(50, 0)])
    assert seconds([(50, 0), (0, 0), (50, 0)], wait_s=1, stop_s=0.025) == pytest.approx(apart_s + 1.05)
    assert seconds([]) == 0


def test_a_start_waits_for_enough_blocks_or_for_long_enough():
    marlin = {"launch_blocks": 3, "launch_s": 0.1}
    assert seconds(SQUARE[:2], **marlin) == pytest.approx(seconds(SQUARE[:2]) + 0.1)
    assert seconds(SQUARE, intake_s=0.01, **marlin) == pytest.approx(seconds(SQUARE) + 0.03)
    assert seconds(SQUARE, intake_s=0.01, launch_blocks=15) == pytest.approx(seconds(SQUARE) + 0.04)


def test_a_block_that_is_not_replanned_stops_for_a_late_follower():
    alone_s = seconds([(50, 0)])
    assert seconds([(50, 0)] * 2, intake_s=0.01, replans_running=False) == pytest.approx(2 * alone_s + 0.01)
