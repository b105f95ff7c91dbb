import math
import random

import numpy as np
import pytest

from plotterd.devices.bed import mount
from plotterd.devices.catalog import load_profile
from plotterd.devices.emulation.machine import MOST_FAULTS
from plotterd.devices.emulation.wire import Wire
from plotterd.devices.hpgl.emulator import create

STEP_MM = 0.02488
SLOW = b"SP1;"  # keeps the parser busy for seconds


def plotter(device="hp7475a", paper=None):
    profile = load_profile(device)
    return create(profile, mount(profile, paper))


def send(machine, data, wait_s=30.0):
    """Returns what the plotter has said by the end of the wait."""
    machine.receive(data)
    machine.run_until(machine.now_s + wait_s)
    said = bytes(machine.output)
    machine.output.clear()
    return said


def ink(machine):
    return [np.round(line / machine.profile.step_mm).astype(int).tolist() for line in machine.pen.ink()]


def drawn(program):
    machine = plotter()
    send(machine, b"IN;SP1;" + program)
    assert machine.faults == []
    return ink(machine)


@pytest.mark.parametrize(
    "program",
    [
        b"PU100,200;PD300,200,300,500;PU;",
        b"pu 100 200 p d 300,,200 300+500,;pu;",
        b"\x03PAPU100,200PRPD200-0,0,300PU;",
        b"PA100.9,200.2;PD;PA300,200,\r\n300,500;PU;",
        b"IP0,0,1000,1000;SC0,10,0,100;PU1,20;PD3,20;PR0,30;PU;",
    ],
)
def test_every_spelling_draws_the_same_line_however_it_is_cut(program):
    assert drawn(program) == [[[100, 200], [300, 200], [300, 500]]]
    machine = plotter()
    for byte in SLOW + program:
        send(machine, bytes([byte]), 1.0)
    assert ink(machine) == drawn(program)


@pytest.mark.parametrize(
    ("program", "reply"),
    [
        (b"OI;OF;OO;", b"7475A\r40,40\r0,1,0,0,1,0,0,0\r"),
        (b"OH;OP;", b"0,0,11040,7721\r603,521,10603,7721\r"),
        (b"PS0;OH;OP;", b"0,0,16158,11040\r170,602,15370,10602\r"),
        (b"OS;OS;IP0,0;OS;OP;OS;", b"24\r16\r18\r0,0,10000,7200\r16\r"),
        (b"IW20000,500,100,-5;OW;", b"100,0,11040,500\r"),
        (b"IP0,0,1000,1000;SC0,10,0,10;PU1.25,2;OC;OA;", b"1.25,2,0\r125,200,0\r"),
        (b"RO90;OH;", b"0,0,7721,11040\r"),
        (b"XX;PA1;OS;OE;OE;", b"56\r1\r0\r"),
        (b"PA1,2,3;OE;OA;", b"2\r1,2,0\r"),
        (b"PA1E3;OE;", b"2\r"),
        (b"PA40000,0;OE;VS128;OE;RO45;OE;IP0,0,99999,1;OE;", b"3\r3\r3\r3\r"),
        (b"CS5;OE;PG;EC1;OE;", b"5\r0\r"),
        (b"DT#;LBOI;#OF;", b"40,40\r"),
        (b"\x1b.B", b"1024\r"),
        (b"\x1b.O", b"8\r"),
        (b"\x1b.M;;;13;10;2:OI;", b"\x027475A\r\n"),
        (b"\x1b.M;;;10:\x1b.ROI;", b"7475A\r"),
        (b"\x1b.Q\x1b.E", b"11\r"),
        (b"\x1b.I8x\x1b.E", b"12\r"),
        (b"\x1b.I80;200:\x1b.E", b"13\r"),
        (b"\x1b.@1;1;1:\x1b.E", b"14\r"),
        (b"\x1b.I80;\x1b.J\x1b.E", b"0\r"),
        (b"\x1b.@500:\x1b.L", b"500\r"),
        (b"\x1b.H80;5;6:\x05", b"\x06\r"),
    ],
)
def test_replies_are_those_of_the_manual(program, reply):
    assert send(plotter(), program) == reply


def test_a_vector_takes_the_time_of_its_trapezoid():
    machine, motion = plotter(), load_profile("hp7475a").motion
    machine.receive(b"SP1;PU10000,0;VS10;PD10000,10,10000,5010;PU;")
    machine.run_until(math.inf)
    travel = 10000 * STEP_MM / 508 + 508 / 19613
    lines = 2 * math.sqrt(10 * STEP_MM / 4903) + 5000 * STEP_MM / 100 + 100 / 4903
    assert machine.now_s == pytest.approx(
        motion.pen_change_s + travel + motion.drop_s + lines + motion.lift_s
    )


def test_circles_arcs_and_rectangles_lie_where_they_should():
    (circle,) = drawn(b"PU2000,2000;CI1000;")
    assert len(circle) == 73
    assert np.hypot(*(np.array(circle) - 2000).T) == pytest.approx(1000, abs=0.71)
    assert drawn(b"PU200,100;PD;AR-100,0,180,90;") == [[[200, 100], [100, 200], [0, 100]]]
    assert drawn(b"PU10,10;ER5,7;") == [[[10, 10], [15, 10], [15, 17], [10, 17], [10, 10]]]


def test_rotation_follows_the_paper_size():
    assert drawn(b"RO90;IW;PU100,200;PD;") == [[[200, 7621]]]
    machine = plotter(paper="a3")
    send(machine, b"SP1;RO90;IW;PU100,200;PD;")
    assert ink(machine) == [[[15958, 100]]]


def test_the_window_cuts_vectors_quietly_and_the_limits_with_a_fault():
    cut = drawn(b"IW100,100,200,200;PU0,150;PD300,150,300,160,150,160;")
    assert cut == [[[100, 150], [200, 150]], [[200, 160], [150, 160]]]
    machine = plotter()
    assert send(machine, b"SP1;PD20000,0;OE;OA;") == b"0\r11040,0,0\r"
    assert "outside the limits" in machine.faults[0]


def test_an_overflow_loses_the_newest_bytes():
    machine = plotter()
    assert send(machine, SLOW + b" " * 1024 + b"\x1b.B", 0.1) == b"0\r"
    assert send(machine, b"OI;\x1b.E") == b"16\r"
    assert "overflowed" in machine.faults[0]


def test_the_parser_takes_one_pair_at_a_time():
    machine = plotter()
    assert send(machine, b"PU9000,0,1000,0;\x1b.B", 0.1) == b"%d\r" % (1024 - len("1000,0;"))


def test_the_size_is_told_only_once_the_buffer_is_empty():
    machine = plotter()
    assert send(machine, SLOW + b"PU;\x1b.L", 1.0) == b""
    assert send(machine, b"") == b"1024\r"


def test_a_request_during_a_reply_is_dropped():
    machine = plotter()
    assert send(machine, b"OI;\x1b.B") == b"7475A\r"
    assert send(machine, b"\x1b.E") == b"10\r"


def test_a_reply_waits_for_its_trigger_and_delay_and_ignores_its_echo():
    machine = plotter()
    assert send(machine, b"\x1b.M500;63;10:OI;") == b""
    assert send(machine, b"?", 0.49) == b""
    assert send(machine, b"", 0.02) == b"7475A\r"
    send(machine, b"7475A\r\n")
    assert machine.faults == []


def test_handshakes_turn_at_their_thresholds():
    machine = plotter()
    assert send(machine, b"\x1b.I81;;17:\x1b.N;19:" + SLOW + b" " * 942, 0) == b""
    assert send(machine, b" ", 0) == b"\x13"
    assert send(machine, b"\x05", 0.1) == b"\x06"  # unconfigured, an enquiry proves nothing
    assert machine.clear_to_send
    send(machine, b" ", 0)
    assert not machine.clear_to_send
    assert send(machine, b"") == b"\x11"
    assert send(machine, b"\x1b.R\x1b.I80;5;6:SP2;" + b" " * 945 + b"\x05", 1.0) == b""
    assert send(machine, b"") == b"\x06"


@pytest.mark.parametrize(("flow", "intact"), [("rtscts", True), ("xonxoff", True), ("none", False)])
@pytest.mark.parametrize("device", ["hp7475a", "hp7440a"])
def test_a_long_job_survives_only_with_a_handshake(device, flow, intact):
    points = [[100 + 4000 * (n % 2), n] for n in range(400)]
    wire = Wire(plotter(device))
    wire.set_flow(flow == "rtscts", flow == "xonxoff")
    wire.to_device += b"\x1b.I40;;17:\x1b.N;19:SP1;PU100,0;PD" + b",".join(
        b"%d,%d" % tuple(p) for p in points
    )
    wire.to_device += b";PU;"
    wire.run_until(1000.0)
    assert (ink(wire.emulator) == [points]) == intact == (wire.emulator.faults == [])


def test_block_mode_holds_data_until_it_is_checked():
    machine = plotter()
    assert send(machine, b"\x1b.@;17:OI;") == b""
    assert send(machine, b"\x1b.Q\x1b.E") == b"11\r"
    assert send(machine, b"SP1;OF;\x1b.E") == b"0\r40,40\r"


def test_an_abort_lets_the_vector_in_motion_finish():
    machine = plotter()
    send(machine, b"SP1;PD9000,0,9000,5000,0,50", 3.2)
    assert send(machine, b"\x1b.K;PU;OA;") == b"9000,0,0\r"
    assert ink(machine) == [[[0, 0], [9000, 0]]]


def test_view_halts_the_plot_and_the_lever_refuses_vectors():
    machine = plotter()
    machine.view_pressed = True
    assert send(machine, b"PU100,0;OA;\x1b.O") == b"16\r"
    machine.view_pressed = False
    assert send(machine, b"") == b"100,0,0\r"
    machine.lever_up = True
    assert send(machine, b"PU5,5;OE;OA;") == b"8\r100,0,0\r"
    assert send(machine, b"\x1b.O") == b"40\r"


def test_an_eavesdropping_plotter_must_be_switched_on():
    machine = plotter()
    machine.eavesdrops = True
    assert send(machine, b"OF;\x1b.B\x1b.(OI;\x1b.)OF;") == b"7475A\r"


def test_a_starved_pen_is_counted_and_lifts_after_55_s():
    machine = plotter()
    send(machine, b"SP1;PD100,0;", 10.0)
    send(machine, b"PD200,0;", 54.9)
    assert machine.pen.is_down
    assert machine.starvations == 1
    send(machine, b"", 0.2)
    assert not machine.pen.is_down
    send(machine, b"PA300,0;")
    assert ink(machine)[1] == [[200, 0], [300, 0]]


def test_models_differ_as_their_profiles_say():
    assert send(plotter("hp7470a"), b"OH;OI;OE;") == b"7470A\r1\r"
    colorpro = plotter("hp7440a")
    assert send(colorpro, b"\x1b.B", 0.25) == b""
    assert send(colorpro, b"", 0.02) == b"60\r"


def test_a_power_cut_stops_the_pen_partway_and_keeps_the_ink():
    machine = plotter()
    send(machine, b"\x1b.M;;;10:SP1;PD10000,0,0,500;", 3.4)
    machine.power_cycle()
    ((_, (x, y)),) = ink(machine)
    assert 4000 < x < 6000
    assert send(machine, b"OS;OA;") == b"24\r%d,%d,0\r" % (x, y)


@pytest.mark.parametrize("seed", range(8))
def test_garbage_never_raises(seed):
    chance, machine = random.Random(seed), plotter()
    names = b"IN DF SP PU PD PA PR VS IP SC IW RO PS CI AA AR EA ER OA OC OP OW IM DT SM LT".split()
    words = [*names, *(b"\x1b.%c" % letter for letter in b"@BEHIJKLMNOR"), b"\x05", b":", b".", b"9" * 400]
    words += [b",", b";", b"-", b"0,", b"1,", b"90;", b"300,", b"4000,"] * 8
    for _ in range(400):
        data = b"".join(chance.choices(words, k=20)) + chance.randbytes(2)
        send(machine, data + b"\x1b.J\x1b.R" * (chance.random() < 0.3), chance.expovariate(0.1))
    assert len(machine.faults) == MOST_FAULTS
    assert send(machine, b"\x1b.J\x1b.R\x1b.K;IN;OI;", 1000).endswith(b"7475A\r")
