import numpy as np
import pytest

from benchmarks.ebb_audit import Replay
from plotterd.devices.catalog import load_profile
from plotterd.devices.ebb.encoder import encode
from plotterd.devices.lattice import to_steps
from plotterd.devices.plan import make_plan
from plotterd.errors import InputError
from tests.devices.bench import profile_with
from tests.devices.ebb.rig import GENERATIONS, NEW, OLD, USUAL, bench_with, drawing_of, scribble

FAST = {"draw_mm_s": 400, "travel_mm_s": 500, "draw_accel_mm_s2": 9000, "travel_accel_mm_s2": 9000}
SLOW = {"draw_mm_s": 1, "travel_mm_s": 7, "draw_accel_mm_s2": 20, "cornering_mm": 0}


def encoded(bench, drawing):
    plan = make_plan(drawing, bench.profile, bench.bed)
    return plan, encode(plan).split()


def replayed(bench, commands):
    return Replay(series_3=bench.profile.settings.firmware == NEW).run(commands)


@pytest.mark.parametrize("motion", [{}, FAST, SLOW], ids=["usual", "fast", "slow"])
@pytest.mark.parametrize("firmware", [USUAL, NEW])
def test_no_command_asks_for_more_than_a_limit(firmware, motion):
    for seed in range(6):
        bench = bench_with(firmware, motion=motion, overlap_lift=bool(seed % 2))
        _, commands = encoded(bench, scribble(bench, seed))
        asked = replayed(bench, commands).demands(bench.profile.motion)
        assert max(asked.speed, asked.acceleration, asked.cornering) < 1.001
        assert asked.acceleration > 0.99
        assert asked.step_rate < 1
        assert asked.jump < 0.04
        assert max(map(len, commands)) < 64


@pytest.mark.parametrize("motion", [{}, FAST, SLOW], ids=["usual", "fast", "slow"])
def test_firmware_without_ramps_keeps_speed_and_step_rate_after_rounding(motion):
    for seed in range(6):
        bench = bench_with(OLD, motion=motion)
        _, commands = encoded(bench, scribble(bench, seed))
        asked = replayed(bench, commands).demands(bench.profile.motion)
        assert max(asked.speed, asked.step_rate) <= 1 + 1e-9
        assert {command[:2] for command in commands} == {b"SC", b"SP", b"EM", b"SM"}


@pytest.mark.parametrize("firmware", GENERATIONS)
def test_a_diagonal_is_held_to_the_step_rate(firmware):
    bench = bench_with(firmware, motion=FAST)
    _, commands = encoded(bench, drawing_of(bench, [[(5, 5), (200, 200), (5, 200)]]))
    assert 0.96 < replayed(bench, commands).demands(bench.profile.motion).step_rate < 1


@pytest.mark.parametrize("firmware", GENERATIONS)
def test_every_point_of_a_long_plot_is_reached_to_the_step(firmware):
    bench, rng = bench_with(firmware), np.random.default_rng(1)
    walks = rng.normal(0, 0.3, (40, 600, 2)).cumsum(axis=1) + rng.uniform(60, 140, (40, 1, 2))
    plan, commands = encoded(bench, drawing_of(bench, walks))
    replay = replayed(bench, commands)
    stops = iter(replay.stops)
    for line in plan.paths():
        assert all(tuple(point) in stops for point in to_steps(line[1:], bench.profile).tolist())
    assert replay.counters == [0, 0]


def test_the_motors_turn_as_the_belt_needs():
    bench = bench_with()
    top = bench.bed.page.height_mm
    _, commands = encoded(bench, drawing_of(bench, [[(0, top), (10, top), (10, top - 10)]]))
    stops = replayed(bench, commands).stops
    assert (800, 800) in stops
    assert stops[-1] == (1600, 0)


@pytest.mark.parametrize(
    ("device", "expected"),
    [
        ("axidraw-v3", "SC,8,8 SC,4,20641 SC,5,15248 SC,11,1618 SC,12,1079 SP,0,146,1 SP,1,130,1 EM,1,1"),
        ("nextdraw-8511", "SC,8,1 SC,4,9720 SC,5,8280 SC,11,231 SC,12,154 SP,0,47,2 SP,1,45,2 EM,1,1"),
    ],
)
def test_lifts_get_the_pulses_and_waits_of_the_makers_software(device, expected):
    bench = bench_with(NEW, device)
    assert set(expected.encode().split()) <= set(encoded(bench, drawing_of(bench, [[(9, 9)]]))[1])


@pytest.mark.parametrize(
    ("devices", "travel_in"),
    [
        ("axidraw-v2 axidraw-v3 axidraw-se-a4 nextdraw-8511", (11.81, 8.58)),
        ("axidraw-a3 nextdraw-1117", (16.93, 11.69)),
        ("axidraw-xlx", (23.42, 8.58)),
        ("axidraw-minikit", (6.30, 4.00)),
        ("axidraw-a1 nextdraw-2234", (34.02, 23.39)),
        ("axidraw-a2", (23.39, 17.01)),
        ("axidraw-b6", (7.48, 5.51)),
    ],
)
def test_every_model_has_its_makers_travel(devices, travel_in):
    for device in devices.split():
        profile = load_profile(device)
        assert np.divide(profile.carriage.travel_mm, 25.4) == pytest.approx(travel_in, abs=0.006)
        assert profile.settings.microsteps == 16
        assert not profile.settings.overlap_lift


@pytest.mark.parametrize("settings", [{"clearance_pct": 70}, {"pen_up_pct": 30}, {"firmware": "new"}])
def test_a_profile_that_cannot_work_is_refused(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        profile_with("axidraw-v3", ebb=settings)


def test_microsteps_must_agree_with_the_step():
    bench = bench_with(microsteps=8)
    with pytest.raises(InputError, match=r"1/8 stepping gives 0\.025"):
        encoded(bench, scribble(bench, 0))
