import random
from contextlib import suppress

import pytest

from plotterd.devices.ebb.encoder import encode
from plotterd.errors import InputError
from plotterd.jobs.raw import send_raw
from tests.devices.bench import doodle
from tests.devices.ebb.rig import GENERATIONS, NEW, OLD, USUAL, assert_sound, bench_with, place, sketch
from tests.geometry import hausdorff


def send(bench, data, link=None):
    with bench.connected(link) as station:
        finished = send_raw(data, station, bench.operator)
        assert station.driver.position == pytest.approx(place(bench))
    return finished


@pytest.mark.parametrize("overlap", [False, True])
@pytest.mark.parametrize("firmware", GENERATIONS)
def test_an_exported_file_draws_its_plan_out_to_the_corners(firmware, overlap):
    bench = bench_with(firmware, "axidraw-minikit", overlap_lift=overlap)
    bench.load(doodle(bench.bed.page, strokes=6, corners=True))
    assert send(bench, encode(bench.plan))
    assert_sound(bench)
    assert place(bench) == (0, 0)


@pytest.mark.parametrize("firmware", GENERATIONS)
def test_a_typed_file_is_drawn_and_its_pen_is_lifted(firmware):
    bench = bench_with(firmware)
    assert send(bench, b"\xef\xbb\xbfem,1,1\n\n xm,100,800,800 \nSP,0,200\rSM,2000,1600,-1600\r\nEM,0,0\n")
    assert hausdorff(bench.pen.ink(), [[(10, 10), (10, 30)]]) < 0.02
    assert (bench.pen.is_down, bench.emulator.faults) == (False, [])


@pytest.mark.parametrize(
    ("firmware", "line", "reason"),
    [
        (USUAL, "SM,100,-1700,0", "outside the travel"),
        (USUAL, "XM,2000,24000,0", "outside the travel"),
        (NEW, "LT,25000,-2000000000,160000,0,0,3", "outside the travel"),  # out and back again
        (USUAL, "SM,30,751,0", "count of steps"),
        (USUAL, "SM,0,1,1", "time in ms"),
        (USUAL, "LT,100,1000,-500,0,0,3", "rate"),
        (NEW, "LT,100,2000000000,9000000,0,0,3", "rate"),
        (USUAL, "LT,100,0,5,0,5,3", "both its rates"),
        (USUAL, "LT,100,5,5,5,5", "must end in ,3"),
        (OLD, "LT,100,5,5,5,5,3", 'firmware = "2.5.3"'),
        (USUAL, "SP,0,100,2", "pin 1"),
        (USUAL, "SP,3", "state"),
        (USUAL, "SC,5,5400", "pulse"),
        (USUAL, "EM,2,2", "1/16"),
        (USUAL, "BL", "can check only"),
        (USUAL, "SM,1.5,2", "not a valid SM"),
    ],
)
def test_a_bad_line_is_named_before_anything_moves(firmware, line, reason):
    bench = bench_with(firmware)
    first = "CU,4,16" if firmware == NEW else "SP,1"
    with pytest.raises(InputError, match=f"Line 3 .*{reason}"):
        send(bench, f"{first}\r\nXM,100,800,800\r\n{line}\r\n".encode())
    assert place(bench) == (0, 0)


@pytest.mark.parametrize(("written_for", "board"), [(USUAL, NEW), (NEW, USUAL)])
def test_a_file_for_the_other_series_is_refused(written_for, board):
    source = bench_with(written_for)
    with pytest.raises(InputError, match="other firmware"):
        send(bench_with(board), encode(source.load(sketch(source)).plan))


@pytest.mark.parametrize(("lines", "reason"), [(1, "no EiBotBoard moves"), (15_000_000, "more than 100 MB")])
def test_a_file_without_moves_or_past_the_limit_is_refused(lines, reason):
    with pytest.raises(InputError, match=reason):
        send(bench_with(), b"EM,1,1\n" * lines)


@pytest.mark.parametrize("firmware", [USUAL, NEW])
def test_a_stop_does_not_wait_for_a_long_move(firmware):
    bench = bench_with(firmware)
    assert not send(bench, b"SP,0,200\nSM,60000,9000,9000\n", bench.cue(2, lambda _: bench.operator.cancel()))
    assert bench.emulator.now_s < 8
    assert not bench.pen.is_down


@pytest.mark.parametrize("firmware", [USUAL, NEW])
def test_what_passes_the_check_runs_without_a_fault(firmware):
    rng, passed = random.Random(firmware), 0

    def number(*bits):
        return rng.choice([1, -1]) * rng.getrandbits(rng.choice(bits))

    for _ in range(60):
        lines = ["CU,4,16"] * (firmware == NEW) + ["XM,50,200,200"]
        for clear in (",3", rng.choice(["", ",3"])):
            drives = ",".join(f"{number(1, 28, 30)},{number(1, 10, 19)}" for _ in range(2))
            lines.append(f"LT,{rng.randint(1, 3000)},{drives}{clear}")
        bench = bench_with(firmware)
        with suppress(InputError):
            passed += send(bench, "\n".join(lines).encode())
        assert bench.emulator.faults == []
    assert 5 < passed < 55
