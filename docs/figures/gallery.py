"""Makes docs/images/demo.png, and the gallery's pictures by running the commands in docs/gallery.md."""

import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).parents[1]


def plotterd(arguments: list[str], folder: Path) -> None:
    subprocess.run([sys.executable, "-m", "plotterd", *arguments], cwd=folder, check=True)


def keep(source: Path, name: str, long_side_px: int) -> None:
    picture = Image.open(source)
    picture.thumbnail((long_side_px, long_side_px), Image.Resampling.HAMMING)
    picture.quantize(32, Image.Quantize.MAXCOVERAGE, kmeans=2).save(DOCS / "images" / name, optimize=True)


with tempfile.TemporaryDirectory() as temporary:
    samples = Path(temporary, "plotterd-demo")
    plotterd(["demo"], samples.parent)
    keep(samples / "map.png", "demo.png", 1600)
    page = (DOCS / "gallery.md").read_text(encoding="utf-8").replace("\\\n", "")
    for command in re.findall(r"^plotterd (contour .*)", page, re.MULTILINE):
        arguments = shlex.split(command)
        plotterd(arguments, samples)
        keep(samples / arguments[-1], f"gallery-{arguments[-1]}", 1200)
