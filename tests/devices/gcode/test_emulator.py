import random

import pytest

from plotterd.devices.emulation.machine import MOST_FAULTS
from tests.devices.gcode.emulated_bench import board, ink, send, status

BANNER = ["", "Grbl 1.1h ['$' for help]"]
LOCK = "[MSG:'$H'|'$X' to unlock]"


def test_opening_the_port_reboots_only_the_boards_that_do():
    uno, other = board(), board("grblhal")
    for machine in uno, other:
        send(machine, "G0X10\n")
        machine.port_opened()
    assert send(uno, "G0X5\n") == BANNER
    assert (status(uno), uno.pen.x_mm) == (["Idle", "MPos:0.000,0.000,0.000"], 10)
    assert (send(other, ""), status(other)[1]) == ([], "MPos:10.000,0.000,0.000")


def test_it_describes_itself():
    machine = board()
    assert send(machine, "$I\n") == ["[VER:1.1h.20190830:]", "[OPT:V,15,128]", "ok"]
    assert send(machine, "$G\n") == ["[GC:G0 G54 G17 G21 G90 G94 M5 M9 T0 F0 S0]", "ok"]
    assert {"$1=255", "$11=0.010", "$100=80.000", "$110=6000.000"} < set(send(machine, "$$\n"))
    assert [line[1:4] for line in send(machine, "$#\n")[5:-1]] == ["G59", "G28", "G30", "G92", "TLO", "PRB"]


REFUSALS = """
    %:1 Xnan:2 $X1:3 F-1:4 $H:5 $20=1:10 $J=G1X1F9:16 M6:20 X1e-3:20 G64:20 G20G21:21 G1:22 $J=X1:22
    M280:23 G1.5:23 G0G1X1:24 X1X2:25 G92:26 N10000010:27 G4:28 G80X1:31 G2X9I1F9:33 G2X9R1F9:34
    G2X9F9:35 G91M3S80X1P1:36
"""


@pytest.mark.parametrize(
    ("line", "error"), [*(case.split(":") for case in REFUSALS.split()), ("X" + "0" * 79, 11)]
)
def test_a_refused_line_changes_nothing_and_the_next_still_runs(line, error):
    machine = board()
    assert send(machine, f"{line}\nX2\nX2\n") == [f"error:{error}", "ok", "ok"]
    assert (machine.pen.x_mm, ink(machine), len(machine.faults)) == (2, [], 1)


@pytest.mark.parametrize(
    ("program", "x_mm"),
    [
        ("/g0 x 1 (X5) 2.5 ; X7", 12.5),
        ("X0000001234", 1200),
        ("G20X1", 25.4),
        ("G91X1\nX1", 2),
        ("X3\nG92X10\nX11", 4),
        ("X3\nG92X10\nG53X11", 11),
        ("X3\nG92X10\nG92.1\nX11", 11),
        ("G10L2P2X5\nG55X1", 6),
        ("X3\nG10L20P0X1\nX2", 4),
        ("X3\nG28.1\nX9\nG28", 3),
        ("G10L2P1X5\nG92X-9\n\x18\nX1", 6),
        ("X0.00625", 0.0125),
        ("G91\n" + "X0.005\n" * 10, 0.05),
        ("$100=160\nX1", 2),
        ("$C\nX9\n$C\nX1", 1),
    ],
)
def test_where_a_program_leaves_the_carriage(program, x_mm):
    machine = board()
    for line in program.split("\n"):
        assert not any("error" in reply for reply in send(machine, line + "\n"))
    assert machine.pen.x_mm == pytest.approx(x_mm)


def test_bytes_beyond_the_receive_buffer_are_lost():
    machine = board()
    send(machine, "G4P1\n" + "\n" * 128, 0)
    assert machine.faults == []
    assert send(machine, "\n") == ["ok"] * 129
    assert "overflowed" in machine.faults[0]


def test_bytes_during_a_write_to_eeprom_are_lost():
    machine = board()
    send(machine, "$10=2\n", 0.005)
    assert send(machine, "?X1\n") == ["ok"]
    assert send(machine, "?")[0].startswith("<Idle|WPos:0.000,0.000,0.000|Bf:15,128|FS:0,0")


def test_the_offset_is_reported_after_a_change_and_then_every_tenth_time():
    machine = board()
    send(machine, "?G92X-10Y-5\n")
    reports = send(machine, "?" * 12)
    assert [i for i, line in enumerate(reports) if "|WCO:10.000,5.000,0.000" in line] == [0, 10]
    assert [i for i, line in enumerate(reports) if "|Ov:100,100,100" in line] == [1, 11]


def test_a_reset_in_a_completed_hold_keeps_the_position_and_lifts_the_pen():
    machine = board()
    send(machine, "G92X1\nM3S80\nG4P.2\nG1X101F3000\nM5\n", 1)
    send(machine, "!", 0.1)
    assert status(machine)[0] == "Hold:1"
    assert send(machine, "~$G\n") == []
    state, position = status(machine)
    assert (state, machine.pen.is_down) == ("Hold:0", True)
    assert send(machine, "\x18X1\n") == ["ok", *BANNER]
    assert send(machine, "?") == [f"<Idle|{position}|FS:0,0|WCO:0.000,0.000,0.000>"]
    assert machine.pen.x_mm == pytest.approx(float(position[5:].split(",")[0]), abs=0.001)
    assert (machine.pen.is_down, machine.faults) == (False, [])


def test_a_reset_in_motion_loses_the_position_and_locks_the_board():
    machine = board()
    send(machine, "X100\n", 0.5)
    assert send(machine, "\x18", 0.49) == ["ALARM:3"]
    assert send(machine, "$X\n") == [*BANNER, LOCK]
    assert send(machine, "X1\n\n$X\n") == ["error:9", "ok", "[MSG:Caution: Unlocked]", "ok"]
    send(machine, "X0\n")
    assert machine.pen.x_mm > 0.1


def test_m0_withholds_its_answer_until_resumed_and_m2_lifts_the_pen():
    machine = board()
    assert send(machine, "M3S80\nM0\nM2\n") == ["ok"]
    assert (status(machine)[0], machine.pen.is_down) == ("Hold:0", True)
    assert send(machine, "~") == ["ok", "[MSG:Pgm End]", "ok"]
    assert not machine.pen.is_down


def test_text_beyond_ascii_can_open_the_door_even_in_a_comment():
    machine = board()
    assert send(machine, "(Ä)\n".encode().decode("latin-1")) == ["[MSG:Check Door]"]
    assert status(machine)[0] == "Door:0"


def test_a_jog_locks_out_gcode_and_can_be_cancelled_in_place():
    machine = board()
    assert send(machine, "$J=G91X100F3000\nM3\n", 0.5) == ["ok", "error:9"]
    assert status(machine)[0] == "Jog"
    send(machine, "\x85")
    stopped_mm = machine.pen.x_mm
    assert status(machine)[0] == "Idle" and 20 < stopped_mm < 30
    send(machine, "\x85Y1\n")
    assert (machine.pen.x_mm, machine.pen.y_mm) == (stopped_mm, 1)


def test_homing_unlocks_the_board_and_soft_limits_then_guard_it():
    machine = board(homing=True, home_mm=(2.0, 3.0))
    machine.power_cycle()
    assert send(machine, "") == [*BANNER, LOCK]
    assert send(machine, "$H\n", 1) + send(machine, "?") == ["ok"]
    assert (machine.pen.x_mm, machine.pen.y_mm, machine.faults) == (2, 3, [])
    assert status(machine) == ["Idle", "MPos:-421.000,-298.000,-1.000"]
    send(machine, "$20=1\n")
    assert send(machine, "$J=X1F100\nX1\n") == ["error:15", "ALARM:2", "[MSG:Reset to continue]"]
    assert send(machine, "?$X\n") == []
    assert send(machine, "\x18") == ["ok", *BANNER, LOCK]


def test_homing_without_switches_fails():
    machine = board()
    send(machine, "$22=1\n")
    assert send(machine, "$H\n") == ["ALARM:9", "ok", *BANNER, LOCK]


def test_start_up_lines_run_after_a_reset():
    machine = board()
    send(machine, "$N0=G20\n")
    assert send(machine, "\x18") == [*BANNER, ">G20:ok"]


def test_grbl_0_9_answers_in_words_and_cannot_jog():
    machine = board("grbl-0.9")
    assert send(machine, "G1\nG2X9I1F9\n$J=X1F9\n") == [
        "error: Undefined feed rate",
        "error: Invalid gcode ID:33",
        "error: Bad number format",
    ]
    send(machine, "G92X1\n!")
    send(machine, "~")
    assert send(machine, "?") == ["<Idle,MPos:0.000,0.000,0.000,WPos:1.000,0.000,0.000>"]
    assert "$100=80.000 (x, step/mm)" in send(machine, "$$\n")


@pytest.mark.parametrize(
    ("device", "answers"), [("grbl-z", 2), ("idraw2", 2), ("grblhal", 1), ("fluidnc", 1)]
)
def test_whether_cr_lf_is_one_line_end(device, answers):
    assert send(board(device), "G21\r\n") == ["ok"] * answers


def test_on_grblhal_an_error_sticks_and_g92_outlives_a_restart():
    machine = board("grblhal")
    assert send(machine, "M6\nX1\n\nG92X-2\n") == ["error:20", "error:20", "ok", "ok"]
    machine.power_cycle()
    send(machine, "")
    assert "WCO:2.000" in send(machine, "\x87")[0]


def test_fluidnc_mirrors_some_settings_and_drawcore_tells_its_version_without_ok():
    said = send(board("fluidnc"), "$$\n$100=1\n")
    assert "$100=80.000" in said and "$11=0.010" not in said and said[-1] == "error:162"
    assert [line[:10] for line in send(board("idraw2"), "V\r")] == ["DrawCore V"]


PIECES = """
    G0 G1 G2 G3 G4 G10L2P G10L20P G18 G20 G21 G28 G28.1 G43.1Z G53 G55 G90 G91 G92 G93 G94
    M0 M2 M3 M5 M8 M110 M114 M280 M400 M410 M84 N * $ $$ $# $C $G $H $I $J= $N0= $X $X $SLP ( ;
    $1= $11= $12= $13= $20= $22= $32= $100= $102= $110= $120= $RST=* X Y Z X Y Z F F I J R P S
"""
NUMBERS = ["0", "1", "1", "-1", ".01", "5", "30", "3000", "-.", "9" * 45]


@pytest.mark.parametrize(
    "device", ["grbl-servo-inverted", "grbl-z", "grbl-0.9", "grblhal", "fluidnc", "idraw2", "marlin"]
)
@pytest.mark.parametrize("seed", [0, 1])
def test_no_bytes_make_it_raise(device, seed):
    rng, machine = random.Random(seed), board(device, homing=seed % 2 == 0)
    for _ in range(6000):
        words = rng.choices(PIECES.split(), k=rng.randrange(1, 4))
        line = "".join(word + rng.choice(NUMBERS) * (word[-1] in "XYZFIJRPSN=*") for word in words) + "\n"
        move = f"G1X{rng.random() * 3:.3f}Y{rng.random():.2f}F{rng.choice(NUMBERS)}\n"
        real_time = rng.choice("??!~~~\x18\x84\x85\x90\x91\x92\x97")
        noise = rng.randbytes(rng.randrange(30)).decode("latin-1")
        text = rng.choices([line, move, real_time, noise, "$X\n"], [20, 10, 6, 1, 2])[0]
        send(machine, text, rng.choice([0, 0.003, 0.03, 0.6]))
        assert machine.next_event_s() >= machine.now_s
        if rng.random() < 0.01:
            rng.choice([machine.power_cycle, machine.push_to_origin, machine.port_opened])()
    assert len(machine.faults) <= MOST_FAULTS
    machine.power_cycle()
    assert send(machine, "", 5)
