"""The six numbers in a file beside a picture, which place it."""

from dataclasses import replace

import numpy as np

from plotterd.files import read_bytes
from plotterd.readers import ground
from plotterd.readers.rasters.band import Band
from plotterd.readers.source import Source

_MAX_BYTES = 10_000


def with_world_file(band: Band, source: Source) -> Band:
    """Placed by the world file and any .prj beside it, or as it is if there is none."""
    suffix = source.suffix
    suffixes = (f"{suffix[:2]}{suffix[-1:]}w", f"{suffix}w", ".wld")
    path = source.sidecar(*suffixes, *map(str.upper, suffixes))
    if path is None:
        return band
    with source.parsing(f"a picture that is placed by {path.name}"):
        words = read_bytes(path, _MAX_BYTES).decode("utf-8-sig", "replace").replace(",", ".").split()
        if len(words) < 6:
            raise ValueError("a world file has six numbers")
        matrix = np.array(words[:6], dtype=np.float64).reshape(3, 2).T
        rows, columns = band.shape
        band = band.on_lattice(matrix, np.arange(float(columns)), np.arange(float(rows)))
    assert band.axes is not None
    return replace(band, ground=ground.in_system(band.ground, ground.from_sidecar(source, *band.axes)))
