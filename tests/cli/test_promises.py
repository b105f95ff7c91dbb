"""What must hold from the data to the file, whichever stages lie between."""

import json
from pathlib import Path

import numpy as np
import pytest
from ezdxf.addons.hpgl2 import api as hpgl2

from tests.commands import run
from tests.contour.bilinear import exact_arcs
from tests.geometry import hausdorff

TOLERANCE_MM = 0.2
FULL_SIZE = ("--plain", "--paper", "200x200mm", "--margin", 0, "--tolerance", TOLERANCE_MM)


def written_lines(path):
    features = json.loads(Path(path).read_text())["features"]
    return [np.array(feature["geometry"]["coordinates"]) for feature in features]


def test_a_grid_map_spends_the_tolerance_and_no_more():
    axis = np.linspace(0, 200, 41)
    z = np.sin(axis / 17) * np.cos(axis[:, None] / 23) + np.random.default_rng(0).normal(0, 0.02, (41, 41))
    np.savez("waves.npz", z=z, x=axis, y=axis)
    run("contour", "waves.npz", "--levels", 0.3, *FULL_SIZE, "-o", "waves.geojson")
    exact = list(exact_arcs(z, axis, axis, 0.3, samples=40))
    assert 0.7 * TOLERANCE_MM < hausdorff(written_lines("waves.geojson"), exact) <= TOLERANCE_MM


def test_a_curved_surface_keeps_the_tolerance():
    corners = [(0, 0), (200, 0), (200, 200), (0, 200)]
    points = np.vstack([corners, np.random.default_rng(0).uniform(0, 200, (40, 2))])
    np.savetxt("bowl.txt", np.column_stack([points, ((points - 100) ** 2).sum(axis=1)]))
    radii = np.arange(10, 100, 7)
    levels = ",".join(str(radius**2) for radius in radii)
    surface = ("--method", "poly", "--whole-hull")
    run("contour", "bowl.txt", *surface, "--levels", levels, *FULL_SIZE, "-o", "bowl.geojson")
    turn = np.linspace(0, 2 * np.pi, 721)
    circles = [100 + radius * np.column_stack([np.cos(turn), np.sin(turn)]) for radius in radii]
    assert hausdorff(written_lines("bowl.geojson"), circles) <= TOLERANCE_MM


def test_a_file_takes_up_the_backlash_of_its_machine():
    Path("loose.toml").write_text('extends = "hpgl"\n[calibration]\nbacklash_x_mm = 0.5\n')
    Path("zigzag.hpgl").write_text("IN;SP1;PU1000,1000;PD3000,1400,2000,1800;PU;")
    run("export", "zigzag.hpgl", "-d", "loose.toml", "--no-optimize", "-o", "out.hpgl")

    player = hpgl2.record_plotter_output(b"\x1b%1B" + Path("out.hpgl").read_bytes(), hpgl2.MergeControl.NONE)
    ((_, _, line),) = player.recordings()
    pen_x = 1000
    pen_path = []
    for motor_x, _ in line.vertices():
        pen_x = np.clip(pen_x, motor_x - 10, motor_x + 10)  # half the play, in steps of 0.025 mm
        pen_path.append(pen_x)
    assert (max(pen_path), pen_path[-1]) == pytest.approx((3000, 2000), abs=0.5)
