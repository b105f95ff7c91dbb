"""The supply check, and when the board's count of steps is believed."""

import random
from contextlib import suppress

import numpy as np
import pytest

from plotterd.errors import DeviceError, InputError
from plotterd.jobs.journal import Job
from tests.devices.bench import Killed, mishap
from tests.devices.ebb.rig import (
    GENERATIONS,
    NEW,
    OLD,
    USUAL,
    ask,
    assert_drawn,
    bench_with,
    drawing_of,
    place,
    sketch,
    tell,
)


def killed(firmware):
    bench = bench_with(firmware)
    with pytest.raises(Killed):
        bench.load(sketch(bench)).plot(bench.cue(2.5, mishap("kill", None)))
    bench.wait(100)
    return bench


def set_supply(bench, volts):
    bench.emulator.supply_v = volts


@pytest.mark.parametrize("firmware", GENERATIONS)
def test_a_killed_plot_goes_on_from_the_boards_count_unasked(firmware):
    bench = killed(firmware)
    assert bench.plot()
    assert bench.operator.prompts == []
    assert any("no record of its supply" in note for note in bench.report.notes) == (firmware != NEW)
    assert_drawn(bench)


def another_origin(bench):
    with bench.connected() as station:
        station.set_origin()
        station.jog(3, 3)


def reset(bench):
    """With the pen held clear, since a board older than 2.6 boots with it down."""
    bench.emulator.power_cycle()
    bench.emulator.push_to_origin()


def freed(bench):
    with bench.connected(memo=Job.open(bench.job.name).standing.memo) as station:
        station.driver.motors_off()
    assert bench.emulator.motion.enabled == (False, False)


@pytest.mark.parametrize("firmware", GENERATIONS)
@pytest.mark.parametrize(
    "meanwhile",
    [
        reset,
        lambda bench: tell(bench, "EM,0,0"),
        lambda bench: tell(bench, "SL,31 EM,1,1 SM,50,80,80"),
        another_origin,
        freed,
    ],
    ids=["reset", "motors off", "the maker's software", "another origin", "freed"],
)
def test_a_broken_count_is_never_used(firmware, meanwhile):
    bench = killed(firmware)
    with bench.connected():
        assert not bench.pen.is_down
    meanwhile(bench)
    assert bench.plot()
    assert bench.operator.prompts == ["origin"]
    assert_drawn(bench)


@pytest.mark.parametrize(("firmware", "prompts"), [(NEW, []), (USUAL, []), ("2.6.5", []), (OLD, ["origin"])])
def test_a_job_under_the_first_releases_token_is_resumed_if_its_count_began_at_zero(firmware, prompts):
    bench = killed(firmware)
    tell(bench, "SL,181")
    assert bench.plot()
    assert bench.operator.prompts == prompts
    assert_drawn(bench)


@pytest.mark.parametrize("firmware", [OLD, "2.6.5", USUAL])
def test_a_new_origin_holds_for_the_next_command_and_guards_the_frame(firmware):
    bench = bench_with(firmware)
    with bench.connected() as station:
        station.jog(20, 10)
        station.set_origin()
        memo = station.driver.memo
    with bench.connected(memo=memo) as station:
        assert station.driver.position == (0, 0)
        with pytest.raises(InputError, match="reaches only"):
            station.jog(-1, 0)
        station.jog(5, 5)
        station.home()
    assert (place(bench), bench.emulator.faults) == ((20, 10), [])


@pytest.mark.parametrize(
    "move", [lambda station: station.set_origin(), lambda station: station.driver.motors_off()]
)
def test_the_nextdraw_software_is_told_that_its_home_is_gone(move):
    bench = bench_with(NEW, "nextdraw-8511")
    tell(bench, "EM,1,1 SL,1,12")
    with bench.connected() as station:
        station.jog(20, 10)
        assert ask(bench, "QL,12") == "1"  # its count still holds
        move(station)
    assert ask(bench, "QL,12") == "0"


@pytest.mark.parametrize("trace", ["SL,1,12", "SL,61,10"], ids=["homed", "stopped while homing"])
def test_a_count_that_the_nextdraw_software_began_is_never_used(trace):
    bench = killed(NEW)
    tell(bench, f"CS {trace}")
    assert bench.plot()
    assert bench.operator.prompts == ["origin"]
    assert_drawn(bench)


@pytest.mark.parametrize("firmware", [OLD, "2.7.0", USUAL, NEW])
@pytest.mark.parametrize("chord_mm", [0.3, 3])
def test_a_reset_between_two_moves_leaves_no_stray_ink(firmware, chord_mm):
    """A reset while the board holds a command loses it, and the silence shows it. This is the other kind."""

    def reset_before_the_next_write(link):
        def write(data):
            del link.write
            bench.emulator.power_cycle()
            link.write(data)

        link.write = write

    for after_s in (1.6, 1.73, 1.9):
        bench = bench_with(firmware)
        ring = 8 + 200j + 6 * np.exp(1j * np.arange(0, 25, chord_mm / 6))
        bench.load(drawing_of(bench, [ring]))
        with pytest.raises(DeviceError, match="has been reset"):
            bench.plot(bench.cue(after_s, reset_before_the_next_write))
        assert not bench.pen.is_down
        assert bench.stray_mm() < 2 * bench.profile.step_mm


def test_series_3_remembers_that_its_supply_was_off():
    bench = killed(NEW)
    set_supply(bench, 0)
    set_supply(bench, 9)
    with bench.connected():  # which reads the flag, and so clears it
        pass
    assert bench.plot()
    assert bench.operator.prompts == ["origin"]


@pytest.mark.parametrize("firmware", GENERATIONS)
def test_nothing_is_drawn_without_the_supply(firmware):
    bench = bench_with(firmware)
    set_supply(bench, 0)
    with pytest.raises(DeviceError, match="no power"):
        bench.load().plot()
    assert bench.emulator.motion.counters == (0, 0)


def test_the_supply_check_can_be_switched_off(monkeypatch):
    bench = bench_with(NEW, min_supply_v=0)
    monkeypatch.setattr(type(bench.emulator), "supply_reading", 0)
    assert bench.load(sketch(bench, 2)).plot()


@pytest.mark.parametrize("firmware", GENERATIONS)
def test_a_supply_pulled_in_mid_plot_leaves_no_gap(firmware):
    for seed in range(8):
        bench = bench_with(firmware)
        bench.load(sketch(bench))
        at_s = random.Random(seed).uniform(0.5, bench.seconds)
        with pytest.raises(DeviceError, match="power"):
            bench.plot(bench.cue(at_s, lambda _, bench=bench: set_supply(bench, 0)))
        set_supply(bench, 9)
        assert bench.plot()
        assert bench.operator.prompts == ["origin"]
        assert_drawn(bench)


def test_series_3_stops_for_a_dip_between_two_readings():
    bench = bench_with(NEW)
    link = bench.load(sketch(bench)).cue(2, lambda _: [set_supply(bench, volts) for volts in (2, 9)])
    with pytest.raises(DeviceError, match="lost their power for a moment"):
        bench.plot(link)


@pytest.mark.parametrize(("firmware", "most_s"), [(OLD, 1.5), (USUAL, 1.5), (NEW, 2.0)])
@pytest.mark.parametrize("chord_mm", [0.4, 1.9])
def test_little_is_drawn_twice_after_an_interruption(firmware, most_s, chord_mm):
    for seed, kind in enumerate(["kill", "lost link", "lost reply", "reset", "kill"]):
        bench = bench_with(firmware)
        line = np.linspace((1, 209), (161, 209), round(160 / chord_mm))
        link = bench.load(drawing_of(bench, [line])).cue(2.5 + seed * 0.17, mishap(kind, None))
        with suppress(Killed, DeviceError):
            bench.plot(link)
        assert bench.plot()
        assert_drawn(bench)
        assert 0 < bench.inked_mm() - 160 <= most_s * bench.profile.motion.draw_mm_s + chord_mm


@pytest.mark.parametrize("firmware", GENERATIONS)
def test_a_jog_from_an_unknown_place_claims_no_position(firmware):
    bench = bench_with(firmware)
    with bench.connected() as station:
        station.jog(10, 5)
        station.jog(-2.5, 0)
        assert station.driver.position is None
    assert (place(bench), bench.emulator.faults) == ((7.5, 5), [])
