"""The picture of docs/reports.md, made by running that page's own examples."""

import re
import shlex
import tempfile
from contextlib import chdir
from pathlib import Path

from PIL import Image

from plotterd.cli.main import plotterd
from plotterd.samples.files import save_samples
from plotterd.samples.terrain import terrain

DOCS = Path(__file__).resolve().parents[1]
PICTURES = ("wirth", "consys", "johnson-silva", "mesh", "davidson", "akima")
COLUMNS = 2
PANEL = 720, 510


def run_examples() -> None:
    names: dict[str, object] = {}
    page = (DOCS / "reports.md").read_text()
    for kind, text in re.findall(r"^```(python|console)\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
        if kind == "python":
            exec(text, names)
        for line in re.findall(r"^\$ plotterd (.*)", text, re.MULTILINE):
            plotterd(shlex.split(line), standalone_mode=False)


def main() -> None:
    width, height = PANEL
    whole = Image.new("RGB", (COLUMNS * width, len(PICTURES) // COLUMNS * height), "white")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        save_samples(terrain(), Path())
        run_examples()
        for place, name in enumerate(PICTURES):
            picture = Image.open(f"{name}.png").convert("RGB")
            picture.thumbnail(PANEL, Image.Resampling.LANCZOS)
            row, column = divmod(place, COLUMNS)
            whole.paste(picture, (column * width + (width - picture.width) // 2, row * height))
    whole.quantize(64).save(DOCS / "images" / "reports.png", optimize=True)


if __name__ == "__main__":
    main()
