import numpy as np
import pytest
import shapely

from plotterd.geometry.clip import clip
from plotterd.paths import Box, Paths
from tests.geometry import hausdorff

BOX = Box(0.0, 0.0, 10.0, 10.0)


@pytest.mark.parametrize("seed", range(5))
def test_cut_agrees_with_shapely(seed):
    lines = np.random.default_rng(seed).uniform(-5, 15, (20, 6, 2))
    cut = clip(Paths.from_lines(lines), BOX)
    parts = shapely.get_parts(shapely.clip_by_rect(shapely.linestrings(lines), *BOX))
    assert len(cut) == len(parts)
    assert hausdorff(cut, [shapely.get_coordinates(part) for part in parts]) < 1e-9
    assert cut.points.min() >= 0 and cut.points.max() <= 10


@pytest.mark.parametrize(
    ("line", "parts"),
    [
        ([(15, 5), (-5, 5)], [[[10, 5], [0, 5]]]),
        ([(5, 5)], [[[5, 5]]]),
        ([(15, 5)], []),
        ([(-5, 0), (0, 5), (-5, 9)], []),
        ([(2, -1e-9), (8, 0)], [[[2, 0], [8, 0]]]),
    ],
    ids=["keeps direction", "dot inside", "dot outside", "only touches", "on the edge but for rounding"],
)
def test_cut_at_the_awkward_places(line, parts):
    assert [part.tolist() for part in clip(Paths.from_lines([line]), BOX)] == parts
