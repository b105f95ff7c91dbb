import math
import random

import numpy as np
import pytest
from msgspec.structs import replace

from plotterd.devices.bed import mount
from plotterd.devices.calcomp.emulator import create
from plotterd.devices.catalog import load_profile
from plotterd.devices.emulation.machine import MOST_FAULTS
from plotterd.devices.emulation.wire import Wire

# What the UNICAD driver sends for a one-inch square, and what MAPGEN's sends for one line.
UNICAD_HEADER = bytes.fromhex("02 20 21 20 20 21 27 7E 28 2D 24 21 29 21 03")
UNICAD_SQUARE = bytes.fromhex(
    "02 20 23 34 35 45 35 45 22 42 35 45 40 35 45 41 35 45 43 35 45 23 37 35 45 35 45 2F 03"
)
HEADER = bytes.fromhex(
    "02 20 21 20 20 21 27 5F 28 2A 28 22 20 28 23 20 28 24 21 23 20 28 25 21 23 21 28 26 21 23 2E"
    "24 21 29 21 60 03"
)
LINE = bytes.fromhex("02 20 22 42 2C 40 23 4D 03")
TRAILER = bytes.fromhex("02 20 21 22 3C 2F 24 21 28 20 45 03")


def plotter(device="calcomp-1043", **settings):
    profile = load_profile(device)
    profile = replace(profile, settings=replace(profile.settings, **settings))
    return create(profile, mount(profile))


def drum(**settings):
    return plotter("calcomp-565", **settings)


def send(machine, data, wait_s=math.inf):
    machine.receive(data)
    machine.run_until(machine.now_s + wait_s)
    said = bytes(machine.output)
    machine.output.clear()
    return said


def ink(machine, pen=None):
    return [np.round(line / machine.profile.step_mm).astype(int).tolist() for line in machine.pen.ink(pen)]


def record(text):
    data = bytes.fromhex(text)
    return b"\x02 " + data + bytes([96 - sum(data) % 32, 3])


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_the_period_drivers_jobs_are_drawn_however_they_are_cut(size):
    square = [[2032, 2032], [4064, 2032], [4064, 4064], [2032, 4064], [2032, 2032]]
    for machine, job, expected in [
        (plotter(checksum=False), UNICAD_HEADER + b" " * 20 + UNICAD_SQUARE, [square]),
        (plotter(), HEADER + LINE[:4] + b"\n" + LINE[4:] + TRAILER, [[[0, 0], [800, 0]]]),
    ]:
        for at in range(0, len(job), size):
            send(machine, job[at : at + size])
        assert (ink(machine), machine.faults, machine.pen.is_down) == (expected, [], False)


@pytest.mark.parametrize(
    ("delta", "radix_95", "radix_64"),
    [
        ((1, 0), "46 21", "46 21"),
        ((0, -1), "47 21", "47 21"),
        ((-5, 7), "39 25 27", "39 25 27"),
        ((100, -3), "5E 21 25 23", "5E 21 44 23"),
        ((2032, 0), "42 35 45", "42 3F 50"),
        ((-10000, 95), "51 21 2A 39 21 20", "51 22 3C 30 21 3F"),
        ((32767, -32767), "32 23 5B 77 23 5B 77", "32 27 5F 5F 27 5F 5F"),
    ],
)
def test_moves_are_read_in_the_radix_of_the_header(delta, radix_95, radix_64):
    for radix, move in ("7E", radix_95), ("5F", radix_64):
        machine = plotter()
        send(machine, record(f"27 {radix} 22 {move}"))
        assert ink(machine) == [[[0, 0], list(delta)]]


def test_a_plot_is_drawn_only_if_its_framing_is_the_plotters():
    reframed = b"\x16A" + LINE[1:-1] + b"\r"
    machine = plotter(sync=(0x16, 0x41), end=13)
    send(machine, LINE + b"\r" + reframed)
    assert ink(machine) == [[[0, 0], [800, 0]]]
    assert "sync" in machine.faults[0]
    for other, job in (plotter(checksum=False), LINE), (plotter(), UNICAD_SQUARE), (plotter(), reframed):
        send(other, job)
        assert ink(other) == []


def test_requests_are_answered_only_after_a_header_and_again_if_repeated():
    machine = plotter()
    assert send(machine, b">" + LINE + b">") == b""
    assert send(machine, HEADER + b">>") == b"00"
    assert send(machine, TRAILER + b">") == b"0"
    machine.power_cycle()
    assert send(machine, b">") == b""


@pytest.mark.parametrize(
    "damaged",
    [
        LINE.replace(b"\x2c", b"\x2d"),
        LINE.replace(b"\x2c", b"\xac"),
        record("22 42 2C"),
        record("22 46 60"),
        record("22 25"),
        record("22" * 126),
        b"\x02\x03",
    ],
)
def test_a_damaged_record_draws_nothing_and_can_be_sent_again(damaged):
    machine = plotter()
    assert send(machine, HEADER + damaged + b">>") == b"11"
    assert (ink(machine), len(machine.faults)) == ([], 1)
    assert send(machine, LINE + b">" + record("23" * 125) + b">") == b"00"
    assert ink(machine) == [[[0, 0], [800, 0]]]


def test_a_record_without_an_end_swallows_requests_until_the_next():
    machine = plotter()
    assert send(machine, HEADER + LINE[:-1] + b">") == b""
    assert send(machine, LINE + b">") == b"0"
    assert ink(machine) == [[[0, 0], [800, 0]]]


@pytest.mark.parametrize(("form", "buffers"), [("2A", 16), ("2D", 2)])
def test_the_answer_waits_for_a_free_buffer_and_a_record_that_does_not_is_lost(form, buffers):
    machine = plotter()
    send(machine, HEADER + record("28" + form))
    assert send(machine, (LINE + b">") * buffers, 0) == b"0" * (buffers - 1)
    assert send(machine, b"") == b"0"
    assert send(machine, LINE * (buffers + 1) + b">") == b"1"
    assert len(ink(machine)) == 2 * buffers


@pytest.mark.parametrize("obeyed", [True, False])
def test_xoff_prevents_an_overrun(obeyed):
    wire = Wire(machine := plotter(handshake="xonxoff"))
    wire.set_flow(False, obeyed)
    wire.to_device += HEADER + LINE * 60
    wire.run_until(60)
    assert (len(ink(machine)) == 60, machine.faults == []) == (obeyed, obeyed)


def test_the_time_is_that_of_trapezoids_lifts_and_pen_changes():
    machine = plotter()
    send(machine, HEADER + LINE + record("24 22 24 22 22 3E 22 20 20 23"))
    short_s, long_s = 2 * math.sqrt(10 / 9807), 102.4 / 400 + 400 / 9807
    assert machine.now_s == pytest.approx(short_s + long_s + 2 * (0.05 + 0.03) + 4)
    assert ink(machine, 2) == [[[800, 0], [8992, 0]]]


@pytest.mark.parametrize(("text", "word"), [("45 21", "limits"), ("24 29", "Pen 9"), ("2D 22 46 25", "dash")])
def test_what_the_plotter_cannot_do_is_a_fault(text, word):
    machine = plotter()
    send(machine, record(text))
    assert len(machine.faults) == 1 and word in machine.faults[0]


@pytest.mark.parametrize(
    ("codes", "job"),
    [
        ("ibm1620", b"03311775529"),
        ("ibm1130", [32, 16, 16, 2, 2, 8, 8, 4, 4, 18, 1]),
        ("pdp10", [16, 2, 2, 4, 4, 1, 1, 8, 8, 6, 32]),
        ("elliott803", [32, 1, 1, 4, 4, 2, 2, 8, 8, 5, 16]),
        (tuple(b"abcdefghDU"), b"DccaaggeebU"),
    ],
)
def test_every_code_table_draws_the_square_at_the_drums_rate(codes, job):
    machine = drum(codes=codes)
    assert send(machine, bytes(job)) == bytes(job)
    assert ink(machine) == [[[0, 0], [2, 0], [2, 2], [0, 2], [0, 0], [1, 1]]]
    assert (machine.now_s, machine.faults) == (pytest.approx(9 / 300 + 0.2), [])


def test_a_byte_is_returned_when_it_is_done_and_only_with_echo():
    machine = drum()
    assert send(machine, b"0333", 0.099) == b""
    assert send(machine, b"", 0.005) == b"03"
    assert send(drum(pacing="clock"), b"0333") == b""


def test_steps_are_lost_past_the_queue_and_against_the_stop():
    machine = drum()
    send(machine, b"0" + b"3" * 32)
    send(machine, b"41x")
    assert ink(machine) == [[[0, 0], [31, 0], [32, 0], [32, 1]]]
    assert [fault.split()[4] for fault in machine.faults] == ["queue", "step", "byte"]


def test_a_pause_in_mid_stroke_is_a_starvation():
    for machine, first, second in (drum(), b"03", b"39"), (plotter(), record("22 46 21"), record("46 21 23")):
        send(machine, first, 1)
        send(machine, second, 1)
        assert machine.starvations == 1


def test_a_power_cut_lifts_the_pen_where_it_is():
    for machine, job, end in (drum(), b"0" + b"3" * 31, 31), (plotter(), record("22 3E 22 20 20"), 8192):
        send(machine, job, 0.15)
        machine.power_cycle()
        send(machine, b"")
        assert not machine.pen.is_down
        assert 0 < ink(machine)[0][-1][0] < end


@pytest.mark.parametrize("settings", [{}, {"checksum": False}, {"handshake": "xonxoff"}, {"stream": "steps"}])
def test_no_bytes_make_it_raise(settings):
    rng, machine = random.Random(4), plotter(**settings)
    for _ in range(4000):
        values = bytes(rng.choices([*range(32, 48)] * 4 + [*range(32, 127)], k=rng.randrange(9)))
        noise = rng.randbytes(rng.randrange(40))
        data = rng.choice([record(values.hex()), b"\x02 " + values + b"\x03", noise, HEADER, LINE, b">"])
        send(machine, data, rng.choice([0, 0, 0.01, 10]))
        assert machine.next_event_s() > machine.now_s
        if rng.random() < 0.02:
            rng.choice([machine.power_cycle, machine.push_to_origin, machine.port_opened])()
    assert len(machine.faults) <= MOST_FAULTS
