"""Finding a board, taking it over from another program, and not trusting its replies."""

import random
from contextlib import suppress
from types import SimpleNamespace

import pytest

from plotterd.devices import ports
from plotterd.devices.catalog import load_profile
from plotterd.devices.emulation.wire import SimLink
from plotterd.errors import DeviceError
from plotterd.jobs.journal import Job
from tests.devices.ebb.rig import (
    GENERATIONS,
    NEW,
    OLD,
    USUAL,
    assert_drawn,
    assert_sound,
    bench_with,
    drawing_of,
    place,
    sketch,
    tell,
)


class Meddling(SimLink):
    """Passes each reply through a function."""

    def __init__(self, wire, change):
        super().__init__(wire)
        self.change = change

    def _receive(self, timeout_s):
        return self.change(data) if (data := super()._receive(timeout_s)) else data


def test_boards_are_found_by_usb_id_and_by_nickname(monkeypatch):
    def port(device, vid, pid, product):
        return SimpleNamespace(device=device, vid=vid, pid=pid, product=product, serial_number=None)

    plugged = [
        port("COM3", 0x1A86, 0x7523, "USB Serial"),
        port("COM4", 0x04D8, 0xFD92, "EiBotBoard"),
        port("COM5", 0x04D8, 0xFD92, "EiBotBoard,East Wing"),
    ]
    monkeypatch.setattr(ports, "serial_ports", lambda: plugged)
    for profile in map(load_profile, ("axidraw-v3", "nextdraw-2234")):
        assert ports.candidates("auto", profile) == ["COM4", "COM5"]
        assert ports.candidates("east wing", profile) == ["COM5"]


@pytest.mark.parametrize(
    ("firmware", "left_behind"),
    [
        (NEW, "CU,10,1"),
        (NEW, "CU,1,0 CU,10,1 CU,4,32 CU,50,0 CU,61,1"),
        (USUAL, "CU,1,0 EM,3,3 SC,1,0 SC,8,24 SC,10,1 SC,4,11000 SC,5,27000"),
        (OLD, "CU,1,0 SM,1500,0,0 SM,900,0,0 SM,900,0,0 V QS"),
        ("2.7.0", "SM,4000,0,0 SM,9000,80,80"),
        (NEW, "CU,52,1 CU,51,1"),
        (NEW, "CU,4,32" + " SM,9000,0,0" * 20),
    ],
)
def test_a_board_is_taken_over_however_another_program_left_it(firmware, left_behind):
    bench = bench_with(firmware)
    tell(bench, left_behind)
    assert bench.load(sketch(bench, 4)).plot()
    assert_sound(bench)


def test_a_pen_left_at_the_end_of_its_range_is_up_before_anything_moves():
    bench = bench_with(raise_rate_pct=30)
    tell(bench, "SC,10,0 SC,5,9855 SP,0,300", wait_s=1)
    with bench.connected():
        assert bench.emulator.lift_height == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("stray", [b"\x00\xff", b"AT+GCAP", b"SM,100"])
def test_stray_bytes_before_the_first_command_do_no_harm(stray):
    bench = bench_with()
    bench.emulator.receive(stray)
    with bench.connected() as station:
        assert station.driver.identity == "AxiDraw V3, firmware 2.8.1"
    assert place(bench) == (0, 0)


@pytest.mark.parametrize("firmware", GENERATIONS)
def test_a_board_that_is_slow_to_answer_stays_in_step(firmware):
    bench = bench_with(firmware)
    bench.emulator.parse_s["CU"] = 0.2
    assert bench.load(sketch(bench, 2)).plot()


def test_the_boards_firmware_counts_and_not_the_profiles():
    board, bench = bench_with(NEW), bench_with(USUAL)
    bench.wire, bench.emulator, bench.pen = board.wire, board.emulator, board.pen
    assert bench.load(sketch(bench)).plot()
    assert_sound(bench)


@pytest.mark.parametrize("firmware", ["2.4.2", "4.0.0"])
def test_unknown_firmware_is_refused_before_it_meets_a_command_that_it_lacks(firmware):
    bench = bench_with(firmware)
    with pytest.raises(DeviceError, match=f"has firmware {firmware}"), bench.connected():
        pass
    assert bench.emulator.faults == []


@pytest.mark.parametrize("reply", [b"", b"ok\r\n", b"\xfe" * 300])
def test_a_port_without_a_board_is_given_up_within_seconds(reply):
    bench = bench_with()
    with pytest.raises(DeviceError, match="No EiBotBoard answers"):
        bench.load().plot(Meddling(bench.wire, lambda _: reply))
    assert bench.emulator.now_s < 10


def test_an_error_after_an_acknowledgement_ends_the_plot_with_the_pen_up():
    bench = bench_with()
    link = bench.load(sketch(bench)).cue(2, lambda _: bench.emulator.say("!7 Err: Extra parameter\r\n"))
    with pytest.raises(DeviceError, match='reported "!7 Err: Extra parameter" at the command'):
        bench.plot(link)
    assert not bench.pen.is_down


@pytest.mark.parametrize("firmware", [USUAL, NEW])
def test_an_abort_never_queues_a_drop(firmware):
    bench = bench_with(firmware)
    with bench.connected() as station:
        station.driver.set_pen(True)
        tell(bench, "SM,300,0,0 SP,1,300", wait_s=0.01)
        widths = []
        push = bench.emulator.motion.push
        bench.emulator.motion.push = lambda entry: (widths.append(entry.width), push(entry))
        station.driver.abort()
    assert widths == [20641]  # 60% of the lift's range


def test_a_move_that_the_board_did_not_make_is_noticed():
    bench = bench_with()
    link = bench.load(sketch(bench)).cue(2, lambda _: bench.emulator.motion.fifo.clear())
    with pytest.raises(DeviceError, match="step count"):
        bench.plot(link)


@pytest.mark.parametrize("firmware", GENERATIONS)
def test_spoilt_replies_give_a_message_and_never_a_gap(firmware):
    def spoil(data):
        if rng.random() > 0.02:
            return data
        at = rng.randrange(len(data))
        noise = rng.choice([b"", b"\n", b"-", b",", b"0", b"9" * 5000, b"OK\r\n", rng.randbytes(3), data])
        return data[:at] + noise + data[at + rng.randrange(3) :]

    for seed in range(20):
        rng, bench = random.Random(seed), bench_with(firmware)
        bench.load(drawing_of(bench, [[(4, 204), (9, 204), (9, 200)], [(4, 200)]]))
        with suppress(DeviceError):
            bench.plot(Meddling(bench.wire, spoil))
        bench.wait(1)
        assert not bench.pen.is_down
        assert Job.open(bench.job.name).standing.finished or bench.plot()
        assert_drawn(bench)
