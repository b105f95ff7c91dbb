import numpy as np
import pytest
import shapely

from plotterd.contour.levels import Levels
from plotterd.drawing import Page
from plotterd.errors import Report
from plotterd.heights import Grid, Ground
from plotterd.layers.contours.table import levels_from_index
from plotterd.layers.frame import FrameLayer
from plotterd.layers.frame.axes import frame_paths
from plotterd.layers.frame.ticks import axis_ticks
from plotterd.layers.legend.caption import caption_for
from plotterd.paths import Box, Paths
from tests.geometry import farthest, hausdorff
from tests.layers.maps import A4, METRES, composed, cone, least_distance, make_sheet, placed, shapes, surface

ISLAND = surface(lambda x, y: cone(x, y) - 98, side=61)
BARE = {"labels": "none", "depression_ticks": False}


def lines_where(sheet, wanted):
    return Paths.concatenate(paths for level, paths in sheet.lines.items() if wanted(level))


def test_plain_is_the_bare_contours_with_one_pen():
    sheet = make_sheet(ISLAND, 10, plain=True, coast_pen=4)
    assert [layer.pen for layer in sheet.drawing.layers] == [1]
    assert sheet.pen(1).points == pytest.approx(Paths.concatenate(sheet.lines.values()).points)


def test_index_coast_and_depths_get_their_pens():
    sheet = make_sheet(ISLAND, 10, coast_pen=4, depth_pen=5, **BARE)
    assert hausdorff(sheet.pen(1), lines_where(sheet, lambda level: level > 0 and level % 50)) < 1e-9
    assert hausdorff(sheet.pen(2), lines_where(sheet, lambda level: level > 0 and level % 50 == 0)) < 1e-9
    assert hausdorff(sheet.pen(4), sheet.lines[0]) < 1e-9
    assert hausdorff(sheet.pen(5), lines_where(sheet, lambda level: level < 0)) < 0.12


def test_one_pen_doubles_the_index_stroke():
    sheet = make_sheet(ISLAND, 10, pens=1, **BARE)
    assert [layer.pen for layer in sheet.drawing.layers] == [1]
    ring = shapes(sheet.lines[50])[0]
    beside = [line for line in shapes(sheet.pen(1)) if line.distance(ring) < 0.3]
    assert [line.distance(ring) for line in beside] == pytest.approx([0.075, 0.075], abs=0.005)
    assert [line.length for line in beside] == pytest.approx([ring.length] * 2, rel=0.01)


def test_only_the_pens_that_the_machine_holds_are_used_unless_asked():
    assert [layer.pen for layer in make_sheet(ISLAND, 10, pens=2).drawing.layers] == [1, 2]
    assert "by hand" in make_sheet(ISLAND, 10, pens=1, coast_pen=3).report.warnings[0]


def test_a_list_of_levels_takes_its_index_from_the_roundest():
    levels = np.array([60.0, 85, 100, 130, 170, 220, 280, 350])
    assert levels[levels_from_index(Levels(levels), 5) == 0].tolist() == [100, 350]


@pytest.mark.parametrize("plain", [True, False])
def test_a_crop_cuts_the_lines_at_the_frame(plain):
    sheet = make_sheet(ISLAND, 10, crop=(-10, -40, 70, 30), plain=plain, **BARE)
    drawn, frame = Paths.concatenate([sheet.pen(1), sheet.pen(2)]), sheet.placement.frame
    inside = shapely.clip_by_rect(shapes(lines_where(sheet, np.isfinite)), *frame)
    assert drawn.bounds() == pytest.approx(frame)
    assert drawn.lengths().sum() == pytest.approx(shapely.length(inside).sum(), rel=0.002)


@pytest.mark.parametrize("size", [(1, 1), (30, 1), (1, 30), (2000, 1)])
@pytest.mark.parametrize(
    "page", [A4, Page(297, 210, Box(14, 25, 270, 198)), Page(75, 110, Box(0, 0, 75, 110))]
)
@pytest.mark.parametrize("frame", [("left", "right", "top", "bottom"), ("top", "right")])
def test_all_ink_is_inside_the_margin_and_the_reach(size, page, frame):
    grid = Grid(ISLAND.z, 5e5 + ISLAND.x * size[0], 4e6 + ISLAND.y * size[1], METRES)
    title = "Ångström gully (west) " * 9
    bounds = np.array(
        make_sheet(grid, 20, page=page, frame=frame, title=title, pens=1).drawing.paths().bounds()
    )
    assert (bounds[:2] >= np.maximum(page.reach[:2], 10) - 1e-6).all()
    assert (bounds[2:] <= np.minimum(page.reach[2:], (page.width_mm - 10, page.height_mm - 10)) + 1e-6).all()


@pytest.mark.parametrize("sides", [(), ("left",), ("top", "bottom")])
def test_each_side_of_the_frame_can_be_switched(sides):
    sheet = make_sheet(ISLAND, 10, frame=sides)
    left, bottom, right, top = sheet.placement.frame
    edges = {
        "left": [(left, bottom), (left, top)],
        "right": [(right, bottom), (right, top)],
        "top": [(left, top), (right, top)],
        "bottom": [(left, bottom), (right, bottom)],
    }
    assert {side for side, edge in edges.items() if farthest([edge], sheet.pen(3)) < 1e-9} == set(sides)


def test_ticks_stand_at_round_coordinates():
    placement = placed((-0.3, 44, 0.7, 45), Ground(geographic=True))
    ticks = axis_ticks(placement, 0)
    assert [tick.text for tick in ticks] == ["0°15'W", "0°00'", "0°15'E", "0°30'E"]
    left, _, right, _ = placement.frame
    assert ticks[1].at_mm == pytest.approx(left + 0.3 * (right - left))


def test_a_short_side_has_two_coordinates():
    placement = placed((548_020, 5_128_995, 550_420, 5_129_325), METRES)
    assert [tick.text for tick in axis_ticks(placement, 1)] == ["5 129 000", "5 129 200"]
    strokes = shapes(frame_paths(FrameLayer(frame=("left",)), placement, Report()))
    digits = strokes[shapely.bounds(strokes)[:, 2] < placement.frame[0] - 2]
    assert len(shapely.get_parts(shapely.union_all(shapely.buffer(digits, 1.5)))) == 2


def test_a_file_name_becomes_a_heading_and_a_given_title_stays_as_typed():
    def lettering(name, **choices):
        return composed({}, placed((0, 0, 1, 1)), name=name, **choices).drawing.paths().points.tolist()

    assert lettering("south-col 2019-05") == lettering("", title="SOUTH COL 2019-05")
    assert lettering("", title="South col") != lettering("", title="SOUTH COL")


def test_the_outline_is_dashed_and_left_out_along_the_frame():
    outline = {"outline": Paths.from_lines([[(-100, -100), (100, -100), (100, 100), (-100, -100)]])}
    dashes = make_sheet(ISLAND, 10, overlays=outline, **BARE).label_strokes
    diagonal = np.reshape(make_sheet(ISLAND, 10, **BARE).placement.frame, (2, 2))
    assert farthest(dashes, [diagonal]) < 1e-6
    assert dashes.lengths().max() < 2.2
    assert dashes.lengths().sum() == pytest.approx(2 / 3 * np.hypot(*np.ptp(diagonal, axis=0)), rel=0.03)
    assert not len(make_sheet(ISLAND, 10, overlays=outline, outline=False, **BARE).label_strokes)


def test_coordinates_do_not_collide_at_a_corner():
    grid = Grid(ISLAND.z, np.linspace(133, 134, 61), np.linspace(44, 45, 61), Ground(geographic=True))
    sheet = make_sheet(grid, 20, title="", legend=False)
    left, bottom, _, _ = sheet.placement.frame
    lowest = shapely.bounds(text := shapes(sheet.pen(3)))
    beside, below = (lowest[:, 2] < left - 2.5), (lowest[:, 3] < bottom - 2.5)
    assert not (beside & below).any()
    assert least_distance(text[beside], text[below]) > 0.5


def test_the_scale_bar_is_true_and_needs_known_units():
    def bars(grid, **choices):
        text = make_sheet(grid, 20, **choices).pen(3)
        boxes = text.take(text.closed & (text.counts == 5))
        return [np.ptp(box[:, 0]) for box in boxes if np.ptp(box[:, 1]) < 2 < np.ptp(box[:, 0])]

    assert bars(ISLAND, scale=2500) == pytest.approx([40])  # 100 m
    assert bars(Grid(ISLAND.z, ISLAND.x, ISLAND.y)) == []


def test_the_caption_gives_the_interval_or_the_levels():
    placement = placed((0, 0, 100, 100), scale=25_000)
    assert (
        caption_for(Levels(np.array([0.1, 0.2]), 0.1), placement)
        == "Contour interval 0.1 m  ·  Scale 1:25 000"
    )
    assert caption_for(Levels(np.array([1, 2, 5])), placement).startswith("Contours at 1, 2, 5 m")


def test_a_character_that_the_font_lacks_gets_a_warning():
    assert "U+5C71" in make_sheet(ISLAND, 20, title="Fuji 山").report.warnings[0]
    assert not make_sheet(ISLAND, 20, title="Großglockner, Élévation").report.warnings


@pytest.mark.parametrize("lines", [{}, {5.0: Paths.from_lines([[(150, 100), (150.1, 100)]])}])
def test_a_sheet_with_no_contour_to_draw_keeps_its_other_layers(lines):
    sheet = composed(lines, placed((0, 0, 1, 1)), overlays={"points": Paths.from_lines([[(150, 120)]])})
    assert [layer.name for layer in sheet.drawing.layers] == ["lettering", "points"]
