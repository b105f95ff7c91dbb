"""A damaged file gives a sound result or an InputError, and nothing else."""

import random
import warnings
from contextlib import suppress

import numpy as np
import pytest

from plotterd.errors import InputError, Report
from plotterd.heights import Grid, Ground
from plotterd.readers.boundaries.boundary import read_boundary
from tests.readers.reading import drawing, heights, saved, svg

ROWS = "".join(f"{k},{k * 37 % 101}.5,{k * 53 % 89}.25,{k % 7},kerb\n" for k in range(14))
MATRIX = "".join(" ".join(str(i * j % 11) for i in range(1, 7)) + "\n" for j in range(1, 5))
SEEDS = {
    "points.csv": "Site 4\nid,x,y,z,code\n" + ROWS,
    "points.txt": ROWS.replace(",", " ").replace(".", ","),
    "matrix.csv": ",10,20,30,40,50\n" + "".join(f"{j}00,7,{j},3,9,1\n" for j in range(1, 6)),
    "matrix.txt": MATRIX,
    "grid.asc": "ncols 6\nnrows 4\nxllcorner 1.5\nyllcenter 2\ncellsize 3\nNODATA_value 4\n" + MATRIX,
    "grid.grd": "DSAA\n6 4\n0 5\n0 3\n0 10\n" + MATRIX,
    "lines.hpgl": "\x1b.I81;;17:IN;PS0;IP0,0,900,900;SC0,9,0,9,1;IW0,0,800,800;RO90;SP2;PC2,9,9,9;PW.3;PU1,1;"
    "PD2,3,4,5;PR1,1;PE7:a>a<=O]`O]`Ge__He;PM0;PD1,1,2,0;PM1;PM2;EP;IR5,5,50,50;PG;",
    "figures.hpgl": "IN;SP1;PU9,9;PD;CT1;CI50,9;AA0,0,90;AT5,5,9,1;BZ1,1,2,9,5,5;EA7,7;WG9,0,45;SI.2,.3;"
    "DI1,1;SL.2;LO15;ES1,1;DT#;LBHi\r\nyou#CP1,1;SR1,1;DR0,1;LBa#",
    "art.svg": svg(
        '<symbol id="s" viewBox="0 0 9 9"><circle r="4"/></symbol><use href="#s" x="5" width="9"/>'
        '<g id="l2" transform="rotate(9)" stroke="red" stroke-width="1"><rect width="9" height="5" rx="1"/>'
        '<path d="M1 1C2 9 5 5 9 1a5 3 9 1 0 4 4z"/></g>'
    ),
    "fence.csv": "x,y\n0,0\n9,0\n9,9\n0,9\n0,0\n2,2\n4,2\n4,4\n",
    "fence.bln": "4,1\n0,0\n9,0\n9,9\n0,0\n3\n5,1\n8,1\n8,4\n",
    "fence.json": '{"features":[{"geometry":{"type":"Polygon","coordinates":[[[0,0],[9,0],[9,9],[0,0]]]}}]}',
}
SPLINTERS = [
    *(bytes([byte]) for byte in b",;\t \n\r\"'.-+#0019eE\0\x03\x1b\xff"),
    *b"nan inf 1e308 -1e308 1e-320 99999999999 -9999 0,0 NA x y \xef\xbb\xbf \xd9\xa3 \xc2\xb2".split(),
    b"9" * 400,
]


def damaged(content, rng):
    for _ in range(rng.choice([1, 1, 2, 4, 9])):
        at, other = rng.randrange(len(content) + 1), rng.randrange(len(content) + 1)
        splinter = rng.choice(SPLINTERS)
        content = rng.choice(
            [
                content[:at] + splinter + content[at:],
                content[:at] + splinter + content[at + rng.randrange(1, 4) :],
                content[:at] + content[at + rng.randrange(1, 30) :],
                content[:at] + content[other : other + 40] + content[at:],
                content.replace(content[at : at + 1] or b"0", splinter[:12]),
                content[: max(at, other)],
            ]
        )
    return content


def check(path):
    with suppress(InputError), warnings.catch_warnings(action="error", category=RuntimeWarning):
        if path.stem == "fence":
            assert read_boundary(path, None, Report(), ground=Ground()).is_valid
        elif path.suffix in (".hpgl", ".svg"):
            assert np.isfinite(drawing(path, untrusted=True)[0].paths().points).all()
        else:
            data, _ = heights(path, untrusted=True)
            assert np.isfinite(data.x).all() and np.isfinite(data.y).all() and np.isfinite(data.z).any()
            assert data.z.shape == ((len(data.y), len(data.x)) if isinstance(data, Grid) else data.x.shape)


@pytest.mark.parametrize("name", SEEDS)
def test_damage_never_ends_in_a_traceback(tmp_path, name):
    rng = random.Random(name)
    for _ in range(120):
        check(saved(tmp_path / name, damaged(SEEDS[name].encode(), rng)))
