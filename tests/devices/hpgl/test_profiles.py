"""The shipped profiles against their makers' manuals."""

import numpy as np
import pytest

from plotterd.devices.bed import mount
from plotterd.devices.catalog import load_profile
from plotterd.paths import transform_points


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
