"""CSS colours, in every syntax, as the sRGB colour that a screen shows."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from tinycss2 import color4

from plotterd.paths import Floats
from plotterd.readers.drawings.svg import lengths

_SYSTEM_COLORS = {
    "canvastext": "black",
    "windowtext": "black",
    "buttontext": "black",
    "fieldtext": "black",
    "graytext": "gray",
    "canvas": "white",
    "window": "white",
    "field": "white",
}
_PRINT_COLOR = re.compile(r"\s+(icc-color|device-cmyk)\(.*")  # which follows the one for screens
# Programs write a colour for each shape in these two forms, which need no tokenizer.
_HEX = re.compile(r"#[0-9a-f]{6}")
_PLAIN_RGB = re.compile(r"rgba?\(N,N,N(?:,N)?\)".replace("N", r" ?([0-9]*\.?[0-9]+) ?"))
_LONGEST = 300  # characters, which bounds the nesting of functions


class Color(NamedTuple):
    rgb: int  # 0xrrggbb
    alpha: float = 1.0


class _Space(NamedTuple):
    """An RGB space: the chromaticities of its primaries, its white, and its gamma (None for sRGB's curve)."""

    primaries: tuple[tuple[float, float], ...]
    white: tuple[float, float, float]
    gamma: float | None


BLACK = Color(0x000000)

_SRGB_PRIMARIES = ((0.64, 0.33), (0.30, 0.60), (0.15, 0.06))
_SPACES = {
    "srgb": _Space(_SRGB_PRIMARIES, color4.D65, None),
    "srgb-linear": _Space(_SRGB_PRIMARIES, color4.D65, 1.0),
    "display-p3": _Space(((0.68, 0.32), (0.265, 0.69), (0.15, 0.06)), color4.D65, None),
    "a98-rgb": _Space(((0.64, 0.33), (0.21, 0.71), (0.15, 0.06)), color4.D65, 563 / 256),
    "prophoto-rgb": _Space(((0.7347, 0.2653), (0.1596, 0.8404), (0.0366, 0.0001)), color4.D50, 1.8),
    "rec2020": _Space(((0.708, 0.292), (0.170, 0.797), (0.131, 0.046)), color4.D65, 2.4),
}
_BRADFORD = np.array([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]])


@lru_cache(maxsize=4096)
def color(text: str) -> Color:
    """Raises ValueError for anything else, "currentColor" included."""
    if len(text) > _LONGEST:
        raise ValueError(text)
    text = _PRINT_COLOR.sub("", text.strip().lower())
    if _HEX.fullmatch(text):
        return Color(int(text[1:], 16))
    if plain := _PLAIN_RGB.fullmatch(text):
        channels = [min(int(float(channel) + 0.5), 255) for channel in plain.groups()[:3]]
        return Color(int.from_bytes(channels), min(float(plain[4] or 1), 1.0))
    if text.startswith("light-dark(") and text.endswith(")"):
        return color("".join(lengths.words(text.removeprefix("light-dark(")[:-1])[:1]))
    if text.startswith("color-mix(") and text.endswith(")"):
        return _mixed(text.removeprefix("color-mix(")[:-1])
    try:
        parsed = color4.parse_color(_SYSTEM_COLORS.get(text) or _with_like_channels(text))
        if not isinstance(parsed, color4.Color):
            raise ValueError(text)
        return Color(_packed(_srgb(parsed)), parsed.alpha)
    except (ArithmeticError, AttributeError, NotImplementedError):
        raise ValueError(text) from None


def blend(colors: list[Color], weights: list[float]) -> Color:
    """The weighted mean, in sRGB."""
    alphas = np.array([each.alpha for each in colors]) * weights
    if not alphas.sum() > 0:
        return Color(BLACK.rgb, 0.0)
    channels = np.array([list(each.rgb.to_bytes(3)) for each in colors]) / 255
    return Color(_packed(alphas @ channels / alphas.sum()), float(alphas.sum()) / sum(weights))


def _with_like_channels(text: str) -> str:
    """tinycss2 reads rgb() and hsl() only if their channels are all numbers or all percentages."""
    match = re.fullmatch(r"(rgb|hsl)a?\(([^,/]*)(/[^,]*)?\)", text)
    if not match:
        return text
    channels = match[2].split()
    if match[1] == "rgb":
        channels = [str(255 * lengths.fraction(each)) if "%" in each else each for each in channels]
    else:
        channels[1:] = [each if each == "none" else each.removesuffix("%") + "%" for each in channels[1:]]
    return f"{match[1]}({' '.join(channels)}{match[3] or ''})"


def _mixed(arguments: str) -> Color:
    """color-mix(), in sRGB whichever space it names: near enough to choose a pen by."""
    parts = lengths.words(arguments.partition(",")[2])
    colors = [color(part) for part in parts if not part.endswith("%")]
    shares = [lengths.fraction(part) for part in parts if part.endswith("%")]
    if len(colors) != 2 or len(shares) > 2 or not all(0 <= share <= 1 for share in shares):
        raise ValueError(arguments)
    if len(shares) == 1:
        is_of_first = parts[0].endswith("%") or parts[1].endswith("%")
        shares = [shares[0], 1 - shares[0]] if is_of_first else [1 - shares[0], shares[0]]
    return blend(colors, shares or [0.5, 0.5])


def _packed(channels: Floats) -> int:
    if not np.isfinite(channels).all():
        raise ValueError("colour")
    return int.from_bytes(bytes(int(255 * min(max(each, 0.0), 1.0) + 0.5) for each in channels.tolist()))


def _srgb(parsed: color4.Color) -> Floats:
    if parsed.space == "hsl":
        hue, *shares = parsed.to("hsl").coordinates
        parsed = color4.Color("hsl", (hue, *np.clip(shares, 0, 100)), parsed.alpha)
    if parsed.space in ("srgb", "hsl", "hwb"):
        return np.array(parsed.to("srgb").coordinates)
    if parsed.space in _SPACES:
        space = _SPACES[parsed.space]
        xyz = _to_xyz(space) @ _linear(np.array(parsed.to(parsed.space).coordinates), space.gamma)
        white = space.white
    elif parsed.space in ("lab", "lch", "xyz-d50"):
        xyz = np.array(parsed.to("xyz-d50").coordinates)
        white = color4.D50
    else:
        xyz = np.array(parsed.to("xyz-d65").coordinates)
        white = color4.D65
    adapted = np.linalg.solve(_BRADFORD, (_BRADFORD @ xyz) * (_BRADFORD @ color4.D65) / (_BRADFORD @ white))
    light = np.clip(np.linalg.solve(_to_xyz(_SPACES["srgb"]), adapted), 0.0, 1.0)
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def _linear(channels: Floats, gamma: float | None) -> Floats:
    size = np.abs(channels)
    if gamma is not None:
        return np.copysign(size**gamma, channels)
    return np.copysign(np.where(size <= 0.04045, size / 12.92, ((size + 0.055) / 1.055) ** 2.4), channels)


def _to_xyz(space: _Space) -> Floats:
    """The primaries as columns, scaled so that together they make the white."""
    primaries = np.array([(x / y, 1.0, (1 - x - y) / y) for x, y in space.primaries]).T
    return np.asarray(primaries * np.linalg.solve(primaries, space.white), dtype=np.float64)
