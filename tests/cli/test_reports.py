"""What the reports' programs drew: two scales, an origin, node ticks, a bare mesh and a gridded surface."""

from pathlib import Path

import numpy as np
import pytest
import rasterio
import shapely

from plotterd import Akima, Paths, make_map, samples
from plotterd.font import text_paths
from tests.commands import facts, refusal, run, svg_lines
from tests.geometry import farthest, hausdorff, segments

AKIMA = Path(samples.__file__).with_name("akima-table1.csv")
TO_UNIT = np.diag([1 / 0.7, 1 / 9000, 1])


def save_engine_map(headings="mach,rpm,efficiency"):
    """A round hill, once each axis is scaled to its range."""
    u, v = np.vstack([[(0, 0), (1, 0), (0, 1), (1, 1)], np.random.default_rng(0).random((600, 2))]).T
    rows = np.column_stack([0.2 + 0.7 * u, 4000 + 9000 * v, 1 - np.hypot(u - 0.5, v - 0.5)])
    np.savetxt("engine.csv", rows, delimiter=",", header=headings, comments="")


def has_text(strokes, text, height_mm=2.0):
    """Whether some run of the strokes has the shape of that text, by the lengths of its strokes."""
    wanted = np.sort(text_paths(text, height_mm).lengths())
    found = np.sort(strokes.lengths())
    return all(np.abs(found - length).min() < 0.02 * length for length in wanted)


@pytest.mark.parametrize("headings", ["mach,rpm,efficiency", "x,y,z", ""])
def test_different_quantities_are_each_scaled_to_the_page(headings):
    save_engine_map(headings)
    sheet = make_map("engine.csv", levels=[0.7], plain=True)
    assert any("Stretched" in note and "stretch=False" in note for note in sheet.notes)
    mach, rpm = sheet.contours[0.7].points.T
    assert np.hypot((mach - 0.55) / 0.7, (rpm - 8500) / 9000) == pytest.approx(0.3, abs=0.01)
    assert sheet.layers[0].paths.bounds().size == pytest.approx((0.6 * 277, 0.6 * 190), rel=0.03)
    assert make_map("engine.csv", levels=[0.7], plain=True, stretch=False).layers[0].paths.bounds().width < 1


@pytest.mark.parametrize(
    ("headings", "length", "stretched"),
    [
        ("x,y,z", 50, False),  # a river
        ("Rechts,Hoch,z", 8, False),
        ("easting (m),northing (m),z", 500, False),
        ("temperature,pressure,yield", 1.5, True),
        ("a (s),b (V),z", 1, True),
        ("distance (m),depth (m),salt", 100, True),
    ],
)
def test_ground_is_never_stretched_unasked(headings, length, stretched):
    u, v, z = np.random.default_rng(0).random((3, 100))
    np.savetxt("a.csv", np.column_stack([length * u, v, z]), delimiter=",", header=headings, comments="")
    notes = make_map("a.csv", plain=True, count=2, columns=[1, 2, 3]).notes
    assert any("Stretched" in note for note in notes) == stretched


def test_stretched_axes_are_lettered_and_named_and_have_no_scale_bar():
    save_engine_map()
    lettering = make_map("engine.csv", labels="none", outline=False, title="").layers[-1].paths
    frame = lettering.take(lettering.lengths() > 500).bounds()
    below = lettering.take(lettering.starts[:, 1] < frame.bottom)
    beside = lettering.take(lettering.starts[:, 0] < frame.left)
    assert has_text(below, "mach") and has_text(below, "0.6") and not has_text(below, "W")
    assert has_text(beside, "rpm") and has_text(beside, "8000")
    assert lettering.bounds().overhang(type(frame)(10, 10, 287, 200)) < 1e-6


def test_marking_the_points_of_a_stretched_map_changes_neither_its_contours_nor_its_window():
    save_engine_map("rpm,mach,efficiency")
    bare, marked = (make_map("engine.csv", plain=True, levels=[0.7], draw_points=on) for on in (False, True))
    assert (
        hausdorff(marked.contours[0.7].transformed(TO_UNIT), bare.contours[0.7].transformed(TO_UNIT)) < 1e-3
    )
    assert marked.layers[0].paths.bounds().size == pytest.approx((277, 190), rel=0.02)


def test_two_scales_are_true_on_paper(hill):
    words = "contour", hill, "--plain", "--frame", "all", "--coordinates", "metres", "--levels", 50
    run(*words, "--scale", "1:2,000,1:4,000", "-o", "a.svg")
    assert svg_lines("a.svg").bounds().size == pytest.approx((200, 100), abs=0.002)
    assert "the map's height is" in refusal(*words, "--scale", "1:2000,1:2001")
    assert "not a scale" in refusal(*words, "--scale", "2,5")
    assert "not both" in refusal(*words, "--scale", "1:4000", "--stretch")


def test_sections_share_a_sheet_and_join_at_their_seam(hill):
    common = {"plain": True, "levels": [50], "scale": 4000, "coordinates": "metres", "device": "hp7475a"}
    whole = make_map(hill, origin=(30, 40), **common).layers[0].paths
    west = make_map(hill, crop=(0, 0, 240, 400), origin=(30, 40), **common).layers[0].paths
    east = make_map(hill, crop=(240, 0, 400, 400), origin=("9cm", 40), **common).layers[0].paths
    assert hausdorff(Paths.concatenate([west, east]), whole) < 0.02
    assert whole.bounds().centre == pytest.approx((30 + 246 / 4, 40 + 287 / 4), abs=0.05)
    assert "--origin must lie from" in refusal("contour", hill, "--origin", "2,2")


def test_plain_draws_the_sides_that_are_asked_for_and_moves_nothing(hill):
    bare = make_map(hill, plain=True, levels=[50])
    framed = make_map(hill, plain=True, levels=[50], frame="all")
    assert framed.warnings == ()
    assert framed.summary["pen_down_mm"] - bare.summary["pen_down_mm"] == pytest.approx(4 * 190, abs=0.1)
    assert farthest(bare.layers[0].paths, framed.layers[0].paths) < 1e-9


def test_node_ticks_stand_at_the_uneven_rows_and_columns():
    x, y = np.array([0, 10, 15, 40, 100.0]), np.array([0, 30, 35, 100.0])
    options = {"plain": True, "levels": [50], "margin": 0, "paper": "100x100mm", "node_ticks": True}
    strokes = segments(make_map(x + 0 * y[:, None], x=x, y=y, **options).layers[0].paths)
    ticks = strokes[np.hypot(*np.diff(strokes, axis=1)[:, 0].T) < 2]
    upright = ticks[:, 0, 0] == ticks[:, 1, 0]
    assert np.sort(ticks[upright, 0, 0]) == pytest.approx(x.repeat(2))
    assert np.sort(ticks[~upright, 0, 1]) == pytest.approx(y.repeat(2))


def test_node_ticks_thin_out_or_say_why_there_are_none():
    dense = make_map(np.add.outer(np.arange(400.0), np.arange(400.0)), node_ticks=True, plain=True, count=2)
    assert any("one column in 5" in note for note in dense.notes)
    assert "node_ticks=True has no effect" in make_map(AKIMA, node_ticks=True).warnings[0]


@pytest.mark.parametrize("rows", ["x,y\n{}", "{}"])
def test_a_mesh_is_drawn_without_heights(rows):
    corners = [(0, 0), (10, 0.5), (10.5, 10), (0.5, 10.5), (4, 5)]
    Path("pegs.csv").write_text(rows.format("\n".join(f"{x},{y}" for x, y in corners)))
    summary = facts("contour", "pegs.csv", "--draw-mesh", "--plain", "-o", "mesh.svg")
    assert (summary["levels"], summary["warnings"]) == ([], [])
    assert len(segments(svg_lines("mesh.svg"))) == 8
    assert summary["paths"] == 2  # four corners have three edges each, so no fewer strokes could do
    assert "--draw-mesh" in refusal("contour", "pegs.csv")


def test_a_column_of_heights_is_never_passed_over_for_a_mesh():
    rows = np.random.default_rng(0).uniform((1000, 0.2, 60), (6000, 0.9, 90), (120, 3))
    np.savetxt("a.csv", rows, "%.0f,%.3f,%.2f", header="rpm,mach,efficiency", comments="")
    assert facts("contour", "a.csv", "--draw-mesh", "--plain", "--levels", 75)["levels"] == [75]


def test_contours_can_be_left_out_of_a_mesh_that_has_heights():
    summary = facts("contour", AKIMA, "--draw-mesh", "--no-contours", "-o", "mesh.svg")
    assert summary["levels"] == []
    assert [layer["name"] for layer in summary["layers"]] == ["lettering", "mesh"]


@pytest.mark.parametrize("headings", ["x,y,z", "mach,rpm,z"])
def test_the_polynomial_is_given_in_the_users_units(headings):
    x, y = np.random.default_rng(0).uniform((1, 400), (3, 450), (50, 2)).T
    rows = np.column_stack([x, y, 7 - 3 * x + 0.5 * y + 2 * x * x - 0.25 * x * y])
    np.savetxt("a.csv", rows, delimiter=",", header=headings, comments="")
    summary = facts("contour", "a.csv", "--method", "poly", "--columns", "1,2,3", "--coordinates", "plain")
    found = {(term["i"], term["j"]): term["coefficient"] for term in summary["polynomial"]}
    assert found == pytest.approx(
        {(0, 0): 7, (1, 0): -3, (0, 1): 0.5, (2, 0): 2, (1, 1): -0.25, (0, 2): 0}, abs=1e-7
    )
    (formula,) = (note.partition("z = ")[2] for note in summary["notes"] if "z = " in note)
    in_python = formula.replace(" x", "*x").replace(" y", "*y").replace("^", "**")
    assert eval(in_python, {"x": x, "y": y}) == pytest.approx(rows[:, 2])


@pytest.mark.parametrize("name", ["grid.asc", "grid.tif"])
def test_akimas_surface_is_written_on_a_grid_that_gdal_places(name):
    words = "--method akima --slopes report --whole-hull --grid-step 2.5,2"
    run("contour", AKIMA, *words.split(), "-o", name)
    table = np.loadtxt(AKIMA, delimiter=",", skiprows=1)
    with rasterio.open(name) as raster:
        z = raster.read(1)
        x, y = raster.xy(*np.indices(z.shape).reshape(2, -1))
    assert (z.shape, min(x), max(x), min(y), max(y)) == ((11, 11), 0, 25, 0, 20)
    assert z.ravel() == pytest.approx(Akima(*table.T[:3], slopes="report")(x, y), abs=1e-4)


def test_a_written_grid_has_voids_beyond_the_data_and_maps_as_the_survey_did():
    x, y = np.random.default_rng(0).normal(size=(2, 300)) * 50 + [[5e5], [4e6]]
    make_map(x, y, x - 2 * y, method="linear", whole_hull=True).save("plane.asc")
    with rasterio.open("plane.asc") as raster:
        z = raster.read(1, masked=True).ravel()
        nodes = np.column_stack(raster.xy(*np.indices(raster.shape).reshape(2, -1)))
    assert np.array_equal(~z.mask, shapely.contains_xy(shapely.multipoints(np.c_[x, y]).convex_hull, nodes))
    lines = make_map("plane.asc", plain=True, levels=[-7.5e6]).contours[-7.5e6]
    assert lines.points @ (1, -2) == pytest.approx(-7.5e6, abs=0.01)


def test_a_grid_keeps_its_own_nodes_and_its_coordinate_system(hill):
    with np.load(hill) as arrays:
        z = arrays["z"][::-1]
    place = {"crs": "EPSG:32632", "transform": rasterio.Affine(30, 0, 500_007, 0, -30, 5_000_011)}
    with rasterio.open("in.tif", "w", "GTiff", 41, 41, 1, dtype="float64", **place) as raster:
        raster.write(z, 1)
    run("contour", "in.tif", "--plain", "-o", "out.tiff")
    with rasterio.open("out.tiff") as raster:
        assert raster.crs == place["crs"] and raster.transform.almost_equals(place["transform"])
        assert raster.read(1) == pytest.approx(z)


@pytest.mark.parametrize(("step", "words"), [("1e-4", "limit of"), ("900", "two nodes"), ("0", "positive")])
def test_a_grid_step_that_cannot_serve_is_refused(step, words, hill):
    assert words in refusal("contour", hill, "--grid-step", step, "-o", "a.asc")


def test_a_grid_says_which_option_made_it_points(hill):
    assert "since --draw-points is for those" in run("contour", hill, "--draw-points").stdout
