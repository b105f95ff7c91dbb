"""Pauses and delays in files, and where a pen is refilled."""

import pytest

import plotterd
from plotterd.jobs.raw import send_raw
from tests.commands import facts
from tests.devices.bench import Bench
from tests.devices.coded import coded_drawing, coded_svg, timed_strokes


@pytest.fixture
def exported(tmp_path):
    def export(device, suffix, names, *flags):
        (tmp_path / "a.svg").write_text(coded_svg(*names))
        output = tmp_path / f"b.{suffix}"
        summary = facts("export", tmp_path / "a.svg", "-d", device, "-o", output, *flags)
        return output.read_bytes(), summary["warnings"]

    return export


def sent(bench, data):
    """The times of the strokes that the machine draws from a file."""
    strokes = timed_strokes(bench)
    with bench.connected() as connection:
        assert send_raw(data, connection, bench.operator)
    assert bench.emulator.faults == []
    return strokes


def test_a_pens_ink_is_counted_across_its_layers():
    bench = Bench("axidraw-v3")
    bench.load(coded_drawing(bench.bed.page, "1", "1+S30", "1", "2", "2+S30"), pause_after_m=0.1)
    asked = []
    bench.operator.attend = lambda prompt, _: asked.append((prompt.reason, round(bench.inked_mm())))
    assert bench.plot()
    assert asked == [("ink", 120), ("pen", 180)]


def test_an_hpgl_file_holds_the_plotter_for_a_layer_and_for_each_refill(exported):
    data, warnings = exported("hp7550a", "hpgl", ["1", "!1", "1", "1", "1", "1"], "--pause-after", 0.11)
    bench = Bench("hp7550a")
    assert len(sent(bench, data)) == 6
    assert bench.emulator.holds == [2, 4, 8]  # points, of which a line has two
    assert warnings == []


@pytest.mark.parametrize("device", ["grbl-servo", "marlin"])
def test_a_gcode_file_stops_where_a_live_plot_would(exported, device):
    data, warnings = exported(device, "gcode", ["1", "!1", "1", "1", "!2", "2"], "--pause-after", 0.08)
    bench = Bench(device)
    asked_mm = []
    bench.operator.attend = lambda *_: asked_mm.append((round(bench.inked_mm()), bench.pen.is_down))
    sent(bench, data)
    assert asked_mm == [(60, False), (120, False), (180, False), (240, False)]
    assert warnings == []


@pytest.mark.parametrize(
    ("device", "suffix"), [("axidraw-v3", "ebb"), ("grbl-z", "gcode"), ("marlin", "gcode")]
)
def test_a_file_waits_before_its_layer(exported, device, suffix):
    data, warnings = exported(device, suffix, ["1", "1+D70250"])
    first, second = sent(Bench(device), data)[-2:]
    assert 70.25 <= second[0] - first[1] < 72
    assert warnings == []


@pytest.mark.parametrize(
    ("device", "suffix", "left_out"),
    [
        ("axidraw-v3", "ebb", ["!", "--pause-after"]),
        ("hp7475a", "hpgl", ["!", "--pause-after", "+D"]),
        ("hp7550a", "hpgl", ["+D"]),
        ("calcomp-1043", "pci", ["!", "--pause-after", "+D"]),
        ("calcomp-565", "steps", ["!", "--pause-after", "+D"]),
        ("calcomp-565", "png", []),
    ],
)
def test_what_a_file_cannot_hold_is_named(exported, device, suffix, left_out):
    _, warnings = exported(device, suffix, ["1", "!1+D500", "1"], "--pause-after", 0.1)
    assert len(warnings) == len(left_out)
    assert all(code in warning for code, warning in zip(left_out, warnings, strict=True))


def test_a_program_hears_of_a_pause_live_and_of_its_loss_in_a_file(tmp_path):
    (tmp_path / "a.svg").write_text(coded_svg("1", "!1 dry"))
    sheet = plotterd.read_drawing(tmp_path / "a.svg", device="hp7475a")
    prompts = []
    assert sheet.plot("sim", on_prompt=prompts.append).finished
    assert [prompt.message for prompt in prompts] == ['Paused before layer "!1 dry".']
    with pytest.warns(UserWarning, match="cannot make the HP 7475A pause"):
        sheet.save(tmp_path / "a.hpgl")
