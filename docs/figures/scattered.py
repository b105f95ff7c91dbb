"""The pictures of docs/scattered.md. Run `python docs/figures/scattered.py`."""

import io
from importlib.resources import files
from pathlib import Path

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from PIL import Image

from plotterd.contour.scattered import triangulated_surface
from plotterd.drawing import PEN_COLORS
from plotterd.paths import Floats, Paths
from plotterd.surface.boundary import Boundary
from plotterd.surface.options import SurveyOptions

IMAGES = Path(__file__).parents[1] / "images"
TABLE = np.loadtxt(str(files("plotterd.samples") / "akima-table1.csv"), delimiter=",", skiprows=1)
TABLE_LEVELS = np.arange(2.5, 70, 2.5)


def draw(
    axes: Axes,
    title: str,
    rows: Floats,
    levels: Floats,
    method: str | None = None,
    boundary: shapely.Polygon | None = None,
    draw_mesh: bool = False,
    **options: object,
) -> None:
    """What `plotterd contour --plain` draws of the x, y, z rows, with a dot on each point."""
    chosen = SurveyOptions(**options, smooth=method is None)
    limits = Boundary(boundary, chosen.curved, chosen.undrawn) if boundary else None
    surface = triangulated_surface(rows[:, :2], rows[:, 2], method or "linear", chosen, limits)
    if draw_mesh:
        axes.add_collection(LineCollection(list(surface.mesh.lines()), color="#9db4c8", lw=0.6))
    if limits:
        axes.add_collection(LineCollection(list(limits.drawn()), color="#1a1a1a", lw=1.3))
    lines = Paths.concatenate(surface.contours(levels, 0.005))
    axes.add_collection(LineCollection(list(lines), color=PEN_COLORS[0], lw=0.8))
    axes.plot(rows[:, 0], rows[:, 1], ".", color=PEN_COLORS[3], ms=3)
    axes.set_title(title, fontsize=11)
    axes.set_aspect("equal")
    axes.margins(0.02)
    axes.set_axis_off()


def panels(rows: int, columns: int) -> list[Axes]:
    figure = Figure((12, rows * (9.6 / columns + 0.35)), layout="constrained")
    return list(figure.subplots(rows, columns).flat)


def save(name: str, axes: Axes) -> None:
    picture = io.BytesIO()
    axes.get_figure(root=True).savefig(picture, dpi=110)
    Image.open(picture).convert("RGB").quantize(64).save(IMAGES / f"scattered-{name}.png", optimize=True)


def methods() -> None:
    """A smooth field, and a bank between two flat terraces."""
    x, y = np.random.default_rng(3).random((2, 120)) * [[25], [20]]
    x[:20], y[:20] = np.tile(np.linspace(0, 25, 10), 2), np.repeat([0, 20], 10)
    bank = np.column_stack([x, y, 5 * np.tanh(x - 12 - 3 * np.sin(y / 4))])
    choices = {"--method linear": "linear", "default": None, "--method akima": "akima"}
    axes = panels(2, 4)
    for row, (rows, levels) in enumerate([(TABLE, TABLE_LEVELS), (bank, np.arange(-8.75, 9, 0.7))]):
        for column, (title, method) in enumerate(choices.items()):
            draw(axes[4 * row + column], title, rows, levels, method)
        draw(axes[4 * row + 3], "--method poly --degree 4", rows, levels, "poly", degree=(4, 4))
    save("methods", axes[0])


def akima() -> None:
    axes, levels = panels(1, 3), np.arange(5.0, 70, 5)
    for panel, rows in zip(axes, (TABLE[TABLE[:, 3] == 1], TABLE), strict=False):
        draw(panel, f"{len(rows)} points", rows, levels, "akima", whole_hull=True)
    draw(axes[2], "50 points, --slopes cubic", TABLE, levels, "akima", whole_hull=True, slopes="cubic")
    save("akima", axes[0])


def meshes() -> None:
    axes = panels(1, 3)
    for panel, rule in zip(axes, ("delaunay", "greedy", "front"), strict=True):
        options = {"triangulation": rule, "whole_hull": True, "draw_mesh": True}
        draw(panel, rule, TABLE, np.arange(10.0, 70, 10), "linear", **options)
    save("meshes", axes[0])


def boundaries() -> None:
    """Ideal flow past a cylinder, whose stream function is known at the boundary's vertices too."""
    hole = 4 * np.exp(2j * np.pi * np.arange(10) / 10)
    along, across = np.linspace(-12, 12, 9), np.linspace(-9, 9, 7)[1:-1]
    wall = np.concatenate([along - 9j, 12 + 1j * across, 9j - along, -12 - 1j * across])
    inner = np.outer([5.2, 6.4, 7.8], np.exp(2j * np.pi * np.arange(20) / 20)).ravel()
    places = np.concatenate([wall, hole, inner, np.add.outer([-9.8, 9.8], [-6j, -3j, 0, 3j, 6j]).ravel()])
    rows = np.column_stack([places.real, places.imag, (places + 16 / places).imag])
    region = shapely.Polygon(rows[:28, :2], [rows[28:38, :2]])
    axes, levels = panels(1, 2), np.arange(-7.5, 8)
    draw(axes[0], "--method linear --draw-mesh", rows, levels, "linear", region, draw_mesh=True)
    title = "--method akima --slopes cubic --curved 29-29 --undrawn 9-14,23-28"
    draw(axes[1], title, rows, levels, "akima", region, slopes="cubic", curved="29-29", undrawn="9-14,23-28")
    save("boundary", axes[0])


if __name__ == "__main__":
    for picture in (methods, akima, meshes, boundaries):
        picture()
