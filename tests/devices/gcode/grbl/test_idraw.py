"""The iDraw 2: its short X axis, its pause button, its switches, and what was stored for it."""

import numpy as np
import pytest

from plotterd.devices.bed import mount
from plotterd.devices.catalog import load_profile, user_folder
from plotterd.errors import DeviceError
from plotterd.jobs.runner import find_origin, outline
from plotterd.paths import transform_points
from plotterd.units import paper_mm
from tests.devices.bench import Bench, profile_with
from tests.devices.gcode.tap import Tap, assert_whole, drawing_of, loaded

UNSWAPPED = {"carriage": {"swap_axes": False}, "gcode": {"homing": False}}  # as in jobs of the first release


@pytest.mark.parametrize("device", ["idraw2", "idraw2-a3", "idraw2-a2", "idraw2-a1", "idraw2-a0"])
def test_the_page_lies_as_under_the_makers_software(device):
    """That homes, moves X by the short travel, and then sends a document's x and y as X = -y and Y = -x."""
    profile = load_profile(device)
    width, height = paper_mm(profile.paper)
    bed = mount(profile)
    x, y = np.array([(0, 0), (width, 0), (30, height), (30, 40)]).T  # from the top left, as in an SVG
    sent = transform_points(np.column_stack([x, height - y]), bed.to_machine)
    assert sent == pytest.approx(np.column_stack([height - y, -x]))
    assert bed.limits == (0, -width, height, 0)
    assert bed.page.reach == (0, 0, width, height)


@pytest.mark.parametrize(
    ("keys", "paper", "limits", "homes"),
    [
        ("travel_mm = [297, 420]", "297x420mm", (0, -420, 297, 0), True),
        ("travel_mm = [420, 297]", "a3", (0, -420, 297, 0), True),
        ('origin = "lower-left"', "a4", (0, 0, 210, 297), False),
        ("y_down = true", "a4", (0, 0, 210, 297), False),
    ],
)
def test_a_users_profile_keeps_its_quadrant_and_the_whole_sheet(keys, paper, limits, homes):
    user_folder().mkdir()
    (user_folder() / "mine.toml").write_text(f'extends = "idraw2"\n[carriage]\n{keys}')
    profile = load_profile("mine")
    bed = mount(profile, paper)
    assert (bed.limits, profile.settings.homing) == (limits, homes)
    assert bed.page.reach == (0, 0, *paper_mm(paper))


def under(profile, line):
    """An A4 iDraw, and a job for it that was planned with another profile."""
    bench = Bench("idraw2")
    bench.profile = profile
    bench.bed = mount(profile)
    return bench.load(drawing_of(bench, [line]))


@pytest.mark.parametrize(("device", "changes", "x_mm"), [("idraw2", UNSWAPPED, 211), ("idraw2-a3", {}, 298)])
def test_a_job_that_would_run_into_the_frame_is_refused_unmoved(device, changes, x_mm):
    bench = under(profile_with(device, **changes), [(10, 100), (x_mm, 100)])
    with pytest.raises(DeviceError, match="run into the frame"):
        bench.plot()
    with pytest.raises(DeviceError, match="run into the frame"), bench.connected() as connection:
        find_origin(connection, bench.operator)
        connection.tour(outline(bench.plan))
    assert (bench.pen.x_mm, bench.pen.y_mm, bench.emulator.faults) == (0, 0, [])


def test_a_job_on_unswapped_axes_that_fits_is_drawn_as_it_was_planned():
    bench = under(profile_with("idraw2", **UNSWAPPED), [(10, 100), (200, 100)])
    assert bench.plot()
    assert_whole(bench)
    assert bench.pen.ink().bounds() == (10, -110, 200, -110)


def test_it_homes_before_a_plot_from_wherever_it_was_left():
    bench = loaded("idraw2")
    bench.pen.move(80, -120)
    assert bench.plot()
    assert_whole(bench)
    assert (bench.operator.prompts, bench.report.warnings, bench.emulator.faults) == ([], [], [])


@pytest.mark.parametrize("streaming", ["counting", "one-line"])
def test_the_button_pauses_the_plot_but_a_press_before_it_does_not(streaming):
    bench = loaded("idraw2", strokes=30, gcode={"streaming": streaming})
    bench.emulator.press_button()
    assert bench.plot(bench.cue_when(lambda: bench.pen.marks > 60, lambda _: bench.emulator.press_button()))
    assert bench.operator.prompts == ["paused"]
    assert_whole(bench)
    assert bench.emulator.faults == []


def test_a_board_without_the_button_still_plots():
    bench = loaded("idraw2")
    tap = Tap(bench, outward=lambda data: data.replace(b"$B", b"$Q"))
    assert bench.plot(tap)
    assert_whole(bench)
    assert tap.lines.count("$B") == 1
