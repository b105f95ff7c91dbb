from functools import reduce
from operator import xor

import pytest

from plotterd.devices.gcode.emulator.marlin import Build
from tests.devices.gcode.emulated_bench import board, ink, send


def framed(number, command):
    body = f"N{number} {command}"
    return f"{body}*{reduce(xor, body.encode())}\n"


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        (framed(7, "G0 X1").replace("X1", "X2"), "checksum mismatch"),
        (framed(8, "G0 X1"), "Line Number is not Last Line Number+1"),
        ("N7 G0 X1\n", "No Checksum with line number"),
    ],
)
def test_a_bad_frame_empties_the_buffer_and_asks_for_the_line_again(line, complaint):
    machine = board("marlin")
    assert send(machine, framed(0, "M110 N6")) == ["ok"]
    assert send(machine, line + "G0 Y5\n") == [f"Error:{complaint}, Last Line: 6", "Resend: 7", "ok"]
    assert send(machine, framed(7, "G0 X3")) == ["ok"]
    assert (machine.pen.x_mm, machine.pen.y_mm) == (3, 0)


def test_blank_lines_get_no_answer_and_unknown_ones_an_echo():
    machine = board("marlin")
    assert send(machine, "\n; note\nX5\n?\n") == [
        'echo:Unknown command: "X5"',
        "ok",
        'echo:Unknown command: "?"',
        "ok",
    ]
    send(machine, "G0" + " " * 91 + "X123\n")
    assert machine.pen.x_mm == 1


def test_a_long_wait_shows_life_every_two_seconds():
    machine = board("marlin")
    assert send(machine, "G4 S5\nG4 P500\n") == ["echo:busy: processing"] * 2 + ["ok"] * 2
    assert machine.now_s == pytest.approx(5.505)


def test_a_lone_move_starts_late_and_g0_has_the_feed_of_g1():
    machine = board("marlin", lines_per_s=100_000)
    send(machine, "G1 F600\nG0 X10\nM400\n")
    assert machine.now_s == pytest.approx(0.1 + 10 / 10 + 10 / 500, abs=1e-4)


@pytest.mark.parametrize("sync", ["M400\n", ""])
def test_the_servo_does_not_wait_for_moves(sync):
    machine = board("marlin")
    send(machine, f"G0 X20\n{sync}M280 P0 S30\nG4 P150\nG1 X30\nM400\nM280 P0 S90\n")
    assert (ink(machine) == [[[20, 0], [30, 0]]], machine.faults == []) == (bool(sync), bool(sync))


def built(build, **settings):
    machine = board("marlin", **settings)
    machine.build = build
    return machine


def test_m114_and_g92_tell_where_the_queued_moves_will_end():
    assert send(board("marlin"), "G92 X5\nG0 X15\nM114\n") == [
        "X:5.00 Y:0.00 Z:0.00 Count X:0 Y:0 Z:0",
        "ok",
        "ok",
        "X:15.00 Y:0.00 Z:0.00 Count X:800 Y:0 Z:0",
        "ok",
    ]


@pytest.mark.parametrize(
    ("lines", "x_mm"), [("", 250), ("G28 X Y R0\n", 200), ("G28 X Y R0\nM211 S0\n", 250)]
)
def test_soft_limits_cut_a_move_short_without_a_word_but_only_after_homing(lines, x_mm):
    machine = built(Build(bed_mm=(200, 200)), homing=True)
    send(machine, lines)
    assert send(machine, "G0 X250\n") == ["ok"]
    assert machine.pen.x_mm == x_mm


@pytest.mark.parametrize(
    ("version", "heading"), [("2.0", "echo:Soft endstops: ON"), ("2.1", "  M211 S1 ; ON\n")]
)
def test_soft_limits_are_reported_in_the_shifted_coordinates(version, heading):
    machine = built(Build(version))
    send(machine, "G92 X5\n")
    limits = "  Min:  X5.00 Y0.00 Z0.00   Max:  X425.00 Y297.00 Z200.00"
    assert send(machine, "M211\n") == f"{heading}{limits}\nok".splitlines()


@pytest.mark.parametrize(
    ("version", "before", "after"),
    [("2.0", "echo:Home XY First", "ok"), ("2.1", "echo:Home XYZ First", "echo:Home Z First")],
)
def test_a_build_that_must_home_first_acknowledges_a_move_and_drops_it(version, before, after):
    machine = built(Build(version, needs_homing=True), homing=True)
    assert (send(machine, "G0 X5 Y5\n"), machine.pen.x_mm) == ([before, "ok"], 0)
    send(machine, "G28 X Y\n")
    assert send(machine, "G0 X5 Y5\n")[0] == after


def test_a_move_of_under_six_steps_waits_for_the_next():
    machine = board("marlin")
    send(machine, "G0 X0.0625\n")
    assert machine.pen.x_mm == 0
    send(machine, "G0 X0.075\n")
    assert machine.pen.x_mm == 0.075


@pytest.mark.parametrize(("version", "replies"), [("2.0", 3), ("2.1", 0)])
def test_only_the_later_version_drops_a_repeated_line_in_silence(version, replies):
    machine = built(Build(version))
    send(machine, framed(1, "G21"))
    assert len(send(machine, framed(1, "G21"))) == replies


@pytest.mark.parametrize(
    ("up", "down", "inks"),
    [(90, 30, True), (30, 90, True), (1472, 853, True), (90, 85, False), (255, 200, False), (0, 544, False)],
)
def test_the_pen_reaches_the_paper_only_if_the_servo_turns(up, down, inks):
    machine = board("marlin", pen_up=(f"M280 P0 S{up}",), pen_down=(f"M280 P0 S{down}",))
    send(machine, f"M280 P0 S{up}\nM280 P0 S{down}\nG1 X5\n")
    assert ink(machine) == ([[[0, 0], [5, 0]]] if inks else [])


def test_m280_takes_300_ms_and_a_restart_leaves_the_servo_where_it_was():
    machine = board("marlin", lines_per_s=100_000)
    send(machine, "M280 P0 S30\n")
    assert machine.now_s == pytest.approx(0.3, abs=1e-4)
    machine.power_cycle()
    send(machine, "")
    assert machine.pen.is_down


@pytest.mark.parametrize(("line", "faults"), [("", 1), ("M84 S0\n", 0)])
def test_idle_motors_go_slack_after_two_minutes_unless_told_not_to(line, faults):
    machine = board("marlin")
    send(machine, f"{line}G0 X5\n", 125)
    send(machine, "G0 X9\n")
    assert len(machine.faults) == faults


@pytest.mark.parametrize(("line", "early"), [("M410\n", True), (framed(1, "M410"), False)])
def test_m410_overtakes_the_queue_unless_it_is_numbered(line, early):
    machine = board("marlin")
    send(machine, "G1 X100 F300\nM400\n", 1.1)
    assert send(machine, line).count("ok") == 2
    assert machine.pen.x_mm == pytest.approx(5 if early else 100, abs=0.1)
    assert send(machine, "M114\n")[0].startswith(f"X:{machine.pen.x_mm:.2f} ")


@pytest.mark.parametrize("line", ["G4 S1\nM112\n", "G28\nG21\n"])
def test_a_halted_board_is_silent_until_it_is_restarted(line):
    machine = board("marlin")
    assert send(machine, line)[-1] == "Error:Printer halted. kill() called!"
    assert send(machine, "G21\n") == []
    machine.port_opened()
    assert send(machine, "")[0] == "start"
    assert send(machine, framed(1, "G21")) == ["ok"]


def test_homing_finds_the_switches():
    machine = board("marlin", homing=True, home_mm=(1.0, 2.0))
    send(machine, "G0 X30\nG92 X7\nG28 X Y\nG0 X4\n")
    assert (machine.pen.x_mm, machine.pen.y_mm, machine.faults) == (5, 2, [])
