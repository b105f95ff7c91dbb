"""Heights on an even grid, as an ESRI ASCII grid or a GeoTIFF. The grid's first row is its top."""

import io
import math

import numpy as np

from plotterd.heights import Grid

_USUAL_VOID = -9999.0


def asc_bytes(grid: Grid) -> bytes:
    """Placed by the centre of the lower left cell, which is its node. Oblong cells have `dx` and `dy`."""
    rows, columns = grid.z.shape
    dx, dy = _steps(grid)
    void = _void_value(grid)
    header = {"ncols": columns, "nrows": rows, "xllcenter": grid.x[0], "yllcenter": grid.y[-1]}
    header |= {"cellsize": dx} if math.isclose(dx, dy, rel_tol=1e-9) else {"dx": dx, "dy": dy}
    header |= {"NODATA_value": void}
    text = io.BytesIO()
    lines = "\n".join(f"{key} {value:.15g}" for key, value in header.items())
    np.savetxt(text, np.where(np.isnan(grid.z), void, grid.z), fmt="%.10g", header=lines, comments="")
    return text.getvalue()


def tif_bytes(grid: Grid) -> bytes:
    """In double precision, with NaN for voids, and each node at the centre of its pixel."""
    import rasterio
    from rasterio.transform import Affine

    rows, columns = grid.z.shape
    dx, dy = _steps(grid)
    ground = grid.ground
    with rasterio.Env(), rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            width=columns,
            height=rows,
            count=1,
            dtype="float64",
            nodata=math.nan,
            crs=ground.crs or ("EPSG:4326" if ground.geographic else None),
            transform=Affine(dx, 0, grid.x[0] - dx / 2, 0, -dy, grid.y[0] + dy / 2),
            compress="deflate",
            predictor=3,
        ) as raster:
            raster.write(grid.z, 1)
            if ground.z_unit:
                raster.units = [ground.z_unit]
        return bytes(memory.read())


def _steps(grid: Grid) -> tuple[float, float]:
    return float(np.ptp(grid.x)) / (len(grid.x) - 1), float(np.ptp(grid.y)) / (len(grid.y) - 1)


def _void_value(grid: Grid) -> float:
    """-9999, with more nines if the ground goes that low."""
    void = _USUAL_VOID
    while void >= np.nanmin(grid.z):
        void = 10 * void - 9
    return void
