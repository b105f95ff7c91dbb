"""Typed units and spellings through each front end, and names on their way to the terminal."""

import logging
import re

import click
import numpy as np
import pytest
import vpype_cli

from plotterd import make_map, read_drawing
from plotterd.errors import InputError
from plotterd.heights import Ground, Survey
from tests.commands import facts, refusal, run, save_hill
from tests.terrain.placing import mapped

HOSTILE = "a\x1b]0;x\x07\x9b2J\u202e\r\nFORGED"
LINE = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="9cm" height="9cm"><path d="M9 9H99" stroke="red"/></svg>'
)


def slope(**ground):
    """It rises by 30 over a square of 100, and has one far point."""
    x, y = np.array([(0, 0), (100, 0), (100, 100), (0, 100), (50, 50), (260, 50)], float).T
    return Survey(x, y, np.minimum(0.3 * x, 30) + 0.5, Ground(**ground))


@pytest.mark.parametrize(
    ("unit", "typed", "interval"),
    [("m", "10m", 10), ("m", "20ft", 6.096), ("ft", "20 feet", 20), ("ft", "1 fathom", 6), ("", "500cm", 5)],
)
def test_an_interval_is_converted_to_the_unit_of_the_heights(unit, typed, interval):
    drawn, report = mapped(slope(z_unit=unit), interval=typed, plain=True)
    assert drawn.terrain.levels.interval == interval
    assert any("taken as metres" in warning for warning in report.warnings) == (not unit)


@pytest.mark.parametrize(
    ("options", "way_out"),
    [({"levels": "10,20ft"}, "--data-height-unit"), ({"max_edge": "9ft"}, "--coordinates")],
)
def test_feet_are_refused_for_data_of_no_stated_unit(options, way_out):
    with pytest.raises(InputError, match=way_out):
        mapped(slope(), **options)


@pytest.mark.parametrize(("typed", "east"), [("40m", 100), ("60m", 260)])
def test_a_distance_is_converted_to_the_unit_of_the_coordinates(typed, east):
    drawn, _ = mapped(slope(unit_m=0.3048, xy_unit="ft"), max_edge=typed, plain=True)
    assert drawn.terrain.space.surface.mesh.lines().bounds().right == east


@pytest.mark.parametrize(("coordinates", "step"), [("metres", 30.48), ("feet", 100)])
def test_cell_size_and_grid_step_take_units(coordinates, step):
    z = np.add.outer(np.arange(5.0), np.arange(5.0))
    sheet = make_map(z, cell_size="100ft", grid_step="15.24m", coordinates=coordinates, plain=True)
    assert max(paths.points.max(initial=0) for paths in sheet.contours.values()) == pytest.approx(4 * step)
    assert float(re.search(rb"cellsize +(\S+)", sheet.to_bytes("ASC"))[1]) == pytest.approx(step / 2)


def test_flags_keywords_and_devices_take_other_spellings(tmp_path):
    (tmp_path / "art.svg").write_text(LINE)
    ours = read_drawing(tmp_path / "art.svg", device="hp7475a", center=True, optimize=False)
    theirs = read_drawing(tmp_path / "art.svg", device="HP 7475A", centre=True, optimise=False)
    typed = ["--Centre", "--no_optimise", "-d", "HP 7475A", "--format", "HP-GL", "-o", tmp_path / "out"]
    run("EXPORT", tmp_path / "art.svg", *typed)
    assert ours.to_bytes("hpgl") == theirs.to_bytes("hpgl") == (tmp_path / "out").read_bytes()


def test_a_reading_reaches_the_user(tmp_path):
    np.save(tmp_path / "z.npy", np.add.outer(np.arange(5.0), np.arange(5.0)))
    summary = facts(
        "contour", tmp_path / "z.npy", "--cell-size", "2,5", "--plain", "-o", tmp_path / "map.svg"
    )
    assert any("2 across and 5 up" in warning for warning in summary["warnings"])


def test_in_the_plug_in_only_a_bare_length_on_paper_is_in_pixels(tmp_path):
    hill = save_hill(tmp_path / "hill.npz", 9)
    options = (
        "--plain --frame all --coordinates m --scale 1:1000 --max-edge 20 --margin 0,5cm --origin 96,1in"
    )
    document = vpype_cli.execute(f"contour {options} {hill} pdmerge -t 0,1mm")
    left, _, _, bottom = document.bounds()
    assert (left, document.page_size[1] - bottom) == pytest.approx((96, 96))


def assert_harmless(text):
    assert "FORGED" in text
    assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]|^FORGED", text, re.MULTILINE)


@pytest.fixture
def table(tmp_path):
    path = tmp_path / f"{HOSTILE}.csv"
    path.write_text(
        f'x,y,"z {HOSTILE.replace(chr(13) + chr(10), " ")}"\n0,0,1\n9,0,2\n9,9,5\n0,9,3\n4,5,7\n4,5,8\n3,3,\n'
    )
    return path


def test_names_reach_the_terminal_without_control_characters(table, tmp_path, monkeypatch):
    monkeypatch.setenv("PLOTTERD_HOME", str(tmp_path))
    (tmp_path / "profiles").mkdir()
    name = HOSTILE.encode("unicode_escape").decode().replace("\\x", "\\u00")
    (tmp_path / "profiles" / f"{HOSTILE}.toml").write_text(f'extends = "hp7475a"\nname = "{name}"')
    plot = [
        "contour",
        table,
        "--plain",
        "--list",
        "-d",
        HOSTILE,
        "-p",
        "SIM",
        "-o",
        table.with_suffix(".svg"),
    ]
    for command in (plot, ["jobs"], ["devices"], ["devices", HOSTILE]):
        assert_harmless(run(*command).output)
    for command in (
        [HOSTILE],
        [f"--{HOSTILE}"],
        ["jobs", HOSTILE],
        ["contour", table, f"--{HOSTILE}"],
        ["contour", table, "--method", HOSTILE],
        ["contour", table, "--columns", "a,b,z"],
        ["export", HOSTILE, "-o", tmp_path / "out.svg"],
        ["resume", HOSTILE],
    ):
        assert_harmless(refusal(*command).replace("forged", "FORGED"))


def test_names_reach_python_and_the_plug_in_s_log_without_control_characters(table, caplog):
    assert_harmless(str(make_map(table, plain=True)))
    with pytest.raises(InputError) as fault:
        make_map(HOSTILE)
    assert_harmless(str(fault.value))
    with caplog.at_level(logging.INFO):
        vpype_cli.execute(f"contour --plain '{table}'", global_opt="-v")
    assert_harmless("\n".join(caplog.messages))
    with pytest.raises(click.ClickException) as fault:
        vpype_cli.execute(f"contour '{HOSTILE}'")
    assert_harmless(fault.value.format_message())
