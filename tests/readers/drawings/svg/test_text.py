import numpy as np
import pytest

from plotterd.font import text_paths, text_width_mm
from plotterd.paths import affine
from tests.geometry import hausdorff
from tests.readers.drawings.svg.inking import box_of, read

CAPITAL_MM = 7  # at a font size of 10


def lettered(body):
    art, report = read(f'<g font-size="10">{body}</g>', text=True)
    assert not report.warnings
    return art.paths()


def written(text, x, y, height_mm=CAPITAL_MM):
    return list(text_paths(text, height_mm).transformed(affine(1, 1, x, 100 - y)))


@pytest.mark.parametrize(("anchor", "share"), [("start", 0), ("middle", 0.5), ("end", 1)])
def test_text_stands_at_its_place_size_and_anchor(anchor, share):
    ink = lettered(f'<text x="50" y="40" text-anchor="{anchor}">\n  Two <tspan>  words</tspan> </text>')
    assert (
        hausdorff(ink, written("Two words", 50 - share * text_width_mm("Two words", CAPITAL_MM), 40)) < 1e-6
    )


def test_spans_make_lines_of_their_own_size():
    ink = lettered(
        '<text y="20"><tspan x="5">One</tspan><tspan x="5" dy="1.5em" font-size="20">two</tspan></text>'
    )
    assert hausdorff(ink, written("One", 5, 20) + written("two", 5, 50, 14)) < 1e-6


def test_text_turns_with_its_transform_or_its_path():
    upright = text_paths("Up", CAPITAL_MM).transformed(np.array([[0, -1, 30], [1, 0, 20], [0, 0, 1]]))
    assert hausdorff(lettered('<text transform="translate(30 80) rotate(-90)">Up</text>'), upright) < 1e-6
    path = '<defs><path id="p" d="M30 90V10"/></defs>'
    assert (
        hausdorff(lettered(f'{path}<text><textPath href="#p" startOffset="10">Up</textPath></text>'), upright)
        < 1e-6
    )


def test_a_central_baseline_halves_the_capitals():
    _, top, _, bottom = box_of(
        '<text y="50" style="font:bold 20px serif;dominant-baseline:central">H</text>', text=True
    )
    assert (top, bottom) == pytest.approx((43, 57))


def test_letters_take_the_pen_of_their_fill_and_missing_ones_are_named():
    art, report = read('<text y="20" fill="red">a<tspan fill="blue">山</tspan></text>', text=True)
    assert [layer.color for layer in art.layers] == ["#ff0000", "#0000ff"]
    assert "lacks some characters" in report.warnings[0]
