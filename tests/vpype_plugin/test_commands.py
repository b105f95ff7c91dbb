import io
import subprocess
import sys
from pathlib import Path

import click
import numpy as np
import pytest
import vpype
from vpype_cli import execute

from plotterd.jobs.journal import all_jobs
from tests.commands import facts, save_hill, svg_lines
from tests.geometry import hausdorff
from tests.readers.reading import saved, svg

MM = 96 / 25.4
UPRIGHT = svg(
    '<g inkscape:groupmode="layer" inkscape:label="2 sky" stroke="#0000ff" stroke-width="0.5">'
    '<path d="M20 30H60"/></g><g inkscape:groupmode="layer" inkscape:label="5 sun" stroke="#ff8000" '
    'stroke-width="0.8"><path d="M30 50L90 140"/></g>',
    'width="100mm" height="150mm" viewBox="0 0 100 150"',
)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_hill(tmp_path / "hill.npz")


def lines(document, *layers):
    return [
        np.column_stack([line.real, line.imag]) / MM
        for k in layers or document.layers
        for line in document[k]
    ]


def test_contour_makes_the_command_lines_map_with_a_named_layer_a_pen():
    document = execute("contour --margin 1cm --interval 5 hill.npz")
    facts("contour", "hill.npz", "--interval", 5, "-o", "a.svg")
    flipped = [line * (1, -1) + (0, document.page_size[1] / MM) for line in lines(document)]
    assert hausdorff(flipped, svg_lines("a.svg")) < 0.002
    assert [layer.property("vp_name") for layer in document.layers.values()] == [
        "contours",
        "index contours",
        "lettering",
    ]
    assert document[1].property("vp_pen_width") == pytest.approx(0.3 * MM)
    assert document.property("vp_source").name == "hill.npz"


def test_contour_keeps_vpypes_conventions():
    document = execute(
        "pagesize 10x20cm line -l 4 0 0 1 1 contour --plain --levels %2*25% --margin 96 hill.npz"
    )
    assert (list(document.layers), len(document[4])) == ([4], 2)
    assert document.page_size == pytest.approx((100 * MM, 200 * MM))
    radius_mm = np.sqrt(8 * 41**2 * np.log(95 / 50)) * (100 - 2 * 25.4) / 400
    assert np.ptp(lines(document)[1][:, 0]) == pytest.approx(2 * radius_mm, abs=0.1)
    assert list(execute("line 0 0 1 1 contour -l new hill.npz").layers) == [1, 2]


def test_the_optimizers_keep_ink_metadata_dots_and_other_layers():
    start = "circle -l 2 0 0 9 circle -l 1 5cm 5cm 2cm splitall line 9 9 9 9 lineshuffle name -l 1 ring"
    before = execute(start)
    for pipeline in ("pdmerge -l 1 pdsort -l 1", "pdoptimize -l 1"):
        after = execute(f"{start} {pipeline}")
        assert (len(after[1]), len(after[2])) == (2, len(before[2]))
        assert after[1].property("vp_name") == "ring"
        assert hausdorff(lines(after, 1), lines(before, 1)) <= 0.01


def test_pdsort_travels_less_than_linesort():
    document = vpype.Document(
        vpype.LineCollection(np.random.default_rng(0).uniform(0, 500, (300, 2, 2)) @ (1, 1j))
    )
    ours, theirs = (
        execute(name, vpype.Document(vpype.LineCollection(document[1]))) for name in ("pdsort", "linesort")
    )
    assert ours.pen_up_length() < 0.85 * theirs.pen_up_length()


def test_hpgl_comes_back_where_it_was_written():
    written = execute("contour hill.npz pdoptimize pdwrite -d hp7475a a.hpgl")
    turned = [np.column_stack([line[:, 1], 210 - line[:, 0]]) for line in lines(written)]
    read = execute("pdread -d hp7475a a.hpgl")
    assert hausdorff(lines(read), turned) < 0.018
    assert list(read.layers) == list(written.layers)


@pytest.mark.parametrize("content", [UPRIGHT, UPRIGHT.replace("H60", "H-600")], ids=["within", "past"])
def test_pdread_gives_the_document_that_vpypes_read_gives(content, capsys):
    saved(Path("a.svg"), content)
    ours, theirs = execute("pdread a.svg"), execute("read --no-crop a.svg")
    assert ours.page_size == pytest.approx(theirs.page_size)
    assert list(ours.layers) == list(theirs.layers) == [2, 5]
    assert ours.property("vp_source") == theirs.property("vp_source")
    for number, layer in ours.layers.items():
        assert hausdorff(lines(ours, number), lines(theirs, number)) < 1e-3
        for name in ("vp_name", "vp_color"):
            assert layer.property(name) == theirs[number].property(name)
        assert layer.property("vp_pen_width") == pytest.approx(theirs[number].property("vp_pen_width"), 1e-4)
    assert "turned" not in capsys.readouterr().err


def test_pdread_takes_the_drawing_options_and_a_layer():
    saved(Path("a.svg"), UPRIGHT)
    document = execute("line 0 0 1 1 pdread --scale 50% --layer new a.svg")
    assert list(document.layers) == [1, 2] and len(document[2]) == 2
    assert document.page_size == pytest.approx((50 * MM, 75 * MM))
    assert lines(document, 2)[0] == pytest.approx(np.array([[10, 15], [30, 15]]))


@pytest.mark.parametrize("flags", ["--paper a4", "-d hp7475a", "--fit"])
def test_pdread_lays_an_svg_on_paper_when_asked(flags):
    saved(Path("a.svg"), UPRIGHT)
    assert sorted(execute(f"pdread {flags} a.svg").page_size) == pytest.approx([210 * MM, 297 * MM])


@pytest.mark.parametrize(
    "content", [UPRIGHT, "IN;SP2;PU400,400;PD800,400;SP5;PD800,900;"], ids=["svg", "hpgl"]
)
def test_pdread_reads_stdin_as_it_reads_a_file(content, monkeypatch):
    saved(Path("a"), content)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content.encode())))
    piped, named = execute("pdread -"), execute("pdread a")
    assert (list(piped.layers), piped.page_size) == ([2, 5], named.page_size)
    assert hausdorff(lines(piped), lines(named)) < 1e-9
    with pytest.raises(click.ClickException, match="standard input is empty"):
        execute("pdread -")


def test_pdread_tells_of_the_pages_that_it_leaves(capsys):
    saved(Path("a.hpgl"), "IN;SP1;PD400,400;PG;SP2;PD800,400;")
    assert list(execute("pdread a.hpgl").layers) == [1]
    assert "has 2 pages" in capsys.readouterr().err
    assert list(execute("pdread --page 2 a.hpgl").layers) == [2]


@pytest.mark.parametrize("output", ["pdwrite -d hp7475a a.hpgl", "pdplot -d axidraw-v3 --port sim"])
def test_a_page_is_never_turned_in_silence(output, capsys):
    execute(f"line 3cm 3cm 4cm 3cm pagesize a4 {output}")
    assert capsys.readouterr().err.count("turned by a quarter") == 1
    execute(f"line 3cm 3cm 4cm 3cm pagesize --landscape a4 {output}")
    assert "turned" not in capsys.readouterr().err


def test_pdplot_draws_and_journals():
    execute("rect 2cm 2cm 5cm 3cm pagesize --landscape a4 pdplot -d axidraw-v3 --port sim")
    (job,), _ = all_jobs()
    assert job.standing.finished
    assert job.plan().paths().bounds() == pytest.approx((20, 20, 70, 50), abs=0.01)


def test_a_fault_ends_the_pipeline_with_its_message():
    with pytest.raises(click.ClickException, match="does not fit"):
        execute("line 0 0 1m 0 pdwrite -d hp7475a a.hpgl")
    assert not Path("a.hpgl").exists()


def test_vpypes_help_lists_the_commands_without_importing_numba():
    script = "import sys, vpype_cli\ntry: vpype_cli.cli(['--help'])\nfinally: print('numba' in sys.modules)"
    text = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert text.endswith("False\n")
    assert all(
        f" {name} " in text
        for name in ("contour", "pdmerge", "pdsort", "pdoptimize", "pdread", "pdwrite", "pdplot")
    )


def test_real_terrain_goes_to_hpgl(real_data):
    execute(f"contour '{real_data / 'rmnp-dem.tif'}' pdoptimize pdwrite -d hp7475a out.hpgl")
    assert Path("out.hpgl").read_bytes().count(b"PD") > 300
