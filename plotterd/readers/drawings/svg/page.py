"""The page: its size, the unit that fills it, and which of Inkscape's pages is wanted."""

from contextlib import suppress
from typing import NamedTuple

from plotterd.readers.drawings.options import DrawingOptions
from plotterd.readers.drawings.svg import lengths, remarks
from plotterd.readers.drawings.svg.lengths import Length, Ruler
from plotterd.readers.drawings.svg.scene import Element
from plotterd.readers.drawings.svg.transforms import IDENTITY, Matrix, Rectangle, view_box, view_transform
from plotterd.readers.drawings.svg.tree import INKSCAPE, Document
from plotterd.readers.source import Source
from plotterd.units import MM_PER_INCH, MM_PER_PX, paper_mm

_WINDOW_PX = 1000.0  # what percentages are of, in a file that has no size
_LARGEST_PX = 1e9
_OTHER_DPI = (72, 90)  # Illustrator's, and that of Inkscape before 0.92
_STANDARD_PAPERS = ("a0", "a1", "a2", "a3", "a4", "148x210mm", "105x148mm", "letter", "8.5x14in", "tabloid")
_SAME_PAPER_MM = 0.4


class Viewport(NamedTuple):
    """The outer element's box. A side that the file leaves open is None."""

    width_px: float | None
    height_px: float | None
    mm_per_px: float  # on paper
    view: Matrix  # from the file's units to pixels
    ruler: Ruler  # for what is inside it

    @property
    def window_px(self) -> tuple[float, float]:
        return self.ruler.page_width_px, self.ruler.page_height_px


def viewport_of(root: Element, options: DrawingOptions, source: Source) -> Viewport:
    """A width without a height, or the reverse, keeps the proportions of the view box."""
    stated = [_side(root, name) for name in ("width", "height")]
    font_px = root.style.font_px
    window = Ruler(_WINDOW_PX, _WINDOW_PX, _WINDOW_PX, _WINDOW_PX, font_px)
    width, height = (None if side is None else window.px(side, font_px) for side in stated)
    box = view_box(root.attributes.get("viewBox", ""))
    if box and not (box.width and box.height):
        raise source.error("its viewBox has a side of 0, so it shows nothing.")
    if box:
        if width is None:
            width = box.width if height is None else height * box.width / box.height
        if height is None:
            height = width * box.height / box.width
    if not all(side is None or 0 < side < _LARGEST_PX for side in (width, height)):
        raise source.error("its width and height must be more than 0, and of a size that paper can have.")

    mm_per_px = MM_PER_PX
    if any(side and side.is_physical for side in stated):
        if options.dpi:
            source.report.warn(
                f"--dpi has no effect, as {source.name} gives its size in real units. Use --scale."
            )
    elif options.dpi:
        mm_per_px = MM_PER_INCH / options.dpi
    elif width and height and not options.scale:
        _hint_at_dpi(width, height, source)
    ruler = Ruler(
        width or _WINDOW_PX, height or _WINDOW_PX, width or _WINDOW_PX, height or _WINDOW_PX, font_px
    )
    view = IDENTITY
    if box:
        view = view_transform(box, ruler.width, ruler.height, root.attributes.get("preserveAspectRatio", ""))
        ruler = ruler.within(box.width, box.height)
    return Viewport(width, height, mm_per_px * (options.scale or 1.0), view, ruler)


def inkscape_pages(document: Document, viewport: Viewport) -> list[Rectangle]:
    """In millimetres from the outer element's top left corner, with y down."""
    x_scale, y_scale = viewport.mm_per_px * viewport.view.a, viewport.mm_per_px * viewport.view.d
    pages = []
    for node in document.tagged(f"{INKSCAPE}page"):
        with suppress(ValueError):
            x, y, width, height = (lengths.number(node.get(name, "0")) for name in Rectangle._fields)
            page = Rectangle(x * x_scale, y * y_scale, width * x_scale, height * y_scale)
            if min(width, height) > 0 and max(map(abs, page)) < _LARGEST_PX:
                pages.append(page)
    return pages


def _side(root: Element, name: str) -> Length | None:
    """None where it is a share of the window, which paper does not have."""
    for text in (root.attributes.get(name, ""), root.node.get(name)):  # the property, then the attribute
        if text.strip() in ("", "auto"):
            continue
        try:
            length = lengths.length(text.strip())
        except ValueError:
            root.remarks.add(remarks.BAD_LENGTH, root.node)
            continue
        if not any(unit == "%" or unit.startswith("v") for unit in length.units):
            return length
    return None


def _hint_at_dpi(width_px: float, height_px: float, source: Source) -> None:
    def is_paper_at(dpi: float) -> bool:
        size_mm = sorted(side * MM_PER_INCH / dpi for side in (width_px, height_px))
        papers_mm = (sorted(paper_mm(name)) for name in _STANDARD_PAPERS)
        return any(
            max(abs(paper[0] - size_mm[0]), abs(paper[1] - size_mm[1])) < _SAME_PAPER_MM
            for paper in papers_mm
        )

    for dpi in _OTHER_DPI:
        if is_paper_at(dpi):
            sheet = f"{width_px * MM_PER_INCH / dpi:.0f} x {height_px * MM_PER_INCH / dpi:.0f} mm"
            source.report.warn(
                f"{source.name} gives its size in pixels, which are read at 96 to the inch. At {dpi} it "
                f"would be a standard sheet of {sheet}: if it is meant to be, give --dpi {dpi}."
            )
