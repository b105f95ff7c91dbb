"""Height maps saved as pictures. One with a world file beside it is left to GDAL, which places it."""

import warnings

import numpy as np

from plotterd.readers import voids
from plotterd.readers.rasters.band import Band, chosen_band
from plotterd.readers.source import Source

MAX_PIXELS = 150_000_000

_FORMATS = {b"\x89PNG": "PNG", b"\xff\xd8\xff": "JPEG", b"GIF8": "GIF", b"RIFF": "WEBP"}
_WORLD_FILES = (".wld", ".pgw", ".pngw", ".jgw", ".jpgw", ".gfw", ".bpw")
_LUMA = (0.299, 0.587, 0.114)  # the shares of red, green and blue in brightness
_PNG_DEPTH_AND_COLOUR = slice(24, 26)
_DEEP_COLOUR = (b"\x10\2", b"\x10\4", b"\x10\6")  # 16 bits: colour, grey with alpha, colour with alpha


def claims(source: Source) -> bool:
    is_bmp = source.head.startswith(b"BM") and source.suffix == ".bmp"
    is_picture = is_bmp or source.head.startswith(tuple(_FORMATS))
    # Pillow would cut a 16-bit PNG of several channels down to 8 bits.
    is_deep = source.head.startswith(b"\x89PNG") and source.head[_PNG_DEPTH_AND_COLOUR] in _DEEP_COLOUR
    return is_picture and not is_deep and not source.sidecar(*_WORLD_FILES, f"{source.suffix}.aux.xml")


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
            chosen_band(1, source)  # refuses a --band that grey does not have
            clear = upright.info.get("transparency")
            return Band.of(np.asarray(upright), nodata=(clear,) if isinstance(clear, int) else ())
        pixels = np.asarray(upright.convert("RGBA"))
    colours = pixels[..., :3]
    if source.options.band is not None:
        z = colours[..., chosen_band(3, source)]
    elif (colours == colours[..., :1]).all():
        z = colours[..., 0]
    else:
        source.report.warn(
            f"{source.name} is a colour picture, so its brightness was taken as height. "
            "--band 1, 2 or 3 takes its red, green or blue."
        )
        z = colours @ np.array(_LUMA, dtype=np.float32)
    return Band.of(voids.voided(z, pixels[..., 3] == 0))
