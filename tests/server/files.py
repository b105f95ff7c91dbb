"""Small files to upload."""

import io

import numpy as np
import pyproj
import rasterio.shutil
import shapefile
from rasterio import Affine

from tests.readers.reading import save_raster


def svg(body, size='width="297mm" height="210mm" viewBox="0 0 297 210"'):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
    return f'<svg {spaces} {size} fill="none" stroke="black">{body}</svg>'.encode()


def layers(*names):
    """A short line for each pen."""
    return svg(
        "".join(
            f'<g inkscape:groupmode="layer" inkscape:label="{name}"><path d="M30 {30 + 5 * k}h10"/></g>'
            for k, name in enumerate(names)
        )
    )


def rings(count):
    return svg("".join(f'<circle cx="150" cy="105" r="{80 - 60 * k / count}"/>' for k in range(count)))


def array(z, **options):
    file = io.BytesIO()
    np.save(file, z, **options)
    return file.getvalue()


def hill():
    """From 0 to just under 100."""
    axis = np.linspace(-2, 2, 40)
    return array(100 * np.exp(-(axis**2) - axis[:, None] ** 2))


SQUARE = svg('<rect x="40" y="40" width="20" height="20"/>')
ENDLESS = rings(300)  # minutes long, even on a quick emulator


def tiles_and_fence(folder):
    """Two tiles of a slope that rises 1 in 1 to the east, and a Shapefile in degrees round x = 100 to 300."""
    x = 5.0 + 10 * np.arange(40)
    z = np.tile(x, (20, 1))
    placed = {"transform": Affine(10, 0, 500_000, 0, -10, 5_200_200), "crs": "EPSG:32632"}
    west = save_raster(folder / "slope_west.tif", z[:, :20], **placed)
    placed["transform"] = Affine(10, 0, 500_200, 0, -10, 5_200_200)
    east = folder / "slope_east.nc"
    rasterio.shutil.copy(save_raster(folder / "east.tif", z[:, 20:], **placed), east, "netCDF", FORMAT="NC4")

    corners = np.add([(100, 50), (100, 150), (300, 150), (300, 50), (100, 50)], (500_000, 5_200_000))
    degrees = pyproj.Transformer.from_crs(32632, 4326, always_xy=True).transform(*corners.T)
    with shapefile.Writer(folder / "fence") as writer:
        writer.field("name")
        writer.poly([np.transpose(degrees).tolist()])
        writer.record("field")
    (folder / "fence.prj").write_text(pyproj.CRS(4326).to_wkt("WKT1_ESRI"))
    return [west, east], sorted(folder.glob("fence.*"))
