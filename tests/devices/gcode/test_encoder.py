import re

import pytest

from plotterd.devices.gcode.encoder import encode
from plotterd.errors import InputError
from tests.devices.bench import Bench, profile_with
from tests.devices.gcode.tap import assert_whole, configure, drawing_of, loaded

CORNER = [(10, 10), (30.5, 10), (30.5, 20.025)]
MOVES = "G0 X10 Y10{travel};{down};G1 X30.5 Y10 F3000;G1 X30.5 Y20.025;{up};{sync};G0 X0 Y0{travel};{sync}"


def exported(device, *pens, **changes):
    bench = Bench(device, **changes)
    return encode(bench.load(drawing_of(bench, *pens)).plan).decode("ascii").splitlines()


@pytest.mark.parametrize(
    ("device", "down", "up"),
    [
        ("grbl-z", "G1 Z-2 F960", "G0 Z2"),
        ("grbl-servo", "M3 S80;G4 P0.2", "M3 S10;G4 P0.15"),
        ("grbl-servo-inverted", "M5;G4 P0.2", "M3 S80;G4 P0.15"),
        ("grbl-solenoid", "M3 S1000;G4 P0.05", "M5;G4 P0.05"),
    ],
)
def test_each_kind_of_pen_is_lifted_first_and_waited_for(device, down, up):
    moves = MOVES.format(travel="", down=down, up=up, sync="G4 P0.01")
    lines = [line for line in exported(device, [CORNER]) if line[0] != ";"]
    assert lines == f"G17 G21 G90 G94;{up};G4 P0.01;{moves}".split(";")


def test_marlin_lets_moves_end_before_its_servo_and_dwells_in_milliseconds():
    down, up = "M400;M280 P0 S30;G4 P200", "M400;M280 P0 S90;G4 P150"
    moves = MOVES.format(travel=" F6000", down=down, up=up, sync="M400")
    lines = [line for line in exported("marlin", [CORNER]) if line[0] != ";"]
    assert lines == f"G21;G90;M84 S0;{up};M400;{moves}".split(";")


def test_a_pen_can_be_let_down_in_stages():
    stages = ["M3 S50", "G4 P0.05", "M3 S80"]
    lines = exported("grbl-servo", [CORNER], gcode={"pen_down": stages})
    assert lines[lines.index("G0 X10 Y10") + 1 :][:4] == [*stages, "G4 P0.2"]


def test_the_machine_waits_at_each_change_of_pen_and_the_file_has_no_program_end():
    lines = exported("grbl-servo", [CORNER], [CORNER], [CORNER])
    assert [lines[k - 1] for k, line in enumerate(lines) if line == "M0"] == ["; pen 2", "; pen 3"]
    assert not {"M2", "M30"} & set(lines)


def test_moves_of_no_steps_are_dropped_and_a_dot_is_kept():
    lines = exported("grbl-z", [[(10, 10), (10.001, 10), (10.002, 10), (12, 10)], [(20, 20)]])
    assert [line for line in lines if line.startswith("G1 X")] == ["G1 X12 Y10 F3000"]
    assert lines.count("G1 Z-2 F960") == 2


def test_corexy_grbl_is_given_the_feed_of_its_motors():
    assert "G1 X30.5 Y10 F4243" in exported("grbl-z", [CORNER], gcode={"corexy": True})


@pytest.mark.parametrize("device", ["grbl-servo", "grbl-z", "grbl-0.9", "idraw2", "marlin"])
def test_any_sender_can_plot_the_file(device):
    bench = loaded(device)
    if device == "grbl-z":
        configure(bench, "G92 Z2")  # so that Z is 0 on the paper
    if device == "grbl-servo":
        assert b"; The servo's S values are for $30=255" in encode(bench.plan)
        configure(bench, "$30=255")
    for line in encode(bench.plan).splitlines():
        assert line.startswith(b";") or re.fullmatch(rb"[GM]\d+( [A-Z]-?\d+(\.\d{1,3})?)*", line)
        bench.wire.to_device += line + b"\n"
        bench.wire.to_host.clear()
        bench.wire.run_until(bench.emulator.now_s + 10, stop_at_reply=not line.startswith(b";"))
        while b"busy" in bench.wire.to_host:
            bench.wire.to_host.clear()
            bench.wire.run_until(bench.emulator.now_s + 10, stop_at_reply=True)
    assert_whole(bench)
    assert bench.emulator.faults == []


@pytest.mark.parametrize("command", ["G0 X5", "M3 S10\nG0 X5", "M3 S10\n", "M3 S10 ?", "$RST=*", ""])
def test_a_pen_command_can_only_work_the_pen(command):
    with pytest.raises(InputError, match="pen_up"):
        profile_with("grbl-servo", gcode={"pen_up": [command]})


@pytest.mark.parametrize(("device", "keys"), [("grbl-z", {"z_up_mm": -2}), ("grbl-servo", {"pen_up": []})])
def test_up_and_down_must_differ(device, keys):
    with pytest.raises(InputError, match="differ"):
        profile_with(device, gcode=keys)
