"""The summary in words."""

from plotterd.pipeline.wording import summary_lines
from tests.commands import facts, run
from tests.devices.coded import coded_svg


def exporting(folder, *names):
    (folder / "a.svg").write_text(coded_svg(*names))
    return ["export", folder / "a.svg", "-o", folder / "a.hpgl"]


def test_each_pen_is_listed_with_its_names_colour_and_ink(tmp_path):
    lines = run(*exporting(tmp_path, "1 ink", "3 gold", "1+S10 slow")).stdout.splitlines()
    assert [line for line in lines if line.startswith("  pen")] == [
        '  pen 1: "1 ink", "1+S10 slow", #000000, 120 mm of ink',
        '  pen 3: "3 gold", #000000, 60 mm of ink',
    ]


def test_a_lone_pen_is_listed_only_if_it_has_a_name(tmp_path):
    assert "pen 1:" in run(*exporting(tmp_path, "sky")).stdout
    assert "pen 1:" not in run(*exporting(tmp_path, "")).stdout


def test_a_summary_from_an_old_queue_has_no_layers_to_list(tmp_path):
    summary = facts(*exporting(tmp_path, "1 ink", "2 gold"))
    whole = summary_lines("a.svg", summary)
    del summary["layers"]
    assert summary_lines("a.svg", summary) == whole[:-2]
