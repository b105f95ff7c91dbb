"""Pens as the artist meant them."""

import pytest

from plotterd.drawing import LayerCodes
from plotterd.layer_names import parse_layer_name
from tests.readers.drawings.svg.inking import line, read


def stroke(color="black"):
    return line(10, f'stroke="{color}"')


def layer(label, content=None, identifier=""):
    attributes = f'inkscape:groupmode="layer" inkscape:label="{label}" id="{identifier}"'
    return f"<g {attributes}>{stroke() if content is None else content}</g>"


def group(attributes, color="black"):
    return f"<g {attributes}>{stroke(color)}</g>"


def pens(body, **options):
    return [(each.pen, each.name) for each in read(body, **options)[0].layers]


def plan(body, **options):
    return [(each.pen, len(each.paths), each.codes) for each in read(body, **options)[0].layers]


def test_a_digit_in_a_name_never_merges_layers():
    names = ["red 0.5mm", "blue 0.3mm", "0.8 green", "2 gold", "Micron 02", "5mm brush"]
    assert pens("".join(map(layer, names))) == list(
        enumerate([names[0], "2 gold", *names[1:3], *names[4:]], 1)
    )
    defaults = [("Red", "layer1"), ("Blue", "layer3"), ("Blue copy", "layer3-7")]
    body = "".join(layer(label, identifier=identifier) for label, identifier in defaults)
    assert pens(body) == [(1, "Red"), (2, "Blue copy"), (3, "Blue")]
    assert [pen for pen, _ in pens(body, pens_by="layer")] == [1, 3]


def test_layers_share_a_stated_pen_only_if_they_share_its_colour():
    assert pens(layer("3 outline") + layer("3 detail")) == [(3, "3 outline, 3 detail")]
    assert pens(layer("1 red", stroke("red")) + layer("1 blue", stroke("blue"))) == [
        (1, "1 red"),
        (2, "1 blue"),
    ]


@pytest.mark.parametrize("attributes", ['transform="translate(0 {})"', 'id="g{}"', 'id="{}"', 'id="row_{}"'])
def test_plain_groups_of_one_colour_are_one_pen(attributes):
    body = "".join(group(attributes.format(k)) for k in range(1, 104))
    assert [pen for pen, _ in pens(body)] == [1]
    assert len(pens(body, pens_by="layer")) == 103


def test_colours_outside_layers_get_pens():
    body = group("", "rgb(200 20 30)") + group("", "rgb(10 20 230)") + group("", "#c8141e")
    assert [(each.pen, each.color, len(each.paths)) for each in read(body)[0].layers] == [
        (1, "#c8141e", 2),
        (2, "#0a14e6", 1),
    ]
    assert plan(layer("2 red", stroke("red")) + stroke("blue") + stroke("red")) == [
        (1, 1, LayerCodes()),
        (2, 2, LayerCodes()),
    ]
    shades = "".join(stroke(f"rgb({k},0,0)") for k in range(40))
    assert len(pens(shades)) == 1 and len(pens(shades, pens_by="color")) == 40


def test_sublayers_count():
    assert pens(layer("art", layer("1 red") + layer("2 blue"))) == [(1, "1 red"), (2, "2 blue")]
    assert pens(layer("4 ink", layer("sky") + layer("sea")) + layer("rest")) == [(1, "rest"), (4, "sky, sea")]


@pytest.mark.parametrize(
    "names",
    [
        ('id="_x32_-blue"', 'id="_x31_0_red"'),
        ('id="_2_blue" data-name="2 blue"', 'id="_10"'),
        ('id="layer2"', 'id="layer10"'),
    ],
)
def test_other_editors_layers_count(names):
    assert [pen for pen, _ in pens("".join(map(group, names)))] == [2, 10]


def test_illustrators_wrapper_is_looked_through():
    own = '<foreignObject requiredExtensions="urn:illustrator" width="1" height="1"/>'
    inner = group('id="Layer_2"', "red") + group('id="Layer_1"')
    art, report = read(f"<switch>{own}<g>{inner}</g></switch>")
    assert [(each.pen, each.name) for each in art.layers] == [(1, "Layer_1"), (2, "Layer_2")]
    assert not report.warnings


@pytest.mark.parametrize(
    ("name", "number", "codes"),
    [
        ("!3+S20+h0+D500 slow", 3, LayerCodes(True, 500, 20, 0)),
        ("+s110+H100", None, LayerCodes(speed_percent=110, pen_down_percent=100)),
        ("+S111+H101+D0+S0", None, LayerCodes()),
        ("+S5+S+S7+S999", None, LayerCodes(speed_percent=7)),
        ("12 +S20", 12, LayerCodes()),
        ("slow+S20!", None, LayerCodes()),
        ("1!", 1, LayerCodes()),
        ("!%", None, LayerCodes(pause=True)),
    ],
)
def test_names_are_read_as_the_axidraw_software_reads_them(name, number, codes):
    assert parse_layer_name(name)[:3] == (False, number, codes)


@pytest.mark.parametrize("pens_by", ["auto", "layer", "color", "none"])
def test_a_percent_layer_is_skipped_and_codes_hold_however_pens_are_chosen(pens_by):
    body = layer("1 first") + layer("% notes", layer("2 inner")) + layer("!1 wait") + layer("1+S20+H40+D500")
    assert plan(body + layer("1 last"), pens_by=pens_by) == [
        (1, 1, LayerCodes()),
        (1, 1, LayerCodes(pause=True)),
        (1, 1, LayerCodes(delay_ms=500, speed_percent=20, pen_down_percent=40)),
        (1, 1, LayerCodes()),
    ]


def test_a_code_is_no_pen_number():
    assert [pen for pen, _ in pens(layer("1 first") + layer("+S20 slow"))] == [1, 1]
    assert [pen for pen, _ in pens(layer("1 first") + layer("+S20 slow", stroke("red")))] == [1, 2]


def test_nothing_is_moved_past_a_pause_and_an_empty_layer_pauses_too():
    assert plan(layer("2 under") + layer("! dry", "") + layer("+D900", "") + layer("1 over")) == [
        (2, 1, LayerCodes()),
        (1, 1, LayerCodes(pause=True, delay_ms=900)),
    ]


def test_sublayers_keep_their_layers_speed_and_pause_once():
    assert plan(layer("!+S30 slow", layer("1 a") + layer("2+H10 b") + layer("3 c"))) == [
        (1, 1, LayerCodes(pause=True, speed_percent=30)),
        (2, 1, LayerCodes(speed_percent=30, pen_down_percent=10)),
        (3, 1, LayerCodes(speed_percent=30)),
    ]
