import numpy as np
import pytest
from matplotlib import cbook

from tests.readers.reading import heights, save_netcdf, save_raster


@pytest.fixture
def land():
    return cbook.get_sample_data("jacksboro_fault_dem.npz")["elevation"][:80, :90].astype(np.float32)


def read(folder, z, **options):
    np.save(folder / "grid.npy", z)
    return heights(folder / "grid.npy", **options)


@pytest.mark.parametrize("mark", [-9999, -32768, -999.25, 1e30, 3.4e38, -3.4028235e38, 1.70141e38, 65535])
def test_undeclared_nodata_is_a_void_and_is_reported(tmp_path, land, mark):
    land[10:30, :5] = mark
    grid, report = read(tmp_path, land)
    assert (np.isnan(grid.z) == (land == np.float32(mark))).all()
    assert "in 100 places" in report.warnings[0]


def test_a_mark_among_real_depths_is_a_depth(tmp_path):
    trench = np.round(np.linspace(-9999, -2000, 400)).reshape(20, 20)
    grid, report = read(tmp_path, trench)
    assert (grid.z == trench).all() and not report.warnings


def test_the_user_has_the_last_word_on_nodata(tmp_path, land):
    land[:40], land[70:] = -9999, 0
    assert not np.isnan(read(tmp_path, land, nodata=())[0].z).any()
    assert np.isnan(read(tmp_path, land, nodata=(0, -9999))[0].z).sum() == 50 * 90


def test_declared_nodata_is_a_void_without_a_word(tmp_path, land):
    land[3, 4] = 7
    axes = {"y": np.arange(80), "x": np.arange(90)}
    for path in (
        save_raster(tmp_path / "a.tif", land.astype(np.int16), nodata=7),
        save_netcdf(tmp_path / "a.nc", axes, {"z": land}, _FillValue=np.float32(7)),
    ):
        grid, report = heights(path)
        assert np.argwhere(np.isnan(grid.z)).tolist() == [[3, 4]] and not report.warnings


def test_a_lone_spike_is_pointed_out_and_treated_as_asked(tmp_path, land):
    spiked = land.copy()
    spiked[20, 30] = 5000
    repaired, report = read(tmp_path, spiked)
    assert "the worst is 5000, in row 21, column 31" in report.warnings[0]
    assert np.argwhere(repaired.z != land).tolist() in ([], [[20, 30]])
    assert abs(repaired.z[20, 30] - land[20, 30]) < 30
    assert read(tmp_path, spiked, spikes="keep")[0].z[20, 30] == 5000
    assert np.isnan(read(tmp_path, spiked, spikes="void")[0].z[20, 30])


def test_cliffs_sharp_peaks_and_noise_are_not_spikes(tmp_path, land):
    radius = np.hypot(*np.mgrid[-40:40, -45:45])
    noise = np.random.default_rng(0).standard_normal(land.shape)
    for z in (land + 3000 * (radius < 20), 1 / (1 + radius**2 / 4), noise):
        grid, report = read(tmp_path, z)
        assert (grid.z == z).all() and not report.warnings
