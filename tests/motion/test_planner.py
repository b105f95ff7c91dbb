import math

import numpy as np
import pytest

from plotterd.motion.planner import Limits, braking_route, plan_moves

SPEED, ACCEL, DEVIATION = 50.0, 800.0, 0.05


def planned(route, command_s=1e-6, entry_mm_s=0.0, from_rest=()):
    count = len(route) - 1
    stops = np.isin(np.arange(count), from_rest)
    limits = Limits(np.full(count, SPEED), np.full(count, ACCEL), stops, DEVIATION, command_s)
    return plan_moves(np.array(route, dtype=float), limits, entry_mm_s)


def walk(seed, count=400):
    rng = np.random.default_rng(seed)
    headings = np.cumsum(rng.normal(0, rng.choice([0.05, 0.4, 2]), count))
    points = np.cumsum(10 ** rng.uniform(-2, 0.5, count) * np.exp(1j * headings))
    return np.column_stack([points.real, points.imag])


def corner_mm_s(turn):
    cos_half = np.abs(np.cos(turn / 2))
    return np.sqrt(ACCEL * DEVIATION * cos_half / (1 - cos_half))


@pytest.mark.parametrize(
    ("length", "seconds"), [(100, 100 / SPEED + SPEED / ACCEL), (1, 2 * math.sqrt(1 / ACCEL))]
)
@pytest.mark.parametrize("chords", [1, 2, 37])
def test_a_straight_line_takes_the_time_of_one_trapezoid(length, seconds, chords):
    moves = planned(np.linspace((0, 0), (0.6 * length, 0.8 * length), chords + 1))
    assert moves.seconds.sum() == pytest.approx(seconds, rel=1e-4)


@pytest.mark.parametrize("turn_deg", [5, 45, 90, 150, 180])
def test_a_corner_is_taken_at_the_speed_of_its_junction_deviation(turn_deg):
    turn = math.radians(turn_deg)
    moves = planned([(-20, 0), (0, 0), (20 * math.cos(turn), 20 * math.sin(turn))])
    assert moves.end_mm_s[moves.ends_chord][0] == pytest.approx(min(corner_mm_s(turn), SPEED), abs=1e-6)


def test_the_machine_stops_where_it_is_told_to():
    moves = planned([(0, 0), (10, 0), (20, 0), (30, 0)], from_rest=[2])
    assert moves.end_mm_s[moves.ends_chord].tolist() == [SPEED, 0, 0]


@pytest.mark.parametrize("command_s", [1e-6, 0.005, 0.02])
@pytest.mark.parametrize("seed", range(8))
def test_moves_cover_the_route_within_every_limit(seed, command_s):
    route = walk(seed)
    moves, chords = planned(route, command_s), np.diff(route @ [1, 1j])
    start, end = moves.start_mm_s, moves.end_mm_s
    assert np.bincount(moves.chord, moves.seconds * (start + end) / 2) == pytest.approx(np.abs(chords))
    assert [*start, 0] == pytest.approx([0, *end])
    assert end.max() <= SPEED + 1e-9
    assert (np.abs(end - start) <= ACCEL * moves.seconds + 1e-7).all()
    assert (end[moves.ends_chord][:-1] <= corner_mm_s(np.diff(np.angle(chords))) + 1e-6).all()


@pytest.mark.parametrize("command_s", [0.005, 0.02])
@pytest.mark.parametrize("seed", range(8))
def test_a_queue_of_one_move_never_runs_dry(seed, command_s):
    arrived_s = started_s = ended_s = 0.0
    for seconds in planned(walk(seed), command_s).seconds:
        assert arrived_s <= ended_s + 1e-8
        accepted_s = max(arrived_s, started_s)  # once the move before it has left the queue
        arrived_s, started_s, ended_s = accepted_s + command_s, ended_s, ended_s + seconds


def test_a_flying_start_brakes_to_rest_within_the_limit():
    moves = planned(np.linspace((0, 0), (1.7, 0), 18), command_s=0.005, entry_mm_s=SPEED)
    assert (moves.start_mm_s[0], moves.end_mm_s[-1]) == (SPEED, 0)
    assert (np.abs(moves.end_mm_s - moves.start_mm_s) <= ACCEL * moves.seconds + 1e-7).all()


@pytest.mark.parametrize(("spare_mm", "end", "reached"), [(0, (1, 2), 1), (10, (1, 9), 2)])
def test_braking_ends_on_a_point_if_one_is_near(spare_mm, end, reached):
    route, count = braking_route(np.zeros(2), np.array([(1.0, 0), (1, 9), (5, 9)]), 3, spare_mm)
    assert (route.tolist(), count) == ([[0, 0], [1, 0], list(end)], reached)
