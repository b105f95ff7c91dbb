from functools import reduce
from operator import xor

import pytest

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


def test_m114_gives_the_last_target_and_the_present_counts():
    machine = board("marlin")
    assert send(machine, "G92 X5\nG0 X15\nM114\n")[2] == "X:15.00 Y:0.00 Z:0.00 E:0.00 Count X:0 Y:0 Z:0"
    assert send(machine, "M114\n")[0] == "X:15.00 Y:0.00 Z:0.00 E:0.00 Count X:800 Y:0 Z:0"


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
