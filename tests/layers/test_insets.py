"""Insets for a survey in far-apart patches."""

import numpy as np
import pytest
import shapely

from plotterd.files import shared_title
from plotterd.heights import Ground, Survey
from plotterd.paths import Paths
from tests.terrain.placing import mapped

RADIUS_M = 20.0


def two_cones(apart_m):
    """Each is 10 high, on its own fan of faces."""
    turns = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    cone = np.vstack(
        [(0, 0, 10), np.column_stack([RADIUS_M * np.cos(turns), RADIUS_M * np.sin(turns), 0 * turns])]
    )
    fan = np.column_stack([np.zeros(90, int), 1 + np.arange(90), 1 + (np.arange(90) + 1) % 90])
    points = np.vstack([cone, np.add(cone, (apart_m, 0.6 * apart_m, 0))])
    return Survey(*points.T, Ground(unit_m=1.0, xy_unit="m"), faces=np.vstack([fan, fan + len(cone)]))


def rings(drawn):
    """The radius of each contour on paper, ascending."""
    (contours,) = (layer.paths for layer in drawn.drawing.layers if layer.pen == 1)
    return np.sort(contours.lengths()) / (2 * np.pi)


def test_small_patches_are_enlarged_on_blank_paper_at_the_scale_that_is_lettered(monkeypatch):
    from plotterd.layers.insets import drawing

    captions = []
    caption = drawing._caption
    monkeypatch.setattr(
        drawing, "_caption", lambda text, *rest: captions.append(text[-1]) or caption(text, *rest)
    )
    drawn, report = mapped(two_cones(1000), levels="5", labels="none")
    assert any("2 insets" in note for note in report.notes)
    (scale,) = {float(text.rpartition("1:")[2]) for text in captions}
    wanted = 1000 * RADIUS_M / 2 / np.repeat([drawn.terrain.placement.scale.x, scale], 2)
    assert rings(drawn) == pytest.approx(wanted, rel=0.01)
    assert wanted[-1] > 3 * wanted[0]

    contours, lettering = (layer.paths for layer in drawn.drawing.layers)
    assert shapely.distance(contours.to_shapely(), lettering.to_shapely()) > 1
    assert contours.bounds().overhang(drawn.terrain.placement.frame) <= 0
    assert len(Paths.concatenate(drawn.terrain.data_lines().values())) == 2


@pytest.mark.parametrize(
    ("apart_m", "options"), [(100, {}), (1000, {"insets": False}), (1000, {"plain": True})]
)
def test_there_are_none_on_a_full_or_a_plain_sheet_or_if_declined(apart_m, options):
    assert len(rings(mapped(two_cones(apart_m), levels="5", labels="none", **options)[0])) == 2


def test_an_inframodel_file_s_kind_is_no_part_of_its_title(tmp_path):
    assert shared_title([tmp_path / "M3_Rockbed.mm.xml"]) == "M3 Rockbed"
