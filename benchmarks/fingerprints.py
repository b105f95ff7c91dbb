"""Hashes of real outputs, to show that a change to the code changes nothing on paper.

    python benchmarks/fingerprints.py FOLDER > before.txt

FOLDER holds the third-party files that the tests use. Run it again after the change, and compare. It uses
only the command line, so with PYTHONPATH it runs on any release.
"""

import hashlib
import json
import shlex
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from click.testing import CliRunner

from plotterd.cli.main import plotterd

MAP_FILES = "-o out.svg -o out.hpgl -o out.geojson"
MAPS = (
    "rmnp-dem.tif",
    "rmnp-dem.tif --plain --interval 100",
    "rmnp-dem.tif -d hp7475a --paper a3 --portrait --labels all --label-top uphill --title Rockies",
    "rmnp-dem.tif --method consys --no-refine --frame top,right --no-legend --index-every 4",
    "rmnp-dem.tif --crop=-105.8,40.2,-105.6,40.4 --scale 1:150000 --guides-x=-105.7 --no-label-gaps",
    "rmnp-dem.tif --paper 60x50mm --no-thinning --no-despeckle --pen-width 0.2mm",
    "rmnp-dem.tif -d hp7470a --index-pen 2 --text-pen 2 --index-width 0.6mm --blur 1mm",
    "N44E033.hgt --coast-pen 4 --no-frame-ticks",
    "N44E033.hgt --paper 100x100mm --interval 200",
    "N00E010_utm.tif --interval 100 --title=",
    "mt_fuji_none.png --count 12 --cell-size 30",
    "surfer-grid.grd --depth-pen 4 --coast-pen 5 --levels=-100,-50,0,20,100",
    "south-africa-topography.nc --boundary {data}/countries.geojson --feature 'South Africa'",
    "south-africa-topography.nc --plain --boundary {data}/countries.geojson --feature Lesotho",
    "west_bijou_gully.asc",
    "west_bijou_gully.asc --no-outline --no-depression-ticks --label-height 3mm --label-spacing 30mm",
    "volcano.csv --list",
    "volcano.csv --method akima --interval 20",
    "akima-table1.csv --method akima --whole-hull --interval 5 --draw-points",
    "akima-table1.csv --method akima --slopes cubic --extrapolate",
    "akima-table1.csv --method linear --triangulation greedy --draw-mesh --draw-points",
    "akima-table1.csv --method poly --degree 3 --draw-mesh --plain",
    "coo_list.csv",
    "lidar.txt --max-edge 20",
    "south-africa-gravity.ast --columns 2,1,3 --boundary {data}/countries.geojson --feature Lesotho",
)
COMMANDS = (
    *(f"contour {{data}}/{words} {MAP_FILES}" for words in MAPS),
    "contour {data}/volcano.csv -d axidraw-v3 -o out.ebb -o out.png",
    "contour {data}/volcano.csv -d grbl-z -o out.gcode --travel -o out.svg",
    "contour {data}/volcano.csv -d calcomp-1043 -o out.pci --pens 1,3",
    "contour {data}/volcano.csv -d calcomp-565 -o out.steps --interval 25",
    "export {data}/multilayer.svg -d hp7475a --fit -o out.hpgl -o out.svg",
    "export {data}/quick_draw_liked_1.svg -d grbl-z --fit --dedupe -o out.gcode",
    "export {data}/multi_skull.svg -d hp7475a --clip -o out.hpgl",
    "export {data}/demo-g.hpgl -d hp7475a -o out.hpgl",
)


def fingerprints(command: str, data: Path) -> dict[str, str]:
    """A hash of each file that the command writes, and of each value in its summary."""
    words = [word.replace("{data}", str(data)) for word in shlex.split(command)]
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        result = CliRunner().invoke(plotterd, [*words, "--json"], catch_exceptions=False)
        if result.exit_code:
            return {"error": result.stderr.strip()}
        contents = {file.name: file.read_bytes() for file in sorted(Path().iterdir())}
    for key, value in json.loads(result.stdout).items():
        contents[key] = json.dumps(value).encode()
    return {name: hashlib.sha256(content).hexdigest()[:12] for name, content in contents.items()}


def main(data: Path) -> None:
    for command in COMMANDS:
        for name, digest in sorted(fingerprints(command, data).items()):
            print(f"{digest}  {name}  {command}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
