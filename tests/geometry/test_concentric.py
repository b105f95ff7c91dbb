import numpy as np
import pytest
import shapely

from plotterd.errors import InputError
from plotterd.geometry.concentric import concentric
from tests.geometry.tangles import tangled_areas

TOLERANCE = 0.002


def rings_of(shapes, spacing, **options):
    return concentric(np.array(shapes, dtype=object), spacing, TOLERANCE, **options)


def test_a_washer_has_circles_from_both_its_edges():
    centre = shapely.Point(0, 0)
    rings, _ = rings_of([centre.buffer(20, 256).difference(centre.buffer(9, 256))], 1.0)
    assert sorted(rings.lengths() / (2 * np.pi)) == pytest.approx(range(10, 20), abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_every_ring_is_whole_spacings_from_the_edge_and_links_are_short(seed):
    _, shapes = tangled_areas(np.random.default_rng(seed), 3)
    spacings = np.array([0.2, 0.3, 0.45])
    rings, sources = rings_of(shapes, spacings)
    owners = sources[rings.owners]
    steps = (
        shapely.distance(shapely.points(rings.points), shapely.boundary(shapes)[owners]) / spacings[owners]
    )
    assert steps == pytest.approx(np.maximum(steps.round(), 1), abs=0.08)

    strokes, stroke_sources = rings_of(shapes, spacings, link=True)
    assert len(strokes) < len(rings)
    assert shapely.covers(np.array(shapes)[stroke_sources], strokes.to_shapely_array()).all()
    links_length = spacings[sources].sum() - spacings[stroke_sources].sum()
    assert strokes.lengths().sum() - rings.lengths().sum() == pytest.approx(links_length, rel=0.02)


def test_a_shape_with_no_room_has_no_rings():
    assert len(rings_of([shapely.box(0, 0, 2, 9), shapely.Polygon()], 1.0, link=True).paths) == 0


@pytest.mark.parametrize(
    ("shape", "limit"),
    [(shapely.box(0, 0, 300, 300), "inside one another"), (shapely.Point(0, 0).buffer(90, 2000), "points")],
)
def test_too_much_is_refused_before_any_ring_is_made(shape, limit):
    with pytest.raises(InputError, match=f"{limit}, and the limit is"):
        rings_of([shape], 0.01)
