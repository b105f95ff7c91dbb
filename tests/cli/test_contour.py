import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from plotterd.devices.bed import mount
from plotterd.devices.catalog import load_profile
from tests.commands import facts, refusal, run, svg_lines
from tests.geometry import hausdorff


def test_the_demo_leaves_hpgl_a_preview_and_matching_ink():
    summary = facts("demo")
    assert Path("plotterd-demo/map.hpgl").read_bytes().startswith(b"IN;")
    assert Image.open("plotterd-demo/map.png").width > 1000
    assert hausdorff(svg_lines("plotterd-demo/ink.svg"), svg_lines("plotterd-demo/map.svg"), samples=0) < 0.02
    assert summary["seconds"] == pytest.approx(summary["plotted_seconds"], rel=0.03)
    assert summary["warnings"] == []


def test_without_options_an_svg_is_named_after_the_data(hill):
    assert "Wrote hill.svg" in run("contour", hill).stdout
    assert len(svg_lines("hill.svg")) > 20


def test_json_gives_the_figures_of_what_was_written(hill):
    summary = facts("contour", hill, "--plain", "--levels", "20,50", "-o", "a.svg")
    lines = svg_lines("a.svg")
    assert (summary["levels"], summary["paths"], summary["warnings"]) == ([20, 50], len(lines), [])
    assert summary["pen_down_mm"] == pytest.approx(lines.lengths().sum(), rel=0.003)
    assert summary["pen_up_mm"] == pytest.approx(lines.travel((0, 0)), abs=0.2)
    assert summary["tolerance_mm"] == pytest.approx(0.01)
    assert summary["seconds"] > summary["pen_down_mm"] / 381


def test_geojson_and_the_listing_are_in_data_coordinates(hill):
    summary = facts("contour", hill, "--plain", "--levels", 50, "--list", "-o", "a.geojson")
    (feature,) = json.loads(Path("a.geojson").read_text())["features"]
    radii = np.hypot(*(np.array(feature["geometry"]["coordinates"]) - (246, 287)).T)
    assert radii == pytest.approx(np.sqrt(8 * 41**2 * np.log(95 / 50)), abs=0.3)
    assert feature["properties"]["level"] == 50
    assert [(line["level"], line["open"]) for line in summary["lines"]] == [(50, False)]


@pytest.mark.parametrize("device", ["hp7475a", "hp-large", "axidraw-v3", "grbl-servo", "calcomp-1043"])
def test_on_paper_north_is_up_and_the_map_is_centred_in_reach(device, hill):
    run(
        "contour",
        hill,
        "--plain",
        "--levels",
        "0.5,90",
        "-d",
        device,
        "--port",
        "sim",
        "--ink",
        "ink.svg",
        "--margin",
        0,
    )
    ink, (left, bottom, right, top) = svg_lines("ink.svg"), mount(load_profile(device)).page.reach
    summit = ink[int(np.flatnonzero(ink.closed)[0])]
    middle = (summit.min(axis=0) + summit.max(axis=0) - (left + right, bottom + top)) / 2
    assert middle / (top - bottom) == pytest.approx((46 / 400, 87 / 400), abs=0.003)


def test_every_device_language_is_written_by_its_extension(hill):
    for device, name, start in [("hp7475a", "a.plt", b"IN;"), ("calcomp-1043", "a.pci", b"\x02 ")]:
        run("contour", hill, "-d", device, "-o", name)
        assert Path(name).read_bytes().startswith(start)
    run("contour", hill, "-d", "grbl-z", "-o", "a.gcode", "--pens", 1)
    assert b"G21" in Path("a.gcode").read_bytes()
    piped = run("contour", hill, "-d", "hp7475a", "-o", "-", "--format", "hpgl")
    assert piped.stdout_bytes == Path("a.plt").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("gone.tif", 2, "gone.tif"),
        ("cut.npz", 2, "cut.npz"),
        ("flat.npy", 2, "7"),
        ("void.npy", 2, "void.npy"),
        ("hill.npz --levels 500", 2, "94.82"),
        ("hill.npz --interval 1e-6", 2, "94.82"),
        ("hill.npz --interval ten", 2, '--interval: "ten" is not a number'),
        ("hill.npz --margin 1furlong", 2, "Unknown unit"),
        ("hill.npz -d hp7475", 2, "Did you mean hp7475a"),
        ("hill.npz -d bad.toml", 2, "step_mm"),
        ("hill.npz -d hp7475a --paper a1", 2, "takes a4, a3"),
        ("hill.npz -d hp7475a --pens 5", 2, "pens in use"),
        ("hill.npz -o a.gcode", 2, "-d"),
        ("hill.npz -o a.pdf", 2, "--format"),
        ("hill.npz -o none/a.svg", 2, "folder does not exist"),
        ("hill.npz --port sim", 2, "needs a device"),
        ("hill.npz -d hp7475a --port auto", 2, "USB id"),
        ("hill.npz -d hp7475a --port ./no-port", 3, "no port"),
        ("hill.npz -d hp7475a --port flat.npy", 3, "not a serial port"),
    ],
)
def test_bad_input_gets_one_message_and_the_output_is_untouched(arguments, status, words, hill):
    np.save("flat.npy", np.full((5, 5), 7.0))
    np.save("void.npy", np.full((5, 5), np.nan))
    Path("cut.npz").write_bytes(hill.read_bytes()[:500])
    Path("bad.toml").write_text('extends = "hp7475a"\nstep_mm = 0')
    Path("kept.svg").write_text("mine")
    message = refusal("contour", *arguments.split(), "-o", "kept.svg", status=status)
    assert words in message
    assert message.count("Error:") == 1
    assert Path("kept.svg").read_text() == "mine"


def test_a_name_with_control_codes_stays_text(hill):
    odd = hill.rename("a\x1b[2J;PU<b>.npz")
    result = run("contour", odd, "-d", "hp7475a", "-o", "a.hpgl", "-o", "a.svg", "--title", "\x03;SP9;LB<x>")
    assert "\x1b" not in result.output
    assert not {b"LB", b"SP9"} & {each[:3].rstrip(b"<") for each in Path("a.hpgl").read_bytes().split(b";")}
    assert len(svg_lines("a.svg"))


def test_help_and_import_load_nothing_heavy():
    script = (
        "import sys, plotterd; from plotterd.cli.main import plotterd as cli, COMMANDS\n"
        "for words in [[], *([name] for name in COMMANDS)]: cli([*words, '--help'], standalone_mode=False)\n"
        "sys.exit(' '.join({'numpy', 'numba', 'rich', 'fastapi', 'vpype'} & set(sys.modules)) or 0)"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")


def test_real_terrain_goes_from_geotiff_to_the_emulator(real_data):
    words = ["-d", "hp7475a", "--paper", "a3", "-o", "map.hpgl", "-o", "map.png", "--port", "sim"]
    summary = facts("contour", real_data / "N00E010_utm.tif", *words)
    assert summary["emulator_faults"] == 0
    assert summary["seconds"] == pytest.approx(summary["plotted_seconds"], rel=0.03)


def test_a_scattered_method_takes_a_grids_nodes_as_points(hill):
    words = "contour", hill, "--plain", "--levels", 50, "--margin", 0, "--paper", "200x200mm"
    summary = facts(*words, "--method", "akima")
    assert summary["pen_down_mm"] == pytest.approx(np.pi * np.sqrt(8 * 41**2 * np.log(95 / 50)), rel=0.002)
    assert "cannot go with" in refusal(*words, "--method", "consys", "--draw-mesh")


def test_plain_contours_keep_a_spike_and_point_it_out(hill):
    with np.load(hill) as arrays:
        z = arrays["z"]
    z[5, 5] = 900
    np.save("spiky.npy", z)
    summary = facts("contour", "spiky.npy", "--plain", "--levels", 500)
    assert (summary["paths"], "kept" in summary["warnings"][0]) == (1, True)
    assert "No level" in refusal("contour", "spiky.npy", "--levels", 500)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--plain --title Hi --index-pen 2", "--title, --index-pen have no effect with --plain"),
        ("--no-optimize --effort 5", "--effort has no effect with --no-optimize"),
        ("--pen-speed 9=10", "pen 9, which draws nothing"),
        ("-d axidraw-v3 --paper a3", "reaches only 300 x 218 mm"),
    ],
)
def test_an_option_that_cannot_act_gets_a_warning(arguments, words, hill):
    assert words in run("contour", hill, *arguments.split()).stderr
