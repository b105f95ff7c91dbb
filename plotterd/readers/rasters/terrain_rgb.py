"""Heights packed into the red, green and blue of a picture: Terrarium and Terrain-RGB."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from plotterd.heights import Grid, Numbers
from plotterd.readers.projections.web_mercator import WEB_MERCATOR
from plotterd.readers.rasters.tile_names import Tile

Packing: TypeAlias = Literal["terrarium", "terrain-rgb"]
Pixels: TypeAlias = NDArray[np.uint8]  # (rows, columns, 4): red, green, blue and opacity

NAMES: dict[Packing, str] = {"terrarium": "Terrarium", "terrain-rgb": "Terrain-RGB"}

# The values of red that heights from the deepest trench to the highest summit have.
_REDS: dict[Packing, tuple[int, int]] = {"terrarium": (84, 163), "terrain-rgb": (0, 2)}
_LEAST_SHARE_IN_RANGE = 0.99  # tiles have the odd wild pixel
_LEAST_GREEN_STEPS_A_RED = 16.0
_LEAST_BLUE_STEPS_A_GREEN = 1.5
_MOST_JUDGED_ROWS = 256


def decoded(pixels: Pixels, packing: Packing) -> Numbers:
    """Metres, with NaN where a pixel is clear or black. Decode first: resampled colours mean nothing."""
    red, green, blue = (pixels[..., channel].astype(np.int32) for channel in range(3))
    count = red << 16 | green << 8 | blue
    metres = count / 256 - 32768 if packing == "terrarium" else (count - 100_000) / 10
    return np.where(_has_height(pixels), metres, np.nan)


def tile_grid(pixels: Pixels, tile: Tile, packing: Packing = "terrarium") -> Grid:
    """A square web tile that is in memory, decoded and placed."""
    return Grid(decoded(pixels, packing), *tile.axes(len(pixels)), WEB_MERCATOR)


def packing_of(pixels: Pixels) -> Packing | None:
    """Told by the channels behaving as the digits of one number: each changes far more than the one before.

    In a photograph or a colour ramp, all three change at about the same pace.
    """
    pixels = pixels[:: len(pixels) // _MOST_JUDGED_ROWS + 1]
    has_height = _has_height(pixels)
    pairs = has_height[:, 1:] & has_height[:, :-1]
    if not pairs.any():
        return None
    reds = pixels[..., 0][has_height]
    steps = np.abs(np.diff(pixels[..., :3].astype(np.int16), axis=1))[pairs]
    red_step, green_step, blue_step = steps.mean(axis=0)
    if red_step * _LEAST_GREEN_STEPS_A_RED > green_step:
        return None
    has_fine_blue = blue_step >= _LEAST_BLUE_STEPS_A_GREEN * green_step
    red_carries = steps[:, 0].any() and np.median(steps[steps[:, 0] > 0, 1]) > 4 * np.median(steps[:, 1]) + 64
    is_whole_metres = not pixels[..., 2][has_height].any()
    is_rough_throughout = red_step > 0 and min(green_step, blue_step) > 20
    for packing, (least, most) in _REDS.items():
        if np.mean((least <= reds) & (reds <= most)) < _LEAST_SHARE_IN_RANGE:
            continue
        if (
            has_fine_blue
            or red_carries
            or is_rough_throughout
            or (is_whole_metres and packing == "terrarium")
        ):
            return packing
    return None


def _has_height(pixels: Pixels) -> NDArray[np.bool_]:
    return (pixels[..., 3] > 0) & ((pixels[..., 0] | pixels[..., 1] | pixels[..., 2]) > 0)
