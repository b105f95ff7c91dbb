import numpy as np
import pytest

from plotterd.optimize.neighbours import Owned, nearest


@pytest.mark.parametrize("radius", [np.inf, 2.0])
@pytest.mark.parametrize("count", [1, 13, 500])
def test_nearest_agrees_with_trying_every_target(count, radius):
    rng = np.random.default_rng(count)
    targets, queries = (rng.integers(0, 20, (size, 2)) @ (1, 1j) for size in (count, 100))
    owners, query_owners = (rng.integers(0, 40, size, dtype=np.int32) for size in (count, 100))
    found, gaps = nearest(Owned(targets, owners), Owned(queries, query_owners), 5, radius)
    for query, own, row, row_gaps in zip(queries, query_owners, found, gaps, strict=True):
        to_owners = sorted(np.abs(targets[owners == owner] - query).min() for owner in set(owners) - {own})
        expected = [gap for gap in to_owners if gap <= radius][:5]
        np.testing.assert_allclose(row_gaps[row >= 0], expected)
        np.testing.assert_allclose(np.abs(targets[row[row >= 0]] - query), expected)
