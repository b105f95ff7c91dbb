import numpy as np
import pytest

from plotterd.errors import InputError
from plotterd.heights import Grid, Survey
from tests.readers.reading import heights, saved
from tests.readers.resavings import RESAVINGS, joined

Z = (1200 - 30 * np.hypot(*np.mgrid[-9:21, -6:9])).round(1)
X, Y = 500.0 + 10 * np.arange(15), 200.0 + 5 * np.arange(30)


def rows_of(z=Z, top=(), left=None, corner=""):
    rows = [[f"{value:g}" for value in row] for row in z]
    if left is not None:
        rows = [[str(label), *row] for label, row in zip(left, rows, strict=True)]
    return [[corner] * (left is not None) + list(map(str, top)), *rows] if len(top) else rows


def read(folder, content, **options):
    return heights(saved(folder / "matrix.csv", content), **options)


@pytest.mark.parametrize("resaving", RESAVINGS)
def test_a_resaved_matrix_gives_the_same_grid(tmp_path, resaving):
    bare, _ = read(tmp_path, RESAVINGS[resaving](rows_of()))
    placed, _ = read(tmp_path, RESAVINGS[resaving](rows_of(top=X, left=Y)))
    assert np.array_equal(bare.z, Z) and np.array_equal(placed.z, Z)
    assert np.array_equal(placed.x, X) and np.array_equal(placed.y, Y)


@pytest.mark.parametrize("corner", ["y\\x", "0", "15"])
def test_the_corner_between_the_axes_may_hold_anything(tmp_path, corner):
    grid, _ = read(tmp_path, joined(rows_of(top=X, left=Y, corner=corner)))
    assert np.array_equal(grid.z, Z) and np.array_equal(grid.x, X)


@pytest.mark.parametrize(
    "edges",
    [
        {"top": range(15), "left": range(30)},
        {"top": range(15)},
        {"top": X},
        {"left": Y},
        {"top": [f"V{k}" for k in range(15)]},
        {"top": [f"V{k}" for k in range(15)], "left": range(1, 31)},
        {"left": [f"row {k}" for k in range(30)]},
    ],
)
def test_numbering_along_an_edge_is_not_taken_for_heights(tmp_path, edges):
    grid, _ = read(tmp_path, joined(rows_of(**edges)))
    assert np.array_equal(grid.z, Z) and grid.y[0] > grid.y[-1]


def test_a_slope_with_a_void_corner_has_no_axes(tmp_path):
    slope = 100 + np.add.outer(2.0 * np.arange(12), 3 * np.arange(15))
    slope[0, 0] = np.nan
    grid, report = read(tmp_path, joined(rows_of(slope)))
    assert np.array_equal(grid.z, slope, equal_nan=True)
    assert "--matrix-edges coordinates" in report.warnings[0]


@pytest.mark.parametrize(("corner", "separator"), [("", ","), ("y/x", ";"), ("0", ","), ("", " ")])
def test_coordinates_along_the_edges_of_a_slope_are_no_heights(tmp_path, corner, separator):
    rng = np.random.default_rng(3)
    x, y = 10.0 * np.arange(1, 14), 10.0 * np.arange(1, 12)
    slopes = [(0.6, 0.7, 5, 0), *rng.uniform((-1.5, -1.5, -20, 0), (1.5, 1.5, 60, 1), (25, 4))]
    for east, north, base, roughness in slopes:
        z = (east * x + north * y[:, None] + base + roughness * rng.normal(size=(11, 13))).round(2)
        grid, _ = read(tmp_path, joined(rows_of(z, x, y, corner), separator))
        assert np.array_equal(grid.z, z) and np.array_equal(grid.x, x) and np.array_equal(grid.y, y)


def test_a_gap_in_the_coordinates_of_a_slope_is_refused(tmp_path):
    axis = 10.0 * np.arange(1, 9)
    text = joined(rows_of(np.add.outer(0.7 * axis, 0.6 * axis), axis, axis)).replace("30.0", "", 1)
    with pytest.raises(InputError, match="one is missing"):
        read(tmp_path, text)


def test_a_bare_slope_keeps_its_edges_without_a_word(tmp_path):
    rng = np.random.default_rng(4)
    for east, north, roughness in rng.uniform((-3, -3, -0.5), (3, 3, 0.5), (40, 3)):
        noise = max(roughness, 0) * rng.normal(size=(12, 15))
        z = (100 + np.add.outer(north * np.arange(12), east * np.arange(15)) + noise).round(1)
        grid, report = read(tmp_path, joined(rows_of(z)))
        assert np.array_equal(grid.z, z) and not report.warnings


def test_the_edges_can_be_named_outright_either_way(tmp_path):
    axis = 10.0 * np.arange(1, 5)
    text = joined(rows_of(np.add.outer(axis, axis), axis, axis, "0"))  # its edges continue its slope
    grid, report = read(tmp_path, text, matrix_edges="coordinates")
    assert np.array_equal(grid.x, axis) and grid.z[0, 0] == 20 and not report.warnings
    grid, _ = read(
        tmp_path, joined(rows_of(top=X, left=Y, corner="0")), matrix_edges="heights", spikes="keep"
    )
    assert np.array_equal(grid.z[0, 1:], X)


@pytest.mark.parametrize(("typed", "cause"), [("350.0", "520 is followed by 350"), ("", "one is missing")])
def test_a_mistyped_axis_is_refused(tmp_path, typed, cause):
    with pytest.raises(InputError, match=f"first row holds coordinates.* {cause}"):
        read(tmp_path, joined(rows_of(top=X, left=Y)).replace("530.0", typed, 1))


@pytest.mark.parametrize(("separator", "void"), [(" ", "NaN"), (",", "NA"), (",", ""), ("\t", "")])
def test_an_island_in_a_wide_margin_of_voids_keeps_its_shape(tmp_path, separator, void):
    radius = np.hypot(*np.mgrid[-100:100, -300:300] / np.array([[[1]], [[5]]]))
    island = np.where(radius <= 60, (70 - radius).round(2), np.nan)
    grid, _ = read(tmp_path, joined(rows_of(island), separator).replace("nan", void))
    filled = ~np.isnan(grid.z).all(axis=1)
    assert np.array_equal(grid.z[filled], island[40:161], equal_nan=True)


def test_a_short_row_is_refused_and_an_empty_one_pointed_out(tmp_path):
    rows = rows_of()
    with pytest.raises(InputError, match="line 30: has fewer values"):
        read(tmp_path, joined([*rows[:-1], rows[-1][:7]]))
    rows[25] = [""] * 15
    assert "line 26: a row of empty cells" in read(tmp_path, joined(rows))[1].warnings[0]


def test_a_table_that_could_be_either_is_asked_about(tmp_path):
    text = joined(rows_of(Z[:6, 4:8]))
    with pytest.raises(InputError, match=r"points or a matrix.*--layout matrix"):
        read(tmp_path, text)
    assert read(tmp_path, text, layout="matrix")[0].z.shape == (6, 4)


def test_points_on_a_lattice_are_a_grid_with_voids_for_the_missing(tmp_path):
    rows = [f"{x},{y},{z}\n" for y, row in zip(Y, Z, strict=True) for x, z in zip(X, row, strict=True)]
    grid, _ = read(tmp_path, "".join(rows[2:]))
    assert isinstance(grid, Grid) and np.isnan(grid.z[0, :2]).all() and np.array_equal(grid.z[1:], Z[1:])
    assert isinstance(read(tmp_path, "".join(rows), layout="points")[0], Survey)
