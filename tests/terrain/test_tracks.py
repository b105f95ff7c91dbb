"""Trimming a survey's edge: bays stay blank, but the ground between tracks does not."""

import numpy as np
import pytest
import shapely

from plotterd import make_map
from plotterd.surface.triangulate import build_mesh
from plotterd.surface.trim import without_bays

RNG = np.random.default_rng(0)
ALONG = np.linspace(0, 1, 400)


def jittered(x, y, deviation):
    return np.array([np.ravel(x), np.ravel(y)]) + RNG.normal(0, deviation, (2, np.size(x)))


def crossing_tracks():
    across, along = np.meshgrid(np.linspace(-80, 80, 5), np.linspace(-100, 100, 300))
    inside = np.hypot(across, along) < 100
    x, y = across[inside], along[inside]
    return jittered(np.append(x, y), np.append(y, x), 0.1)


TURNS = np.linspace(0, np.pi, 9)[:-1, None]
TRACKS = {
    "sections": jittered(*np.meshgrid(np.arange(0, 400, 40), np.arange(30)), 0.15),
    "straight": jittered(*np.meshgrid(np.arange(0, 200, 20), np.arange(150)), 0),
    "wobbling": jittered(*np.meshgrid(np.arange(0, 300, 50), np.arange(0, 200, 0.2)), 0.6),
    "drifting": jittered(
        np.arange(0, 300, 30)[:, None] + 5 * np.sin(9 * ALONG), np.tile(200 * ALONG, (10, 1)), 0
    ),
    "zigzag": jittered(np.linspace(0, 300, 3000), 150 * np.abs(np.linspace(0, 10, 3000) % 2 - 1), 0.05),
    "spokes": jittered(np.cos(TURNS) * (200 * ALONG - 100), np.sin(TURNS) * (200 * ALONG - 100), 0.05),
    "crossing": crossing_tracks(),
}


def ink(x, y, **options):
    z = np.hypot((x - x.mean()) / np.ptp(x), (y - y.mean()) / np.ptp(y))
    sheet = make_map(x, y, z, plain=True, method="linear", interval=0.04, layout="points", **options)
    return sum(lines.lengths().sum() for lines in sheet.contours.values()), sheet


@pytest.mark.parametrize("name", TRACKS)
def test_the_ground_between_tracks_is_kept(name):
    points = np.ascontiguousarray(TRACKS[name].T)
    kept = without_bays(build_mesh(points)).mesh
    area = shapely.area(shapely.polygons(kept.points[kept.triangles])).sum()
    assert area > 0.97 * shapely.multipoints(points).convex_hull.area


@pytest.mark.parametrize("name", ["sections", "straight", "spokes"])
def test_a_survey_by_tracks_keeps_its_contours(name):
    assert ink(*TRACKS[name])[0] > 0.9 * ink(*TRACKS[name], whole_hull=True)[0]


def test_the_user_is_told_how_far_apart_the_tracks_are():
    assert any("tracks or sections, about 40 apart" in note for note in ink(*TRACKS["sections"])[1].notes)


@pytest.mark.parametrize(("count", "width"), [(4000, 25), (6000, 8), (250, 45)])
def test_the_inside_of_a_bend_stays_blank(count, width):
    turn, radius = RNG.uniform((0, 100 - width), (1.5 * np.pi, 100), (count, 2)).T
    _, sheet = ink(radius * np.cos(turn), radius * np.sin(turn))
    assert min(np.hypot(*lines.points.T).min(initial=100) for lines in sheet.contours.values()) > 0.8 * (
        100 - width
    )
    assert not any("tracks" in note for note in sheet.notes)
