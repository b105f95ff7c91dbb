"""An SVG file as the picture that a browser would show."""

from plotterd.readers.drawings.options import DrawingOptions
from plotterd.readers.drawings.pages import chosen_page
from plotterd.readers.drawings.picture import Picture
from plotterd.readers.drawings.svg import remarks
from plotterd.readers.drawings.svg.cascade import Cascade
from plotterd.readers.drawings.svg.composing import compose
from plotterd.readers.drawings.svg.expansion import circular_uses
from plotterd.readers.drawings.svg.lengths import Ruler
from plotterd.readers.drawings.svg.page import inkscape_pages, viewport_of
from plotterd.readers.drawings.svg.paints import Paints
from plotterd.readers.drawings.svg.placing import transformed
from plotterd.readers.drawings.svg.remarks import Remarks
from plotterd.readers.drawings.svg.scene import Element, Place, Scene
from plotterd.readers.drawings.svg.sheets import StyleSheets
from plotterd.readers.drawings.svg.style import INITIAL_STYLE
from plotterd.readers.drawings.svg.transforms import position, scaling
from plotterd.readers.drawings.svg.tree import parse_document
from plotterd.readers.drawings.svg.unpacking import utf8_xml
from plotterd.readers.drawings.svg.walk import Walker
from plotterd.readers.source import Source

_ANIMATIONS = ("animate", "animateMotion", "animateTransform", "set")


class SvgFile:
    """A parsed file, whose picture can be made to any tolerance."""

    def __init__(self, source: Source, options: DrawingOptions) -> None:
        document = parse_document(utf8_xml(source), source)
        found = Remarks()
        try:
            cascade = Cascade(document, StyleSheets(document, source, found))
        except RecursionError:
            raise source.error("has a style sheet that is nested too deeply. It may be damaged.") from None
        paints = Paints(document, cascade)
        self._scene = Scene(
            source, document, cascade, paints, found, circular_uses(document, source), options.text
        )
        self._root = Element.in_place(document.root, Ruler(0.0, 0.0, 0.0, 0.0), self._scene)
        self._viewport = viewport_of(self._root, options, source)
        self._scene.outer_ruler = self._viewport.ruler
        self._pages = inkscape_pages(document, self._viewport)
        self._page_index = chosen_page(options.page, len(self._pages), source)
        for node in document.tagged(*_ANIMATIONS):
            found.add(remarks.ANIMATION, node)
        for node in document.tagged("script"):
            found.add(remarks.SCRIPT, node)

    @property
    def page_mm(self) -> tuple[float, float]:
        """For a file without a size, this is a guess."""
        if self._pages:
            return self._pages[self._page_index][2:]
        width_px, height_px = self._viewport.window_px
        return width_px * self._viewport.mm_per_px, height_px * self._viewport.mm_per_px

    def picture(self, tolerance_mm: float) -> Picture:
        scene = self._scene
        scene.tolerance_mm = tolerance_mm
        scene.elements_drawn = 0
        walker = Walker(scene)
        try:
            self._walk(walker)
        except RecursionError:
            raise scene.source.error(
                "nests its styles or references too deeply. It may be damaged."
            ) from None
        picture = compose(walker, scene, self._viewport, self._pages, self._page_index)
        scene.remarks.tell(scene.source)
        return picture

    def close(self) -> None:
        """Free the elements at once, since they may take more memory than the picture."""
        document = self._scene.document
        for parent in {document.root, *document.parents.values()}:
            parent.children = ()
        document.by_id.clear()
        document.parents.clear()

    def _walk(self, walker: Walker) -> None:
        """The outer element is transformed and clipped as a box of CSS is: in pixels, about its middle."""
        viewport = self._viewport
        root = self._root
        if root.style.display == "none":
            self._scene.remarks.add(remarks.HIDDEN, root.node)
            return
        on_paper = scaling(viewport.mm_per_px, viewport.mm_per_px)
        place = Place(on_paper, INITIAL_STYLE, viewport.ruler.within(*viewport.window_px))
        root.ruler = place.ruler
        place = place._replace(matrix=transformed(root, place, walker, usual_origin=position("center")))
        if inside := walker.with_effects(root, place, is_placed=True):
            inside = inside._replace(
                matrix=inside.matrix @ viewport.view, style=root.style, ruler=viewport.ruler
            )
            walker.draw(root.node.children, inside)
