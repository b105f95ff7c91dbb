"""Every kind of shape as text for the path parser."""

import re
from collections.abc import Callable
from typing import NamedTuple

from plotterd.readers.drawings.svg.path_data import PATH, POLYGON, POLYLINE
from plotterd.readers.drawings.svg.scene import Element
from plotterd.readers.drawings.svg.transforms import Rectangle

_PLAIN_LINE = re.compile(";".join([r"-?[0-9]{1,20}(?:\.[0-9]+)?"] * 4))
_CSS_PATH = re.compile(r"""\s*path\(\s*(["'])(.*)\1\s*\)\s*""", re.DOTALL)


class Outline(NamedTuple):
    text: str
    syntax: int = PATH


def rectangle_outline(box: Rectangle, rx: float = 0.0, ry: float = 0.0) -> Outline:
    """It begins and turns as SVG says, which dashes depend on."""
    left, top = box.x, box.y
    right, bottom = left + box.width, top + box.height
    rx, ry = min(rx, box.width / 2), min(ry, box.height / 2)
    if not (rx and ry):
        return Outline(f"M{left} {top}H{right}V{bottom}H{left}Z")
    arc = f"A{rx} {ry} 0 0 1"
    return Outline(
        f"M{left + rx} {top}H{right - rx}{arc} {right} {top + ry}V{bottom - ry}{arc} {right - rx} {bottom}"
        f"H{left + rx}{arc} {left} {bottom - ry}V{top + ry}{arc} {left + rx} {top}Z"
    )


def ellipse_outline(x: float, y: float, rx: float, ry: float) -> Outline:
    arc = f"A{rx} {ry} 0 0 1"
    return Outline(f"M{x + rx} {y}{arc} {x} {y + ry}{arc} {x - rx} {y}{arc} {x} {y - ry}{arc} {x + rx} {y}Z")


def _path(element: Element) -> Outline | None:
    text = element.attributes.get("d", "")
    if "d" in element.style.geometry:
        match = _CSS_PATH.fullmatch(text)
        text = match[2] if match else "" if text == "none" else element.node.get("d")
    return Outline(text) if text and text != "none" else None


def _line(element: Element) -> Outline:
    """Plain numbers go to the parser as they are written, which saves a third of a line's time."""
    written = ";".join([element.attributes.get(name, "0") for name in ("x1", "y1", "x2", "y2")])
    if _PLAIN_LINE.fullmatch(written):
        return Outline(written.replace(";", " "), POLYLINE)
    x1, y1 = element.point("x1", "y1")
    x2, y2 = element.point("x2", "y2")
    return Outline(f"{x1} {y1} {x2} {y2}", POLYLINE)


def _radii(element: Element) -> tuple[float, float] | None:
    """One stands for both."""
    rx, ry = element.size("rx", "x"), element.size("ry", "y")
    if rx is None:
        return None if ry is None else (ry, ry)
    return rx, rx if ry is None else ry


def _rect(element: Element) -> Outline | None:
    width, height = element.size("width", "x"), element.size("height", "y")
    if not (width and height):
        return None
    return rectangle_outline(Rectangle(*element.point("x", "y"), width, height), *_radii(element) or ())


def _circle(element: Element) -> Outline | None:
    """One whose radius is given as 0 is a dot, as plotter programs mean it."""
    radius = element.size("r", "diagonal")
    return None if radius is None else ellipse_outline(*element.point("cx", "cy"), radius, radius)


def _ellipse(element: Element) -> Outline | None:
    radii = _radii(element)
    if radii is None or (any(radii) and not all(radii)):
        return None
    return ellipse_outline(*element.point("cx", "cy"), *radii)


OUTLINES: dict[str, Callable[[Element], Outline | None]] = {
    "path": _path,
    "line": _line,
    "polyline": lambda element: Outline(element.attributes.get("points", ""), POLYLINE),
    "polygon": lambda element: Outline(element.attributes.get("points", ""), POLYGON),
    "rect": _rect,
    "circle": _circle,
    "ellipse": _ellipse,
}
