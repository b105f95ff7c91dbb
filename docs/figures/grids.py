"""The picture of docs/grids.md. Run `python docs/figures/grids.py`."""

import io
from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from PIL import Image

from plotterd import Paths, contour_grid
from plotterd.drawing import PEN_COLORS

Z = np.array([[1, 3, 2, 6, 4], [2, 9, 3, 4, 8], [3, 4, 7.5, 1, 5], [0, 5, 4, 3, 2.5]])
X, Y = np.array([0, 1, 2.2, 3, 4.2]), np.array([0, 1.1, 2, 3.2])
PANELS = {
    "wirth, tolerance=0.1": {"tolerance": 0.1},
    "wirth, tolerance=0.002": {"tolerance": 0.002},
    "consys": {"method": "consys"},
}

if __name__ == "__main__":
    figure = Figure((12, 3.4), layout="constrained")
    for axes, (title, arguments) in zip(figure.subplots(1, 3), PANELS.items(), strict=True):
        lines = Paths.concatenate(contour_grid(Z, np.arange(0.7, 9, 0.65), x=X, y=Y, **arguments).values())
        axes.vlines(X, Y[0], Y[-1], color="#9db4c8", lw=0.6)
        axes.hlines(Y, X[0], X[-1], color="#9db4c8", lw=0.6)
        axes.add_collection(LineCollection(list(lines), color=PEN_COLORS[0], lw=1))
        axes.set(title=title, aspect="equal")
        axes.margins(0.02)
        axes.set_axis_off()
    picture = io.BytesIO()
    figure.savefig(picture, dpi=110)
    path = Path(__file__).parents[1] / "images" / "grids-methods.png"
    Image.open(picture).convert("RGB").quantize(64).save(path, optimize=True)
