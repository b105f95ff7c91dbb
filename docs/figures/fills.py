"""Makes docs/images/fills.png."""

import io
from pathlib import Path

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from PIL import Image

from plotterd.errors import Report
from plotterd.readers.drawings.fills.options import FillOptions
from plotterd.readers.drawings.formats import read_drawing
from plotterd.readers.drawings.options import DrawingOptions

ART = b"""<svg xmlns="http://www.w3.org/2000/svg" width="60mm" height="60mm" viewBox="0 0 60 60">
  <circle cx="40" cy="19" r="14" fill="#f0a020"/>
  <path d="M3 48 22 13 37 39 44 30 57 48z" fill="#3f8f4a"/>
  <path d="M30 22a4 4 0 0 1 6-4 6 6 0 0 1 11 0 4 4 0 0 1 6 4z" fill="white" stroke="#17365d"/>
  <path d="M10 57V42l11-9 11 9v15z M17 44h8v7h-8z" fill="#17365d" fill-rule="evenodd"/>
</svg>"""
PANELS = {
    "Outlines": FillOptions(),
    "--hide-covered": FillOptions(hide_covered=True),
    "and --fill hatch": FillOptions("hatch", 1.0, hide_covered=True),
    "or --fill concentric": FillOptions("concentric", 1.0, hide_covered=True),
    "or --fill cross --fill-by-darkness": FillOptions(
        "cross", 0.45, fill_by_darkness=True, hide_covered=True
    ),
}

figure = Figure((13, 2.9), layout="constrained")
for axes, (title, fills) in zip(figure.subplots(1, len(PANELS)), PANELS.items(), strict=True):
    reading = DrawingOptions(pens_by="none" if fills.fill_by_darkness else "auto")
    for layer in read_drawing(ART, reading, Report(), tolerance_mm=0.01, fills=fills).layers:
        color = "black" if fills.fill_by_darkness else layer.color
        axes.add_collection(LineCollection(list(layer.paths), color=color, lw=0.9))
    axes.set(xlim=(0, 60), ylim=(0, 60), aspect="equal")
    axes.set_title(title, fontsize=11)
    axes.set_axis_off()
picture = io.BytesIO()
figure.savefig(picture, dpi=110)
images = Path(__file__).parents[1] / "images"
Image.open(picture).convert("RGB").quantize(64).save(images / "fills.png", optimize=True)
