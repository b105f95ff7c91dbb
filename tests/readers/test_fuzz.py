"""A damaged file gives a sound result or an InputError, and nothing else."""

import random
import warnings

import numpy as np
import pytest

from plotterd.errors import InputError, Report
from plotterd.heights import Grid, Ground, Survey
from plotterd.readers.boundaries.boundary import read_boundary
from plotterd.readers.breaklines import read_breaklines
from tests.readers import raster_seeds, surveying
from tests.readers.reading import drawing, heights, saved, svg
from tests.readers.surveying import FACES, LINE, POINTS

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
    "fills.hpgl": "BP;PS900,800;CR0,9,0,9,0,9;PC0,1,2,3;TR0;SP0;UL2,1,2,3;LT-2,5,1;AC3,4;FT4,40,30;"
    "PU9,9;RA500,400;PT.5;FT10,30;WG300,0,45;PG;LT4,9;PM0;PD100,1,200,300;PM1;CI50;PM2;FP1;EP;"
    "PC0,9,9,9;FT;RR70,70;",
    "marks.hpgl": "\x1bE\x1b*b2Wab\x1b%0BIN;SP1;RF1,2,1,0,1;FT11,1;RA90,90;SM*;PD5,5,90,9;TL2,1;XT;"
    "UC99,4,8;DV1;SD3,9,4,12;CA7;BLa\x0eb\x03PB;LT0;PR9,9;LBend;PU5,5\x1b%0A\x0c",
    "art.svg": svg(
        '<symbol id="s" viewBox="0 0 9 9"><circle r="4"/></symbol><use href="#s" x="5" width="9"/>'
        '<g id="l2" transform="rotate(9)" stroke="red" stroke-width="1"><rect width="9" height="5" rx="1"/>'
        '<path d="M1 1C2 9 5 5 9 1a5 3 9 1 0 4 4z"/></g>'
    ),
    "fence.csv": "x,y\n0,0\n9,0\n9,9\n0,9\n0,0\n2,2\n4,2\n4,4\n",
    "fence.bln": "4,1\n0,0\n9,0\n9,9\n0,0\n3\n5,1\n8,1\n8,4\n",
    "fence.json": '{"features":[{"geometry":{"type":"Polygon","coordinates":[[[0,0],[9,0],[9,9],[0,0]]]}}]}',
    "angles.csv": "lat,lon,depth\n"
    + "".join(f"47° {k}' 10.5\"N,8°{k * 7 % 60}.25'W,{k}.5 ft\n" for k in range(12)),
    "letters.txt": "".join(f"{k} 47 {k} 10.5 N 8 {k * 7 % 60} 3.25 W {k}.5 m\n" for k in range(12)),
    "classes.csv": "note,x,y,z,class\n"
    + ROWS.replace("kerb", "2").replace("\n1", '\n"').replace("\n3", "\n#"),
    "banks.csv": "".join(f"{k // 4},{x},{y},{z}\n" for k, (x, y, z) in enumerate(POINTS[:12])),
    "model.stl": surveying.text_stl(POINTS[FACES[:6]]),
    "model.obj": surveying.obj(POINTS, FACES[:9]),
    "tin.xml": surveying.landxml(surveying.landxml_surface(faces=FACES[:9], lines=[POINTS[FACES[0]]])),
    "walk.gpx": surveying.gpx(
        "".join(f'<wpt lat="47.{k}1234" lon="8.{k}5678"><ele>{k}.125</ele></wpt>' for k in range(6))
    ),
    "spots.json": surveying.geojson(("MultiPoint", POINTS[:9]), ("LineString", LINE), epsg=None),
    "spots.dxf": "0\nSECTION\n2\nENTITIES\n"
    + "".join(f"0\nPOINT\n8\nSPOT\n10\n{x}\n20\n{y}\n30\n{z}\n" for x, y, z in POINTS[:4])
    + "0\nPOLYLINE\n66\n1\n30\n9\n0\nVERTEX\n10\n1\n20\n2\n42\n0.5\n0\nVERTEX\n10\n5\n20\n7\n0\nSEQEND\n"
    + "0\nENDSEC\n0\nEOF\n",
}
BINARY_SEEDS = {
    "cloud.las": lambda: surveying.las(POINTS),
    "cloud.laz": lambda: surveying.las(POINTS, packed=True),
    "layered.laz": lambda: surveying.las(POINTS, version="1.4", point_format=6, packed=True),
    "classic.nc": lambda: raster_seeds.netcdf("NETCDF3_CLASSIC"),
    "hdf5.nc": lambda: raster_seeds.netcdf("NETCDF4"),
    "curved.nc": lambda: raster_seeds.netcdf("NETCDF3_CLASSIC", curved=True),
    "12_646_1400.tif": raster_seeds.terrarium,
    "tiles.zip": raster_seeds.zipped_tiles,
    "tiles.tar": raster_seeds.tarred_tiles,
    "binary.stl": lambda: surveying.binary_stl(POINTS[FACES[:9]] % 1000),
    "spots.shp": lambda: surveying.shapefile_parts(surveying.spot_heights)["shp"],
    "banks.shp": lambda: surveying.shapefile_parts(
        lambda out: (out.linez([LINE.tolist()] * 2), out.record("a"))
    )["shp"],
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


def mistyped(content, rng):
    """With one digit changed, which even a strict format often survives."""
    at = rng.choice([k for k, byte in enumerate(content) if chr(byte).isdigit()])
    return content[:at] + rng.choice([b"0", b"1", b"7", b"99999999999", b"9" * 400]) + content[at + 1 :]


def overwritten(content, rng):
    """With a few bytes changed in place, as sizes and offsets are by damage."""
    changed = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 4])):
        splinter = rng.choice([rng.randbytes(1), b"\0", b"\xff", b"\xff\xff\xff\x7f", b"\xff" * 8])
        at = rng.randrange(len(content) - len(splinter))
        changed[at : at + len(splinter)] = splinter
    return bytes(changed)


def is_accepted(path):
    """Whether the file is read, in which case what comes of it must be sound."""
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            check(path)
    except InputError:
        return False
    return True


def check(path):
    if path.stem == "fence":
        assert read_boundary(path, None, Report(), ground=Ground()).is_valid
    elif path.stem == "banks":
        check_heights(read_breaklines(path, Survey(*POINTS.T), Report()))
    elif path.suffix in (".hpgl", ".svg"):
        assert np.isfinite(drawing(path, untrusted=True)[0].paths().points).all()
    else:
        check_heights(heights(path, untrusted=True)[0])


def check_heights(data):
    assert np.isfinite(data.x).all() and np.isfinite(data.y).all() and np.isfinite(data.z).any()
    if isinstance(data, Grid):
        assert data.z.shape == (len(data.y), len(data.x))
        return
    assert data.x.shape == data.y.shape == data.z.shape and np.isfinite(data.z).all()
    for numbers in (data.faces, data.breaklines):
        assert numbers is None or 0 <= numbers.min() <= numbers.max() < len(data.z)


def accepted_share(path, content, damage, trials):
    assert is_accepted(saved(path, content))
    rng = random.Random(path.name)
    return np.mean([is_accepted(saved(path, damage(content, rng))) for _ in range(trials)])


@pytest.mark.parametrize("name", SEEDS)
def test_damaged_text_is_often_read_and_never_ends_in_a_traceback(tmp_path, name):
    content = SEEDS[name].encode()
    assert accepted_share(tmp_path / name, content, mistyped, 20) >= 0.2
    assert accepted_share(tmp_path / name, content, damaged, 120) > 0


@pytest.mark.parametrize("name", BINARY_SEEDS)
def test_damaged_bytes_are_often_read_and_never_end_in_a_traceback(tmp_path, name):
    assert accepted_share(tmp_path / name, BINARY_SEEDS[name](), overwritten, 60) >= 0.1
