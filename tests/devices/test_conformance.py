"""What every shipped profile must do, judged by its emulator."""

import pytest

from plotterd.devices.bed import mount
from plotterd.devices.catalog import SHIPPED
from plotterd.devices.driver import Stop
from plotterd.devices.gcode.emulator.marlin import Build
from plotterd.errors import InputError
from plotterd.jobs.journal import Job
from plotterd.jobs.runner import find_origin, outline
from tests.devices.bench import Bench, doodle, profile_with
from tests.devices.ebb.rig import VARIANTS as EBB_VARIANTS
from tests.devices.gcode.grbl.variants import GRBL_VARIANTS
from tests.geometry import hausdorff

DEVICES = sorted(file.stem for file in SHIPPED.glob("*.toml"))
FAMILIES = [
    "hp7475a",
    "hp7440a",
    "axidraw-v3",
    "grbl-servo",
    "grbl-z",
    "marlin",
    "calcomp-1043",
    "calcomp-565",
]
LOWERED_AT_START = ["grbl-servo-inverted", "grbl-servo-z", "fluidnc-servo"]


def assert_sound(bench):
    assert bench.emulator.faults == []
    assert not bench.pen.is_down
    assert max(bench.gap_mm(), bench.stray_mm()) <= bench.rounding_mm + bench.profile.tolerance_mm


@pytest.mark.parametrize("device", DEVICES)
def test_ink_equals_the_plan_out_to_the_corners(device):
    bench = Bench(device)
    assert bench.load(doodle(bench.bed.page, corners=True)).plot()
    assert_sound(bench)
    boot_dots = 1 if device in LOWERED_AT_START else 0
    assert len(bench.pen.ink()) == len(bench.drawing.paths()) + boot_dots
    x0, y0, x1, y1 = bench.pen.ink().bounds()
    left, bottom, right, top = bench.bed.limits
    assert min(x0 - left, y0 - bottom, right - x1, top - y1) > -1e-6
    assert bench.operator.prompts == ["pen"] * (bench.profile.pens == 1)
    if bench.profile.pens > 1:
        for layer in bench.drawing.layers:
            ink = bench.pen.ink(layer.pen).transformed(bench.bed.to_sheet)
            assert hausdorff(ink, layer.paths) <= bench.rounding_mm


@pytest.mark.parametrize("restarts", [True, False])
@pytest.mark.parametrize(
    "build",
    [
        Build("2.0"),
        Build("2.0", needs_homing=True),
        Build("2.1", bed_mm=(100, 100)),  # never homed, so that is not in force
        Build("2.1", axes="XY", needs_homing=True, advanced_ok=True),
    ],
)
def test_every_build_of_marlin_is_paused_killed_and_resumed_without_a_gap(build, restarts):
    bench = Bench("marlin", gcode={"homing": build.needs_homing, "reboots_on_open": restarts})
    bench.emulator.build = build
    bench.load(doodle(bench.bed.page, corners=True, pens=[1]))
    bench.interrupt(seed=5, kind="kill")
    assert 0 < Job.open(bench.job.name).standing.points < bench.job.ticket.points
    assert bench.plot(bench.cue(7, lambda _: bench.operator.pause(Stop.NOW)))
    assert "paused" in bench.operator.prompts
    bench.emulator.faults = [
        fault for fault in bench.emulator.faults if "N90000000" not in fault
    ]  # rejoining
    assert_sound(bench)


@pytest.mark.parametrize(("device", "firmware"), EBB_VARIANTS)
def test_every_ebb_release_is_killed_paused_and_resumed_without_a_gap(device, firmware):
    bench = Bench(device, ebb={"firmware": firmware})
    with bench.connected() as station:  # so that the board's counters do not start at zero
        station.jog(15, 5)
    bench.emulator.push_to_origin()
    bench.load(doodle(bench.bed.page, corners=True, pens=[1]))
    bench.interrupt(seed=5, kind="kill")
    assert 0 < Job.open(bench.job.name).standing.points < bench.job.ticket.points
    assert bench.plot(bench.cue(2, lambda _: bench.emulator.press_button()))
    assert bench.operator.prompts == ["paused"]
    assert (bench.pen.x_mm, bench.pen.y_mm) == (0, 0)
    assert_sound(bench)


@pytest.mark.parametrize("restarts", [True, False])
@pytest.mark.parametrize("variant", GRBL_VARIANTS)
def test_every_grbl_and_fork_is_paused_killed_and_resumed_without_a_gap(variant, restarts):
    device, keys = GRBL_VARIANTS[variant]
    bench = Bench(device, gcode={**keys, "reboots_on_open": restarts})
    bench.load(doodle(bench.bed.page, corners=True, pens=[1]))
    bench.kill_when(lambda: bench.pen.is_down and bench.pen.marks > 40)
    assert 0 < Job.open(bench.job.name).standing.points < bench.job.ticket.points
    marks = bench.pen.marks
    assert bench.plot(bench.cue_when(lambda: bench.pen.marks > marks + 60, lambda _: bench.operator.pause()))
    assert "paused" in bench.operator.prompts
    assert (bench.emulator.faults, bench.pen.is_down) == ([], False)
    assert bench.gap_mm() <= bench.rounding_mm + bench.profile.tolerance_mm
    assert bench.stray_mm() <= bench.rounding_mm + bench.profile.tolerance_mm


@pytest.mark.parametrize("device", DEVICES)
def test_the_page_is_never_mirrored_and_lies_within_the_limits(device):
    profile = profile_with(device)
    for paper in profile.papers or [profile.paper]:
        for portrait in (False, True):
            bed = mount(profile, paper, portrait=portrait)
            (a, b), (c, d) = bed.to_sheet[:2, :2]
            assert a * d - b * c == (-1 if profile.carriage.y_down else 1)
            x0, y0, x1, y1 = bed.page.reach
            assert 0 <= x0 < x1 <= bed.page.width_mm and 0 <= y0 < y1 <= bed.page.height_mm


@pytest.mark.parametrize(
    "device", [*FAMILIES, "hp7550a", "nextdraw-8511", "grbl-solenoid", "fluidnc-servo", "calcomp-563"]
)
def test_the_estimate_is_within_3_percent(device):
    bench = Bench(device)
    assert bench.load(doodle(bench.bed.page, strokes=120, size_mm=70, pens=[1])).plot()
    assert bench.seconds == pytest.approx(bench.plotted_s, rel=0.03)
    if bench.profile.protocol in ("ebb", "gcode"):  # the others stop at every vertex anyway
        assert bench.emulator.starvations == 0


@pytest.mark.parametrize("when", Stop)
@pytest.mark.parametrize("device", FAMILIES)
def test_a_paused_plot_goes_on_without_a_gap(device, when):
    bench = Bench(device)
    bench.load(doodle(bench.bed.page, strokes=60, pens=[1]))
    assert bench.plot(bench.cue(0.3 * bench.seconds, lambda _: bench.operator.pause(when)))
    assert_sound(bench)
    assert bench.operator.prompts == ["paused"]
    if when is Stop.STROKE_END:
        assert len(bench.pen.ink()) == len(bench.drawing.paths())


@pytest.mark.parametrize("device", FAMILIES)
def test_cancelling_lifts_the_pen_and_the_job_can_be_finished(device):
    bench = Bench(device)
    bench.load(doodle(bench.bed.page, strokes=60, pens=[1]))
    assert not bench.plot(bench.cue(0.4 * bench.seconds, lambda _: bench.operator.cancel()))
    assert not bench.pen.is_down
    assert 0 < Job.open(bench.job.name).standing.points < bench.job.ticket.points
    assert bench.gap_mm() > 0.5
    bench.operator.__post_init__()
    assert bench.plot()
    assert_sound(bench)


@pytest.mark.parametrize("device", FAMILIES)
def test_a_plot_pauses_after_so_much_ink(device):
    bench = Bench(device)
    bench.load(doodle(bench.bed.page, strokes=20, pens=[1]), pause_after_m=0.1)
    assert bench.plot()
    assert_sound(bench)
    lengths_mm = bench.drawing.paths().lengths()
    assert bench.operator.prompts == ["ink"] * int(lengths_mm[:-1].sum() // 100)


@pytest.mark.parametrize("device", ["hp7475a", "axidraw-v3", "grbl-servo", "marlin"])
def test_a_slower_pen_takes_as_much_longer_as_estimated(device):
    usual, slow = Bench(device).load(), Bench(device).load(speeds={2: 8.0})
    assert usual.plot() and slow.plot()
    assert_sound(slow)
    assert slow.plotted_s - usual.plotted_s == pytest.approx(slow.seconds - usual.seconds, rel=0.1)
    assert slow.plotted_s > usual.plotted_s + 1


@pytest.mark.parametrize("device", FAMILIES)
def test_tracing_and_jogging_leave_no_ink_and_keep_the_limits(device):
    bench = Bench(device).load()
    with bench.connected() as station:
        find_origin(station, bench.operator)
        station.tour(outline(bench.plan))
        start = bench.pen.x_mm, bench.pen.y_mm
        assert start == pytest.approx(outline(bench.plan)[0], abs=bench.rounding_mm)
        station.jog(10, -5)
        assert (bench.pen.x_mm - start[0], bench.pen.y_mm - start[1]) == pytest.approx((10, -5), abs=0.2)
        with pytest.raises(InputError, match="reaches only"):
            station.jog(90_000, 0)
        station.home()
    assert (bench.pen.x_mm, bench.pen.y_mm) == pytest.approx((0, 0), abs=1e-6)
    assert (len(bench.pen.ink()), bench.emulator.faults) == (0, [])


@pytest.mark.parametrize("device", FAMILIES)
def test_the_pen_goes_down_and_up_by_hand_and_up_on_any_exception(device):
    bench = Bench(device)
    with pytest.raises(ZeroDivisionError), bench.connected() as station:
        for down in (True, False, True):
            station.driver.set_pen(down)
            assert bench.pen.is_down == down
        raise ZeroDivisionError
    bench.wait(5)
    assert not bench.pen.is_down
