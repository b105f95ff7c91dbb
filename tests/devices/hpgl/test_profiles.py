"""The shipped profiles against their makers' manuals, and against vpype."""

import numpy as np
import pytest
from ezdxf.addons.hpgl2 import api
from vpype_cli import execute

from plotterd.devices.bed import mount
from plotterd.devices.catalog import load_profile
from plotterd.paths import transform_points
from tests.geometry import hausdorff


@pytest.mark.parametrize(
    ("paper", "p1", "p2"),
    [
        ("letter", (250, 596), (10250, 7796)),
        ("a4", (603, 521), (10603, 7721)),
        ("tabloid", (522, 259), (15722, 10259)),
        ("a3", (170, 602), (15370, 10602)),
    ],
)
def test_the_7475as_default_scaling_points_are_centred_on_the_sheet(paper, p1, p2):
    profile = load_profile("hp7475a")
    bed = mount(profile, paper)
    middle = transform_points(np.array([p1, p2]) * profile.step_mm, bed.to_sheet).mean(axis=0)
    assert middle == pytest.approx((bed.page.width_mm / 2, bed.page.height_mm / 2), abs=2)


def strokes_in(path):
    records = api.record_plotter_output(b"\x1b%1B" + path.read_bytes(), api.MergeControl.AUTO).recordings()
    return [[(vertex.x, vertex.y) for vertex in data.vertices()] for *_, data in records]


@pytest.mark.parametrize("orientation", ["--landscape", ""])
@pytest.mark.parametrize(
    ("device", "paper"),
    [
        *(("dmp_161", paper) for paper in ("a4", "a3", "a2", "a1")),
        ("sketchmate", "a4"),
        ("sketchmate", "letter"),
    ],
)
def test_a_page_lands_where_vpype_puts_it(device, paper, orientation, tmp_path):
    ours = tmp_path / "ours.hpgl"
    theirs = tmp_path / "theirs.hpgl"
    execute(
        f"pagesize {orientation} {paper} line 3cm 4cm 15cm 5cm line 3cm 4cm 4cm 9cm "
        f"pdwrite -d {device} '{ours}' write --quiet --device {device} '{theirs}'"
    )
    assert hausdorff(strokes_in(ours), strokes_in(theirs)) <= 1.5  # plotter units
