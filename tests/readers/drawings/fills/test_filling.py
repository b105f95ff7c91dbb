import math

import numpy as np
import pytest
import shapely
import vpype_cli

import plotterd
from plotterd.errors import InputError
from plotterd.units import MM_PER_PX
from tests.commands import facts
from tests.geometry.tangles import filled
from tests.readers.drawings.fills.filling import BARE, SQUARE, ink_by_color, path_of, read, ruling
from tests.readers.reading import saved, svg

BLACK = "#000000"
RING = '<path d="M10 10h40v40h-40z M20 20h20v20h-20z" fill-rule="{}"/>'
LAYER = '<g inkscape:groupmode="layer" inkscape:label="{}">{}</g>'


def gaps_between_level_lines(paths):
    return np.diff(np.unique(paths.points[:, 1].round(6)))


@pytest.mark.parametrize("seed", range(12))
def test_hatching_is_shapelys_ruling_cut_by_the_fill_rule_and_the_clip(seed):
    random = np.random.default_rng(seed)
    rings, window = random.uniform(5, 95, (2, 6, 2)), random.uniform(5, 95, (1, 7, 2))
    rule = ("nonzero", "evenodd")[seed % 2]
    body = f'<clipPath id="c">{path_of(window)}</clipPath>'
    body += path_of(rings, f'fill-rule="{rule}" clip-path="url(#c)"')
    region = filled(rings, rule).intersection(filled(window, "nonzero"))
    art, _ = read(body, "hatch", 0.5, fill_angle=0, **BARE)
    assert art.paths().lengths().sum() == pytest.approx(region.intersection(ruling(0.5)).length)
    for style in ("hatch", "cross", "concentric"):
        art, _ = read(body, style, 1.0, fill_angle=random.uniform(0, 180))
        assert region.buffer(1e-6).covers(art.paths().to_shapely())


@pytest.mark.parametrize(
    ("style", "rule", "ink_mm"),
    [
        ("hatch", "nonzero", 1600),
        ("hatch", "evenodd", 1200),
        ("cross", "evenodd", 2400),
        ("concentric", "nonzero", sum(4 * side for side in range(2, 40, 2))),
    ],
)
def test_the_ink_is_the_area_over_the_spacing(style, rule, ink_mm):
    assert ink_by_color(RING.format(rule), style, 1.0, **BARE) == {BLACK: pytest.approx(ink_mm, rel=0.005)}


def test_the_angle_runs_anticlockwise_as_the_picture_is_seen():
    paths = read(SQUARE.format(""), "cross", 2.0, fill_angle=30, **BARE)[0].paths()
    x, down = (paths.ends - paths.starts).T
    assert set(np.round(np.degrees(np.arctan2(-down, x)) % 180)) == {30, 120}


@pytest.mark.parametrize("style", ["hatch", "concentric"])
def test_a_square_is_filled_in_one_stroke_and_outlined_in_another(style):
    assert len(read(SQUARE.format(""), style, 1.0, fill_angle=0)[0].paths()) == 2


def test_a_fill_has_the_pen_of_its_colour_and_the_stroke_keeps_its_own():
    ink = ink_by_color(
        SQUARE.format('fill="red" stroke="blue"'), "hatch", 1.0, fill_angle=0, fill_links=False
    )
    assert ink == {"#ff0000": pytest.approx(1600), "#0000ff": pytest.approx(160)}


def test_a_fill_leaves_a_layer_of_another_colour_for_the_pen_of_its_own():
    outlined = SQUARE.format('fill="red" stroke="black"') + '<circle cx="70" cy="70" r="9" fill="lime"/>'
    body = LAYER.format("1 lines", outlined) + LAYER.format("2 red", '<path d="M5 5h9" stroke="red"/>')
    art, report = read(body, "hatch", 1.0, fill_angle=0, **BARE)
    assert [(layer.pen, layer.color) for layer in art.layers] == [(1, BLACK), (2, "#ff0000"), (3, "#00ff00")]
    assert [layer.paths.lengths().sum() for layer in art.layers[:2]] == pytest.approx([160, 1609])
    assert not report.notes


@pytest.mark.parametrize(
    ("attributes", "options", "spacing_mm"),
    [
        ("", {}, 0.3),
        ("", {"pen_width_mm": 0.8}, 0.8),
        ('stroke="black" stroke-width="0.5"', {}, 0.5),
        ('stroke="black" stroke-width="5"', {}, 0.3),
        ('stroke="blue" stroke-width="0.5"', {}, 0.3),
    ],
)
def test_the_spacing_follows_the_pens_width(attributes, options, spacing_mm):
    art, _ = read(SQUARE.format(attributes), "hatch", fill_angle=0, **BARE, **options)
    lines = art.layers[0].paths
    assert gaps_between_level_lines(lines.take(~lines.closed)) == pytest.approx(spacing_mm)
    assert art.layers[0].width_mm == spacing_mm


@pytest.mark.parametrize("style", ["hatch", "cross"])
@pytest.mark.parametrize(
    ("paint", "darkness"), [('fill="#ccc"', 0.2), ('fill="#666"', 0.6), ('fill-opacity="0.5"', 0.5)]
)
def test_on_request_the_share_of_paper_inked_is_the_darkness(style, paint, darkness):
    art, _ = read(SQUARE.format(paint), style, fill_by_darkness=True, pen_width_mm=0.5, **BARE)
    inked = shapely.union_all(shapely.buffer(art.paths().to_shapely_array(), 0.25, cap_style="flat"))
    assert inked.area / 1600 == pytest.approx(darkness, abs=0.015)


@pytest.mark.parametrize("sizing", [{"fit": True}, {"scale": 3}, {"fit": True, "hide_covered": True}])
def test_the_spacing_is_on_paper_however_the_drawing_is_sized(tmp_path, sizing):
    mask = '<rect x="0" y="30" width="99" height="60" fill="white"/>'
    file = saved(tmp_path / "art.svg", svg(SQUARE.format("") + mask))
    sheet = plotterd.read_drawing(file, fill="hatch", fill_spacing="2mm", fill_angle=0, **BARE, **sizing)
    (lines,) = sheet.to_vpype().layers.values()
    paths = plotterd.Paths.from_lines(line * MM_PER_PX for line in lines)
    assert paths.bounds().width > 100
    assert gaps_between_level_lines(paths) == pytest.approx(2, rel=0.005)


def test_dedupe_leaves_a_hatched_shapes_outline_whole(tmp_path):
    file = saved(tmp_path / "art.svg", svg(SQUARE.format("")))
    sheet = plotterd.read_drawing(file, fill="hatch", fill_spacing=1, fill_angle=0, dedupe=True)
    (lines,) = sheet.to_vpype().layers.values()
    lengths_mm = plotterd.Paths.from_lines(lines).lengths() * MM_PER_PX
    assert sorted(lengths_mm) == pytest.approx([40] * 40 + [160], abs=0.1)


def test_the_paper_and_white_are_not_inked():
    body = '<rect width="100" height="100" fill="ivory"/>' + SQUARE.format("")
    body += '<circle cx="30" cy="30" r="9" fill="white"/><circle cx="70" cy="70" r="9" fill="ivory"/>'
    art, report = read(body, "hatch", 1.0)
    assert [layer.color for layer in art.layers] == [BLACK]
    assert any("2 fills" in note and "--hide-covered" in note for note in report.notes)


@pytest.mark.parametrize("background", ["", '<rect width="100" height="100" fill="#111"/>'])
def test_white_is_ink_on_dark_paper_or_when_there_is_no_other(background):
    ink = ink_by_color(
        background + SQUARE.format('fill="white"'), "hatch", 1.0, fill_by_darkness=True, **BARE
    )
    assert ink == {"#ffffff": pytest.approx(1600, rel=0.005)}


def test_a_pattern_is_not_taken_for_a_solid_fill():
    pattern = '<pattern id="p" width=".1" height=".1"><circle r="1"/></pattern>'
    body = pattern + '<path d="M0 30h60" stroke="red"/>' + SQUARE.format('fill="url(#p)"')
    assert ink_by_color(body, "hatch", hide_covered=True) == {"#ff0000": 60, BLACK: 160}


@pytest.mark.parametrize(
    ("style", "limit"), [("hatch", "2,000,000"), ("cross", "2,000,000"), ("concentric", "500,000")]
)
def test_too_many_lines_are_refused_with_the_limit_and_the_remedy(style, limit):
    with pytest.raises(InputError, match=f"limit is {limit}. Use a wider --fill-spacing"):
        read(SQUARE.format("") * 600, style, 0.01)


def test_the_command_and_pdread_take_every_option(tmp_path):
    lines = '<path d="M10 60h30M20 60h30M70 70h.2" stroke="black"/>'
    file = saved(
        tmp_path / "art.svg", svg(SQUARE.format("") + '<circle cx="50" cy="30" r="10" fill="white"/>' + lines)
    )
    flags = "--fill hatch --fill-spacing 1mm --no-fill-links --no-fill-edges"
    flags += " --hide-covered --dedupe --min-length 0.5mm"
    ink_mm = pytest.approx(1600 - 50 * math.pi + 40, rel=0.003)
    assert facts("export", file, *flags.split(), "-o", tmp_path / "out.svg")["pen_down_mm"] == ink_mm
    assert vpype_cli.execute(f"pdread {flags} '{file}'").length() * MM_PER_PX == ink_mm


@pytest.mark.parametrize(
    ("content", "options", "warning"),
    [
        (svg(SQUARE.format("")), {"fill_spacing": 1}, "no effect without"),
        (svg(SQUARE.format("")), {"fill": "concentric", "fill_angle": 5}, "no effect with"),
        (svg(SQUARE.format('fill="none" stroke="red"')), {"fill": "hatch"}, "no fill that a pen would ink"),
        ("IN;SP1;PU0,0;PD400,400;", {"fill": "hatch"}, "no effect on HP-GL"),
    ],
)
def test_an_option_that_can_do_nothing_is_named(tmp_path, content, options, warning):
    (told,) = plotterd.read_drawing(saved(tmp_path / "art", content), **options).summary["warnings"]
    assert warning in told
