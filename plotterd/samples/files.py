"""The samples as files, to try commands on."""

import io
from pathlib import Path

import numpy as np

from plotterd.errors import InputError
from plotterd.files import write_atomically
from plotterd.heights import Grid

AKIMA_POINTS = Path(__file__).with_name("akima-table1.csv")


def save_samples(land: Grid, folder: Path) -> tuple[Path, Path]:
    """A grid and a table of points."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make {folder}: {error.strerror}. Give another --folder.") from None
    grid = folder / "terrain.npz"
    points = folder / "points.csv"
    arrays = io.BytesIO()
    np.savez(arrays, x=land.x, y=land.y, z=land.z.astype(np.float32))
    write_atomically(grid, arrays.getvalue())
    write_atomically(points, AKIMA_POINTS.read_bytes())
    return grid, points
