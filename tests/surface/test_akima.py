"""The properties of section 4 of Akima's report, and the definition in its appendix A."""

from functools import partial
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial import polynomial
from scipy.interpolate import CloughTocher2DInterpolator, LinearNDInterpolator

from plotterd.errors import InputError
from plotterd.surface.akima import Akima
from plotterd.surface.triangulate import triangulate

few = settings(max_examples=20)
seeds = st.integers(0, 10_000)
estimates = st.sampled_from(
    [{"slopes": "cubic"}, {"slopes": "report"}] * 2 + [{"neighbours": count} for count in range(2, 7)]
)


def survey(seed, count=40):
    return np.random.default_rng(seed).random((3, count))


def places(seed):
    """Inside and outside the hull."""
    return np.random.default_rng(seed + 1).uniform(-0.3, 1.3, (2, 200))


def gradient(surface, x, y, h=1e-6):
    return np.array([surface(x + h, y) - surface(x - h, y), surface(x, y + h) - surface(x, y - h)]) / (2 * h)


@few
@given(seeds, estimates)
def test_surface_passes_through_the_data(seed, estimate):
    x, y, z = survey(seed)
    assert Akima(x, y, z, **estimate)(x, y) == pytest.approx(z, abs=1e-12)


@few
@given(seeds, estimates)
def test_plane_is_exact_inside_and_out(seed, estimate):
    (x, y, _), (xi, yi) = survey(seed), places(seed)
    surface = Akima(x, y, 3 + 2 * x - 5 * y, extrapolate=True, **estimate)
    assert surface(xi, yi) == pytest.approx(3 + 2 * xi - 5 * yi, abs=1e-9)


@few
@given(seeds, estimates)
def test_method_is_linear(seed, estimate):
    (x, y, one), other = survey(seed), survey(seed + 2)[2]
    a, b, both = (
        Akima(x, y, z, extrapolate=True, **estimate)(*places(seed)) for z in (one, other, 2 * one - 3 * other)
    )
    assert both == pytest.approx(2 * a - 3 * b, abs=1e-8)


@few
@given(seeds, st.floats(0, 6.3), estimates)
def test_rotation_changes_nothing(seed, angle, estimate):
    (x, y, z), (xi, yi) = survey(seed), places(seed)
    data, wanted = (x + 1j * y) * np.exp(1j * angle), (xi + 1j * yi) * np.exp(1j * angle)
    turned = Akima(data.real, data.imag, z, extrapolate=True, **estimate)(wanted.real, wanted.imag)
    assert turned == pytest.approx(Akima(x, y, z, extrapolate=True, **estimate)(xi, yi), abs=1e-7)


@few
@given(seeds, st.sampled_from(["delaunay", "greedy"]))
def test_height_and_slope_are_continuous_across_every_edge_and_the_hull(seed, rule):
    x, y, z = survey(seed, 15)
    mesh = triangulate(x, y, rule)
    surface = Akima(x, y, z, mesh=mesh, extrapolate=True)
    a, b = (x + 1j * y)[mesh.edges().T]
    on_edge, normal = a + 0.37 * (b - a), 1j * (b - a) / abs(b - a)
    # A quintic is fixed by six samples, so each side's own polynomial can be carried onto the edge.
    width = (2 * np.abs(np.linalg.det(np.diff(mesh.points[mesh.triangles], axis=1)))).min() / 50
    steps = np.arange(1, 7)
    sides = []
    for hand in (1, -1):
        samples = on_edge + hand * width * steps[:, None] * normal
        height, slope = polynomial.polyfit(steps, surface(samples.real, samples.imag), 5)[:2]
        sides.append((height, hand * slope / width))
    assert sides[0][0] == pytest.approx(sides[1][0], abs=1e-8)
    assert sides[0][1] == pytest.approx(sides[1][1], abs=1e-3)


def test_slopes_are_those_of_the_summed_vector_products():
    rng = np.random.default_rng(1)
    x, y = np.mgrid[:7, :7].reshape(2, -1) + rng.uniform(-0.1, 0.1, (2, 49))
    points = np.column_stack([x, y, rng.random(49)])
    spokes = points[np.argsort(np.hypot(x - x[24], y - y[24]))[1:5]] - points[24]
    normal = sum(np.cross(a, b) * np.sign(np.cross(a, b)[2]) for a, b in combinations(spokes, 2))
    assert gradient(Akima(*points.T), x[24], y[24]) == pytest.approx(-normal[:2] / normal[2], abs=1e-6)


def test_slope_across_a_side_is_a_cubic_along_it():
    x, y, z = survey(3)
    surface = Akima(x, y, z, extrapolate=True)
    a, b = (x + 1j * y)[surface.mesh.edges().T]
    along = a + np.linspace(0.1, 0.9, 5)[:, None] * (b - a)
    zx, zy = gradient(surface, along.real, along.imag, 1e-8)
    across = zy * (b - a).real - zx * (b - a).imag
    assert np.median(np.abs(np.diff(across, 3, axis=0))) > 0.01
    assert np.abs(np.diff(across, 4, axis=0)).max() < 0.005


@pytest.mark.parametrize("wobble", [0, 1e-9, 1e-3])
def test_survey_tracks_raise_no_false_hills(wobble):
    rng = np.random.default_rng(2)
    x, y = (
        np.tile(np.linspace(0, 1, 200), 6),
        np.repeat(np.linspace(0, 1, 6), 200) + rng.normal(0, wobble, 1200),
    )
    surface = Akima(x, y, np.sin(2 * x) + y + rng.normal(0, 0.002, 1200))
    xi, yi = rng.uniform(0.01, 0.99, (2, 5000))
    assert np.abs(surface(xi, yi) - np.sin(2 * xi) - yi).max() < 0.05


def test_thin_hull_triangles_raise_no_false_hills():
    x, y, noise = survey(4, 3000)
    z = x + 0.01 * noise
    surface = Akima(x, y, z)
    xi, yi = surface.mesh.points[surface.mesh.outline()].mean(axis=1).T
    assert np.abs(surface(xi, yi) - xi).max() < 0.05


def misfit(make_surface):
    """On a smooth field, from a thousand points."""

    def field(x, y):
        return np.sin(5 * x) * np.cos(4 * y)

    x, y, _ = survey(0, 1000)
    xi, yi = np.mgrid[0.1:0.9:40j, 0.1:0.9:40j]
    return np.linalg.norm(make_surface(x, y, field(x, y))(xi, yi) - field(xi, yi))


def test_vector_products_are_truer_than_flat_triangles_but_not_than_clough_tocher():
    flat = misfit(lambda x, y, z: LinearNDInterpolator((x, y), z))
    clough_tocher = misfit(lambda x, y, z: CloughTocher2DInterpolator((x, y), z))
    assert clough_tocher < misfit(Akima) < 0.7 * flat


def test_cubic_slopes_are_truer_than_clough_tocher():
    clough_tocher = misfit(lambda x, y, z: CloughTocher2DInterpolator((x, y), z))
    assert misfit(partial(Akima, slopes="cubic")) < 0.7 * clough_tocher


@pytest.mark.parametrize("slopes", ["products", "cubic"])
@pytest.mark.parametrize("rows", [2, 5])
def test_plane_is_exact_where_all_the_nearest_points_are_in_line(slopes, rows):
    x, y = np.meshgrid(np.linspace(0, 1, 300), np.linspace(0, 1, rows))
    xi, yi = np.random.default_rng(0).random((2, 500))
    assert Akima(x, y, x - 2 * y, slopes=slopes)(xi, yi) == pytest.approx(xi - 2 * yi, abs=1e-8)


def test_outside_is_void_unless_extrapolating():
    surface = Akima([0, 1, 0], [0, 0, 1], [1, 2, 3])
    assert np.array_equal(
        surface.grid([0, 1], [0, 1, np.nan]), [[1, 2], [3, np.nan], [np.nan] * 2], equal_nan=True
    )
    assert surface(0.5, 0.5) == pytest.approx(2.5)


def test_coordinates_in_the_millions_lose_nothing():
    (x, y, z), (xi, yi) = np.round(survey(5) * 1024), np.round(places(5) * 1024)
    far = Akima(x + 548_000, y + 5_129_000, z)(xi + 548_000, yi + 5_129_000)
    assert far == pytest.approx(Akima(x, y, z)(xi, yi), abs=1e-9, nan_ok=True)


def test_bad_arguments_are_refused():
    x, y, z = survey(6)
    with pytest.raises(InputError, match="neighbours"):
        Akima(x, y, z, 1)
    with pytest.raises(InputError, match="other points"):
        Akima(x, y, z, mesh=triangulate(y, x))
    with pytest.raises(InputError, match="grid"):
        Akima(x, y, z)([1, 2], [1, 2, 3])
