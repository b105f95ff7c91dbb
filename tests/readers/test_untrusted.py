"""An upload leads to no other file. Whatever these files refer to lies in the test's own folder."""

import gzip
import zipfile

import h5py
import numpy as np
import pytest
import rasterio.shutil
from PIL import Image

from plotterd.errors import InputError
from plotterd.readers import source
from plotterd.readers.projections.names import system_name
from tests.readers.reading import drawing, heights, save_netcdf, save_raster, saved, svg, zipped
from tests.readers.resavings import workbook

Z = np.add.outer(np.arange(4.0), np.arange(5.0)).astype(np.float32)
PLACED = {"transform": rasterio.Affine(30, 0, 5e5, 0, -30, 4e6), "crs": "EPSG:32632"}
LINE = '<path d="M1 1h5"/>'


@pytest.fixture
def other(tmp_path):
    return save_raster(tmp_path / "other.tif", Z, **PLACED)


def wkt_with_grid(path):
    datum = f'DATUM["d",SPHEROID["s",6378137,298.257],EXTENSION["PROJ4_GRIDS","{path}"]]'
    return f'GEOGCS["g",{datum},PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]'


@pytest.mark.parametrize("name", ["a.vrt", "a.tif", "a.png"])
def test_a_vrt_is_followed_only_when_trusted(tmp_path, other, name):
    rasterio.shutil.copy(other, tmp_path / name, driver="VRT")
    assert (heights(tmp_path / name)[0].z == Z).all()
    with pytest.raises(InputError, match="can refer to other files"):
        heights(tmp_path / name, untrusted=True)


def test_a_vrt_behind_the_first_bytes_of_a_tiff_is_not_followed(tmp_path, other):
    rasterio.shutil.copy(other, tmp_path / "a.vrt", driver="VRT")
    for magic in (b"II*\0", b"DSBB", b"UHL1"):
        with pytest.raises(InputError):
            heights(saved(tmp_path / "a.tif", magic + (tmp_path / "a.vrt").read_bytes()), untrusted=True)


def test_a_virtual_path_is_no_file(tmp_path, other):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(other, "inner.tif")
    with pytest.raises(InputError, match="No such file"):
        heights(type(other)(f"/vsizip/{{{tmp_path}/a.zip}}/inner.tif"), untrusted=True)


def test_netcdf_4_is_read_with_its_coordinate_system(tmp_path, other):
    rasterio.shutil.copy(other, tmp_path / "a.nc", driver="netCDF", FORMAT="NC4")
    grid, _ = heights(tmp_path / "a.nc", untrusted=True)
    assert (grid.z[::-1] == Z).all() and grid.ground.crs == "EPSG:32632"


@pytest.mark.parametrize(
    ("way", "refusal"), [("link", "no grid"), ("storage", "other files"), ("virtual", "other files")]
)
@pytest.mark.parametrize("packed", [False, True])
def test_netcdf_4_never_takes_values_from_another_file(tmp_path, way, refusal, packed):
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["z"] = Z
    raw = saved(tmp_path / "other.raw", Z.tobytes())
    path = tmp_path / "a.nc"
    with h5py.File(path, "w") as file:
        file["x"], file["y"] = np.arange(5.0), np.arange(4.0)
        if way == "link":
            file["outside"] = h5py.ExternalLink(tmp_path / "other.h5", "/")
            file["z"] = h5py.SoftLink("/outside/z")
        elif way == "storage":
            file.create_dataset("z", Z.shape, Z.dtype, external=[(raw, 0, Z.nbytes)])
        else:
            layout = h5py.VirtualLayout(Z.shape, Z.dtype)
            layout[:] = h5py.VirtualSource(tmp_path / "other.h5", "z", Z.shape)
            file.create_virtual_dataset("z", layout)
    with h5py.File(path) as file:
        assert (file["z"][:] == Z).all()
    with pytest.raises(InputError, match=refusal):
        heights(zipped(tmp_path / "a.zip", path) if packed else path, untrusted=True)


def test_an_archive_brings_its_own_sidecars_and_leads_to_no_other_file(tmp_path, other):
    grid = save_raster(tmp_path / "a.asc", Z, "AAIGrid", **PLACED)
    assert heights(zipped(tmp_path / "a.zip", grid, tmp_path / "a.prj"), untrusted=True)[0].ground.crs
    assert not heights(zipped(tmp_path / "a.zip", grid), untrusted=True)[0].ground.crs
    assert not heights(saved(tmp_path / "a.asc.gz", gzip.compress(grid.read_bytes())), True)[0].ground.crs
    prj = saved(tmp_path / "a.prj", wkt_with_grid(other))
    assert not heights(zipped(tmp_path / "a.zip", grid, prj), untrusted=True)[0].ground.crs
    rasterio.shutil.copy(other, tmp_path / "a.vrt", driver="VRT")
    with pytest.raises(InputError, match="can refer to other files"):
        heights(zipped(tmp_path / "a.zip", tmp_path / "a.vrt"), untrusted=True)


@pytest.mark.parametrize("term", ["+nadgrids=grid.gsb", "+init=file:1", "+geoidgrids=a", "+datum=../a"])
def test_a_typed_coordinate_system_may_not_name_a_file(term):
    with pytest.raises(InputError, match="names no file"):
        system_name(f"+proj=utm +zone=32 {term}")


@pytest.mark.parametrize(("driver", "name"), [("GTiff", "a.tif"), ("PNG", "a.png")])
def test_a_world_file_and_an_aux_file_are_left_unread(tmp_path, driver, name):
    path = save_raster(tmp_path / name, Z.astype(np.uint16), driver)
    saved(tmp_path / "a.wld", "10\n0\n0\n-10\n7000\n9000\n")
    band = '<PAMRasterBand band="1"><Offset>100</Offset></PAMRasterBand>'
    saved(tmp_path / f"{name}.aux.xml", f"<PAMDataset>{band}</PAMDataset>")
    trusted, upload = heights(path)[0], heights(path, untrusted=True)[0]
    assert (trusted.x[0], trusted.z.min()) == (7000, 100)
    assert (upload.x[0], upload.z.min()) == (0, 0)


def test_a_prj_file_is_left_unread(tmp_path):
    path = save_raster(tmp_path / "a.asc", Z, "AAIGrid", **PLACED)
    assert heights(path)[0].ground.crs and not heights(path, untrusted=True)[0].ground.crs


def test_a_tiff_may_not_name_its_overviews(tmp_path, other):
    item = f'<Item name="OVERVIEW_FILE" domain="OVERVIEWS">{other}</Item>'
    Image.fromarray(Z).save(tmp_path / "a.tif", tiffinfo={42112: f"<GDALMetadata>{item}</GDALMetadata>"})
    with pytest.raises(InputError, match="another file for its overviews"):
        heights(tmp_path / "a.tif", untrusted=True)


def test_a_coordinate_system_may_not_name_a_datum_grid(tmp_path, other):
    citation = f"ESRI PE String = {wkt_with_grid(other)}|"
    keys = (1, 1, 0, 2, 1024, 0, 1, 32767, 3073, 34737, len(citation), 0)
    Image.fromarray(Z).save(tmp_path / "a.tif", tiffinfo={34735: keys, 34737: citation})
    with pytest.raises(InputError, match="coordinate system that names other files"):
        heights(tmp_path / "a.tif", untrusted=True)
    save_netcdf(tmp_path / "a.nc", {"y": range(4), "x": range(5)}, {"z": Z}, wkt_with_grid(other))
    assert heights(tmp_path / "a.nc", untrusted=True)[0].ground.crs is None


def test_ordinary_uploads_keep_their_coordinate_system(tmp_path, other):
    esri = save_raster(tmp_path / "esri.tif", Z, **PLACED, geotiff_keys_flavor="ESRI_PE")
    rasterio.shutil.copy(other, tmp_path / "a.nc", driver="netCDF")
    for path in (other, esri, tmp_path / "a.nc"):
        assert heights(path, untrusted=True)[0].ground.crs == "EPSG:32632"


class _LeavesAMark:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


@pytest.mark.parametrize(("save", "name"), [(np.save, "a.npy"), (np.savez, "a.npz")])
def test_nothing_is_ever_unpickled(tmp_path, save, name):
    save(tmp_path / name, np.full((2, 2), _LeavesAMark(tmp_path / "mark")))
    with pytest.raises(InputError, match="of numbers"):
        heights(tmp_path / name)
    assert not (tmp_path / "mark").exists()


def test_an_archive_is_refused_by_its_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MAX_UNPACKED_UPLOAD_BYTES", 2_000_000)
    np.savez_compressed(tmp_path / "a.npz", np.zeros((600, 600)))
    with pytest.raises(InputError, match="unpacks to more than the limit of 2 MB"):
        heights(tmp_path / "a.npz", untrusted=True)


def test_a_small_tiff_may_not_unpack_to_a_huge_block(tmp_path):
    size = {"width": 16_384, "height": 16_384, "blockxsize": 16_384, "blockysize": 16_384, "tiled": True}
    with rasterio.open(tmp_path / "a.tif", "w", count=1, dtype="uint8", sparse_ok=True, **size, **PLACED):
        pass
    with pytest.raises(InputError, match="blocks too large"):
        heights(tmp_path / "a.tif", untrusted=True)


@pytest.mark.parametrize("padding", [0, 2_000_000])
def test_a_workbook_may_not_declare_entities(tmp_path, padding):
    plain = saved(tmp_path / "plain.xlsx", workbook([["1", "2", "3"]] * 3))
    prolog = f'<!--{" " * padding}--><!DOCTYPE a [<!ENTITY e "7">]>'.encode()
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, prolog * name.endswith("sheet2.xml") + old.read(name))
    with pytest.raises(InputError, match="declares XML entities"):
        heights(tmp_path / "a.xlsx", untrusted=True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_an_svg_entity_never_reads_a_file(tmp_path, encoding):
    shape = saved(tmp_path / "shape.xml", LINE)
    text = f'<!DOCTYPE svg [<!ENTITY e SYSTEM "{shape}">]>' + svg("&e;")
    path = saved(tmp_path / "a.svg", text.encode(encoding))
    with pytest.raises(InputError, match="declares XML entities"):
        drawing(path, untrusted=True)
    with pytest.raises(InputError, match="undefined entity"):
        drawing(path)


def test_an_svg_link_never_reads_a_file(tmp_path):
    shape = saved(tmp_path / "shape.svg", svg('<path id="a" d="M9 9h5"/>'))
    include = f'<include xmlns="http://www.w3.org/2001/XInclude" href="{shape}"/>'
    text = svg(f'{LINE}<use href="{shape}#a"/><image href="{shape}"/>{include}')
    assert len(drawing(saved(tmp_path / "a.svg", text), untrusted=True)[0].paths()) == 1


def test_svg_links_may_not_multiply_without_end(tmp_path):
    doubling = "".join(f'<g id="g{k + 1}"><use href="#g{k}"/><use href="#g{k}"/></g>' for k in range(40))
    with pytest.raises(InputError, match="limit of 2,000,000 elements"):
        drawing(saved(tmp_path / "a.svg", svg(f'<g id="g0">{LINE}</g>{doubling}')), untrusted=True)
