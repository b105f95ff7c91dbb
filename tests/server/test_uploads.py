"""Several files, and archives, as one upload."""

import numpy as np
import pytest

from tests.readers.reading import zipped
from tests.server.files import tiles_and_fence


def send_several(daemon, files):
    return daemon.api.post("uploads/several", files=[("files", each) for each in files])


def upload_of(daemon, paths):
    return send_several(daemon, [(path.name, path.read_bytes()) for path in paths]).json()["id"]


@pytest.mark.parametrize("packed", [False, True])
def test_tiles_make_one_map_inside_a_boundary_that_is_projected_by_its_prj(daemon, tmp_path, packed):
    tiles, fence = tiles_and_fence(tmp_path)
    if packed:
        data, boundary = (
            daemon.upload("a.zip", zipped(tmp_path / "a.zip", *each).read_bytes()) for each in (tiles, fence)
        )
    else:
        data, boundary = upload_of(daemon, tiles), upload_of(daemon, fence)
    preview = daemon.post(
        "previews", upload=data, device="hp7475a", flags={"boundary": boundary, "interval": 40, "plain": True}
    )
    features = daemon.get(f"previews/{preview['id']}/files/geojson").json()["features"]
    assert [each["properties"]["level"] for each in features] == [120, 160, 200, 240, 280]
    for each in features:
        x, y = np.transpose(each["geometry"]["coordinates"])
        assert x == pytest.approx(500_000 + each["properties"]["level"], abs=0.01)
        assert (y.min(), y.max()) == pytest.approx((5_200_050, 5_200_150), abs=0.01)


def test_files_together_keep_to_the_limit_of_an_upload(daemon):
    assert send_several(daemon, [(name, bytes(2_600_000)) for name in ("a.tif", "b.tif")]).status_code == 413


def test_a_file_s_name_is_never_a_path(daemon):
    refusal = send_several(daemon, [("../x.csv", b"1"), ("b/x.csv", b"2")])
    assert refusal.status_code == 400 and "Two of the files are named x.csv" in refusal.json()["error"]
    assert not list(daemon.home.rglob("x.csv"))


def test_a_fault_names_the_member_and_none_of_the_daemon_s_folders(daemon):
    upload = send_several(daemon, [("a.tif", b"II*\0 damaged"), ("b.tif", b"II*\0 damaged")]).json()["id"]
    error = daemon.api.post("previews", json={"upload": upload, "device": "hp7475a"}).json()["error"]
    assert error.startswith("a.tif: ") and "plotterd-" not in error and str(daemon.home) not in error
