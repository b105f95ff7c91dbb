"""Marlin says `ok` to much that it does not do. None of that may pass for a plot."""

import pytest

from plotterd.devices.gcode.emulator.marlin import Build
from plotterd.errors import DeviceError
from plotterd.jobs.journal import Job
from plotterd.jobs.raw import send_raw
from plotterd.jobs.runner import find_origin
from tests.devices.bench import Bench
from tests.devices.gcode.tap import Tap, assert_whole, configure, drawing_of, loaded, once

SMALL_BED = Build(bed_mm=(200, 200))
INSIDE = [(10, 10), (50, 50)]
OUTSIDE = [(150, 50), (250, 100), (150, 150)]  # only its middle is past the small bed


def machine(build, *pens, **gcode):
    bench = Bench("marlin", gcode=gcode)
    bench.emulator.build = build
    return bench.load(drawing_of(bench, *(pens or [[INSIDE]])))


def assert_refused_before_any_ink(bench, words):
    with pytest.raises(DeviceError, match=words):
        bench.plot()
    standing = Job.open(bench.job.name).standing
    assert (bench.pen.marks, standing.points, standing.finished) == (0, 0, False)


@pytest.mark.parametrize(
    "build", [SMALL_BED, SMALL_BED._replace(version="2.0"), SMALL_BED._replace(axes="XY")]
)
def test_a_plot_past_the_soft_limits_is_refused_even_if_only_its_last_pen_goes_there(build):
    bench = machine(build, [INSIDE], [OUTSIDE], homing=True)
    assert_refused_before_any_ink(bench, "keep X from 0 to 200 and Y from 0 to 200")


def test_limits_are_found_on_a_board_that_another_sender_homed_and_moved():
    bench = machine(SMALL_BED, [[(10, 10), (150, 10)]], homing=True, reboots_on_open=False)
    configure(bench, "G28 X Y", "G0 X100 F6000")
    bench.wait(10)
    bench.profile = Bench("marlin", gcode={"reboots_on_open": False}).profile
    assert_refused_before_any_ink(bench, "keep X from -100 to 100")


def test_limits_that_are_not_in_force_do_not_stop_a_plot():
    bench = machine(SMALL_BED, [INSIDE], [OUTSIDE])
    assert bench.plot()
    assert_whole(bench)


def test_limits_that_are_switched_off_are_not_tried():
    bench = machine(SMALL_BED, [OUTSIDE], homing=True, reboots_on_open=False)
    configure(bench, "M211 S0")
    link = Tap(bench)
    assert bench.plot(link)
    assert b"X201" not in link.sent
    assert_whole(bench)


def test_an_origin_that_is_moved_during_a_pause_is_checked_again():
    bench = machine(SMALL_BED, [INSIDE], [[(10, 10), (150, 10), (10, 20)]], homing=True)

    def move_origin(_, connection):
        connection.jog(50, 0)
        connection.set_origin()

    bench.operator.attend = move_origin
    with pytest.raises(DeviceError, match="keep X from -100 to 100"):
        bench.plot()
    assert len(bench.pen.ink()) == 1


def test_a_raw_file_past_the_soft_limits_is_refused():
    bench = machine(SMALL_BED, homing=True)
    with pytest.raises(DeviceError, match="soft limits"), bench.connected() as connection:
        send_raw(b"M280 P0 S30\nG1 X250\nG1 X0 Y5\n", connection, bench.operator)
    assert not bench.pen.marks


def test_a_jog_that_is_cut_short_says_so_and_the_position_stays_true():
    bench = machine(SMALL_BED, homing=True)
    with pytest.raises(DeviceError, match="went to Y200 when sent to Y230"), bench.connected() as connection:
        connection.home()
        connection.jog(5, 230)
    assert connection.driver.position == (bench.pen.x_mm, bench.pen.y_mm) == (5, 200)


def test_a_z_pen_that_its_soft_limit_keeps_off_the_paper_is_noticed():
    bench = machine(Build(), pen="z", z_up_mm=0.0, z_down_mm=-4.0, homing=True, reboots_on_open=False)
    configure(bench, "G28 R0")
    bench.wait(10)
    assert_refused_before_any_ink(bench, "went to Z0 when sent to Z-4")


@pytest.mark.parametrize("version", ["2.0", "2.1"])
def test_a_board_that_must_home_first_is_not_taken_to_have_drawn(version):
    assert_refused_before_any_ink(machine(Build(version, needs_homing=True)), "homing = true")


def test_a_board_that_wants_z_homed_too_says_so():
    assert_refused_before_any_ink(machine(Build(needs_homing=True), homing=True), "until it has homed Z")


def test_dropped_moves_are_noticed_in_any_language():
    bench = machine(SMALL_BED._replace(version="2.0", needs_homing=True), [OUTSIDE])
    with pytest.raises(DeviceError, match=r"went to X0 when sent to X201\. Check whether it must home"):
        bench.plot(Tap(bench, inward=lambda data: data.replace(b"Home XY First", b"Origen XY Prim.")))
    assert not bench.pen.marks


def test_a_stopped_board_is_not_taken_to_have_drawn():
    bench = loaded("marlin")
    with pytest.raises(DeviceError, match="has stopped"):
        bench.plot(Tap(bench, inward=once(rb"ok\n", rb"Printer stopped due to errors.\nok\n", skip=40)))


def test_one_garbled_position_does_not_stop_a_plot():
    bench = machine(Build())
    assert bench.plot(Tap(bench, inward=once(rb"X:10.00", rb"X:18.00")))
    assert_whole(bench)


def test_a_servo_that_the_board_lacks_is_named():
    bench = machine(Build(), pen_up=["M280 P1 S90"], pen_down=["M280 P1 S30"])
    assert_refused_before_any_ink(bench, 'no servo for "M280 P1 S90"')


@pytest.mark.parametrize(("up", "down"), [(255, 200), (90, 85), (90, 1480), (90, 30), (1472, 853)])
def test_there_is_a_warning_exactly_when_the_servo_leaves_no_ink(up, down):
    bench = machine(Build(), pen_up=[f"M280 P0 S{up}"], pen_down=[f"M280 P0 S{down}"])
    assert bench.plot()
    assert any("may not move" in warning for warning in bench.report.warnings) == (not bench.pen.marks)


def test_the_motors_hold_through_a_slow_pen_change():
    bench = machine(Build(), [INSIDE], [OUTSIDE])
    bench.operator.attend = lambda *_: bench.wait(600)
    assert bench.plot()
    assert bench.emulator.faults == []


def test_homing_does_not_lower_a_pen_whose_z_counts_downwards():
    bench = machine(Build(), pen="z", z_up_mm=0.0, z_down_mm=3.0, homing=True)
    assert bench.plot()
    assert bench.emulator.faults == []
    assert_whole(bench)


@pytest.mark.parametrize(("line", "is_known"), [(b"M84", False), (b"M18 X Y", False), (b"M84 E", True)])
def test_a_raw_file_that_frees_the_motors_loses_the_origin(line, is_known):
    bench = machine(Build())
    with bench.connected() as connection:
        assert send_raw(b"G0 X5\n" + line, connection, bench.operator)
        assert (connection.driver.position is not None) == is_known


def test_a_board_without_a_z_axis_keeps_its_origin_between_connections():
    bench = machine(Build(axes="XY"), reboots_on_open=False)
    with bench.connected() as first:
        find_origin(first, bench.operator)
        first.jog(7, 3)
    with bench.connected(memo=first.driver.memo) as second:
        assert second.driver.position == (7, 3)
