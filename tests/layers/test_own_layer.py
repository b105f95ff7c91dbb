"""Layers that the product does not have, made as docs/architecture.md says."""

from dataclasses import dataclass

import click
import numpy as np
import pytest
import shapely
from click.testing import CliRunner

from plotterd.errors import InputError
from plotterd.flags import flags, given
from plotterd.geometry.areas import Areas
from plotterd.layers.layer import MapLayer
from plotterd.options import from_flags, option, pen_option
from plotterd.paths import Box, Paths
from plotterd.sheet.marks import AtLabels, Hatching, Marks, Role
from tests.layers.maps import cone, least_distance, make_sheet, shapes, surface

WATER = Role("water", "#0000ff")
WHOLE_PAGE = Areas.from_box(Box(0, 0, 297, 210))


@dataclass(frozen=True)
class Given(MapLayer):
    marks: Marks | None = None

    def roles(self, sheet):
        return [WATER]

    def draw(self, canvas):
        return [self.marks]


def sheet_with(marks, **choices):
    return make_sheet(surface(cone), 10, extra=[Given(marks)], **choices)


def test_a_layer_gets_a_free_pen_and_its_colour_or_shares_the_lettering_pen():
    marks = Marks(WATER, Paths.from_lines([[(100, 100), (120, 100)]]))
    last = sheet_with(marks).drawing.layers[-1]
    assert (last.pen, last.name, last.color) == (6, "water", "#0000ff")
    assert sheet_with(marks, pens=3).drawing.layers[-1].name == "lettering, water"


def test_areas_are_hatched_and_cut_at_the_frame():
    sheet = sheet_with(Marks(WATER, Hatching(WHOLE_PAGE, 2.0, 0), AtLabels.IGNORE))
    frame = sheet.placement.frame
    assert sheet.pen(6).bounds().overhang(frame) < 1e-9
    assert sheet.pen(6).lengths().sum() == pytest.approx(frame.width * frame.height / 2, rel=0.02)


def test_marks_block_labels_or_are_erased_under_them_or_ignore_them():
    sheets = {rule: sheet_with(Marks(WATER, Hatching(WHOLE_PAGE, 1.0), rule)) for rule in AtLabels}
    assert not len(sheets[AtLabels.BLOCK].label_strokes)
    erased, ignored = sheets[AtLabels.ERASE], sheets[AtLabels.IGNORE]
    assert np.array_equal(erased.label_strokes.points, ignored.label_strokes.points)
    assert least_distance(shapes(erased.label_strokes), shapes(erased.pen(6))) > 0.3
    assert least_distance(shapes(ignored.label_strokes), shapes(ignored.pen(6))) == 0
    assert erased.pen(6).lengths().sum() > 0.95 * ignored.pen(6).lengths().sum()


@pytest.mark.parametrize(("merge", "strokes"), [(True, 1), (False, 2)])
def test_strokes_are_joined_only_where_the_layer_allows(merge, strokes):
    halves = Paths.from_lines([[(100, 100), (110, 100)], [(110, 110), (110, 100)]])
    drawn = sheet_with(Marks(WATER, halves, merge=merge)).pen(6)
    assert (len(drawn), shapely.length(shapes(drawn)).sum()) == (strokes, 20)


def test_a_role_that_the_layer_did_not_name_is_explained():
    with pytest.raises(LookupError, match=r"ice.*`roles`"):
        sheet_with(Marks(Role("ice"), Paths.from_lines([[(100, 100), (120, 100)]])))


def test_an_option_may_repeat():
    @dataclass(frozen=True)
    class Options:
        track: tuple[str, ...] = option((), "A track.", repeats=True)

    @click.command()
    @flags("Tracks", Options)
    def command(**values):
        click.echo(from_flags(Options, given(values)).track, nl=False)

    assert CliRunner().invoke(command, ["--track", "a,b", "--track", "c"]).output == "('a,b', 'c')"
    assert CliRunner().invoke(command, []).output == "()"
    assert from_flags(Options, {"track": "ab"}).track == ("ab",)


@pytest.mark.parametrize("pen", ["0", "-3", "100"])
def test_a_layer_s_pen_option_needs_no_check_of_its_own(pen):
    @dataclass(frozen=True)
    class Inked(Given):
        water_pen: int | None = pen_option("Pen for water.")

    assert from_flags(Inked, {"water-pen": "4"}).water_pen == 4
    with pytest.raises(InputError, match=r"--water-pen.*from 1 to 99"):
        from_flags(Inked, {"water-pen": pen})
