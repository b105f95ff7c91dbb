"""Whole plots, with their pauses, judged by the emulator's ink and by the commands that were sent."""

import numpy as np
import pytest

from benchmarks.ebb_audit import Replay
from plotterd.devices.driver import Stop
from plotterd.devices.ebb import program
from plotterd.devices.emulation.wire import SimLink
from tests.devices.bench import Bench
from tests.devices.ebb.rig import (
    GENERATIONS,
    NEW,
    OLD,
    USUAL,
    assert_sound,
    bench_with,
    drawing_of,
    place,
    record,
    scribble,
    sketch,
    tell,
)

LIFTS = [
    {},
    {"lift": "brushless", "pen_down_pct": 40},
    {"clearance_pct": 30},
    {"clearance_pct": 50},
    {"clearance_pct": 60},
    {"raise_rate_pct": 20, "lower_rate_pct": 100},
    {"raise_rate_pct": 100, "lower_rate_pct": 10},
    {"pen_up_pct": 10, "pen_down_pct": 90},
]


@pytest.mark.parametrize("firmware", ["2.4.4", "2.6.0", "2.6.2", "2.7.0", USUAL, "3.0.0", "3.0.2", NEW])
def test_every_release_draws_a_scribble_without_starving(firmware):
    bench = bench_with(firmware)
    assert bench.load(scribble(bench, int(firmware.replace(".", "")))).plot()
    assert_sound(bench)
    assert place(bench) == (0, 0)
    assert bench.seconds == pytest.approx(bench.plotted_s, rel=0.03)


@pytest.mark.parametrize("firmware", GENERATIONS)
@pytest.mark.parametrize("seed", range(len(LIFTS)))
def test_an_overlapped_lift_leaves_no_stray_ink(firmware, seed):
    bench = bench_with(firmware, overlap_lift=True, **LIFTS[seed])
    assert bench.load(scribble(bench, seed)).plot()
    assert_sound(bench)
    assert len(bench.pen.ink()) == len(bench.drawing.paths())
    assert bench.seconds == pytest.approx(bench.plotted_s, rel=0.03)


@pytest.mark.parametrize("firmware", GENERATIONS)
def test_a_long_run_of_the_briefest_moves_leaves_time_for_queries(firmware):
    bench = bench_with(firmware)
    assert bench.load(drawing_of(bench, [20 + 190j + 5 * np.exp(1j * np.linspace(0, 6, 600))])).plot()
    assert_sound(bench)


def test_overlapping_saves_time_at_both_ends_of_a_travel():
    plain, quick = bench_with(), bench_with(overlap_lift=True)
    assert plain.load(sketch(plain, 20)).plot() and quick.load(sketch(quick, 20)).plot()
    assert (plain.plotted_s - quick.plotted_s) / 20 > 0.130


def test_a_plot_of_many_batches_is_seamless(monkeypatch):
    monkeypatch.setattr(program, "BATCH_COMMANDS", 30)
    bench = bench_with(overlap_lift=True)
    assert bench.load(scribble(bench, 1)).plot()
    assert_sound(bench)
    assert len(bench.pen.ink()) == len(bench.drawing.paths())


@pytest.mark.parametrize("firmware", GENERATIONS)
def test_a_dot_at_the_origin_needs_no_move(firmware):
    bench = bench_with(firmware, overlap_lift=True)
    assert bench.load(drawing_of(bench, [[(0, bench.bed.page.height_mm)]])).plot()
    assert_sound(bench)


def test_eighth_stepping_draws_to_the_same_scale():
    bench = Bench("axidraw-v3", step_mm=0.025, ebb={"microsteps": 8})
    assert bench.load(sketch(bench)).plot()
    assert_sound(bench)


@pytest.mark.parametrize("firmware", GENERATIONS)
@pytest.mark.parametrize("when", Stop)
def test_a_pause_at_any_moment_brakes_within_the_limits_and_skips_nothing(firmware, when):
    def pause_again(link):
        bench.operator.pause(when)
        link.at_s = link.now_s() + (2.1 if firmware == NEW else 0.83)

    for seed in range(3):
        bench = bench_with(firmware, overlap_lift=seed > 0)
        link = bench.load(scribble(bench, seed, strokes=30)).cue(0.6, pause_again)
        sent = record(link)
        assert bench.plot(link)
        assert_sound(bench)
        assert len(bench.operator.prompts) > 3
        assert bench.inked_mm() == pytest.approx(bench.plan.paths().lengths().sum(), rel=0.002)
        asked = Replay(series_3=firmware == NEW).run(sent).demands(bench.profile.motion)
        assert asked.speed < 1.001
        assert firmware == OLD or (max(asked.acceleration, asked.cornering) < 1.001 and asked.jump < 0.04)


@pytest.mark.parametrize(("firmware", "within_s"), [(OLD, 0.8), (USUAL, 0.8), (NEW, 1.5)])
def test_the_button_lifts_the_pen_in_the_middle_of_a_long_line(firmware, within_s):
    bench, paused_s = bench_with(firmware), []
    bench.load(drawing_of(bench, [[(5, 200), (255, 190)]]))
    bench.operator.attend = lambda *_: paused_s.append((bench.emulator.now_s, bench.pen.is_down))
    assert bench.plot(bench.cue(2, lambda _: bench.emulator.press_button()))
    assert paused_s == [(pytest.approx(2 + within_s / 2, abs=within_s / 2), False)]
    assert_sound(bench)


def test_a_press_from_before_the_plot_is_discarded():
    bench = bench_with()
    bench.emulator.press_button()
    assert bench.load(sketch(bench)).plot()
    assert bench.operator.prompts == []


@pytest.mark.parametrize("heeded", [True, False])
def test_the_external_button_can_be_switched_off(heeded):
    bench = bench_with(external_button=heeded)
    assert bench.load(sketch(bench)).plot(bench.cue(2, lambda _: bench.emulator.press_button(external=True)))
    assert bench.operator.prompts == ["paused"] * heeded


@pytest.mark.parametrize("firmware", ["2.6.5", NEW])
def test_the_servo_keeps_its_power_through_a_pause_and_rests_after_the_plot(firmware):
    bench, powered = bench_with(firmware), []

    def linger(*_):
        bench.wait(3600)
        powered.append(bench.emulator.motion.servo.is_powered)

    tell(bench, "SR,10")
    bench.operator.attend = linger
    assert bench.load(sketch(bench)).plot(bench.cue(2, lambda _: bench.operator.pause()))
    linger()
    assert powered == [True, False]
    assert_sound(bench)


def test_a_deep_queue_rides_out_a_stalled_host():
    def stall(link):
        bench.wait(0.05)
        link.at_s = link.now_s() + 0.4

    bench = bench_with(NEW)
    assert bench.load(sketch(bench, 16)).plot(bench.cue(1, stall))
    assert_sound(bench)


def test_the_pen_is_only_ever_sent_to_the_users_two_heights():
    bench = bench_with(NEW, "nextdraw-8511", pen_up_pct=50)
    link = bench.load(sketch(bench)).cue(2, lambda _: bench.operator.cancel())
    sent = record(link)
    assert not bench.plot(link)
    with pytest.raises(ZeroDivisionError), bench.connected(link := SimLink(bench.wire)) as station:
        aborting = record(link)
        station.driver.set_pen(True)
        raise ZeroDivisionError
    pulses = {command for command in sent + aborting if command.startswith((b"SC,4,", b"SC,5,", b"S2"))}
    assert pulses == {b"SC,4,9000", b"SC,5,8280"}
    assert all(command.endswith(b",2") for command in sent + aborting if command.startswith(b"SP"))
    assert not bench.pen.is_down
