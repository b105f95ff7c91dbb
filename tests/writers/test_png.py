import io

import numpy as np
import pytest
from PIL import Image

from plotterd.drawing import Drawing, Layer
from plotterd.paths import Paths
from plotterd.writers.png import png_bytes


def picture(lines, width_mm=1.0, color="#000000", travel=False):
    """At 10 pixels a millimetre."""
    drawing = Drawing((Layer(1, Paths.from_lines(lines), "", color, width_mm),), 100, 50)
    return np.asarray(Image.open(io.BytesIO(png_bytes(drawing, travel=travel, long_side_px=1000))))


def inked_mm2(pixels):
    return (1 - pixels[..., 0] / 255).sum() / 100


@pytest.mark.parametrize("width_mm", [0.1, 0.3, 2.0])
@pytest.mark.parametrize("end", [(60, 5), (10, 45), (73, 41)])
def test_a_line_covers_its_true_area(width_mm, end):
    area_mm2 = np.hypot(end[0] - 10, end[1] - 5) * width_mm + np.pi * width_mm**2 / 4
    assert inked_mm2(picture([[(10, 5), end]], width_mm)) == pytest.approx(area_mm2, rel=0.02)


def test_a_dot_has_the_pens_colour_with_north_up():
    pixels = picture([[(20, 40)]], color="#1f6fb5")
    assert pixels.shape == (500, 1000, 3)
    assert pixels[100, 200].tolist() == [0x1F, 0x6F, 0xB5]
    assert pixels[400, 200].tolist() == [255, 255, 255]


def test_ink_beyond_the_page_is_left_out():
    lines = [[(-1e6, 25), (1e6, 25)], [(500, 500), (600, 900)]]
    assert inked_mm2(picture(lines)) == pytest.approx(100, rel=0.01)


def test_travel_shows_on_request():
    dots = [[(10, 25)], [(90, 25)]]
    assert picture(dots)[:, 500].min() == 255
    assert picture(dots, travel=True)[:, 500].min() < 200
