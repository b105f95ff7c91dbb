from fractions import Fraction
from math import comb

import numpy as np
import pytest

from plotterd.errors import InputError
from plotterd.surface.polyfit import PolyFit


def cubic(x, y):
    return 4 - x + 2 * y + 0.5 * x * y - 0.25 * y**2 + 0.1 * x**3 - 0.2 * x * y**2


@pytest.mark.parametrize("origin", [(0, 0), (548_000, 5_129_000)])
def test_polynomial_is_recovered_with_points_on_the_axes(origin):
    x, y = np.mgrid[-2:5, 0:6].reshape(2, -1)
    fit = PolyFit(x + origin[0], y + origin[1], cubic(x, y), (3, 2))
    xi, yi = np.random.default_rng(0).integers(-40, 40, (2, 50)) / 8
    assert fit(xi + origin[0], yi + origin[1]) == pytest.approx(cubic(xi, yi), abs=1e-10)
    assert fit.error < 1e-13


def test_coefficients_are_in_the_callers_units():
    x, y = np.random.default_rng(0).uniform([100, -0.3], [300, 0.1], (40, 2)).T
    expected = {(0, 0): 4, (1, 0): -1, (0, 1): 2, (1, 1): 0.5, (0, 2): -0.25, (3, 0): 0.1, (1, 2): -0.2}
    expected |= {(2, 0): 0, (2, 1): 0}
    assert PolyFit(x, y, cubic(x, y), (3, 2)).polynomial == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("power", [1, 2, 4])
def test_coefficients_keep_their_digits_far_from_the_origin(power):
    """The heights are (x / 8 - y / 4 + c)^power, whose coefficients are the multinomial theorem's."""
    x, y = np.random.default_rng(1).integers([548_000, 5_129_000], [548_200, 5_129_100], (60, 2)).T
    a, b, c = Fraction(1, 8), Fraction(-1, 4), 1_213_750
    fit = PolyFit(x, y, (x / 8 - y / 4 + c) ** power, power)
    exact = {
        (i, j): float(comb(power, i) * comb(power - i, j) * a**i * b**j * c ** (power - i - j))
        for i in range(power + 1)
        for j in range(power + 1 - i)
    }
    assert fit.polynomial == pytest.approx(exact, rel=1e-11)


def test_terms_are_those_of_the_report():
    x, y, z = np.random.default_rng(1).random((3, 30))
    assert PolyFit(x, y, z, (3, 1)).terms == [(0, 0), (0, 1), (1, 0), (1, 1), (2, 0), (2, 1), (3, 0)]
    assert PolyFit(x, y, z, (0, 0))(5, 5) == pytest.approx(z.mean())


def test_error_is_the_reports_figure_for_the_least_squares_fit():
    x, y, z = np.random.default_rng(2).random((3, 250_000))
    squares = np.linalg.lstsq(np.column_stack([x**0, x, y]), z)[1][0]
    fit = PolyFit(x, y, z, (1, 1))
    assert (fit.error, fit.rms) == pytest.approx((squares**0.5 / len(z), (squares / len(z)) ** 0.5))


@pytest.mark.parametrize(
    ("y", "degree", "message"),
    [
        (np.arange(8) % 3, (3, 3), "only 8 points"),
        (np.arange(8) % 2, (2, 2), "too few lines"),
        (np.arange(8), (1, 1), "collinear"),
        (np.arange(8) % 3, (11, 0), "from 0 to 10"),
    ],
)
def test_fit_that_the_points_cannot_settle_is_refused(y, degree, message):
    with pytest.raises(InputError, match=message):
        PolyFit(np.arange(8), y, np.ones(8), degree)


def test_rounding_of_large_coordinates_does_not_settle_a_term():
    ring = np.exp(2j * np.pi * np.arange(40) / 40)
    with pytest.raises(InputError, match="settle only 5"):
        PolyFit(548_000 + ring.real, 5_129_000 + ring.imag, np.arange(40))
