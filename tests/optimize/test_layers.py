from dataclasses import replace

import numpy as np
import pytest

from plotterd import jit
from plotterd.drawing import Drawing, Layer
from plotterd.errors import InputError
from plotterd.optimize.layers import optimize_drawing
from plotterd.optimize.merge import merge
from plotterd.optimize.options import OptimizeOptions
from plotterd.optimize.order import order
from plotterd.optimize.simplify import simplify
from plotterd.paths import Paths
from tests.geometry import hausdorff, segments
from tests.optimize.shapes import circle, listed, mixture

STAGES = [lambda paths: merge(paths, 0.1, dedupe=True), lambda paths: simplify(paths, 0.1), order]


def drawing_of(*layers):
    return Drawing(
        tuple(Layer(pen, Paths.from_lines(lines)) for pen, lines in enumerate(layers, 1)), 100, 100
    )


def optimized(drawing, tolerance_mm=0.01, **options):
    return optimize_drawing(drawing, OptimizeOptions(**options), tolerance_mm=tolerance_mm)


def test_layers_never_mix_and_keep_their_pens():
    drawing = drawing_of([[(0, 0), (1, 0)]], [], [[(1, 0), (2, 0)]], [[(2, 0), (1, 0)]])
    result = optimized(drawing, dedupe=True)
    assert [listed(layer.paths) for layer in result.layers] == [
        listed(layer.paths) for layer in drawing.layers
    ]
    assert [replace(layer, paths=None) for layer in result.layers] == [
        replace(layer, paths=None) for layer in drawing.layers
    ]


def test_a_layer_begins_where_the_last_one_ended():
    result = optimized(drawing_of([[(50, 0), (0, 0)]], [], [[(0, 1), (50, 1)]]))
    assert listed(result.paths()) == [[(0, 0), (50, 0)], [(50, 1), (0, 1)]]


def test_fragments_become_few_points_within_the_tolerance():
    rings = [circle((50, 50), radius, 1000) for radius in (10, 20)]
    result = optimized(drawing_of(np.random.default_rng(0).permutation(segments(rings)))).paths()
    assert result.closed.tolist() == [True, True]
    assert len(result.points) < 200
    assert hausdorff(rings, result) <= 0.01


def test_each_option_reaches_its_stage():
    drawing = drawing_of([[(2, 0), (1, 0)], [(1, 0), (0, 0)], [(2, 0), (1, 0)]])
    assert optimized(drawing, optimize=False) is drawing
    assert len(optimized(drawing, merge_mm=0).paths()) == 3
    assert listed(optimized(drawing, dedupe=True).paths()) == [[(0, 0), (2, 0)]]
    assert listed(optimized(drawing, dedupe=True, keep_direction=True).paths()) == [[(2, 0), (0, 0)]]
    assert listed(optimized(drawing, 0, dedupe=True).paths()) == [[(0, 0), (1, 0), (2, 0)]]


def test_any_thread_count_gives_the_same_bytes(monkeypatch):
    scribbles = np.random.default_rng(0).normal(0, 0.02, (300, 2000, 2)).cumsum(axis=1)
    drawing = drawing_of(
        mixture(12_000), scribbles + np.indices((20, 15)).reshape(2, -1, 1).transpose(1, 2, 0) * 5
    )
    results = set()
    for threads in (1, 2, 5):
        monkeypatch.setattr(jit, "thread_count", lambda threads=threads: threads)
        paths = optimized(drawing, 0.2, effort=0.2).paths()
        results.add((paths.points.tobytes(), paths.offsets.tobytes()))
    assert len(results) == 1


@pytest.mark.parametrize("stage", STAGES)
def test_the_input_is_not_written_to(stage):
    paths = mixture(60)
    expected = listed(stage(paths))
    paths.points.flags.writeable = paths.offsets.flags.writeable = False
    assert listed(stage(paths)) == expected


@pytest.mark.parametrize("stage", STAGES)
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_a_coordinate_that_is_not_finite_is_refused(stage, bad):
    with pytest.raises(InputError, match="NaN or infinite"):
        stage(Paths([(0, 0), (bad, 1), (2, 2)], [0, 3]))


@pytest.mark.parametrize(
    "options", [{"merge_mm": -1}, {"merge_mm": np.nan}, {"effort": -1}, {"effort": 1001}]
)
def test_a_bad_option_is_refused_by_its_flag(options):
    with pytest.raises(InputError, match=r"--merge|--effort"):
        OptimizeOptions(**options)
