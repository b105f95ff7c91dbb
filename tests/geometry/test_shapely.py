import subprocess
import sys

import numpy as np
import pytest
import shapely

from plotterd import InputError, Paths, merge, order, play, simplify
from plotterd.geometry.areas import Areas

SHELL = [[0, 0], [9, 0], [9, 9], [0, 0]]
HOLE = [[5, 1], [7, 3], [7, 1], [5, 1]]
POLYGON = "((0 0, 9 0, 9 9, 0 0), (5 1, 7 3, 7 1, 5 1))"


def listed(paths):
    return [path.tolist() for path in paths]


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("POINT (1 2)", [[[1, 2]]]),
        ("MULTIPOINT (1 2, 3 4)", [[[1, 2]], [[3, 4]]]),
        ("LINESTRING Z (1 2 9, 3 4 9)", [[[1, 2], [3, 4]]]),
        ("LINEARRING (0 0, 9 0, 9 9, 0 0)", [SHELL]),
        ("MULTILINESTRING ((1 2, 3 4), EMPTY, (5 6, 7 8))", [[[1, 2], [3, 4]], [[5, 6], [7, 8]]]),
        (f"POLYGON {POLYGON}", [SHELL, HOLE]),
        (f"MULTIPOLYGON ({POLYGON}, EMPTY, {POLYGON})", [SHELL, HOLE, SHELL, HOLE]),
        (
            f"GEOMETRYCOLLECTION (POINT (1 2), GEOMETRYCOLLECTION (MULTIPOLYGON ({POLYGON})), POINT (3 4))",
            [[[1, 2]], SHELL, HOLE, [[3, 4]]],
        ),
        *[(f"{kind} EMPTY", []) for kind in ("POINT", "LINESTRING", "POLYGON", "GEOMETRYCOLLECTION")],
    ],
)
def test_every_kind_of_geometry_becomes_paths_and_comes_back(text, lines):
    shape = shapely.from_wkt(text)
    assert listed(Paths.from_shapely(shape)) == listed(Paths.from_lines(shape)) == lines
    for several in [shape, None, shape], np.array([[shape], [shape]]), iter([shape, shape]):
        assert listed(Paths.from_shapely(several)) == lines * 2
    assert listed(Paths.from_shapely(Paths.from_shapely(shape).to_shapely())) == lines


@pytest.mark.parametrize(
    ("lines", "text"),
    [
        ([], "MULTILINESTRING EMPTY"),
        ([[(0, 0), (1, 2)]], "MULTILINESTRING ((0 0, 1 2))"),
        ([[(5, 5)], [(0, 0), (1, 2)]], "GEOMETRYCOLLECTION (POINT (5 5), LINESTRING (0 0, 1 2))"),
    ],
)
def test_paths_become_lines_and_dots_become_points(lines, text):
    assert Paths.from_lines(lines).to_shapely().wkt == text


@pytest.mark.parametrize("wrong", [5, "LINESTRING (0 0, 1 1)", [[(0, 0), (1, 1)]], np.zeros((2, 2))])
def test_what_is_not_geometry_is_refused(wrong):
    with pytest.raises(InputError, match="Expected shapely geometry"):
        Paths.from_shapely(wrong)


def test_shapely_lines_and_arrays_can_be_mixed():
    assert listed(Paths.from_lines([shapely.LineString(SHELL), np.array(HOLE)])) == [SHELL, HOLE]


@pytest.mark.parametrize("gather", [list, np.array, shapely.MultiLineString])
def test_the_optimizer_and_play_take_shapely_lines(gather):
    lines = gather([shapely.LineString([(4, 0), (3, 0), (2, 0)]), shapely.LineString([(1, 0), (2, 0)])])
    assert merge(lines, 0.1).counts.tolist() == [4]
    assert simplify(lines, 0.1).counts.tolist() == [2, 2]
    assert order(lines).points[:, 0].tolist() == [1, 2, 2, 3, 4]
    lifts = []
    play(lines, lambda x, y: lifts.append(x), lambda x, y: None)
    assert lifts == [4, 1]


@pytest.mark.parametrize("cut", np.s_[2:5, ::-1, -2:, 5:1:-2, 4:2, :99], ids=str)
def test_paths_are_sliced_as_a_list_is(cut):
    lines = [[[k, n] for n in range(k + 1)] for k in range(7)]
    assert listed(Paths.from_lines(lines)[cut]) == lines[cut]


def test_polygons_become_areas_and_come_back():
    polygons = [shapely.Polygon(SHELL, [HOLE]), shapely.box(0, 0, 1, 2)]
    areas = Areas.from_shapely([shapely.Point(0, 0), shapely.MultiPolygon(polygons), shapely.Polygon()])
    assert areas.to_shapely_polygons().tolist() == polygons
    assert areas.take([1, 0]).to_shapely_polygons().tolist() == polygons[::-1]


def test_clipping_to_a_box_imports_neither_shapely_nor_numba():
    script = (
        "import sys\n"
        "from plotterd.geometry.clip import clip\n"
        "from plotterd.paths import Box, Paths\n"
        "print(clip(Paths.from_lines([[(0, 0), (4, 4)]]), Box(0, 0, 1, 1)).bounds().top)\n"
        "print('shapely' in sys.modules, 'numba' in sys.modules)\n"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "1.0\nFalse False\n"
