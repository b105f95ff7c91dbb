"""No file makes the reader fail in any way but a clear refusal, take much memory, or open anything else."""

import gzip
import json
import random
import subprocess
import sys
import warnings

import numpy as np
import pytest

from plotterd.errors import InputError
from tests.readers.drawings.svg.generated import Generator
from tests.readers.drawings.svg.inking import BLACK, LINE
from tests.readers.reading import drawing, saved, svg

# It reads each file under a memory cap, and prints its error or its count of paths, and all that was opened.
CAPPED = """
import json, resource, sys
from pathlib import Path
from plotterd.errors import InputError
from tests.readers.reading import drawing

first, *others = map(Path, sys.argv[1:])
drawing(first)
in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 400_000_000,) * 2)
opened = []
watched = "open", "socket", "urllib"
sys.addaudithook(lambda event, args: event.startswith(watched) and opened.append(f"{event} {args[0]}"))
results = {}
for path in others:
    try:
        results[path.stem] = len(drawing(path)[0].paths())
    except InputError as error:
        results[path.stem] = str(error)
print(json.dumps([results, opened]))
"""
SPLINTERS = [
    *".-e%,();:{}#!zMa0\\ \u0663",
    *(
        "-1",
        "1e308",
        "-1e308",
        "1e-320",
        "1e30",
        "nan",
        "inf",
        "99999999999",
        "em",
        "none",
        "auto",
        "inherit",
    ),
    *("url(#d0)", "url(#d1)", "#d0", "#d1", "calc(", "var(--shown)", "/*"),
]
RICH = """<text x="5 9" rotate="3" textLength="50" style="font:9px a">a<tspan dy="1em">b</tspan>
<textPath href="#p" startOffset="5%">c</textPath></text>
<linearGradient id="g"><stop stop-color="lab(5 4 3)"/></linearGradient>
<mask id="m"><path id="p" d="M0 0l90 9 5 80" fill="#fff" stroke="red"/></mask>
<g xmlns:i="http://www.inkscape.org/namespaces/inkscape" i:groupmode="layer" i:label="!2+S20 a">
<i:page x="0" width="240" height="240"/><i:page x="150" width="90" height="90"/>
<circle r="70" fill="url(#g)" mask="url(#m)" pathLength="9" style="clip-path:circle(40% at 5px 9px);
transform-box:fill-box;scale:1.5;stroke:color-mix(in srgb,red 9%,hsl(9 9 9))"/></g></svg>"""


def chain(template, count, last=LINE):
    return "".join(template.format(k=k, next=k + 1) for k in range(count)) + f'<g id="n{count}">{last}</g>'


def past_limits():
    """By name: the file, and a part of its refusal."""
    zigzag = "M0 0" + "l1 1 1-1" * 100
    marker = '<marker id="n{k}"><path d="' + zigzag + '" marker-mid="url(#n{next})"/></marker>'
    laughs = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 100}">' for k in range(5))
    return {
        "nesting": (svg("<g>" * 5000 + "</g>" * 5000), "deeper than the limit of 1,000"),
        "nested uses": (
            svg(chain('<use id="n{k}" href="#n{next}"/>', 1500)),
            "deeper than the limit of 1,000",
        ),
        "uses": (
            svg(chain('<g id="n{k}"><use href="#n{next}"/><use href="#n{next}"/></g>', 60)),
            "2,000,000 elements",
        ),
        "markers": (
            svg(chain(marker, 3) + f'<path d="{zigzag}" marker-mid="url(#n0)"/>'),
            "2,000,000 elements",
        ),
        "nested markers": (
            svg(chain(marker, 9) + f'<path d="{zigzag}" marker-mid="url(#n0)"/>'),
            "limit of 3",
        ),
        "clips": (
            svg(chain('<clipPath id="n{k}" clip-path="url(#n{next})"/>', 99) + '<g clip-path="url(#n0)"/>'),
            "limit of 16",
        ),
        "dashes": (svg(f'<path d="M0 0h99" stroke-dasharray="1e-9" {BLACK}/>'), "2,000,000 dashes"),
        "points": (svg(f'<path d="M0 0{"a1e7 1e7 0 1 1 1 0" * 3000}" {BLACK}/>'), "20,000,000 points"),
        "selectors": (
            svg(f"<style>a {'g ' * 12}{{fill:red}}</style>{'<g>' * 99}{'</g>' * 99}"),
            "limit of steps",
        ),
        "entities": (
            f'<!DOCTYPE svg [<!ENTITY e0 "ha">{laughs}]>' + svg("<text>&e5;</text>"),
            "limit of 200 MB",
        ),
        "unpacked": (
            gzip.compress(svg("").encode()) + gzip.compress(b" " * 10**7) * 50,
            "unpacks to more than",
        ),
    }


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("the memory cap needs Linux")
    folder = tmp_path_factory.mktemp("limits")
    other = saved(folder / "other.svg", svg('<path id="a" d="M9 9h5" stroke="red"/>'))
    links = "".join(
        f'<style>@import url({link});</style><use href="{link}#a"/><image href="{link}"/>'
        f'<g clip-path="url({link}#a)" mask="url({link}#a)" filter="url({link}#a)" fill="url({link}#a)"/>'
        f'<include xmlns="http://www.w3.org/2001/XInclude" href="{link}"/><script href="{link}"/>'
        for link in (other, other.as_uri(), other.name)
    )
    prolog = f'<?xml-stylesheet href="{other}"?><!DOCTYPE svg SYSTEM "{other}">'
    files = {"first": svg(LINE), "links": prolog + svg(LINE + links)}
    files |= {name: content for name, (content, _) in past_limits().items()}
    paths = [saved(folder / f"{name}.svg", content) for name, content in files.items()]
    return json.loads(subprocess.check_output([sys.executable, "-c", CAPPED, *paths]))


def test_a_file_past_a_limit_is_refused_in_little_memory(capped):
    results, _ = capped
    for name, (_, refusal) in past_limits().items():
        assert refusal in str(results[name]), name


def test_no_link_is_followed(capped):
    results, opened = capped
    assert results["links"] == 1
    assert any(name.endswith("links.svg") for name in opened)
    assert not [name for name in opened if "other" in name or "socket" in name]


def damaged(text, rng):
    """Within attributes and style sheets, so that most files stay XML and reach the reader's own parsers."""
    for _ in range(rng.choice([1, 3, 9, 30])):
        pieces = text.split('"')
        index = rng.randrange(3, len(pieces), 2) if rng.random() < 0.97 else rng.randrange(len(pieces))
        piece = pieces[index]
        at = rng.randrange(len(piece) + 1)
        splinter = rng.choice(SPLINTERS)
        pieces[index] = rng.choice(
            [
                splinter,
                piece[:at] + splinter + piece[at:],
                piece[:at] + piece[at + 3 :],
                rng.choice(pieces[3::2]),
            ]
        )
        text = '"'.join(pieces)
    return text


def is_accepted(seed):
    text = damaged(Generator(seed).document().removesuffix("</svg>") + RICH, random.Random(seed))
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            art, _ = drawing(text.encode(), untrusted=True, text=True)
    except InputError:
        return False
    assert np.abs(art.paths().points).max() < 1e9 and 0 < art.width_mm < np.inf
    return True


def test_damaged_files_are_mostly_drawn_and_otherwise_refused():
    accepted = sum(map(is_accepted, range(120)))
    assert 90 <= accepted < 120
