import math
import random

import numpy as np
import pytest

from tests.devices.gcode.emulated_bench import board, ink, send, status, stream

QUICK = {"lines_per_s": 100_000}
DOWN = "M3S80\nG4P.15\n"


def test_the_worked_square_takes_its_time():
    machine = board(**QUICK)
    send(machine, "G1X20F3000\nY20\nX0\nY0\n")
    assert machine.now_s == pytest.approx(1.952, abs=0.001)


def whole_path_s(points, speed=50, accel=500, deviation=0.01):
    """GRBL's formulas, with a backward and a forward pass over all the moves."""
    moves = np.diff(points, axis=0)
    lengths = np.hypot(*moves.T)
    units = moves / lengths[:, None]
    accels, turns = accel / abs(units).max(axis=1), np.diff(units, axis=0)
    half = np.sqrt((1 + (units[1:] * units[:-1]).sum(axis=1)) / 2)
    corners = (
        accel * np.hypot(*turns.T) / abs(turns).max(axis=1) * deviation * half / np.maximum(1 - half, 1e-12)
    )
    squares, gains = np.array([0, *np.minimum(corners, speed**2), 0]), 2 * accels * lengths
    for i in reversed(range(len(moves))):
        squares[i] = min(squares[i], squares[i + 1] + gains[i])
    for i in range(len(moves)):
        squares[i + 1] = min(squares[i + 1], squares[i] + gains[i])
    e, x = np.sqrt(squares[:-1]), np.sqrt(squares[1:])
    k = np.minimum(speed, np.sqrt(accels * lengths + (e**2 + x**2) / 2))
    return sum((2 * k - e - x) / accels + (lengths - (2 * k**2 - e**2 - x**2) / (2 * accels)) / k)


def wander(seed, count=90):
    rng = np.random.default_rng(seed)
    steps = rng.choice([0.2, 1, 8], count) * np.exp(1j * np.cumsum(rng.normal(0, 0.5, count)))
    return np.round(np.cumsum([(0, 0), *zip(steps.real, steps.imag, strict=True)], axis=0) * 40) / 40


def program(points):
    return ["G1F3000", *(f"X{x:.3f}Y{y:.3f}" for x, y in points)]


@pytest.mark.parametrize("seed", range(5))
def test_a_deep_planner_takes_the_time_of_the_formulas(seed):
    machine, points = board("grblhal", **QUICK), wander(seed)
    stream(machine, program(points))
    assert machine.now_s == pytest.approx(whole_path_s(points), rel=0.001)


def test_short_moves_are_slowed_by_the_planners_depth_and_by_the_line_rate():
    lines = ["G91G1F6000", *["X.1"] * 2000]
    quick, slow = board(**QUICK), board(lines_per_s=100)
    stream(quick, lines)
    stream(slow, lines)
    assert 200 / quick.now_s == pytest.approx(math.sqrt(2 * 500 * 14 * 0.1), rel=0.04)
    assert slow.now_s == pytest.approx(20, rel=0.02)


def test_answers_run_ahead_of_the_ink_by_the_planner_and_the_segments():
    assert len(send(board(), "G91\n" + "X9\n" * 30, 0.1)) == 1 + 15
    machine = board()
    send(machine, "G91\n", 1)
    answered = len(send(machine, "X.1\n" * 32, 0.06))
    assert 15 < answered - machine.pen.x_mm / 0.1 <= 20


@pytest.mark.parametrize("seed", range(5))
def test_holds_and_overrides_leave_the_path_as_it_was(seed):
    rng, machine, points = random.Random(seed), board(rx_bytes=4096), wander(seed)
    send(machine, DOWN + "\n".join(program(points)) + "\n", 0.2)
    for _ in range(150):
        send(machine, rng.choice("!~~\x90\x91\x92"), rng.random() / 10)
    send(machine, "")
    send(machine, "~")
    (line,) = machine.pen.ink()
    assert np.hypot(*np.diff(line, axis=0).T).sum() == pytest.approx(
        np.hypot(*np.diff(points, axis=0).T).sum()
    )
    assert line[-1] == pytest.approx(points[-1])


def test_a_hold_runs_out_the_segments_and_then_brakes():
    machine = board(**QUICK)
    send(machine, "G1X200F3000\n", 1.1)
    assert status(machine) == ["Run", "MPos:52.500,0.000,0.000"]
    send(machine, "!")
    assert machine.pen.x_mm == pytest.approx(52.5 + 0.05 * 50 + 50**2 / (2 * 500), abs=0.01)


@pytest.mark.parametrize(
    ("device", "seconds", "taken_s"),
    [("grbl-z", 0, 0), ("grbl-z", 0.01, 0.05), ("grbl-z", 0.051, 0.1), ("fluidnc", 0.0519, 0.051)],
)
def test_how_a_dwell_is_rounded(device, seconds, taken_s):
    machine = board(device, **QUICK)
    send(machine, f"G4P{seconds}\n")
    assert machine.now_s == pytest.approx(taken_s, abs=1e-4)


@pytest.mark.parametrize(("line", "waits"), {"S11": 1, "M5": 1, "G92X0": 1, "G55": 1, "M3S10": 0}.items())
def test_which_lines_wait_for_the_moves_before_them(line, waits):
    assert len(send(board(), f"M3S10\nX50\n{line}\n", 0.3)) == 3 - waits


def test_the_idle_lock_is_waited_out_at_each_stop():
    machines = [board(idle_lock_ms=ms) for ms in (255, 25)]
    for machine in machines:
        send(machine, "X5\nG4P0\nX0\nG4P0\n")
    assert machines[1].now_s - machines[0].now_s == pytest.approx(0.05)


@pytest.mark.parametrize("arc", ["G2X30Y20J-10", "G2X30Y20R10", "G3X30Y20R-10"])
def test_an_arc_is_cut_into_chords_on_its_circle(arc):
    machine = board()
    send(machine, f"X20Y30\n{DOWN}{arc}F3000\n")
    (line,) = machine.pen.ink()
    angle = math.pi * (1.5 if "G3" in arc else 0.5)
    assert len(line) - 1 == math.floor(angle * 10 / (2 * math.sqrt(0.002 * (20 - 0.002))))
    assert np.hypot(*(line - 20).T) == pytest.approx(10, abs=0.009)


@pytest.mark.parametrize("device", ["grbl-servo", "grbl-servo-inverted", "grbl-solenoid", "grbl-0.9"])
def test_a_pen_on_the_spindle_pin_draws_between_its_commands(device):
    machine = board(device)
    up, down = (f"{lines[0]}\nG4P.15\n" for lines in (machine.settings.pen_up, machine.settings.pen_down))
    send(machine, "")
    send(machine, f"{up}X5\n{down}G1X9F900\n{up}X0\n")
    dot = [[[0, 0]]] if "inverted" in device else []
    assert (ink(machine), machine.faults) == ([*dot, [[5, 0], [9, 0]]], [])
    send(machine, down)
    send(machine, "\x18")
    assert machine.pen.is_down == ("inverted" in device)


def test_without_dwells_a_stroke_starts_late_and_ends_in_a_tail():
    machine = board()
    send(machine, "M3S80\nG1X20F3000\nM3S10\nG0Y20\n")
    ((start, *_, end),) = ink(machine)
    assert start[0] == pytest.approx(500 * 0.075**2 / 2, abs=0.2)
    assert end[1] == pytest.approx(500 * 0.05**2 / 2, abs=0.1)
    assert "landed" in machine.faults[0] and "cleared" in machine.faults[-1]


def test_laser_mode_lifts_a_servo_during_rapids():
    machine = board()
    send(machine, "$32=1\n")
    send(machine, "G0" + DOWN)
    assert ink(machine) == []


def test_a_pen_on_z_meets_the_paper_halfway():
    machine = board("grbl-z")
    send(machine, "G92Z2\nX8Z-2\nX12\nY8Z2\n")
    ((start, *_, end),) = ink(machine)
    assert (start, end, machine.faults) == ([4, 0], [12, 4], [])


def test_z_stays_down_through_a_restart_unless_it_is_sprung():
    plain, sprung = board("grbl-z"), board("idraw2")
    for machine, height in (plain, -4), (sprung, 5):
        send(machine, f"Z{height}\n")
        machine.power_cycle()
        send(machine, "")
        assert machine.pen.is_down == (machine is plain)
        send(machine, f"Z{height}\n")
    assert "into the table" in plain.faults[0] and sprung.faults == []


def test_leaving_the_bed_outrunning_the_steps_and_starving_are_noticed():
    machine = board()
    send(machine, DOWN + "G1X1F900\n")
    send(machine, "X2\nG4P0\nX-1\n")
    assert machine.starvations == 1 and "outside" in machine.faults.pop()
    send(machine, "$110=30000\n")
    send(machine, "G0X400\n")
    assert "30000 steps" in machine.faults[0]
