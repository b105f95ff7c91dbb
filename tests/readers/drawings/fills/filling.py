"""Reading small SVGs with their fills. The page is 100 mm square, with a unit to the millimetre."""

import shapely

from plotterd.paths import affine
from plotterd.readers.drawings.fills.options import FillOptions
from tests.readers.reading import drawing, svg

SQUARE = '<rect x="10" y="10" width="40" height="40" {}/>'
BARE = {"fill_links": False, "fill_edges": False}


def read(body, fill="outline", spacing=None, reading=(), **options):
    """The drawing, with y down as in the file, and the report."""
    art, report = drawing(svg(body).encode(), fills=FillOptions(fill, spacing, **options), **dict(reading))
    return art.map(lambda paths: paths.transformed(affine(1, -1, 0, art.height_mm))), report


def ink_by_color(*arguments, **options):
    art, _ = read(*arguments, **options)
    return {layer.color: layer.paths.lengths().sum() for layer in art.layers}


def path_of(rings, attributes=""):
    data = "".join("M" + " ".join(f"{x},{y}" for x, y in ring.tolist()) + "Z" for ring in rings)
    return f'<path d="{data}" {attributes}/>'


def ruling(spacing):
    """Level lines over the page, where hatching at an angle of 0 has them."""
    heights = [100 - (row + 0.5) * spacing for row in range(round(100 / spacing))]
    return shapely.MultiLineString([[(-1, y), (101, y)] for y in heights])
