"""What a picture's colours mean for a pen: which are the paper's, and how dark the others are."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from plotterd.paths import Bools, Floats
from plotterd.readers.drawings.picture import WHITE, Picture

OPAQUE = 0.95  # less than this is seen through; editors leave solid fills at 0.98 and the like

_BLACK = 0x000000
_SAME_COLOR = 5 / 255  # in each channel
_LUMA = (0.299, 0.587, 0.114)  # of red, green and blue, by ITU-R BT.601
_MIDDLE_GREY = 0.5


class Paper(NamedTuple):
    """The colour that a picture is painted on."""

    rgb: int

    @classmethod
    def of(cls, picture: Picture) -> "Paper":
        """That of its last background. Without one it is white, unless all the paint is white too."""
        shapes = picture.shapes
        backgrounds = shapes.is_paper & (shapes.fill_opacity >= OPAQUE) & ~shapes.is_patterned
        if backgrounds.any():
            return cls(int(shapes.fill_rgb[backgrounds][-1]))
        drawn = np.unique(picture.outlines.sources)
        fills = shapes.fill_rgb[drawn][shapes.fill_opacity[drawn] > 0]
        strokes = shapes.stroke_rgb[drawn][shapes.stroke_opacity[drawn] > 0]
        return cls(_BLACK if _are_like(np.concatenate([fills, strokes]), WHITE).all() else WHITE)

    @property
    def is_light(self) -> bool:
        return bool(_luma(self.rgb) >= _MIDDLE_GREY)

    def is_blank(self, rgb: ArrayLike) -> Bools:
        """Whether each colour is left to the paper: its own is, and so is white on any light paper."""
        return _are_like(rgb, self.rgb) | (_are_like(rgb, WHITE) & self.is_light)

    def darkness(self, rgb: ArrayLike) -> Floats:
        """From 0 for white to 1 for black; on dark paper, whose ink is light, the other way round."""
        return 1 - _luma(rgb) if self.is_light else _luma(rgb)


def _channels(rgb: ArrayLike) -> Floats:
    return np.asarray((np.asarray(rgb)[..., None] >> np.array([16, 8, 0]) & 0xFF) / 0xFF)


def _luma(rgb: ArrayLike) -> Floats:
    return np.asarray((_channels(rgb) * _LUMA).sum(axis=-1))


def _are_like(rgb: ArrayLike, other: int) -> Bools:
    return np.asarray((np.abs(_channels(rgb) - _channels(other)) <= _SAME_COLOR).all(axis=-1))
