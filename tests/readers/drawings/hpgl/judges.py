"""A plot's ink in plotter units, as we read it and as ezdxf and hp2xx do."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from ezdxf.addons.hpgl2 import api as hpgl2

from plotterd.paths import Paths
from tests.readers.reading import drawing, saved


def read(folder, content, **options):
    """In millimetres."""
    return drawing(saved(folder / "plot.plt", content), **options)


def ink(folder, content, **options):
    paths = read(folder, content, **options)[0].paths()
    return Paths(paths.points * 40, paths.offsets)


def lines(folder, content):
    return [line.round(6).tolist() for line in ink(folder, content)]


def by_ezdxf(content):
    player = hpgl2.record_plotter_output(b"\x1b%1B" + content, hpgl2.MergeControl.NONE)
    found = []
    for _, _, data in player.recordings():
        if isinstance(data, list | tuple):
            found += [np.array([p.xyz[:2] for p in path.to_path().flattening(0.05)]) for path in data]
        else:
            found.append(data.np_vertices())
    return found


def by_hp2xx(path):
    """From its own plain HP-GL, at true size, which starts at the lower left of the ink."""
    if not shutil.which("hp2xx"):
        pytest.skip("hp2xx is not installed")
    plain = subprocess.check_output(["hp2xx", "-q", "-t", "-m", "hpgl", "-f", "-", path])
    strokes = []
    for pen, x, y in re.findall(rb"P([UD])(-?[\d.]+),(-?[\d.]+)", plain):
        if pen == b"U":
            strokes.append([])
        strokes[-1].append((float(x), float(y)))
    return [np.array(stroke) for stroke in strokes if len(stroke) > 1]


def from_corner(paths):
    low = np.concatenate(list(paths)).min(axis=0)
    return [line - low for line in paths]
