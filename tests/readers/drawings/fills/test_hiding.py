import numpy as np
import pytest
import shapely

from plotterd.errors import InputError
from tests.geometry.tangles import filled
from tests.readers.drawings.fills.filling import BARE, SQUARE, ink_by_color, path_of, read, ruling

RED = "#ff0000"
BLACK = "#000000"
LINE = '<path d="M0 30h60" stroke="red"/>'


def seen(body, *arguments, **options):
    return ink_by_color(body, *arguments, hide_covered=True, **options)


def pile(seed):
    """Tangled shapes of a colour each, as SVG; and by colour, their rings, regions and what covers them."""
    random = np.random.default_rng(seed)
    body, shapes = "", {}
    for number in range(8):
        rings = random.uniform(0, 50, (random.integers(1, 3), 5, 2)) + random.uniform(0, 50, 2)
        rule = random.choice(["nonzero", "evenodd"])
        color = f"#0000{number:02x}"
        body += path_of(rings, f'fill="{color}" fill-rule="{rule}" stroke="red"')
        shapes[color] = rings, filled(rings, rule)
    regions = [region for _, region in shapes.values()]
    return body, {
        color: (rings, region, shapely.union_all(regions[number + 1 :]))
        for number, (color, (rings, region)) in enumerate(shapes.items())
    }


@pytest.mark.parametrize("seed", range(10))
def test_strokes_and_hatching_are_what_shapely_leaves_of_them(seed):
    body, shapes = pile(seed)
    expected = {RED: 0}
    for color, (rings, region, cover) in shapes.items():
        expected[RED] += sum(shapely.LinearRing(ring).difference(cover).length for ring in rings)
        if hatching_mm := region.difference(cover).intersection(ruling(1)).length:
            expected[color] = hatching_mm
    assert seen(body, "hatch", 1.0, fill_angle=0, **BARE) == pytest.approx(expected)


@pytest.mark.parametrize("style", ["hatch", "cross", "concentric"])
@pytest.mark.parametrize("seed", range(3))
def test_linked_fills_keep_to_what_is_seen_and_leave_none_of_it_bare(seed, style):
    body, shapes = pile(seed)
    art, _ = read(body, style, 1.0, hide_covered=True)
    ink = {layer.color: layer.paths.to_shapely() for layer in art.layers}
    for color, (_, region, cover) in shapes.items():
        visible = region.difference(cover)
        lines = ink.get(color, shapely.LineString())
        assert lines.is_empty or visible.buffer(1e-6).covers(lines)
        inner = shapely.points(shapely.get_coordinates(visible.buffer(-1.05)))
        assert (shapely.distance(inner, lines) < 1).all()


@pytest.mark.parametrize(
    "paint", ['fill="white"', 'fill="#fefefe" stroke="white"', 'fill="blue"', 'fill="white" opacity="0.98"']
)
def test_a_white_or_unstroked_mask_hides_without_being_inked(paint):
    assert seen(LINE + SQUARE.format(paint)) == {RED: 20}


def test_a_stroked_shape_hides_and_is_drawn():
    assert seen(LINE + SQUARE.format('fill="white" stroke="black"')) == {RED: 20, BLACK: 160}


def test_fills_that_mask_no_stroke_keep_their_outlines():
    body = SQUARE.format("") + '<rect x="30" y="30" width="40" height="40" fill="blue"/>' + LINE
    assert seen(body) == {BLACK: 120, "#0000ff": 160, RED: 60}


@pytest.mark.parametrize("paint", ['fill="none"', 'fill-opacity="0.5"', 'opacity="0.9"', 'fill="#0008"'])
def test_what_can_be_seen_through_hides_nothing(paint):
    assert seen(LINE + SQUARE.format(f'{paint} stroke="black"')) == {RED: 60, BLACK: 160}


def test_lines_show_through_a_hole_and_outside_the_masks_clip():
    ring = '<path d="M10 10h40v40h-40z M20 20v20h20v-20z" fill="white"/>'
    assert seen(LINE + ring) == {RED: 40}
    clip = '<clipPath id="c"><rect width="25" height="99"/></clipPath>'
    assert seen(clip + LINE + SQUARE.format('fill="white" clip-path="url(#c)"')) == {RED: 45}


def test_a_background_hides_only_what_came_before_it():
    background = '<rect width="100" height="100" fill="#fec"/>'
    assert seen(background + SQUARE.format('stroke="black"') + background + LINE, "hatch") == {RED: 60}
    with pytest.raises(InputError, match="--hide-covered"):
        seen(LINE + background)


def test_a_line_along_a_masks_edge_is_half_seen_and_stays():
    outline = SQUARE.format('fill="none" stroke="red"')
    assert seen(outline + SQUARE.format('fill="white"')) == {RED: pytest.approx(160)}
    beside = '<rect x="50" y="20" width="9" height="15" fill="white"/>'
    assert seen(outline + SQUARE.format('fill="white"') + beside) == {RED: pytest.approx(145)}


def test_a_fill_of_no_width_neither_hides_nor_doubles_a_line():
    assert seen(LINE + '<path d="M10 30h10h10" stroke="black"/>') == {RED: pytest.approx(60), BLACK: 20}


def test_a_curve_and_a_dot_on_a_masks_edge_stay_whole():
    circle = '<circle cx="50" cy="50" r="20" {}/>'
    dot = '<path d="M70 50h0" stroke="red" stroke-linecap="round"/>'
    art, _ = read(
        circle.format('fill="none" stroke="red"') + dot + circle.format('fill="#fff"'), hide_covered=True
    )
    assert art.paths().lengths() == pytest.approx([40 * np.pi, 0], rel=0.001)


def test_tiles_draw_a_shared_edge_once():
    tile = '<rect x="{}" y="10" width="10" height="10" fill="white" stroke="black"/>'
    assert seen(tile.format(10) + tile.format(20)) == {BLACK: 70}
