import math
import random

import numpy as np
import pytest
from msgspec.structs import replace

from plotterd.devices.bed import mount
from plotterd.devices.catalog import load_profile
from plotterd.devices.ebb.emulator import create
from plotterd.devices.ebb.emulator.axis import Axis, Drive
from tests.geometry import hausdorff

M = 2**31
OLD, NEW = "2.8.1", "3.0.3"
SERVO = "SC,4,20641 SC,5,15248 SC,11,1618 SC,12,1079"  # 60% and 30%: 130 ms up, 146 ms down


def board(firmware=NEW, device="axidraw-v3"):
    profile = load_profile(device)
    profile = replace(profile, settings=replace(profile.settings, firmware=firmware))
    return create(profile, mount(profile))


def send(machine, commands, wait_s=math.inf):
    """Returns what the board has said by the end of the wait. Spaces separate the commands."""
    machine.receive("".join(command + "\r" for command in commands.split()).encode())
    machine.run_until(machine.now_s + wait_s)
    said = machine.output.decode("latin-1")
    machine.output.clear()
    return said


def place(machine):
    return machine.pen.x_mm, machine.pen.y_mm


@pytest.mark.parametrize(
    ("firmware", "command", "ticks", "steps", "accumulator"),
    [
        (NEW, "LM,85899346,10,0,0,0,0,3", 250, 10, 20),
        (NEW, "LM,85899345,10,0,0,0,0,3", 251, 10, None),
        (NEW, "LM,0,100,34360,0,0,0,3", 3536, 100, 58260480),
        (NEW, "LM,0,-100,34360,0,0,0,3", 3536, -100, 2089223167),
        (OLD, "LM,0,-100,34360,0,0,0,3", 3536, -100, 58260480),
        (NEW, "LM,121496960,100,-34360,0,0,0,3", 3478, 100, 466960),
        (NEW, "LM,121479780,100,-34360,0,0,0,3", 3889, 98, 2145632136),
        (OLD, "LM,121479780,100,-34360,0,0,0,3", 3537, 100, None),
        (NEW, "LT,2500,42949673,17180,0,0,3", 2500, 75, 408900),
        (OLD, "LT,2500,-42949673,17180,0,0,3", 2500, -75, 408900),
        (NEW, "T3,1000,0,0,400,0,0,0,3", 1000, 31, 94672912),
        (NEW, "TD,1000,0,200000000,400000,400,0,0,0,0,3", 2000, 31 + 155, 568041472),
        (NEW, "SM,25,1,0,3", 626, 1, None),
        (OLD, "SM,25,1,0,3", 631, 1, None),
    ],
)
def test_moves_match_captures_from_a_board(firmware, command, ticks, steps, accumulator):
    machine = board(firmware)
    machine.receive(command.encode() + b"\r")
    machine.run_until(machine.next_event_s())
    start_s = machine.now_s
    machine.run_until(math.inf)
    assert (machine.now_s - start_s) * 25_000 == pytest.approx(ticks)
    assert accumulator in (None, machine.motion.accumulators[0])
    assert send(machine, "QS") == f"OK\r\n{steps},0\n\rOK\r\n"
    assert place(machine) == pytest.approx((steps / 160, steps / 160))


def tick_by_tick(rate, accel, jerk, pulses, accumulator, ticks):
    rate, accel, steps, made = rate - int(accel / 2) + int(jerk / 6), accel - jerk, 0, 0
    for tick in range(1, ticks + 1):
        accel += jerk
        rate = (rate + accel + M) % (2 * M) - M
        step, accumulator = divmod(accumulator + rate, M)
        steps, made = steps + step, made + abs(step)
        if made == pulses:
            return tick, steps, accumulator
    return ticks, steps, accumulator


def test_closed_forms_equal_the_interrupt_run_tick_by_tick():
    chance = random.Random(1)
    for _ in range(500):
        rate, accel = chance.randint(-M // 2, M // 2), chance.randint(-(10**7), 10**7) * chance.randint(0, 1)
        jerk, pulses = chance.randint(-30_000, 30_000) * chance.randint(0, 1), chance.choice([None, 5, 90])
        accumulator = chance.randrange(M)
        axis = Axis(Drive(rate, accel, jerk, pulses), accumulator, 600)
        expected = tick_by_tick(rate, accel, jerk, pulses, accumulator, 600)
        assert (axis.ticks, axis.steps(600), axis.total(600) % M) == expected


@pytest.mark.parametrize(
    ("firmware", "commands", "reply"),
    [
        (OLD, "v", "EBBv13_and_above EB Firmware Version 2.8.1\r\n"),
        (OLD, "QG QM QP QR", "D0\r\nQM,0,0,0,0\n\r1\n\rOK\r\n0\r\nOK\r\n"),
        (OLD, "QC SL,7 QL", "0394,0293\r\nOK\r\nOK\r\n007\r\nOK\r\n"),
        (OLD, "CU,10,1 QT", "OK\r\n\r\nOK\r\n"),
        (OLD, "QU,2", "!8 Err: Unknown command 'QU:5155'\r\n!7 Err: Extra parameter\r\n"),
        ("2.4.2", "QS", "!8 Err: Unknown command 'QS:5153'\r\n"),
        (OLD, "SM,30,-781,0", "!0 Err: <axis1> step rate > 25K steps/second.\n\r"),
        (OLD, "SM,1311,0,1", "!0 Err: <axis2> step rate < 1.31Hz.\n\r"),
        (OLD, "LT,5,0,1,0,1", "!6 Err: Invalid parameter value\r\n"),
        (OLD, "SL,1,2", "OK\r\n!7 Err: Extra parameter\r\n"),
        (OLD, "SP,1x", "OK\r\n!7 Err: Extra parameter\r\n"),
        (OLD, "SN,70000 QN", "OK\r\n0000070000\r\nOK\r\n"),
        (OLD, "EM,1", ""),
        ("2.7.0", "EM,1 PI,E,0 PI,C,1", "OK\r\nPI,0\r\nPI,1\r\n"),
        (OLD, "SL,181 QL SL,125 QL", "OK\r\n-75\r\nOK\r\nOK\r\n125\r\nOK\r\n"),
        (NEW, "SL,181 QL", "OK\r\n181\r\nOK\r\n"),
        ("2.7.0", "ES", "OK\r\n"),
        ("2.6.5", "ES", "0,0,0,0,0\n\rOK\r\n"),
        ("2.7.0", "SL,256", "!6 Err: Invalid paramter value\r\n"),
        (OLD, "CU,1,2", "OK\r\n!6 Err: Invalid parameter value\r\n"),
        (OLD, "R", "OK\r\nOK\r\n"),
        (OLD, "NI NI ND QN", "OK\r\nOK\r\nOK\r\n0000000001\r\nOK\r\n"),
        (OLD, "PI,B,3 PO,B,3,1 PI,B,3 pi,b,2", "PI,0\r\nOK\r\nPI,1\r\nPI,1\r\n"),
        (NEW, "PI,F,0", "PI,!6 Err: Invalid parameter value\r\n"),
        (NEW, "CU,1,0 QL", "\r\n0\r\n\r\n"),
        ("3.0.2", "CU,10,1 SM,5", "\nSM!4 Err: Missing parameter(s)\n"),
        (NEW, "QG QC QR QU,2", "10\r\n394,293\r\nOK\r\n0\n\rOK\r\nQU,32\r\nOK\r\n"),
        (NEW, "CU,10,1 CU,10,1 QG QU,3 CU,10,0", "\nCU\nQG,10\nQU,1\n\nCUOK\r\n"),
        (NEW, "CU,10,1 ST,East QT SL,9,40 QL,31", "\nST\nQT,East\nSL\nQL,9\n"),
        (NEW, "CU,10,1 SM,5", "\nSM,!4 Err: Missing parameter(s)\n"),
        (NEW, "CU,10,1 EM,2,2 QE", "\nEM\nQE,8,8\n"),
        (NEW, "SM,+5,1", "!5 Err: Need comma next, found: '+'\r\n"),
        (NEW, "SM,5.0,1", "!5 Err: Need comma next, found: '.'\r\n"),
        (NEW, "SM,30,751,0", "!0 Err: <axis1> step rate too high\n\r\r\n"),
        (NEW, "XM,30,751,0", "!0 Err: <axis1> step rate too high\n\rOK\r\n"),
        (NEW, "CU,99,1", "!6 Err: Invalid parameter value\r\n"),
        ("3.0.1", "QU,3", "QU,3,1\r\nOK\r\n"),
        (NEW, "CU,10,1 RB QG BL V", "\n10\r\n"),
    ],
)
def test_replies_are_framed_as_the_firmware_frames_them(firmware, commands, reply):
    machine = board(firmware)
    assert send(machine, commands) == reply
    assert bool(machine.faults) == ("Err" in reply or not reply)


def test_an_overlong_line_overruns_the_old_firmware_only():
    command = "LM," + ",".join(["0000000001"] * 6)
    assert send(board(OLD), command, 0.1).startswith("!3 Err")
    assert send(board(NEW), command, 0.1) == "OK\r\n"


@pytest.mark.parametrize(
    ("modes", "levels"),
    [("0,0", "11111"), ("1,1", "00111"), ("2,0", "01110"), ("3,1", "00010"), ("4,1", "00100")],
)
def test_the_axidraw_software_can_read_the_motors_state_from_the_pins(modes, levels):
    machine = board(OLD)
    send(machine, f"EM,{modes}")
    assert send(machine, "PI,E,0 PI,C,1 PI,E,2 PI,E,1 PI,A,6").split() == [f"PI,{bit}" for bit in levels]


@pytest.mark.parametrize(("firmware", "counters"), [("2.5.3", (80, 40)), ("2.6.5", (0, 0))])
def test_enabling_zeroes_the_counters_only_on_later_releases(firmware, counters):
    machine = board(firmware)
    send(machine, "SM,10,80,40")
    send(machine, "EM,1,1")
    assert machine.motion.counters == counters


@pytest.mark.parametrize(("firmware", "ends_down"), [("2.5.3", True), (OLD, False)])
def test_a_board_older_than_2_6_boots_with_the_pen_down(firmware, ends_down):
    machine = board(firmware)
    machine.power_cycle()
    machine.run_until(1)
    assert machine.pen.is_down == ends_down


def test_choosing_the_lifts_output_repeats_the_pens_state_behind_the_queue():
    machine = board()
    send(machine, f"CU,4,8 {SERVO} SP,0,500 SP,1,500 SC,1,2")
    assert machine.pen.is_down


@pytest.mark.parametrize(
    ("device", "commands"),
    [
        ("axidraw-v3", "SC,5,20000 SP,0,200"),
        ("axidraw-v3", "SC,1,0 SP,0,200"),
        ("axidraw-v3", "SP,0,200,2"),
        ("nextdraw-8511", "SP,0,200,2"),  # the pulse that it boots with is beyond this lift
    ],
)
def test_a_pen_that_its_pulse_does_not_lower_leaves_no_ink(device, commands):
    machine = board(device=device)
    send(machine, f"{commands} SM,100,800,800")
    assert (place(machine), len(machine.pen.ink())) == ((10, 0), 0)


@pytest.mark.parametrize(("setup", "stops_at_mm"), [("PD,B,1,1", 0), ("", -10)])
def test_the_switch_stops_a_move_and_discards_the_next_once_its_pin_is_an_input(setup, stops_at_mm):
    machine = board(device="nextdraw-8511")
    send(machine, "SM,100,800,800")
    send(machine, f"{setup} CU,52,2 CU,51,2 SM,200,-1200,-1200 SM,100,-400,-400")
    assert place(machine) == (stops_at_mm, 0)
    assert send(machine, "QG CU,51,0 QG").split()[::2] == ["90" if setup else "10", "10"]


def test_both_motors_drive_one_belt_at_the_chosen_microstep():
    machine = board()
    send(machine, "SM,100,800,800 SM,100,800,-800 EM,2,2 XM,100,400,0")
    assert place(machine) == (20, 10)
    assert send(machine, "HM,1000") + send(machine, "QS") == "OK\r\n0,0\n\rOK\r\n"
    assert place(machine) == (10, 10)
    assert machine.faults == []


@pytest.mark.parametrize(("firmware", "accepted"), [(OLD, 2), (NEW, 4)])
def test_a_full_queue_stalls_everything_behind_it(firmware, accepted):
    machine = board(firmware)
    send(machine, "CU,4,3")
    assert send(machine, "SM,1000,80,80 " * (accepted + 1) + "QM", 0.9) == "OK\r\n" * accepted
    assert send(machine, "", 0.2) == "OK\r\nQM,1,1,1,1\n\r"


def test_a_stop_keeps_the_count_of_the_steps_made():
    machine = board(OLD)
    send(machine, "SM,1000,100,100 SM,1000,7,9", 0.505)
    assert send(machine, "ES QS") == "1,7,9,50,50\n\rOK\r\n50,50\n\rOK\r\n"
    assert place(machine) == (50 / 80, 0)


def test_ink_follows_a_curved_move():
    machine = board()
    send(machine, f"{SERVO} XM,500,800,800 SP,0,146 LT,25000,85899346,0,0,3436,3 SP,1,130")
    time_s = np.linspace(0, 1, 200)
    one, two = 1000 * time_s, 500 * time_s**2
    parabola = np.stack([one + two, one - two], axis=1) / 160 + 10
    assert hausdorff(machine.pen.ink(), [parabola]) < 1 / 80
    assert machine.faults == []


@pytest.mark.parametrize(
    ("commands", "fault"),
    [
        ("SP,0,146 SM,100,800,800 SP,1,130 SM,100,800,800", None),
        ("SP,0,0 SM,70,80,80 SM,76,0,0 SM,100,800,800 SP,1,65 SM,100,800,800", None),
        ("SP,0,0 SM,120,80,80", "landed"),
        ("SP,0,130 SM,100,800,800", "landed"),
        ("SP,0,146 SP,1,25 SM,100,800,800", "cleared the paper"),
        ("SP,0,146,2", "pin B2"),
        ("SC,5,7560 SP,0,146", "range"),
        ("SR,1000 SM,2000,0,0 SP,0,146", "no power"),
        ("SM,100,-80,0", "outside its limits"),
        ("LT,100,2000000000,9000000,0,0", "overflowed"),
        ("SM,30,751,751", "25,000"),
    ],
)
def test_what_would_spoil_a_plot_is_a_fault(commands, fault):
    machine = board(OLD)
    send(machine, f"{SERVO} {commands}")
    if fault:
        assert fault in machine.faults[0]
    else:
        assert machine.faults == []
        assert machine.pen.ink().lengths().tolist() == [10]


def test_a_nextdraw_lifts_from_its_own_pin_and_at_once_if_told():
    machine = board(device="nextdraw-8511")
    send(machine, "CU,4,8 SC,8,1 SC,4,9720 SC,5,8280 SC,11,231 SC,12,154 SP,0,47,2 SM,500,0,0 SP,0,47,2", 0.1)
    assert machine.pen.is_down
    send(machine, "SP,3,0,2")
    assert not machine.pen.is_down
    assert len(machine.pen.ink()) == 1
    assert machine.faults == []


@pytest.mark.parametrize(("move_ms", "starves"), [(1, True), (4, False)])
def test_moves_too_short_to_parse_in_time_starve_the_stroke(move_ms, starves):
    machine = board(OLD)
    send(machine, f"{SERVO} SP,0,146 " + f"SM,{move_ms},4,4 " * 20)
    assert bool(machine.starvations) == starves


def test_the_button_is_latched_until_read():
    machine = board()
    machine.press_button()
    assert send(machine, "QG QG SC,13,0") == "30\r\n10\r\nOK\r\n"
    machine.press_button(external=True)
    assert send(machine, "QB") == "0\r\nOK\r\n"


def test_without_the_supply_steps_are_counted_but_not_made():
    machine = board()
    send(machine, "CU,60,135")
    machine.supply_v = 0
    send(machine, "SM,100,80,80")
    machine.supply_v = 9
    assert send(machine, "QS QG QG") == "80,80\n\rOK\r\n50\r\n10\r\n"
    assert place(machine) == (0, 0)
    assert "lost" in machine.faults[0]


def test_a_power_cut_loses_the_count_but_not_the_carriage():
    machine = board()
    send(machine, "CU,10,1 ST,East SM,1000,800,800", 0.5)
    machine.power_cycle()
    assert send(machine, "QS QT") == "0,0\n\rOK\r\nEast\r\nOK\r\n"
    assert place(machine) == pytest.approx((5, 0), abs=0.05)


@pytest.mark.parametrize("firmware", ["2.5.3", OLD, NEW])
def test_garbage_never_raises(firmware):
    chance, machine = random.Random(firmware), board(firmware)
    for _ in range(4000):
        name = chance.choice([*machine.interpreter.forms])
        values = [
            chance.choice([1, 1, -1]) * chance.getrandbits(chance.choice([1, 2, 4, 16, 31])) for _ in range(9)
        ]
        form = machine.interpreter.forms[name]
        command = ",".join([name, *map(str, values[: len(form.required) + chance.randint(0, 2)])])
        machine.receive(command.encode() + chance.randbytes(chance.random() < 0.1) + b"\r")
        machine.run_until(machine.now_s + chance.choice([0.01, 1e5]))
        if chance.random() < 0.1:
            machine.power_cycle()
    machine.power_cycle()
    assert send(machine, "V").endswith(firmware + "\r\n")
