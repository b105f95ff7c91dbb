"""Layers' codes on their way through a vpype document, and through our own SVG."""

import pytest
from vpype_cli import execute

import plotterd
from plotterd.drawing import LayerCodes
from plotterd.jobs.journal import all_jobs
from tests.devices.coded import coded_svg

NAMES = ("2 gold", "!2 dry", "+S20+H10+D500 slow", "1 last")


@pytest.fixture
def sheet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.svg").write_text(coded_svg(*NAMES))
    return plotterd.read_drawing("a.svg", device="axidraw-v3")


def pens_and_codes(layers):
    return [(layer.pen, layer.codes) for layer in layers]


def plotted_legs(pipeline, document=None):
    execute(f"{pipeline} pdplot -d axidraw-v3 --port sim", document)
    return all_jobs()[0][0].plan().legs


def test_the_names_in_a_document_are_obeyed():
    legs = plotted_legs(
        "pagesize a5 line -l 1 1cm 1cm 2cm 1cm line -l 2 1cm 2cm 2cm 2cm line -l 3 1cm 3cm 2cm 3cm "
        "name -l 2 '%% notes' name -l 3 '!+S20 slow'"
    )
    assert pens_and_codes(legs) == [(1, LayerCodes()), (3, LayerCodes(pause=True, speed_percent=20))]


def test_a_code_that_vpype_took_for_a_layers_number_is_no_pen(tmp_path):
    (tmp_path / "b.svg").write_text(coded_svg("1 ink", "+S20 slow"))
    legs = plotted_legs(f"read '{tmp_path / 'b.svg'}'")
    assert pens_and_codes(legs) == [(1, LayerCodes()), (1, LayerCodes(speed_percent=20))]


def test_a_sheet_keeps_its_order_pens_and_codes_in_a_document(sheet):
    assert len(sheet.layers) == len(NAMES)
    assert pens_and_codes(plotted_legs("", sheet.to_vpype())) == pens_and_codes(sheet.layers)


@pytest.mark.parametrize("pens_by", [{}, {"pens_by": "layer"}])
def test_our_own_svg_keeps_them_too(sheet, pens_by):
    sheet.save("b.svg")
    again = plotterd.read_drawing("b.svg", device="axidraw-v3", **pens_by)
    assert pens_and_codes(again.layers) == pens_and_codes(sheet.layers)
