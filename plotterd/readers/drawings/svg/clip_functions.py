"""What clip-path may give in place of a link: inset(), circle(), ellipse(), polygon() and path()."""

import re

from plotterd.readers.drawings.svg import lengths, transforms
from plotterd.readers.drawings.svg.basic_shapes import Outline, ellipse_outline, rectangle_outline
from plotterd.readers.drawings.svg.lengths import Axis
from plotterd.readers.drawings.svg.path_data import POLYGON
from plotterd.readers.drawings.svg.scene import Element
from plotterd.readers.drawings.svg.transforms import Rectangle

_FUNCTION = re.compile(r"([a-z]+)\((.*)\)", re.DOTALL)
_NEAREST_OR_FARTHEST = {"closest-side": min, "farthest-side": max}


def function_outline(text: str, width: float, height: float, element: Element) -> Outline:
    """In a box at the origin. Raises ValueError for what it cannot follow."""
    ruler = element.ruler.within(width, height)

    def px(word: str, axis: Axis) -> float:
        return ruler.px(lengths.length(word), element.style.font_px, axis)

    def radius(word: str, axis: Axis, to_sides: tuple[float, ...]) -> float:
        choose = _NEAREST_OR_FARTHEST.get(word)
        return choose(map(abs, to_sides)) if choose else px(word, axis)

    function = _FUNCTION.search(text)
    if function is None:
        return rectangle_outline(Rectangle(0.0, 0.0, width, height))
    if function[1] == "path" and (data := re.search(r"""["'](.*)["']""", function[2], re.DOTALL)):
        return Outline(data[1])
    sizes, _, centre = f" {function[2]}".partition(" at ")
    words = [word for word in lengths.words(sizes) if word not in ("nonzero", "evenodd")]
    middle = transforms.position(centre or "center")
    x = ruler.px(middle.x, element.style.font_px, "x")
    y = ruler.px(middle.y, element.style.font_px, "y")
    match function[1], words or ["closest-side"]:
        case "circle", [word]:
            r = radius(word, "diagonal", (x, width - x, y, height - y))
            return ellipse_outline(x, y, r, r)
        case "ellipse", ([across as down] | [across, down]):
            return ellipse_outline(
                x, y, radius(across, "x", (x, width - x)), radius(down, "y", (y, height - y))
            )
        case "polygon", _:
            pairs = zip(words[::2], words[1::2], strict=True)
            return Outline(
                " ".join(f"{px(first, 'x')} {px(second, 'y')}" for first, second in pairs), POLYGON
            )
        case "inset", _:
            insets, corner = (words[:-2], words[-1]) if words[-2:-1] == ["round"] else (words, "0")
            top, right, bottom, left = _four_sides(insets)
            x, y = px(left, "x"), px(top, "y")
            box = Rectangle(
                x, y, max(width - x - px(right, "x"), 0.0), max(height - y - px(bottom, "y"), 0.0)
            )
            return rectangle_outline(box, px(corner, "x"), px(corner, "y"))
    raise ValueError(text)


def _four_sides(words: list[str]) -> tuple[str, str, str, str]:
    """Top, right, bottom and left, from as few as one."""
    match words:
        case [every]:
            return every, every, every, every
        case [top, right]:
            return top, right, top, right
        case [top, right, bottom]:
            return top, right, bottom, right
        case [top, right, bottom, left]:
            return top, right, bottom, left
    raise ValueError(words)
