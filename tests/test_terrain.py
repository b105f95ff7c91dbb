import numpy as np
from scipy import ndimage

from plotterd.samples.terrain import terrain


def test_the_sample_is_the_same_every_time_and_differs_by_seed():
    assert (terrain().z == terrain().z).all()
    assert (terrain().z != terrain(seed=2).z).any()


def test_the_sample_has_a_coast_and_drains_like_land():
    z = terrain().z
    assert 0.2 < (z < 0).mean() < 0.5
    pits, summits = (z == ndimage.minimum_filter(z, 15)), (z == ndimage.maximum_filter(z, 15))
    assert np.count_nonzero(pits & (z > 50)) < np.count_nonzero(summits & (z > 50)) / 2
