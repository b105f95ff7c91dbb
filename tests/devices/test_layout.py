"""Ink that lies past a drawing's page."""

import pytest

from plotterd.devices.layout import lay_drawing
from plotterd.devices.options import DeviceOptions, FitOptions, LinkOptions
from plotterd.devices.target import resolve_target
from plotterd.drawing import Drawing, Layer
from plotterd.errors import InputError, Report
from plotterd.paths import Paths


def on_machine(device, page, end, paper=None, **options):
    """A line from (10, 10) on the page to `end`, in machine coordinates; and the notes."""
    art = Drawing((Layer(1, Paths.from_lines([[(10, 10), end]])),), *page)
    target = resolve_target(device, DeviceOptions(paper=paper), LinkOptions())
    report = Report()
    laid, bed = lay_drawing(art, target, FitOptions(**options), report)
    return laid.paths().transformed(bed.to_machine), " ".join(report.notes)


@pytest.mark.parametrize(
    ("device", "page", "end"),
    [
        ("axidraw-v3", (100, 100), (105, 10)),
        ("axidraw-v3", (100, 100), (50, -60)),
        ("axidraw-v3", (297, 210), (299, -5)),
        ("axidraw-v3", (100, 150), (50, -20)),
        ("grbl-servo", (100, 100), (130, 120)),
        ("hp7475a", (100, 100), (130, -20)),
    ],
)
def test_ink_past_the_page_is_drawn_with_a_note_and_the_page_stays_put(device, page, end):
    within, notes = on_machine(device, page, (20, 20))
    assert "past" not in notes
    beyond, notes = on_machine(device, page, end)
    assert "past the drawing's page" in notes
    assert beyond.starts == pytest.approx(within.starts)
    assert beyond.lengths() == pytest.approx([abs(complex(*end) - (10 + 10j))])


@pytest.mark.parametrize(("end", "paper"), [((-5, 10), None), ((400, 10), None), ((105, 10), "100x100mm")])
def test_ink_past_the_machine_or_the_named_paper_is_refused(end, paper):
    with pytest.raises(InputError, match="past its own page"):
        on_machine("axidraw-v3", (100, 100), end, paper)


def test_clip_cuts_at_the_page():
    assert on_machine("axidraw-v3", (100, 100), (105, 10), clip=True)[0].lengths() == pytest.approx([90])
