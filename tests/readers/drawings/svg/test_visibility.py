"""What is seen is inked, and nothing else."""

import pytest

from plotterd.errors import InputError
from tests.readers.drawings.svg.inking import BLACK, LINE, ink_mm, line, read

SQUARE = '<rect x="20" y="20" width="30" height="30" {}/>'
UNSEEN = {
    "class without paint": "<style>.a{fill:none;}</style>" + SQUARE.format('class="a"'),
    "opacity": line(20, f'{BLACK} opacity="0"'),
    "group's opacity": f'<g style="opacity:0%">{line(20)}</g>',
    "stroke opacity": line(20, f'{BLACK} stroke-opacity="0"'),
    "fill opacity": SQUARE.format('fill-opacity="0"'),
    "transparent": line(20, 'fill="none" stroke="transparent"'),
    "clear colour": SQUARE.format('fill="#ff000000"'),
    "no width": line(20, f'{BLACK} stroke-width="0"'),
    "line without stroke": '<line x2="50" y2="9"/><path d="M5 5l9 9 3 3" fill="red"/>',
    "descendant selector": f'<style>#guides path{{display:none}}</style><g id="guides"><g>{line(20)}</g></g>',
    "important": "<style>.x.y{stroke:none!important}</style>" + line(20, 'class="y x" style="stroke:red"'),
    "specificity": "<style>#a{display:none} .b.c{display:inline}</style>"
    + line(20, f'id="a" class="b c" {BLACK}'),
    "sibling selector": f"<style>desc ~ path{{visibility:hidden}}</style><desc/>{line(20)}",
    "media": f"<style>@media screen{{.a{{display:none}}}}</style><g class='a'>{line(20)}</g>",
    "variable": "<style>:root{--ink:none}</style>" + line(20, 'style="stroke:var(--ink, red)"'),
    "switch": f'<switch><g systemLanguage="zz">{line(20)}</g><g/>{line(30)}</switch>',
    "extension": '<switch><foreignObject requiredExtensions="x" ><p/></foreignObject></switch>',
    "paint that is missing": line(20, 'fill="none" stroke="url(#gone)"'),
    "gradient without a box": '<linearGradient id="g"><stop/></linearGradient>'
    + line(20, 'stroke="url(#g)"'),
    "templates": f"<defs>{line(20)}</defs><symbol>{line(20)}</symbol><pattern>{line(20)}</pattern>",
    "flat transform": f'<g transform="scale(0 1)">{line(20)}</g>',
    "white on the page": SQUARE.format('fill="#fff"'),
    "hidden text": '<text display="none">a</text><text fill="none">b</text><text> </text>',
    "other namespace": f'<g xmlns="urn:other">{line(20)}</g>',
}
SEEN = {
    "decimal colour": (line(20, 'fill="none" stroke="rgb(200.5,20.25,30.75)"'), 50),
    "width in ems": (line(20, f'{BLACK} stroke-width="0.1em"'), 50),
    "shown again": (f'<g visibility="hidden">{line(20, BLACK + " visibility=" + repr("visible"))}</g>', 50),
    "damaged style": (line(20, f'{BLACK} style="stroke:;;opacity:x;{{;stroke-width:-1"'), 50),
    "damaged sheet": ("<style>path{ !!; 3:4 } ]] {} @x</style>" + line(20), 50),
    "fallback": (line(20, 'stroke="url(#gone) red"'), 50),
    "fill": (SQUARE.format(""), 120),
    "open fill": ('<path d="M20 20h30v40" fill="red"/>', 120),
    "white on black": (SQUARE.format("") + '<rect x="30" y="30" width="5" height="5" fill="white"/>', 140),
    "white stroke": (line(20, 'stroke="white"'), 50),
    "print rule": ("<style>@media print{path{display:none}}</style>" + line(20), 50),
}


@pytest.mark.parametrize("body", UNSEEN.values(), ids=UNSEEN)
def test_what_cannot_be_seen_is_not_inked(body):
    art, report = read(LINE + body)
    assert art.paths().lengths().tolist() == pytest.approx([50])
    assert not report.warnings


@pytest.mark.parametrize(("body", "length_mm"), SEEN.values(), ids=SEEN)
def test_what_can_be_seen_is_inked(body, length_mm):
    art, report = read(LINE + body)
    assert art.paths().lengths().sum() == pytest.approx(50 + length_mm)
    assert not report.warnings


def test_a_file_without_any_paint_is_drawn_as_written():
    assert ink_mm('<line x2="50"/><polyline points="0 9 30 9 30 49"/>') == pytest.approx(120)


def test_shapes_of_no_size_are_dots():
    dots = '<circle cx="20" cy="20" r="0" stroke-linecap="round"/><circle cx="30" cy="20" r="0"/><circle/>'
    art, report = read(f'<g stroke="black">{dots}</g>{LINE}')
    assert art.paths().counts.tolist() == [1, 1, 2]
    assert art.paths().starts[:2].tolist() == [pytest.approx([20, 80]), pytest.approx([30, 80])]
    assert not report.warnings


@pytest.mark.parametrize(
    ("body", "length_mm", "warning"),
    [
        (f'<path id="x" d="M10 20L30 20L NaN NaN L50 20" {BLACK}/>', 20, "malformed"),
        (f'<polygon id="x" points="0 0 30 0 30 40 9" {BLACK}/>', 120, "malformed"),
        (f'<path id="x" d="M0 0L1e20 5" {BLACK}/>', 0, "past any plotter's range"),
        (f'<rect id="x" width="wide" height="5" {BLACK}/>', 0, "length is malformed"),
        (line(20, f'id="x" transform="rotate(" {BLACK}'), 50, "transform"),
        (line(20, 'id="x" fill="none" stroke="blakc"'), 50, "colour"),
        (line(20, f'id="x" style="filter:blur(2px)" {BLACK}'), 50, "filter"),
        ('<pattern id="p"/>' + SQUARE.format('id="x" fill="url(#p)"'), 120, "pattern"),
        ('<text id="x">Hello</text>', 0, "--text"),
        ('<image id="x" href="a.png"/>', 0, "image"),
        (
            '<flowRoot id="x"><flowRegion>'
            + SQUARE.format("")
            + "</flowRegion><flowPara>hi</flowPara></flowRoot>",
            0,
            "flowed text",
        ),
        ('<use id="x" href="other.svg#a"/>', 0, "other files"),
        ('<use id="x" href="#gone"/>', 0, "lacks"),
        (f'<g id="a">{line(20)}<use id="x" href="#a"/></g>', 50, "circle"),
        ('<style id="x">@import "pens.css";</style>', 0, "another file"),
        (f'<g>{line(20)}<set id="x" attributeName="opacity" to="0"/></g>', 50, "animation"),
        (
            f'<clipPath id="c"><text id="x">A</text></clipPath><g clip-path="url(#c)">{line(20)}</g>',
            50,
            "not applied",
        ),
    ],
    ids=range(17),
)
def test_where_ink_differs_the_element_is_named_and_the_rest_is_drawn(body, length_mm, warning):
    art, report = read(f"{LINE}\n{body}")
    assert art.paths().lengths().sum() == pytest.approx(50 + length_mm)
    (message,) = report.warnings
    assert warning in message and 'id="x"> on line 2' in message


def test_a_drawing_with_nothing_to_see_says_why():
    with pytest.raises(InputError, match=r"nothing that a pen can draw.*<path>.*no stroke"):
        read(line(20, 'fill="none"'))
