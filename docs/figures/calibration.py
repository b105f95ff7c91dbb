"""Makes docs/images/calibration.png."""

import io
from pathlib import Path

from PIL import Image

from plotterd.calibration.layout import Layout
from plotterd.calibration.sheet import prepare_sheet
from plotterd.devices.catalog import load_profile
from plotterd.pipeline.outputs import render

sheet = prepare_sheet(Layout.of(load_profile("axidraw-v3"), "a5"))
picture = Image.open(io.BytesIO(render(sheet, "png"))).convert("L")
picture.thumbnail((1000, 1000), Image.Resampling.LANCZOS)
picture.quantize(16).save(Path(__file__).parents[1] / "images" / "calibration.png", optimize=True)
