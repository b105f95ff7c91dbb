"""Where an element's transform puts it."""

from plotterd.readers.drawings.svg import remarks
from plotterd.readers.drawings.svg.scene import Element, Painter, Place
from plotterd.readers.drawings.svg.transforms import (
    Matrix,
    Offset,
    Rectangle,
    transform_attribute,
    translation,
)

_OWN_BOXES = ("fill-box", "content-box", "stroke-box", "border-box")


def transformed(
    element: Element, place: Place, painter: Painter, usual_origin: Offset | None = None
) -> Matrix:
    """The matrix of `place`, with the element's own transform inside it."""
    style = element.style
    if "transform" in style.unreadable:
        element.remarks.add(remarks.BAD_TRANSFORM, element.node)
    steps = style.translate + style.rotate + style.scale + (style.transform or ())
    if style.transform is None and (stated := attribute_matrix(element)):
        steps += (stated,)
    if not steps:
        return place.matrix

    box = Rectangle(0.0, 0.0, place.ruler.width, place.ruler.height)
    if style.transform_box in _OWN_BOXES:
        box = painter.bounds(element, place)
        if style.transform_box in _OWN_BOXES[2:] and style.stroke and style.stroke.source != "none":
            box = box.grown(
                place.ruler.px(style.stroke_width, style.font_px) / 2 if style.stroke_width else 0.5
            )

    def shift(offset: Offset) -> tuple[float, float]:
        ruler = place.ruler.within(box.width, box.height)
        return ruler.px(offset.x, style.font_px, "x"), ruler.px(offset.y, style.font_px, "y")

    origin = style.transform_origin or usual_origin
    x, y = shift(origin) if origin else (0.0, 0.0)
    x, y = x + box.x, y + box.y
    matrix = place.matrix @ translation(x, y) if x or y else place.matrix
    for step in steps:
        matrix @= translation(*shift(step)) if isinstance(step, Offset) else step
    return matrix @ translation(-x, -y) if x or y else matrix


def attribute_matrix(element: Element) -> Matrix | None:
    text = element.attributes.get("transform")
    try:
        return transform_attribute(text) if text else None
    except ValueError:
        element.remarks.add(remarks.BAD_TRANSFORM, element.node)
        return None
