import gzip

import numpy as np
import pytest
import vpype
from scipy.spatial import KDTree

from plotterd.errors import InputError
from plotterd.paths import Paths
from plotterd.readers.drawings.formats import is_drawing
from plotterd.units import MM_PER_PX
from tests.geometry import hausdorff
from tests.readers.reading import TOLERANCE_MM, drawing, saved, svg

LINE = '<path d="M10 10L20 30" stroke="red"/>'
SHAPES = [
    '<path d="M5 5h20v10l-5 9zm40 0C60 40 70 -5 90 20s-9 30 -20 20Q50 60 30 40t-20 9"/>',
    '<path d="M20 50a25 12 30 1 0 30 9A9 9 0 0 1 70 70"/>',
    '<rect x="5" y="8" width="40" height="20" rx="4"/><line x1="1" y1="2" x2="30" y2="90"/>',
    '<circle cx="50" cy="50" r="30"/><ellipse cx="40" cy="30" rx="20" ry="5" transform="rotate(20 40 30)"/>',
    '<polygon points="5,5 50,9 20,40"/><polyline points="60 60 70 90 80 61"/>',
    '<g transform="translate(9 4) scale(2 .5)"><g transform="skewX(9)"><path d="M5 5Q9 90 30 20"/></g></g>',
    '<defs><path id="a" d="M0 0l9 3"/></defs><use href="#a" x="9" y="30"/><use href="#a" y="5"/>',
]


def read(folder, text, **options):
    return drawing(saved(folder / "art.svg", text), **options)


def by_vpype(path):
    """Each layer's lines, in millimetres with y up."""
    document = vpype.read_multilayer_svg(str(path), quantization=0.4, crop=False)
    top = 1j * document.page_size[1]
    return {
        pen: [np.column_stack([line.real, (top - line).imag]) * MM_PER_PX for line in lines]
        for pen, lines in document.layers.items()
    }


@pytest.mark.parametrize("body", SHAPES, ids=range(len(SHAPES)))
def test_shapes_lie_where_vpype_puts_them(tmp_path, body):
    ours, report = read(tmp_path, svg(f'<g stroke="black" fill="none">{body}</g>'))
    assert hausdorff(ours.paths(), by_vpype(tmp_path / "art.svg")[1]) < TOLERANCE_MM + 0.002
    assert not report.warnings


@pytest.mark.parametrize("name", ["multi_skull.svg", "multilayer.svg", "quick_draw_liked_1.svg"])
def test_real_drawings_have_the_layers_and_ink_that_vpype_finds(real_data, name):
    ours, theirs = drawing(real_data / name)[0], by_vpype(real_data / name)
    assert [layer.pen for layer in ours.layers] == list(theirs)
    for layer in ours.layers:
        lines = layer.paths.take(layer.paths.counts > 1)  # vpype drops dots
        peer = Paths.from_lines(theirs[layer.pen])
        assert lines.lengths().sum() == pytest.approx(peer.lengths().sum(), rel=1e-5)
        for one, other in ((lines, peer), (peer, layer.paths)):
            assert KDTree(other.points).query(one.points)[0].max() < 0.001


@pytest.mark.parametrize("fit_mm", [0, 6, 400])
def test_a_curve_keeps_the_tolerance_at_the_size_it_is_plotted(tmp_path, fit_mm):
    ring = read(tmp_path, svg('<circle cx="50" cy="50" r="1"/>'), fit_mm=fit_mm)[0].paths()
    middles = (ring.points[1:] + ring.points[:-1]) / 2
    sag = (1 - np.hypot(*(middles - 50).T)).max() * max(fit_mm / 2, 1)
    assert ring.closed.all() and TOLERANCE_MM / 2 < sag <= TOLERANCE_MM


@pytest.mark.parametrize(
    ("size", "page_mm", "start_mm"),
    [
        ('width="210mm" height="297mm" viewBox="0 0 210 297"', (210, 297), (10, 287)),
        ('width="2in" height="1in" viewBox="0 0 200 100"', (50.8, 25.4), (2.54, 22.86)),
        ('width="200mm" viewBox="0 0 100 50"', (200, 100), (20, 80)),
        ('width="100%" height="100%" viewBox="10 10 96 192"', (25.4, 50.8), (0, 50.8)),
        ('width="6em" height="6em" viewBox="0 0 100 100"', (25.4, 25.4), (2.54, 22.86)),
    ],
)
def test_size_and_position_are_kept(tmp_path, size, page_mm, start_mm):
    art, _ = read(tmp_path, svg(LINE, size))
    assert (art.width_mm, art.height_mm) == pytest.approx(page_mm)
    assert art.paths().starts[0] == pytest.approx(start_mm, abs=1e-6)


@pytest.mark.parametrize(
    "body",
    [
        f'<symbol id="a" viewBox="0 0 50 50">{LINE}</symbol><use href="#a" x="10" width="100" height="100"/>',
        '<svg x="30" y="20"><path d="M0 0L20 40"/></svg>',
        '<path d="M30 20L50 60"/><path/><path d="M5 5"/><g display="none"><path d="M0 0h9"/></g>',
        '<path d="M30 20L50 60"/><rect width="9" height="9" style="fill:none;stroke:none"/>',
        '<rect width="100%" height="100%" fill="white"/><path d="M30 20L50 60"/>',
        '<path d="M0 0H100V100H0z" fill="white"/><path d="M30 20L50 60"/>',
        '<marker id="m"><path d="M0 0h9"/></marker><path d="M30 20L50 60"/>',
    ],
    ids=range(7),
)
def test_only_what_a_browser_would_show_is_drawn(tmp_path, body):
    assert read(tmp_path, svg(body))[0].paths().points == pytest.approx(np.array([[30, 80], [50, 40]]))


def test_dots_survive(tmp_path):
    art, _ = read(tmp_path, svg('<path d="M5 5h0"/><line x1="9" y1="9" x2="9" y2="9"/>'))
    assert art.paths().counts.tolist() == [1, 1]


def test_layers_or_colours_choose_the_pens(tmp_path):
    def pens(body, **options):
        return [(layer.pen, layer.color) for layer in read(tmp_path, svg(body), **options)[0].layers]

    blue = LINE.replace("red", "blue")
    layered = f'<g inkscape:label="3 sky">{blue}</g><g id="layer2">{LINE}</g>'
    assert pens(layered) == [(2, "#ff0000"), (3, "#0000ff")]
    assert pens(layered, pens_by="color") == pens(blue + LINE) == [(1, "#0000ff"), (2, "#ff0000")]
    assert len(pens(layered, pens_by="none")) == 1


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        ("<text>Hello</text>", "skipped 1 text element"),
        ('<use href="other.svg#a"/>', "to shapes in other files"),
    ],
)
def test_what_is_left_out_is_named(tmp_path, body, warning):
    assert warning in read(tmp_path, svg(LINE + body))[1].warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-2"])
def test_any_encoding_gives_the_same_layer_name(tmp_path, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + svg(f'<g inkscape:label="Łódź">{LINE}</g>')
    assert read(tmp_path, text.encode(encoding))[0].layers[0].name == "Łódź"
    assert is_drawing(tmp_path / "art.svg")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (svg(LINE)[:-9], "cut short"),
        (svg('<path d="M1 1L5"/>'), "a list of points is malformed"),
        (svg("<text>Hello</text>"), "nothing that a pen can draw.*Convert them to paths"),
        (svg('<path d="M0 0L1e99 5"/>'), "past any plotter's range"),
        ("<html></html>", "not SVG"),
        ("x,y,z\n1,2,3\n", "use `plotterd contour`"),
    ],
    ids=range(6),
)
def test_a_bad_drawing_gets_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


@pytest.mark.parametrize("name", ["art.svgz", "art.svg", "art"])
def test_a_compressed_file_is_read(tmp_path, name):
    path = saved(tmp_path / name, gzip.compress(svg(LINE).encode("utf-16")))
    assert is_drawing(path)
    assert drawing(path)[0].paths().points == pytest.approx(np.array([[10, 90], [20, 70]]))


def test_entities_are_expanded_as_illustrator_needs(tmp_path):
    text = '<!DOCTYPE svg [<!ENTITY st0 "stroke:blue">]>' + svg('<path d="M0 0h5" style="&st0;"/>')
    assert read(tmp_path, text)[0].layers[0].color == "#0000ff"
