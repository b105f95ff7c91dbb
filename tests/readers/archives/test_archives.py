import gc
import gzip
import io
import struct
import tarfile
import tempfile
import tracemalloc
import zipfile

import numpy as np
import pytest
from rasterio import Affine

from plotterd.errors import InputError, Report
from plotterd.heights import Ground
from plotterd.readers import source
from plotterd.readers.boundaries.boundary import read_boundary
from plotterd.readers.rasters import piecewise
from tests.readers.rasters.test_formats import BARE, PLACED, SUMMIT, summit
from tests.readers.reading import heights, save_raster, saved, zipped

POINTS = "x,y,z\n" + "".join(f"{k * 37 % 101}.5,{k * 53 % 89}.25,{k % 7}\n" for k in range(20))
FENCE = '{"type": "Polygon", "coordinates": [[[0, 0], [9, 0], [9, 8], [0, 0]]]}'
CLUTTER = {"README.txt": "Heights of 2021", "__MACOSX/._a.tif": "\0\5", "doc/": "", "meta.xml": "<metadata/>"}


@pytest.fixture(autouse=True)
def scratch(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("scratch")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def tarred(members, **options):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w", **options) as tar:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return file.getvalue()


@pytest.mark.parametrize("name", PLACED)
def test_every_grid_is_read_from_a_zip_with_its_sidecars(tmp_path, name):
    PLACED[name](tmp_path / name)
    members = {f"dem/{path.name}": path.read_bytes() for path in tmp_path.iterdir()}
    grid, report = heights(zipped(tmp_path / "a.zip", **members, **CLUTTER))
    assert summit(grid) == pytest.approx((*SUMMIT, 1000), abs=1e-6) and not report.warnings


@pytest.mark.parametrize(
    "name", ["plain.tif", "gdal.asc", "falling.nc", "rows.xyz", "world.png", "array.npy"]
)
def test_a_gzipped_file_reads_as_it_does_unpacked(tmp_path, name):
    path = tmp_path / name
    (PLACED | BARE)[name](path)
    expected = summit(heights(path)[0])
    packed = saved(tmp_path / f"{name}.gz", gzip.compress(path.read_bytes()))
    path.unlink()
    assert summit(heights(packed)[0]) == expected


def test_archives_of_several_files_and_archives_inside_them_make_one_map(tmp_path):
    z = np.add.outer(np.arange(4.0), np.arange(9.0))
    tiles = [
        save_raster(
            tmp_path / "a.tif", z[:, k : k + 3], transform=Affine(1, 0, 50 + k, 0, -1, 9)
        ).read_bytes()
        for k in (0, 3, 6)
    ]
    inner = {
        "west/dem.tif": tiles[0],
        "middle/dem.tif.gz": gzip.compress(tiles[1]),
        "east.tar.gz": gzip.compress(tarred({"./dem.tif": tiles[2]})),
    }
    assert (heights(zipped(tmp_path / "a.zip", **inner), untrusted=True)[0].z == z).all()


def test_what_is_left_out_is_named_and_can_be_chosen(tmp_path):
    PLACED["plain.tif"](tmp_path / "dem.tif")
    path = zipped(tmp_path / "a.zip", tmp_path / "dem.tif", **{"spots.csv": POINTS})
    assert "only dem.tif was read, and not spots.csv" in heights(path)[1].warnings[0]
    assert len(heights(path, data_layer=("spots",))[0].z) == 20


def test_sidecars_that_a_shell_pattern_names_are_passed_over(tmp_path):
    PLACED["world.png"](tmp_path / "a.png")
    assert summit(heights(sorted(tmp_path.iterdir()))[0]) == (*SUMMIT, 1000)


def test_a_boundary_is_read_in_place(tmp_path):
    gzipped = saved(tmp_path / "a.geojson.gz", gzip.compress(FENCE.encode()))
    for path in (gzipped, zipped(tmp_path / "a.zip", **{"a.geojson": FENCE}, **CLUTTER)):
        assert read_boundary(path, None, Report(), ground=Ground()).area == 36
    with pytest.raises(InputError, match=r"holds several files: a\.json, b\.json"):
        read_boundary(
            zipped(tmp_path / "a.zip", **{"a.json": FENCE, "b.json": FENCE}), None, Report(), ground=Ground()
        )


@pytest.mark.parametrize("name", ["../../out.csv", "{folder}/out.csv", "..\\..\\out.csv", "a\x1b[2J\n.csv"])
def test_nothing_is_unpacked_by_its_own_path(tmp_path, scratch, name):
    members = {name.format(folder=tmp_path): POINTS.encode()}
    for path in (zipped(tmp_path / "a.zip", **members), saved(tmp_path / "a.tar", tarred(members))):
        survey, report = heights(path)
        assert len(survey.z) == 20 and all(map(str.isprintable, report.notes))
    assert not list(scratch.parent.rglob("out.csv"))


def test_a_link_in_an_archive_is_not_followed(tmp_path):
    with tarfile.open(tmp_path / "a.tar", "w") as tar:
        link = tarfile.TarInfo("a.csv")
        link.type = tarfile.SYMTYPE
        link.linkname = str(saved(tmp_path / "other.csv", POINTS))
        tar.addfile(link)
    with pytest.raises(InputError, match="holds nothing"):
        heights(tmp_path / "a.tar")


def test_unpacked_files_last_as_long_as_a_grid_reads_them(tmp_path, scratch, monkeypatch):
    monkeypatch.setattr(piecewise, "WINDOWED_FROM_CELLS", 10)
    tile = np.arange(100, 221, dtype=">i2").tobytes()
    grid, _ = heights(zipped(tmp_path / "N01E001.hgt.zip", **{"N01E001.hgt": tile}))
    gc.collect()
    assert grid.z_range() == (100, 220)
    del grid
    gc.collect()
    assert not list(scratch.iterdir())


def nested(content, depth):
    return nested(gzip.compress(content), depth - 1) if depth else content


def zip_bytes(members):
    return zipped(io.BytesIO(), **members).getvalue()


def with_endless_list(content):
    """Its closing record says that its list of members is 100 MB long."""
    return content[:-10] + struct.pack("<I", 10**8) + content[-6:]


PAST_LIMITS = {
    "size.gz": (lambda: gzip.compress(bytes(10**6)) * 2000, "more than the limit of 20 MB"),
    "size.zip": (lambda: zip_bytes({"a.csv": bytes(21 * 10**6)}), "more than the limit of 20 MB"),
    "sum.zip": (
        lambda: zip_bytes({f"{k}.gz": gzip.compress(bytes(10**6)) * 8 for k in range(9)}),
        "limit of 20 MB",
    ),
    "count.zip": (lambda: zip_bytes(dict.fromkeys(map(str, range(5001)), "")), "limit of 5,000 files"),
    "list.zip": (lambda: with_endless_list(zip_bytes({"a.csv": POINTS})), "limit of 5,000 files"),
    "deep.gz": (lambda: nested(POINTS.encode(), 4), "nested deeper than the limit of 3"),
    "header.tar": (lambda: tarred({"a" * 3_000_000: b"1"}, format=tarfile.GNU_FORMAT), "absurdly long"),
}


@pytest.mark.parametrize("name", PAST_LIMITS)
def test_an_archive_past_a_limit_is_refused_in_little_memory(tmp_path, monkeypatch, name):
    monkeypatch.setattr(source, "MAX_UNPACKED_UPLOAD_BYTES", 20_000_000)
    make, refusal = PAST_LIMITS[name]
    path = saved(tmp_path / name, make())
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=refusal):
            heights(path, untrusted=True)
        assert tracemalloc.get_traced_memory()[1] < 12_000_000
    finally:
        tracemalloc.stop()


def test_a_local_gzip_that_grows_absurdly_is_refused_as_soon_as_an_upload(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MAX_UNPACKED_UPLOAD_BYTES", 40_000_000)
    with pytest.raises(InputError, match="more than the limit of 40 MB"):
        heights(saved(tmp_path / "a.gz", gzip.compress(bytes(10**6)) * 2000))


def test_a_bad_archive_gets_its_cause(tmp_path):
    with pytest.raises(InputError, match=r"^a\.gz.*cut short"):
        heights(saved(tmp_path / "a.gz", gzip.compress(POINTS.encode())[:-20]))
    with pytest.raises(InputError, match=r"holds only README\.txt"):
        heights(zipped(tmp_path / "a.zip", **{"README.txt": "Heights"}))
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_LZMA) as archive:
        archive.writestr("a.csv", POINTS)
    with pytest.raises(InputError, match="unusual method"):
        heights(tmp_path / "a.zip")
