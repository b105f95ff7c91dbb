"""Makes docs/images/optimizer.png."""

import io
from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from PIL import Image

from plotterd import Paths, contour_grid, order
from plotterd.drawing import PEN_COLORS

WIDTH_MM = 100
HILLS = ((28, 30, 17, 1.0), (70, 66, 14, 0.9), (76, 22, 9, 0.55), (24, 78, 10, -0.6), (52, 46, 6, 0.3))


def rolling_contours() -> Paths:
    x = np.linspace(0, WIDTH_MM, 150)
    y = x[:, None]
    z = 0.05 * np.sin(x / 3.1 + np.cos(y / 5)) * np.cos(y / 3.7)
    z += sum(height * np.exp(-((x - u) ** 2 + (y - v) ** 2) / (2 * size**2)) for u, v, size, height in HILLS)
    return Paths.concatenate(contour_grid(z, np.arange(-0.56, 1.1, 0.08), x=x, y=x).values())


given = rolling_contours()
panels = {
    "Level by level": given,
    "Ordered": order(given),
    "Ordered, with spread seams": order(given, spread_seams=True),
}
figure = Figure((12, 4.4), layout="constrained")
for axes, (title, paths) in zip(figure.subplots(1, 3), panels.items(), strict=True):
    moves = np.stack([np.vstack([(0, 0), paths.ends[:-1]]), paths.starts], axis=1)
    axes.add_collection(LineCollection(list(paths), color=PEN_COLORS[0], lw=0.6))
    axes.add_collection(LineCollection(list(moves), color=PEN_COLORS[3], lw=1.1))
    axes.plot(*paths.starts.T, ".", color=PEN_COLORS[3], ms=4)
    axes.set_title(f"{title}: {paths.travel((0, 0)):,.0f} mm", fontsize=11)
    axes.set_aspect("equal")
    axes.margins(0.02)
    axes.set_axis_off()
picture = io.BytesIO()
figure.savefig(picture, dpi=110)
images = Path(__file__).parents[1] / "images"
Image.open(picture).convert("RGB").quantize(64).save(images / "optimizer.png", optimize=True)
