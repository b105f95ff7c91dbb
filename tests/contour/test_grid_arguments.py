from types import SimpleNamespace

import numpy as np
import pytest

from plotterd import InputError, contour_grid

X = np.array([0.0, 1, 3, 4, 8])
Y = np.array([30.0, 20, 15, 12, 10])  # as long as X, so that shapes cannot tell the two apart
Z = X + 0.1 * Y[:, None]


def labelled(values, dims, attrs=None, **coords):
    return SimpleNamespace(values=values, dims=dims, coords=coords, attrs=attrs or {})


def assert_on_the_plane(z, **axes):
    """The contour of x + y / 10 = 5 runs from (2, 30) to (4, 10)."""
    (line,) = contour_grid(z, [5], **axes)[5]
    assert line @ [1, 0.1] == pytest.approx(5)
    assert line[[0, -1]] == pytest.approx(np.array([[2, 30], [4, 10]]))


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("indexing", ["xy", "ij"])
@pytest.mark.parametrize("columns", [4, 5])
def test_meshgrid_axes_place_the_heights(indexing, sparse, columns):
    x, y = np.meshgrid(np.append(X[: columns - 1], 8), Y, indexing=indexing, sparse=sparse)
    assert_on_the_plane(x + 0.1 * y, x=x, y=y)


def test_a_mask_turns_with_its_grid():
    x, y = np.meshgrid(X, Y, indexing="ij")
    (line,) = contour_grid(np.ma.array(x + 0.1 * y, mask=y == 30), [5], x=x, y=y)[5]
    assert line[0] == pytest.approx([3, 20])


@pytest.mark.parametrize(("x_name", "y_name"), [("x", "y"), ("lon", "lat"), ("Longitude", "depth")])
def test_a_labelled_array_is_placed_by_its_coordinates_in_either_order(x_name, y_name):
    coords = {x_name: labelled(X, (x_name,)), y_name: Y}
    assert_on_the_plane(labelled(Z, (y_name, x_name), **coords))
    assert_on_the_plane(labelled(Z.T, (x_name, y_name), **coords))
    assert_on_the_plane(labelled(Z.T[None], ("band", x_name, y_name), **coords))


def test_unknown_dimensions_have_x_last_unless_told_otherwise():
    mach = labelled(X, ("mach",))
    assert_on_the_plane(labelled(Z, ("rpm", "mach"), mach=mach, rpm=Y))
    assert_on_the_plane(labelled(Z.T, ("mach", "rpm"), mach=mach, rpm=Y), x=mach)
    marked = labelled(X, ("mach",), {"axis": "X"})
    assert_on_the_plane(labelled(Z.T, ("mach", "rpm"), mach=marked, rpm=Y))


def test_given_axes_replace_those_of_a_labelled_array():
    assert_on_the_plane(labelled(Z.T, ("x", "y"), x=-X), x=X, y=Y)
    x, y = np.meshgrid(X, Y)
    assert_on_the_plane(labelled(Z, ("j", "i")), x=labelled(x.T, ("i", "j")), y=labelled(y, ("j", "i")))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"z": Z, "x": X + Y[:, None], "y": X - Y[:, None]}, "rotated"),
        ({"z": Z, "x": np.tile(X, (3, 1)), "y": Y}, "shape of z"),
        ({"z": labelled(np.stack([Z, Z]), ("time", "y", "x"))}, r"\(time, y, x\)"),
    ],
)
def test_what_is_no_upright_grid_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        contour_grid(levels=[5], **arguments)
