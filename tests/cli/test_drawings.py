from pathlib import Path

import numpy as np
import pytest

from plotterd.paths import Paths, affine
from tests.commands import facts, refusal, run, svg_lines
from tests.geometry import farthest, hausdorff


def save_svg(body, width=297, height=210):
    size = f'width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}"'
    Path("in.svg").write_text(
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} fill="none" stroke="black">{body}</svg>'
    )
    return "in.svg"


def ink_of(drawing, device, *options):
    run("plot", drawing, "-d", device, "--port", "sim", "--ink", "ink.svg", *options)
    return svg_lines("ink.svg")


@pytest.mark.parametrize("device", ["hp7475a", "axidraw-v3", "grbl-z"])
def test_size_and_position_on_the_paper_are_kept(device):
    ink = ink_of(save_svg('<polyline points="30,40 130,40 130,60"/>'), device)
    assert hausdorff(ink, [[(30, 170), (130, 170), (130, 150)]]) < 0.02


def test_an_upright_page_is_turned_and_not_mirrored():
    run(
        "export",
        save_svg('<polyline points="30,40 130,40 130,60"/>', 210, 297),
        "-d",
        "hp7475a",
        "-o",
        "a.hpgl",
    )
    ink = ink_of("a.hpgl", "hp7475a", "--raw")
    assert hausdorff(ink, [[(40, 30), (40, 130), (60, 130)]]) < 0.02


def test_what_does_not_fit_is_reported_and_clipped_or_scaled_only_on_request():
    wide = save_svg('<line x1="0" y1="100" x2="297" y2="100"/>')
    assert "12.32 mm outside" in refusal("export", wide, "-d", "hp7475a", "-o", "a.hpgl")
    clipped = facts("export", wide, "-d", "hp7475a", "-o", "a.hpgl", "--clip")
    assert clipped["pen_down_mm"] == pytest.approx(11040 * 0.02488, abs=0.05)
    assert "Clipped 22 mm" in clipped["warnings"][0]
    fitted = facts("export", wide, "-d", "hp7475a", "-o", "a.hpgl", "--fit", "--margin", "2cm")
    assert fitted["pen_down_mm"] == pytest.approx(257, abs=0.05)


def test_a_drawing_that_only_lies_wrong_can_be_centred():
    cornered = save_svg('<line x1="0" y1="0" x2="100" y2="0"/>')
    assert "--center" in refusal("export", cornered, "-d", "hp7475a", "-o", "a.hpgl")
    x, y = 10 + 5520 * 0.02488, 4 + 3860.5 * 0.02488
    assert hausdorff(ink_of(cornered, "hp7475a", "--center"), [[(x - 50, y), (x + 50, y)]]) < 0.02


def test_a_drawing_is_fitted_to_paper_that_the_machine_takes():
    large = save_svg('<circle cx="99" cy="99" r="90"/>', 420, 297)
    papers = [
        facts("export", large, "--fit", "-d", name, "-o", "a.png")["paper"]
        for name in ("axidraw-v3", "axidraw-a3")
    ]
    assert papers == ["a4", "a3"]


def test_an_enlarged_curve_keeps_the_tolerance():
    run("export", save_svg('<circle cx="9" cy="9" r="1"/>'), "--fit", "-o", "a.svg")
    circle = (148.5, 105) + 95 * np.column_stack(
        [f(np.linspace(0, 2 * np.pi, 4000)) for f in (np.cos, np.sin)]
    )
    assert hausdorff(svg_lines("a.svg"), [circle]) < 0.015


def test_the_summary_compares_before_and_after():
    xs = np.random.default_rng(0).permutation(np.arange(20, 220, 2))
    dashes = save_svg("".join(f'<line x1="{x}" y1="99" x2="{x + 2}" y2="99"/>' for x in xs))
    summary = facts("export", dashes, "-d", "hp7475a", "-o", "a.hpgl")
    assert (summary["before"]["paths"], summary["paths"], summary["points"]) == (100, 1, 2)
    assert summary["seconds"] < summary["before"]["seconds"] / 3
    assert "before: 100 lifts" in run("export", dashes, "-o", "a.svg").stdout


def test_layers_are_pens_and_only_chosen_ones_are_drawn():
    layers = save_svg(
        "".join(f'<g id="layer{k}"><circle cx="99" cy="99" r="{10 * k}"/></g>' for k in (1, 2, 3))
    )
    assert sorted(ink_of(layers, "hp7475a", "--pens", "1,3").lengths() / np.pi) == pytest.approx(
        [20, 60], abs=0.1
    )


def test_the_input_is_never_replaced():
    assert "replace the input" in refusal("export", save_svg('<circle r="5"/>'), "-o", "./in.svg")


def test_raw_refuses_what_it_cannot_honour():
    Path("a.hpgl").write_text("IN;SP1;PD100,100;PU;")
    assert "--fit" in refusal("plot", "a.hpgl", "--raw", "--fit", "-d", "hp7475a", "--port", "sim")
    assert "is HP-GL" in refusal("plot", "a.hpgl", "--raw", "-d", "grbl-z", "--port", "sim")
    Path("a.gcode").write_text("G21\nG90\nG0 X5 Y5\n")
    assert "is not HP-GL" in refusal("plot", "a.gcode", "--raw", "-d", "hp7475a", "--port", "sim")
    assert "is SVG" in refusal("plot", save_svg(""), "--raw", "-d", "hp7475a", "--port", "sim")


@pytest.mark.parametrize("name", ["multi_skull.svg", "multilayer.svg", "quick_draw_liked_1.svg"])
def test_real_svg_keeps_its_ink(name, real_data):
    import vpype

    summary = facts("export", real_data / name, "-o", "a.svg", "--merge", 0)
    peer = vpype.read_multilayer_svg(str(real_data / name), quantization=0.1, crop=False)
    ours, px_mm = svg_lines("a.svg"), 25.4 / 96
    lines = Paths.from_lines(line for layer in peer.layers.values() for line in layer)
    lines = lines.transformed(affine(px_mm, -px_mm, 0, peer.page_size[1] * px_mm))
    allowed_mm = summary["tolerance_mm"] + 0.002  # with the SVG's own rounding
    assert farthest(lines, ours, samples=0) <= allowed_mm
    assert farthest(ours.take(ours.lengths() > 0), lines, samples=0) <= allowed_mm  # vpype drops dots


def test_real_hpgl_keeps_its_ink(real_data):
    source = real_data / "demo-g.hpgl"
    summary = facts("export", source, "-d", "hpgl", "-o", "a.hpgl")
    run("export", source, "-d", "hpgl", "-o", "before.svg", "--no-optimize")
    run("export", "a.hpgl", "-d", "hpgl", "-o", "after.svg", "--no-optimize")
    assert (
        hausdorff(svg_lines("before.svg"), svg_lines("after.svg")) <= summary["tolerance_mm"] + 0.025 / 2**0.5
    )


@pytest.mark.parametrize(("flags", "ink_mm"), [((), 150), (("--dedupe",), 50), (("--scale", "1:2"), 75)])
def test_a_stroke_that_is_drawn_over_again_stays_so(flags, ink_mm):
    retraced = save_svg('<polyline points="10,10 60,10 10,10 60,10"/>')
    summary = facts("export", retraced, "-d", "axidraw-v3", "-o", "a.svg", *flags)
    assert summary["pen_down_mm"] == pytest.approx(ink_mm, abs=0.05)


def test_a_curve_keeps_the_tolerance_when_it_is_fitted():
    summary = facts(
        "export", save_svg('<circle cx="9" cy="9" r=".5"/>'), "--fit", "--paper", "a4", "-o", "a.svg"
    )
    angles = np.linspace(0, 2 * np.pi, 3000)
    circle = (148.5, 105) + 95 * np.column_stack([np.cos(angles), np.sin(angles)])
    assert (
        hausdorff(svg_lines("a.svg"), [circle]) < summary["tolerance_mm"] + 0.018
    )  # and half a step's diagonal
