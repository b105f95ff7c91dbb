"""Web map tiles, which are placed by their zoom, column and row."""

from __future__ import annotations

import re
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from plotterd.paths import Floats
from plotterd.readers.projections.web_mercator import WORLD_WIDTH_M

_MOST_ZOOM = 24
_NUMBERS = re.compile(r"(?<!\d)z?(\d{1,2})[-_/ ]x?(\d{1,8})[-_/ ]y?(\d{1,8})(?:@\dx)?(?:[-_.][a-z][^/]*)?$")
_BORDERS = (1, 2)  # pixels that some servers repeat from the neighbours, on each side


class Tile(NamedTuple):
    """Rows count from the top."""

    zoom: int
    column: int
    row: int

    @classmethod
    def named(cls, path: PurePath) -> Tile | None:
        """From a name that ends like 12_646_1400.png, or a path like 12/646/1400.png."""
        found = _NUMBERS.search(path.as_posix().lower())
        if found is None:
            return None
        zoom, column, row = map(int, found.groups())
        return cls(zoom, column, row) if zoom <= _MOST_ZOOM and max(column, row) < 2**zoom else None

    def axes(self, pixels: int) -> tuple[Floats, Floats]:
        """The x and y of the centres of so many pixels a side, in Web Mercator."""
        border = next((each for each in _BORDERS if pixels - 2 * each in (256, 512, 1024)), 0)
        shares = (np.arange(pixels) - border + 0.5) / (pixels - 2 * border)
        width_m = WORLD_WIDTH_M / 2**self.zoom
        x = (self.column + shares) * width_m - WORLD_WIDTH_M / 2
        y = WORLD_WIDTH_M / 2 - (self.row + shares) * width_m
        return x, y
