import numpy as np
import pytest

from plotterd.calibration.layout import Layout
from plotterd.calibration.sheet import prepare_sheet
from plotterd.devices.catalog import SHIPPED, load_profile
from plotterd.devices.profile import Errors
from plotterd.jobs.journal import Job
from tests.commands import facts, refusal, run, save_hill
from tests.devices.bench import Bench, doodle

FLAWS = Errors(1.01, 0.99, 0.5, 0.7, -0.4, 0.1, 0.1)


def flawed(device):
    bench = Bench(device)
    bench.pen.errors = FLAWS
    return bench


def crossing(upright, level):
    (p, p_end), (q, q_end) = upright, level
    along, _ = np.linalg.solve(np.column_stack([p_end - p, q - q_end]), q - p)
    return p + along * (p_end - p)


def measure(device):
    """Plot the test sheet on a flawed machine, and read it as a person with a very fine ruler would."""
    bench, layout = flawed(device), Layout.of(load_profile(device))
    sheet = prepare_sheet(layout)
    bench.job = Job.create(sheet.plan, sheet.title, sheet.figures.seconds)
    bench.drawing = sheet.drawing
    assert bench.plot()
    meant, ink = sheet.drawing.paths(), bench.ink()
    elbows = np.flatnonzero((meant.counts == 3) & np.isin(meant.lengths().round(6), (10, 6.5))).tolist()

    def last_leg(k):
        stroke = ink[k]
        elbow = meant[k][1] + stroke[-1] - meant[k][2]
        return stroke[np.hypot(*(stroke - elbow).T).argmin()], stroke[-1]

    a, b, c, d = (crossing(last_leg(elbows[k]), last_leg(elbows[k + 1])) for k in range(0, 8, 2))
    lengths = {"width": b - a, "height": d - a, "rising": c - a, "falling": b - d}
    readings = {flag: np.hypot(*side) for flag, side in lengths.items()} | {"left": a[0], "bottom": a[1]}
    gauges = ink.ends[elbows[8:]].reshape(2, -1, 2, 2)
    for axis, name in enumerate("xy"):
        steps = gauges[axis, :, 0, axis] - gauges[axis, :, 1, axis]
        readings[f"backlash-{name}"] = layout.gauge_mm[np.abs(steps).argmin()]
    return [f"--{flag}={value:.3f}" for flag, value in readings.items()]


@pytest.mark.parametrize("device", ["hp7475a", "axidraw-v3", "grbl-z", "idraw2", "calcomp-1043"])
def test_a_flawed_machine_draws_within_two_steps_after_calibration(device):
    before = flawed(device)
    drawing = doodle(before.bed.page, strokes=24, size_mm=120, pens=[1])
    assert before.load(drawing).plot()
    assert before.gap_mm() > 1

    after = flawed(facts("calibrate", "-d", device, *measure(device))["profile"])
    assert after.load(drawing).plot()
    assert max(after.gap_mm(), after.stray_mm()) <= 2 * after.profile.step_mm
    assert after.emulator.faults == []


def test_the_sheet_fits_every_machine():
    for file in SHIPPED.glob("*.toml"):
        layout = Layout.of(load_profile(file.stem))
        x0, y0, x1, y1 = prepare_sheet(layout).drawing.paths().bounds()
        left, bottom, right, top = layout.bed.page.reach
        assert min(x0 - left, y0 - bottom, right - x1, top - y1) > 2


def test_corrections_reach_files_too(tmp_path):
    hill, width_mm = save_hill(tmp_path / "hill.npz"), Layout.of(load_profile("hp7475a")).width_mm
    run("calibrate", "-d", "hp7475a", "--width", 1.02 * width_mm, "--height", 1.02 * 170, "--name", "mine")
    usual, corrected = (
        facts("contour", hill, "--plain", "--margin", 30, "-d", device, "-o", tmp_path / f"{device}.hpgl")
        for device in ("hp7475a", "mine")
    )
    assert usual["pen_down_mm"] / corrected["pen_down_mm"] == pytest.approx(1.02, abs=0.002)
    assert (tmp_path / "mine.hpgl").read_bytes() != (tmp_path / "hp7475a.hpgl").read_bytes()


def test_prompts_take_the_same_measurements_and_later_ones_keep_the_rest():
    run("calibrate", "-d", "axidraw-v3", stdin="272,7\n19cm\n\n\n\n0.1\n\n50\n\n30\n")
    run("calibrate", "-d", "axidraw-v3-calibrated", "--backlash-y", "0.05")
    run("calibrate", "-d", "axidraw-v3", "--lift-delay", "100")
    profile = load_profile("axidraw-v3-calibrated")
    assert profile.calibration == Errors(1.01, 1.0, backlash_x_mm=0.1, backlash_y_mm=0.05)
    motion = profile.motion
    assert (motion.drop_delay_s, motion.lift_delay_s, motion.draw_mm_s) == (0.05, 0.1, 30)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("--width 27", "more than 5% from the 270 mm"),
        ("--rising 330", "both diagonals"),
        ("--rising 320 --falling 321", "average 330.2"),
        ("--rising 345 --falling 315", "out of square"),
        ("--backlash-x 5", "loose belt"),
        ("--left 80", "how the paper lies"),
        ("--drop-delay 0.1", "milliseconds"),
        ("--speed 900", "from 1 to 150.6"),
        ("--width 270 --name ../x", "must be letters"),
        ("--width 270 --name hp7475a", "already a profile"),
        ("--width 270 --paper 100x100mm", "larger --paper"),
        ("", "No measurement"),
    ],
)
def test_implausible_measurements_are_refused_and_nothing_is_stored(arguments, reason, home):
    assert reason in refusal("calibrate", "-d", "axidraw-v3", *arguments.split())
    assert not list(home.glob("profiles/*"))


def test_a_profile_of_the_users_own_is_never_replaced(home):
    (home / "profiles").mkdir()
    (home / "profiles" / "desk.toml").write_text('extends = "axidraw-v3" # by the window\n')
    assert "already" in refusal("calibrate", "-d", "desk", "--name", "desk", "--width", 271)
    assert facts("calibrate", "-d", "desk", "--width", 271)["profile"] == "desk-calibrated"
    assert "window" in (home / "profiles" / "desk.toml").read_text()
