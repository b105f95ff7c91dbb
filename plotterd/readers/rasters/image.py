"""Height maps saved as pictures."""

import warnings

import numpy as np

from plotterd.heights import Numbers
from plotterd.readers import voids
from plotterd.readers.rasters import pictures
from plotterd.readers.rasters.band import Band, chosen_band
from plotterd.readers.rasters.terrain_rgb import decoded
from plotterd.readers.rasters.world_files import with_world_file
from plotterd.readers.source import Source

MAX_PIXELS = 150_000_000

_FORMATS = {b"\x89PNG": "PNG", b"\xff\xd8\xff": "JPEG", b"GIF8": "GIF", b"RIFF": "WEBP"}
_PNG_DEPTH_AND_COLOUR = slice(24, 26)
_DEEP_COLOUR = (b"\x10\2", b"\x10\4", b"\x10\6")  # 16 bits: colour, grey with alpha, colour with alpha


def claims(source: Source) -> bool:
    is_bmp = source.head.startswith(b"BM") and source.suffix == ".bmp"
    is_picture = is_bmp or source.head.startswith(tuple(_FORMATS))
    # Pillow would cut a 16-bit PNG of several channels down to 8 bits.
    is_deep = source.head.startswith(b"\x89PNG") and source.head[_PNG_DEPTH_AND_COLOUR] in _DEEP_COLOUR
    is_for_gdal = not source.untrusted and source.sidecar(f"{source.suffix}.aux.xml")
    return is_picture and not is_deep and not is_for_gdal


def read(source: Source) -> Band:
    from PIL import Image, ImageOps

    with (
        source.parsing("a picture"),
        warnings.catch_warnings(action="ignore"),
        Image.open(source.path, formats=[*_FORMATS.values(), "BMP"]) as picture,
    ):
        if picture.width * picture.height > MAX_PIXELS:
            raise source.error(f"has more than the limit of {MAX_PIXELS:,} pixels. Save it as a GeoTIFF.")
        upright = ImageOps.exif_transpose(picture)
        if upright.mode in ("L", "I", "I;16"):
            clear = upright.info.get("transparency")
            return _from_greys(np.asarray(upright), (clear,) if isinstance(clear, int) else (), source)
        pixels = np.asarray(upright.convert("RGBA"))
    if packing := pictures.chosen_packing(pixels, source):
        if _is_lossy(source):
            source.report.warn(
                f"{source.name} was saved with loss, which garbles packed heights. Use the PNG, or the "
                "lossless WebP, that it was made from."
            )
        return pictures.with_packed_heights(
            with_world_file(Band.of(decoded(pixels, packing)), source), source
        )
    if source.options.band is None:
        pictures.point_out_colours(pixels, source)
        z = pictures.brightness(pixels)
    else:
        z = voids.voided(pixels[..., chosen_band(3, source)], pixels[..., 3] == 0)
    return with_world_file(Band.of(z), source)


def _from_greys(z: Numbers, nodata: tuple[float, ...], source: Source) -> Band:
    chosen_band(1, source)  # refuses a --band that grey does not have
    pictures.refuse_packing(source)
    if z.dtype == np.uint8:
        pictures.point_out_shading(z, source)
    return with_world_file(Band.of(z, nodata=nodata), source)


def _is_lossy(source: Source) -> bool:
    is_lossy_webp = source.head.startswith(b"RIFF") and b"VP8L" not in source.head
    return is_lossy_webp or source.head.startswith(b"\xff\xd8")
