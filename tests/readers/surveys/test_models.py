import numpy as np
import pytest

from plotterd.errors import InputError
from tests.readers.surveying import (
    FACES,
    POINTS,
    SOUTH,
    WEST,
    binary_stl,
    obj,
    read,
    text_stl,
    triangle_set,
    xyz,
)

VERTICES = POINTS - (WEST, SOUTH, 0)
TOP = VERTICES[FACES]
WRITERS = {
    "text.stl": text_stl,
    "binary.stl": binary_stl,
    "no suffix": binary_stl,
    "model.obj": lambda triangles: obj(
        triangles.reshape(-1, 3), np.arange(triangles.size // 3).reshape(-1, 3)
    ),
}


def faces_of(survey):
    return triangle_set(xyz(survey)[survey.faces])


@pytest.mark.parametrize("name", WRITERS)
def test_a_model_is_its_vertices_and_faces(tmp_path, name):
    survey, report = read(tmp_path, name, WRITERS[name](TOP))
    assert faces_of(survey) == triangle_set(TOP) and survey.data_points == 30 and not report.warnings


@pytest.mark.parametrize("winding", [1, -1])
def test_of_a_solid_for_printing_only_the_top_is_terrain(tmp_path, winding):
    base = (TOP * (1, 1, 0))[:, ::-1]
    walls = np.array([(a, b, a * (1, 1, 0)) for a, b, _ in TOP])
    survey, report = read(tmp_path, "a.stl", text_stl(np.concatenate([base, walls, TOP])[:, ::winding]))
    assert faces_of(survey) == triangle_set(TOP) and survey.z.min() >= 100 and "is a solid" in report.notes[0]


def test_faces_that_wind_both_ways_are_all_kept(tmp_path):
    mixed = np.concatenate([TOP[::2], TOP[1::2, ::-1]])
    assert faces_of(read(tmp_path, "a.stl", text_stl(mixed))[0]) == triangle_set(TOP)


def test_an_overhang_gives_way_to_a_triangulation(tmp_path):
    ledge = TOP[20].copy()
    ledge[2] = np.add(TOP[20].mean(axis=0), (0, 0, 3))
    survey, report = read(tmp_path, "a.stl", text_stl([*TOP, ledge]))
    assert survey.faces is None and len(survey.z) == 31 and "lie over others" in report.warnings[0]


@pytest.mark.parametrize("name", ["text.stl", "model.obj"])
def test_a_model_with_y_up_is_turned_and_not_mirrored(tmp_path, name):
    lying = TOP[..., [0, 2, 1]] * (1, 1, -1)
    survey, report = read(tmp_path, name, WRITERS[name](lying))
    assert faces_of(survey) == triangle_set(TOP) and "--up-axis z" in report.warnings[0]
    assert not read(tmp_path, name, WRITERS[name](lying), up_axis="y")[1].warnings


def test_obj_faces_may_be_quadrilaterals_and_count_backwards(tmp_path):
    text = "v 0 0 1 0.5 0.5 0.5\nv 9 0 2\nv 9 9 3\nv 0 9 4\nf -4//1 -3//1 -2//1 -1//1\n"
    survey, _ = read(tmp_path, "a.txt", text)
    assert survey.z[survey.faces].tolist() == [[1, 2, 3], [1, 3, 4]]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.stl", binary_stl(TOP)[:-70], "fewer facets than its header says"),
        ("a.obj", "v 0 0 1\nv 1 0 x\n", 'line 2: "v 1 0 x" is no vertex or face'),
        ("a.obj", "v 0 0 1\nv 1 0 1\nf 1 2 3\n", "names a vertex which is not there"),
        ("a.ply", "ply\nformat ascii 1.0\nend_header\n0 0 1\n3 0 1 2\n", "is a PLY model"),
    ],
    ids=range(4),
)
def test_a_bad_model_gets_its_cause(tmp_path, name, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, name, content)
