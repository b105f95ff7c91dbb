"""`make_map` and `read_drawing` beside the command line, which must give the very same bytes."""

import re
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
import vpype

import plotterd
from plotterd import InputError, Paths, make_map, read_drawing
from tests.commands import facts, svg_lines
from tests.geometry import hausdorff

ART = """<svg xmlns="http://www.w3.org/2000/svg" width="100mm" height="80mm" viewBox="0 0 100 80" fill="none">
<circle cx="30" cy="30" r="20" stroke="red"/><path d="M10 70L90 70L90 10" stroke="blue"/></svg>"""


def arrays(hill):
    with np.load(hill) as file:
        return file["z"], file["x"], file["y"]


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({"paper": "a3", "interval": 20}, "--paper a3 --interval 20"),
        ({"levels": np.array([20.5, 60]), "refine": False}, "--levels 20.5,60 --no-refine"),
        (
            {"no_legend": True, "pen_width": 0.5, "margin": "1in"},
            "--no-legend --pen-width 0.5mm --margin 1in",
        ),
        ({"scale": (4000, 5000), "frame": ["left", "top"]}, "--scale 1:4000,1:5000 --frame left,top"),
        ({"pen_speed": {1: 30, 3: 15}, "pens": [1, 3]}, "--pen-speed 1=30,3=15 --pens 1,3"),
        ({"crop": (100, 100, 300, 400), "plain": np.True_}, "--crop 100,100,300,400 --plain"),
        ({"travel": True, "grid_step": 20, "title": None}, "--travel --grid-step 20"),
    ],
)
def test_a_map_has_the_bytes_and_the_summary_of_the_command_line(keywords, flags, hill, capsys):
    names = [f"map.{suffix}" for suffix in ("hpgl", "svg", "geojson", "asc")]
    printed = facts("contour", hill, "-d", "hp7475a", *flags.split(), *(f"-o{name}" for name in names))
    sheet = make_map(hill, device="hp7475a", **keywords)
    assert sheet.summary | {"files": names} == printed
    for name in names:
        sheet.save(f"ours-{name}")
        assert Path(f"ours-{name}").read_bytes() == Path(name).read_bytes()
    assert capsys.readouterr() == ("", "")


def test_a_drawing_has_the_bytes_and_the_summary_of_the_command_line():
    Path("art.svg").write_text(ART)
    printed = facts("export", "art.svg", "-d", "grbl-z", "--fit", "--margin", 20, "-o", "art.gcode")
    sheet = read_drawing("art.svg", device="grbl-z", fit=True, margin=20)
    assert sheet.to_bytes("gcode") == Path("art.gcode").read_bytes()
    assert sheet.summary | {"files": ["art.gcode"]} == printed
    assert sheet.contours == {}


def test_arrays_give_the_map_of_the_file_however_they_are_held(hill):
    z, x, y = arrays(hill)
    expected = make_map(hill, title="Hill").to_bytes("svg")
    labelled = SimpleNamespace(values=z.T, dims=("x", "y"), coords={"x": x, "y": y})
    across, up = np.meshgrid(x, y)
    for sheet in (
        make_map(z, x=x, y=y, title="Hill"),
        make_map(z.tolist(), x=across, y=up, title="Hill"),
        make_map(across, up, z, title="Hill"),
        make_map(labelled, title="Hill"),
    ):
        assert sheet.to_bytes("svg") == expected


def test_a_bare_matrix_is_read_as_from_a_file_and_is_left_unchanged(hill):
    z, _, _ = arrays(hill)
    z[3, 3] = -9999
    np.save("bare.npy", z)
    before = z.copy()
    assert make_map(z, title="", cell_size=5).to_bytes("svg") == make_map(
        "bare.npy", title="", cell_size=5
    ).to_bytes("svg")
    assert np.array_equal(z, before)


def test_masked_heights_are_voids(hill):
    z, x, y = arrays(hill)
    lines = make_map(np.ma.masked_where(np.broadcast_to(x > 240, z.shape), z), x=x, y=y, plain=True).contours
    assert Paths.concatenate(lines.values()).bounds().right == pytest.approx(240)


def test_three_columns_are_scattered_points():
    x, y = np.random.default_rng(0).uniform(0, 100, (2, 200))
    z = 2 * x + y
    z[7] = np.nan
    for sheet in (make_map(z, x=x, y=y, levels=[150]), make_map(x, y, z, levels=[150])):
        assert sheet.contours[150].points @ (2, 1) == pytest.approx(150)
        assert "Dropped 1 row" in sheet.warnings[0]


def test_a_labelled_grid_brings_its_degrees_its_unit_and_its_name():
    lon, lat = np.linspace(10, 11, 30), np.linspace(61, 60, 20)
    z = np.hypot(lon - 10.7, lat[:, None] - 60.6) * 1000
    grid = SimpleNamespace(values=z, dims=("lat", "lon"), coords={"lat": lat, "lon": lon}, name="north_field")
    sheet = make_map(grid, levels=[200], plain=True)
    box = sheet.layers[0].paths.bounds()
    assert box.width / box.height == pytest.approx(np.cos(np.radians(60.5)), rel=0.01)
    assert repr(sheet).startswith("<Sheet north field: 1 level, 200")


def test_a_boundary_may_be_a_shapely_polygon(hill):
    disc = shapely.Point(200, 250).buffer(90)
    points = Paths.concatenate(make_map(hill, boundary=disc).contours.values()).points
    assert np.hypot(*(points - (200, 250)).T).max() == pytest.approx(90, abs=0.2)


def test_vpype_gets_the_page_right_way_up_with_names_and_colours(hill):
    sheet = make_map(hill, device="hp7475a")
    sheet.save("map.svg")
    ours, read_back = sheet.to_vpype(), vpype.read_multilayer_svg("map.svg", 0.1)
    assert ours.page_size == pytest.approx(read_back.page_size)
    for layer in sheet.summary["layers"]:
        lines = ours.layers[layer["pen"]]
        assert (lines.property("vp_name"), lines.property("vp_color").as_hex()) == (
            layer["name"],
            layer["color"],
        )
        assert hausdorff(Paths.from_lines(lines), Paths.from_lines(read_back.layers[layer["pen"]]), 0) < 0.01


def test_a_notebook_gets_the_picture(hill):
    sheet = make_map(hill)
    Path("shown.svg").write_text(sheet._repr_svg_())
    assert ElementTree.fromstring(sheet._repr_svg_()).tag.endswith("svg")
    assert (
        hausdorff(svg_lines("shown.svg"), Paths.concatenate(each.paths for each in sheet.layers), 0) < 0.001
    )


def test_the_layers_add_up_to_the_summary(hill):
    summary = make_map(hill, device="hp7475a").summary
    assert [layer["name"] for layer in summary["layers"]] == ["contours", "index contours", "lettering"]
    for key in ("paths", "pen_down_mm"):
        assert sum(layer[key] for layer in summary["layers"]) == pytest.approx(summary[key])


def test_a_sheet_plots_with_progress_and_leaves_its_ink(hill):
    sheet = make_map(hill, device="hp7475a", count=5)
    seen = []
    result = sheet.plot(port="sim", on_progress=seen.append)
    assert result.finished
    assert seen[0].percent < seen[-1].percent == 100
    assert hausdorff(result.ink, Paths.concatenate(layer.paths for layer in sheet.layers), 0) < 0.02


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda hill: make_map(hill, interval="ten"), 'interval: "ten" is not a number'),
        (lambda hill: make_map(hill, interval=1e-6), "Try interval=5."),
        (lambda hill: make_map(hill, intervall=5), "Did you mean interval?"),
        (lambda hill: make_map(hill, fit=True), 'make_map has no option "fit"'),
        (lambda hill: make_map(hill, plain="yes"), "plain=True: this is a switch"),
        (lambda hill: make_map(hill, scale=100), 'Use scale="1:'),
        (lambda hill: make_map(hill, max_edge=0), "max_edge must be greater than 0"),
        (lambda hill: make_map(hill, extrapolate=True), 'extrapolate=True needs method="akima" or'),
        (lambda hill: make_map(hill, x=[1, 2]), "A file has its own"),
        (lambda hill: make_map(hill, device=7), "device must be a name"),
        (lambda hill: make_map(hill, boundary=[1, 2]), "shapely Polygon"),
        (lambda hill: make_map("gone.tif"), "gone.tif"),
        (lambda hill: make_map([1, 2, 3]), "needs x and y"),
        (lambda hill: make_map([1, 2, 3], x=[1, 2], y=[1, 2, 3]), "equally long"),
        (lambda hill: make_map([[1, 2], [3]]), "same length"),
        (lambda hill: make_map(None), "2-D array"),
        (lambda hill: make_map(np.eye(3), x=[1, 2]), "2 values of x"),
        (lambda hill: make_map(hill).save("map.gcode"), "with device="),
        (lambda hill: make_map(hill).save("map.pdf"), "or give format"),
        (lambda hill: make_map(hill).save(hill, "svg"), "would replace the input"),
        (lambda hill: make_map(hill).plot("sim"), "device="),
        (lambda hill: make_map(hill, device="hp7475a").plot(), "port="),
        (lambda hill: read_drawing(hill, interval=5), 'read_drawing has no option "interval"'),
        (lambda hill: plotterd.contour_points([0, 1, 0], [0, 0, 1], [1, 2, 3], [2], max_edge=-1), "max_edge"),
        (lambda hill: plotterd.Akima([0, 1, 0], [0, 0, 1], [1, 2, 3], 99), "neighbours must be"),
        (lambda hill: plotterd.Akima([0, 1, 2], [0, 1, 2], [1, 2, 3]), "collinear"),
        (lambda hill: plotterd.PolyFit([0, 1, 0], [0, 0, 1], [1, 2, 3]), "lower degree"),
        (lambda hill: plotterd.PolyFit([0, 1, 0], [0, 0, 1], [1, 2, 3], 99), "degree takes"),
        (lambda hill: plotterd.triangulate([0, 1, 2], [0, 1, 2]), "collinear"),
    ],
)
def test_a_fault_names_keywords_and_no_flag(call, message, hill):
    with pytest.raises(InputError, match=re.escape(message)) as fault:
        call(hill)
    assert not re.search(r"(^|[\s(])--?[a-z]", str(fault.value))


def test_remarks_are_values_that_name_keywords(hill):
    sheet = make_map(hill, plain=True, title="Hi")
    assert sheet.warnings == ("title has no effect with plain=True.",)
    assert "Warning: title has no effect" in str(sheet)


def test_a_file_name_with_dashes_is_not_taken_for_a_flag():
    with pytest.raises(InputError, match=re.escape("--plain.tif")):
        make_map("--plain.tif")
