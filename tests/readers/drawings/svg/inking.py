"""Short ways to read a small SVG, whose page is 100 mm square with a unit to the millimetre."""

from tests.readers.reading import drawing, svg

BLACK = 'fill="none" stroke="black"'
LINE = f'<path d="M10 10h50" {BLACK}/>'


def read(body, *size, **options):
    return drawing(svg(body, *size).encode(), **options)


def ink_mm(body, *size, **options):
    return read(body, *size, **options)[0].paths().lengths().sum()


def box_of(body, *size, **options):
    """Left, top, right and bottom, with y down as in the file."""
    art, _ = read(body, *size, **options)
    box = art.paths().bounds()
    return box.left, art.height_mm - box.top, box.right, art.height_mm - box.bottom


def line(y, attributes=BLACK):
    return f'<path d="M10 {y}h50" {attributes}/>'
