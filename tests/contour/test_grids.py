import tracemalloc

import numpy as np
import pytest

from plotterd.contour.grids import contour_grid
from plotterd.errors import InputError
from tests.contour.bilinear import assert_clean, chord_set

Z = np.random.default_rng(0).integers(0, 100, (7, 9)).astype(np.float64)
both_methods = pytest.mark.parametrize("method", ["wirth", "consys"])


def chords(z, method):
    return chord_set(contour_grid(z, [50.5], method=method)[50.5])


@both_methods
def test_every_level_is_a_key_in_ascending_order(method):
    contours = contour_grid(Z, [500, 20, -3, 20.0], method=method)
    assert [(level, len(lines) > 0) for level, lines in contours.items()] == [
        (-3, False),
        (20, True),
        (500, False),
    ]
    assert contour_grid(Z, [], method=method) == {}


@both_methods
@pytest.mark.parametrize(
    "z",
    [
        Z.tolist(),
        Z.astype(">f8"),
        Z.astype(np.float16),
        Z.astype(np.longdouble),
        Z.astype(np.uint8),
        Z.astype(">i2"),
        np.asfortranarray(Z),
        np.repeat(Z, 2, axis=1)[:, ::2],
        np.broadcast_to(Z, Z.shape),
        np.ma.array(Z),
    ],
)
def test_how_the_heights_are_stored_makes_no_difference(z, method):
    assert chords(z, method) == chords(Z, method)


@pytest.mark.parametrize("dtype", ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"])
def test_whole_numbers_are_read_over_their_whole_range(dtype):
    least, most = np.iinfo(dtype).min, np.iinfo(dtype).max
    z = np.random.default_rng(1).integers(least, most, (5, 300), dtype, endpoint=True)
    level = 0.4 * least + 0.6 * most
    ours, expected = (contour_grid(heights, [level])[level] for heights in (z, z.astype(float)))
    assert len(ours) and np.array_equal(ours.points, expected.points)


def test_a_fine_tolerance_is_refused_from_a_trial_and_only_where_lines_curve():
    rough = np.random.default_rng(2).random((1000, 1000))
    tracemalloc.start()
    with pytest.raises(InputError, match="wider tolerance"):
        contour_grid(rough, np.linspace(0.1, 0.9, 10), tolerance=1e-5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e8
    plane = np.add.outer(np.arange(400.0), np.arange(400.0))
    assert all(len(lines) == 1 for lines in contour_grid(plane, np.arange(0.5, 798), tolerance=2e-9).values())


@both_methods
def test_masks_and_infinities_are_voids_as_nan_is(method):
    holes = Z % 17 == 0
    expected = chords(np.where(holes, np.nan, Z), method)
    assert 0 < len(expected) < len(chords(Z, method))
    for z in (
        np.ma.array(Z.astype(np.int16), mask=holes),
        *(np.where(holes, v, Z) for v in (np.inf, -np.inf)),
    ):
        assert chords(z, method) == expected


@both_methods
@pytest.mark.parametrize("z", [Z[:1], Z[:, :1], Z[:0], Z * np.nan, np.full((3, 3), 50.5)])
def test_a_grid_without_cells_or_relief_has_no_lines(z, method):
    assert chords(z, method) == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"z": [1, 2, 3]}, "2-D"),
        ({"z": [[1, 2], [3]]}, "same length"),
        ({"z": Z * 1j}, "real numbers"),
        ({"z": np.broadcast_to(0.0, (10**5, 10**5))}, "limit"),
        ({"levels": [np.nan]}, "NaN"),
        ({"levels": ["high"]}, "numbers"),
        ({"levels": np.arange(1e5)}, "limit"),
        ({"x": range(7)}, "each column"),
        ({"y": [0, 1, 2, 2, 3, 4, 5]}, "rise or fall"),
        ({"y": [0, 1, 2, 3, 4, 5, np.inf]}, "infinite"),
        ({"tolerance": 0}, "greater than 0"),
        ({"tolerance": np.nan}, "greater than 0"),
        ({"tolerance": 1e-15}, "too fine"),
        ({"z": np.tile(Z, (80, 80)), "tolerance": 2e-9}, "points"),
        ({"z": np.tile(Z, (150, 150)), "levels": np.linspace(1, 99, 9000)}, "points"),
        ({"method": "akima"}, "wirth or consys"),
    ],
)
def test_bad_arguments_are_refused_with_their_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        contour_grid(**{"z": Z, "levels": [50], **arguments})


@both_methods
def test_a_whole_metre_terrain_gives_clean_lines_at_whole_levels(real_data, method):
    z = np.fromfile(real_data / "N44E033.hgt", ">i2").reshape(1201, 1201)
    row, column = np.unravel_index(z.argmax(), z.shape)
    z = z[max(row - 120, 0) : row + 120, max(column - 120, 0) : column + 120]
    for lines in contour_grid(z, np.quantile(z, [0.3, 0.8]).round(), method=method).values():
        assert len(lines)
        assert_clean(lines)
