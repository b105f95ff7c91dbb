import io
from xml.etree import ElementTree

import numpy as np
import pytest
import vpype

from plotterd.drawing import Drawing, Layer
from plotterd.paths import Paths
from plotterd.units import MM_PER_PX
from plotterd.writers.svg import svg_bytes
from tests.geometry import hausdorff

LINES = Paths.from_lines(np.random.default_rng(0).uniform(-3, 150, (20, 5, 2)))
DOT_AND_LINE = Paths.from_lines([[(5, 5)], [(0.0004, 1), (1234.5, -0.25)]])


def read_back(content):
    document = vpype.read_multilayer_svg(io.StringIO(content.decode()), quantization=0.1, crop=False)
    height = document.page_size[1]
    layers = {
        pen: [np.column_stack([line.real, height - line.imag]) * MM_PER_PX for line in lines]
        for pen, lines in document.layers.items()
    }
    return np.multiply(document.page_size, MM_PER_PX), layers


def test_vpype_reads_the_same_ink_pens_and_page():
    drawing = Drawing((Layer(7, LINES, "20 m contours"), Layer(2, DOT_AND_LINE, "2 dots")), 297, 210)
    size, layers = read_back(svg_bytes(drawing))
    assert size == pytest.approx((297, 210), abs=0.001)
    assert set(layers) == {7, 2}
    assert hausdorff(layers[7], LINES) < 0.002
    assert hausdorff(layers[2], DOT_AND_LINE) < 0.002


def test_a_name_stays_text():
    name = '"><script>&\x00'
    root = ElementTree.fromstring(svg_bytes(Drawing((Layer(1, Paths.empty(), name),), 10, 10)))
    (group,) = root
    assert group.get("{http://www.inkscape.org/namespaces/inkscape}label") == '1 "><script>& '
    assert not len(group)


def test_travel_is_a_last_layer_of_its_own():
    _, layers = read_back(svg_bytes(Drawing((Layer(1, LINES),), 297, 210), travel=True))
    assert Paths.from_lines(layers[2]).lengths().sum() == pytest.approx(LINES.travel(), abs=0.05)
