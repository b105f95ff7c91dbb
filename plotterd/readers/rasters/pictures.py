"""What a picture's values mean: packed heights, plain ones, or only light and shade."""

import re
from dataclasses import replace

import numpy as np

from plotterd.heights import Numbers
from plotterd.readers import voids
from plotterd.readers.projections.web_mercator import WEB_MERCATOR
from plotterd.readers.rasters.band import Band
from plotterd.readers.rasters.terrain_rgb import NAMES, Packing, Pixels, decoded, packing_of
from plotterd.readers.rasters.tile_names import Tile
from plotterd.readers.source import Source

_LUMA = (0.299, 0.587, 0.114)  # the shares of red, green and blue in brightness
_EARTH_M = (-11_500, 9_500)
_TOP_OF_RED_ZERO_M = -3446.4  # in Terrain-RGB; other packings, such as Japan's, leave red at 0 on land
_SHADE_NAME = re.compile(r"hill.?shad|shaded|shading|schummer|ombrage|(?<![a-z])(hs|shade)(?![a-z])")
_LEVEL_GROUND_GREYS = (172, 188)  # under the usual sun, 45 degrees high
_LEAST_LEVEL_SHARE = 0.25
_LEAST_SUNNY_SHARE = 0.02  # and as much must lie in shade
_MOST_STEP_OVER_SPREAD = 0.2  # between neighbours on real ground, of the standard deviation
_LEAST_JUDGED_SIDE = 64


def chosen_packing(sample: Pixels, source: Source) -> Packing | None:
    """As --rgb says, or as the colours show. The choice is reported."""
    asked = source.options.rgb
    if asked == "brightness" or (asked == "auto" and source.options.band is not None):
        return None
    packing = next((each for each in NAMES if each == asked), None)
    if packing is None:
        packing = None if is_grey(sample) else packing_of(sample)
        if packing is None:
            return None
        source.report.note(f"Decoded the colours as {NAMES[packing]} heights (see --rgb).")
    low, high = voids.extremes(decoded(sample, packing))
    is_abyss = packing == "terrain-rgb" and high < _TOP_OF_RED_ZERO_M
    if is_abyss or low < _EARTH_M[0] or high > _EARTH_M[1]:
        source.report.warn(
            f"As {NAMES[packing]}, {source.name} has heights from {low:,.0f} to {high:,.0f} m. If that is "
            "wrong, it is packed in another way (see --rgb), or was resampled or saved with loss."
        )
    return packing


def refuse_packing(source: Source) -> None:
    """For a raster that has no 8-bit red, green and blue."""
    if source.options.rgb in NAMES:
        raise source.error(
            f"has no 8-bit red, green and blue, so it is not {source.options.rgb}. Leave out --rgb."
        )


def with_packed_heights(band: Band, source: Source) -> Band:
    """A band of decoded metres, placed by its name if it is a web tile and has no other coordinates."""
    band = replace(band, ground=replace(band.ground, z_unit="m"))
    rows, columns = band.shape
    tile = Tile.named(source.known_as or source.path.absolute())
    if band.axes or tile is None or rows != columns or source.options.cell_size:
        return band
    source.report.note("Placed each tile by the zoom, x and y in its name, with y counted from the top.")
    return replace(band, axes=tile.axes(rows), ground=WEB_MERCATOR)


def is_grey(pixels: Pixels) -> bool:
    return bool((pixels[..., 1:3] == pixels[..., :1]).all())


def brightness(pixels: Pixels) -> Numbers:
    """With NaN where a pixel is clear."""
    z = pixels[..., 0] if is_grey(pixels) else pixels[..., :3] @ np.array(_LUMA, dtype=np.float32)
    return voids.voided(z, pixels[..., 3] == 0)


def point_out_colours(sample: Pixels, source: Source) -> None:
    """Of a picture whose brightness is taken as height, unless the user asked for that."""
    if is_grey(sample):
        point_out_shading(brightness(sample), source)
    elif source.options.rgb == "auto":
        source.report.warn(
            f"{source.name} is a colour picture, such as a photograph or a tinted map, so its brightness was "
            "taken as height. Use the elevation data that it shows, or see --rgb and --band."
        )


def point_out_shading(greys: Numbers, source: Source) -> None:
    """Of 8-bit values, which are seldom true heights."""
    if source.options.rgb != "auto":
        return
    if _SHADE_NAME.search(source.path.stem.lower()) or _looks_shaded(greys):
        source.report.warn(
            f"{source.name} looks like a hillshade or a photograph, whose greys are light and not height. "
            "Use the elevation data that it shows; --rgb brightness contours it as it is."
        )
    else:
        source.report.note(f"{source.name} has only values from 0 to 255, which were taken as heights.")


def _looks_shaded(greys: Numbers) -> bool:
    """Shade follows slope, so it is far rougher than the ground, and level ground has one usual grey."""
    z = np.where(greys > 0, greys, np.nan)  # black is the usual collar
    steps = np.abs(np.diff(z, axis=1))
    if min(z.shape) < _LEAST_JUDGED_SIDE or np.isnan(steps).all():
        return False
    lit = z[~np.isnan(z)]
    shady = np.mean(lit < _LEVEL_GROUND_GREYS[0])
    sunny = np.mean(lit > _LEVEL_GROUND_GREYS[1])
    is_level_grey = min(shady, sunny) >= _LEAST_SUNNY_SHARE and 1 - shady - sunny >= _LEAST_LEVEL_SHARE
    return bool(is_level_grey or np.nanmean(steps) > _MOST_STEP_OVER_SPREAD * lit.std())
