"""A NextDraw finds its home corner on its switch, and never in place of an origin that was set by hand."""

import pytest

from plotterd.errors import DeviceError
from tests.devices.bench import Killed, mishap
from tests.devices.ebb.rig import NEW, USUAL, ask, assert_drawn, assert_sound, bench_with, place, sketch


def nextdraw_at(x_mm, y_mm, device="nextdraw-8511", firmware=NEW):
    bench = bench_with(firmware, device)
    bench.pen.move(x_mm, y_mm)
    return bench


@pytest.mark.parametrize(
    "start", [(0, 0), (0, 218), (300, 0), (300, 218), (1, 1.5), (3, 9), (40, 45.1), (50, 30)]
)
def test_home_is_found_from_anywhere_without_touching_the_frame_or_the_paper(start):
    bench = nextdraw_at(*start)
    with bench.connected() as station:
        station.home()
        assert station.driver.position == (0, 0)
    assert place(bench) == (0, 0)
    assert (bench.emulator.faults, len(bench.pen.ink())) == ([], 0)
    assert (ask(bench, "QE"), ask(bench, "QL,12")) == ("16,16", "0")


def test_a_plot_from_an_unknown_place_homes_first():
    bench = nextdraw_at(30, 20)
    assert bench.load(sketch(bench, 4)).plot()
    assert bench.operator.prompts == []
    assert_sound(bench)


def test_home_undoes_lost_steps():
    bench = nextdraw_at(0, 0)
    with bench.connected() as station:
        station.home()
        station.jog(10, 10)
        bench.pen.move(7, 12)
        station.home()
    assert (place(bench), bench.emulator.faults) == ((0, 0), [])


def test_home_returns_to_an_origin_that_was_set_by_hand():
    bench = nextdraw_at(30, 20)
    with bench.connected() as station:
        station.set_origin()
        station.jog(10, 10)
        station.home()
    assert place(bench) == (30, 20)


@pytest.mark.parametrize(("homing", "prompts"), [(True, []), (False, ["origin"])])
def test_a_plot_that_lost_its_place_is_homed_only_if_it_began_from_the_switch(homing, prompts):
    bench = nextdraw_at(0, 0)
    bench.load(sketch(bench, 4))
    if not homing:
        with bench.connected() as station:
            station.set_origin()
            bench.job.update(memo=station.driver.memo)
            bench.job.save()
    with pytest.raises(Killed):
        bench.plot(bench.cue(4.5 if homing else 2, mishap("kill", None)))
    bench.wait(1)
    bench.emulator.power_cycle()
    assert bench.plot()
    assert bench.operator.prompts == prompts
    assert_drawn(bench)


def test_a_plot_whose_motors_are_freed_in_a_pause_homes_and_goes_on():
    bench = nextdraw_at(0, 0)

    def free_the_motors(prompt, station):
        assert prompt.reason == "paused"
        station.driver.motors_off()
        bench.pen.move(20, 10)

    bench.operator.attend = free_the_motors
    assert bench.load(sketch(bench, 12)).plot(bench.cue(4.5, lambda _: bench.operator.pause()))
    assert_sound(bench)


def test_a_machine_without_the_switch_is_told_after_one_short_move():
    bench = nextdraw_at(0, 0)
    bench.emulator.switch_is_open = lambda dx_mm=0: True
    with pytest.raises(DeviceError, match="homing = false"), bench.connected() as station:
        station.home()
    assert place(bench) == (6, 0)


def test_a_switch_that_is_never_reached_ends_the_search_with_no_position():
    bench = nextdraw_at(100, 100)
    bench.emulator.switch_is_open = lambda dx_mm=0: False
    with pytest.raises(DeviceError, match="did not reach the switch"), bench.connected() as station:
        station.home()
    assert station.driver.position is None


def test_the_button_stops_homing_at_once():
    bench = nextdraw_at(200, 200)
    link = bench.cue(1.5, lambda _: bench.emulator.press_button())
    with pytest.raises(DeviceError, match="button"), bench.connected(link) as station:
        station.home()
    bench.wait(20)
    assert place(bench)[0] > 160


def test_firmware_that_cannot_stop_at_the_switch_starts_from_where_it_stands_and_says_so():
    bench = nextdraw_at(30, 20, firmware=USUAL)
    assert bench.load(sketch(bench, 2)).plot()
    assert (place(bench), bench.emulator.faults) == ((30, 20), [])
    assert "cannot stop at a homing switch" in bench.report.warnings[0]
