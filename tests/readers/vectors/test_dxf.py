import ezdxf
import numpy as np
import pytest

from plotterd.errors import InputError
from tests.readers.surveying import (
    FACES,
    LINE,
    POINTS,
    dxf,
    read,
    segments,
    segments_along,
    triangle_set,
    xyz,
)


def add_points(space, points=POINTS, layer="SPOT"):
    for point in points:
        space.add_point(point, {"layer": layer})


def survey_with_a_frame(space):
    add_points(space)
    space.add_polyline3d(LINE, dxfattribs={"layer": "KERB"})
    space.add_polyline2d([(0, 0), (420, 0), (420, 297)], dxfattribs={"layer": "FRAME"})
    space.add_text("12.5")


@pytest.mark.parametrize(("version", "binary"), [("R12", False), ("R2018", False), ("R2010", True)])
def test_points_and_lines_are_read_and_flat_linework_is_not(tmp_path, version, binary):
    survey, report = read(tmp_path, "a.dxf", dxf(survey_with_a_frame, version, binary))
    assert np.array_equal(xyz(survey), [*POINTS, *LINE]) and segments(survey) == segments_along(LINE)
    assert report.warnings == ["Left out 1 feature at height 0, as having no height, on the layers FRAME."]


def test_padded_lines_and_a_byte_order_mark_change_nothing(tmp_path):
    content = dxf(add_points, "R12").replace("\n", "  \r\n").encode("utf-8-sig")
    assert np.array_equal(xyz(read(tmp_path, "a.dxf", content)[0]), POINTS)


def test_layers_can_be_picked_and_hidden_ones_are_left_out(tmp_path):
    def draw(space):
        add_points(space)
        add_points(space, np.add(POINTS, (0, 0, 9)), "DESIGN")
        space.doc.layers.add("DESIGN").freeze()

    survey, report = read(tmp_path, "a.dxf", dxf(draw))
    assert np.array_equal(xyz(survey), POINTS) and "hidden layers DESIGN" in report.warnings[0]
    assert np.array_equal(read(tmp_path, "a.dxf", dxf(draw), data_layer=("design",))[0].z, POINTS[:, 2] + 9)
    with pytest.raises(InputError, match=r"nothing on a layer spots\. It has DESIGN, SPOT"):
        read(tmp_path, "a.dxf", dxf(draw), data_layer=("spots",))


def test_contours_keep_their_elevations_their_arcs_and_a_shore_at_0(tmp_path):
    def draw(space):
        for level in (0, 10, 20):
            radius = 50 - level
            halves = [(7 - radius, 3, 1), (7 + radius, 3, 1)]
            space.add_lwpolyline(halves, "xyb", close=True, dxfattribs={"elevation": level})

    survey, _ = read(tmp_path, "a.dxf", dxf(draw))
    assert set(survey.z) == {0, 10, 20} and len(survey.breaklines) == len(survey.z) > 40
    np.testing.assert_allclose(np.hypot(survey.x - 7, survey.y - 3), 50 - survey.z, rtol=1e-3)


def test_a_mirrored_entity_is_where_ezdxf_puts_it_in_the_world(tmp_path):
    upside_down = {"elevation": -12, "extrusion": (0, 0, -1)}
    survey, _ = read(tmp_path, "a.dxf", dxf(lambda s: s.add_lwpolyline(LINE[:, :2], dxfattribs=upside_down)))
    peer = ezdxf.readfile(tmp_path / "a.dxf").modelspace()[0].vertices_in_wcs()
    np.testing.assert_allclose(xyz(survey), [vertex.xyz for vertex in peer], rtol=1e-12)


@pytest.mark.parametrize("kind", ["3DFACE", "polyface", "MESH"])
def test_faces_are_the_surveys_own(tmp_path, kind):
    def draw(space):
        if kind == "3DFACE":
            for corners in POINTS[FACES]:
                space.add_3dface(corners)
        elif kind == "polyface":
            space.add_polyface().append_faces(POINTS[FACES].tolist())
        else:
            with space.add_mesh().edit_data() as mesh:
                mesh.vertices = POINTS.tolist()
                mesh.faces = FACES.tolist()

    survey, _ = read(tmp_path, "a.dxf", dxf(draw))
    assert triangle_set(xyz(survey)[survey.faces]) == triangle_set(POINTS[FACES])


@pytest.mark.parametrize("kind", ["symbols", "attributes", "texts", "one block"])
def test_points_may_be_blocks_or_lettered_heights(tmp_path, kind):
    def draw(space):
        space.doc.blocks.new("CROSS").add_line((-1, 0), (1, 0))
        for x, y, z in POINTS:
            if kind == "symbols":
                space.add_blockref("CROSS", (x, y, z))
            elif kind == "attributes":
                space.add_blockref("CROSS", (x, y)).add_attrib("ELEV", str(z))
            elif kind == "texts":
                space.add_text(f"{z:.2f}").set_placement((x, y))
        if kind == "one block":
            add_points(space.doc.blocks.new("SITE"), np.tile((POINTS - (8, 6, 4)) / 2, (2, 1)))
            space.add_blockref("SITE", (8, 6, 4)).set_scale(2)

    survey, report = read(tmp_path, "a.dxf", dxf(draw))
    np.testing.assert_allclose(xyz(survey)[:30], POINTS, rtol=1e-12)
    assert bool(report.warnings) == (kind == "texts")


def test_blocks_may_not_multiply_without_end(tmp_path):
    def draw(space):
        for depth in range(6):
            block = space.doc.blocks.new(f"B{depth}")
            for _ in range(60):
                block.add_blockref(f"B{depth + 1}", (0, 0, 1))
        space.add_blockref("B0", (0, 0))

    with pytest.raises(InputError, match="limit of 2,000,000 entities"):
        read(tmp_path, "a.dxf", dxf(draw), untrusted=True)


@pytest.mark.parametrize(("code", "unit"), [(2, "ft"), (6, "m"), (4, ""), (0, "")])
def test_only_a_surveyors_units_are_believed(tmp_path, code, unit):
    def draw(space):
        add_points(space)
        space.doc.units = code

    ground = read(tmp_path, "a.dxf", dxf(draw))[0].ground
    assert (ground.xy_unit, ground.z_unit) == (unit, unit)
