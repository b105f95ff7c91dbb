import json
import subprocess
import sys

import pytest

from tests.readers.drawings.hpgl.judges import read
from tests.readers.drawings.svg.test_limits import CAPPED
from tests.readers.reading import saved

RING = b"PM0;PD" + b"0,0,9,9," * 50_000 + b"0,9;PM2;"
EXCESSES = {
    "dashes": (b"LT2,.0001,1;PD1000000,0;", "limit of 2,000,000 dashes"),
    "dashed hatching": (b"LT1,.01,1;FT3,9;RA9000,9000;", "limit of 2,000,000 dashes"),
    "fine hatching": (b"FT4,.00001;RA9000,9000;", "limit of 2,000,000 lines in its fills"),
    "many fills": (b"RA9,900000;" * 99, "limit of 2,000,000 lines in its fills"),
    "comb": (b"FT3,.01;" + RING + b"FP;", "limit of 2,000,000 lines in its fills"),
    "symbols": (b"SM@;PU" + b"1,1," * 600_000 + b"1,1;", "limit of 20,000,000 points"),
    "far": (b"LT2;SC0,.000001,0,1;PD999999999,0;", "past any plotter's range"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_excesses_are_refused_under_a_memory_cap(tmp_path):
    plots = {"first": b"RA99,99;"} | {name: content for name, (content, _) in EXCESSES.items()}
    paths = [saved(tmp_path / f"{name}.plt", b"IN;SP1;PU0,0;" + content) for name, content in plots.items()]
    results, _ = json.loads(subprocess.check_output([sys.executable, "-c", CAPPED, *paths]))
    for name, (_, message) in EXCESSES.items():
        assert message in results[name]


def test_many_labels_without_terminators_make_one_short_warning(tmp_path):
    (warning,) = read(tmp_path, b"IN;SP1;" + b"PU5,5;LBi;" * 2000)[1].warnings
    assert '"i", "i", "i" and 1,997 more' in warning
