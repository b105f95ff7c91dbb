"""Our HP-GL, as two other programs read it."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from ezdxf.addons.hpgl2 import api

from plotterd.devices.driver import Stop
from plotterd.devices.hpgl.encoder import encode
from plotterd.drawing import Drawing, Layer
from plotterd.paths import Paths
from tests.commands import refusal, run
from tests.devices.bench import Bench, doodle
from tests.geometry import hausdorff

SPELLINGS = [
    ("hp7475a", {}),
    ("hp-large", {}),
    ("dmp_161", {"absolute": True, "instruction_bytes": 64}),
    ("sketchmate", {"line_breaks": True, "line_end": "crlf", "start": "IN;FS3;", "end": "PU500,500;SP0;"}),
]


def loaded(device="hp7475a", **changes):
    bench = Bench(device, **changes)
    return bench.load(doodle(bench.bed.page, strokes=250, size_mm=120, corners=True))


def in_steps(bench):
    return [line / bench.profile.step_mm for line in bench.drawing.paths().transformed(bench.bed.to_machine)]


@pytest.mark.parametrize(("device", "keys"), SPELLINGS)
def test_ezdxf_reads_the_planned_geometry(device, keys):
    bench = loaded(device, hpgl=keys)
    records = api.record_plotter_output(b"\x1b%1B" + encode(bench.plan), api.MergeControl.AUTO).recordings()
    lines = [[(v.x, v.y) for v in data.vertices()] for *_, data in records]
    assert hausdorff(lines, in_steps(bench)) <= 1


@pytest.mark.skipif(not shutil.which("hp2xx"), reason="hp2xx is not installed")
@pytest.mark.parametrize(("device", "keys"), SPELLINGS)
def test_hp2xx_reads_the_planned_geometry(device, keys, tmp_path):
    bench = loaded(device, hpgl=keys)
    (tmp_path / "a.hpgl").write_bytes(encode(bench.plan))
    command = ["hp2xx", "-q", "-t", "-m", "gpt", "-f", "-", tmp_path / "a.hpgl"]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    blocks = re.split(r"\n\s*\n", re.sub(r"#.*\n", "", text))
    lines = [np.array(block.split(), float).reshape(-1, 2) * 40 for block in blocks if block.strip()]
    planned = in_steps(bench)
    shift = np.concatenate(planned).min(axis=0) - np.concatenate(lines).min(axis=0)  # it moves the origin
    assert hausdorff([line + shift for line in lines], planned) <= 1


@pytest.mark.parametrize("absolute", [False, True])
@pytest.mark.parametrize("longest", [32, 256])
def test_instructions_are_bounded_and_portable(longest, absolute):
    plan = loaded(hpgl={"instruction_bytes": longest, "absolute": absolute}).plan
    instructions = encode(plan).rstrip().split(b";")
    assert instructions[:2] == [b"IN", b"PS4"]
    assert instructions[-3:] == [b"PU", b"SP0", b""]
    assert all(re.fullmatch(rb"[A-Z]{2}(-?\d+(,-?\d+)*)?", each) for each in instructions[:-1])
    assert max(map(len, instructions)) < longest


def test_no_number_passes_16_bits_on_the_largest_sheet():
    bench = Bench("hp-large", paper="a0")
    x0, y0, x1, y1 = bench.bed.page.reach
    lines = [[(x0, y0), (x1, y1), (x0, y1), (x0 + 1, y1)], [(x1, y0), (x1, y0 + 1)]]
    assert bench.load(Drawing((Layer(1, Paths.from_lines(lines)),), 0, 0)).plot()
    assert max(abs(int(number)) for number in re.findall(rb"-?\d+", encode(bench.plan))) < 2**15
    assert bench.gap_mm() <= bench.rounding_mm


def test_flags_ask_for_absolute_moves_and_an_instruction_a_line(tmp_path):
    source = tmp_path / "in.hpgl"
    source.write_text("IN;SP1;PU400,400;PD800,400,800,900;PU1000,1000;PD1000,1000;")
    command = ["export", source, "-o", "-", "--format", "hpgl", "--no-optimize"]
    assert run(*command, "--absolute", "--line-breaks").stdout.splitlines() == [
        *("IN;", "SP1;", "VS;", "PU;", "PA400,400;", "PD800,400,800,900;"),
        *("PU1000,1000;", "PD1000,1000;", "PU;", "SP0;"),
    ]
    assert "--absolute does not apply" in refusal("export", source, "-d", "marlin", "-o", "-", "--absolute")


@pytest.mark.parametrize("write_only", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_plot_in_absolute_moves_is_paused_and_finished_in_place(seed, write_only):
    bench = Bench("hp7475a", hpgl={"absolute": True, "write_only": write_only, "buffer_bytes": 255})
    bench.load(doodle(bench.bed.page, seed=seed, strokes=24, pens=(1,)))
    assert bench.plot(bench.cue(4 + seed / 2, lambda _: setattr(bench.operator, "stop", Stop.NOW)))
    bench.wait(30)
    assert bench.operator.prompts == ["paused"]
    assert bench.emulator.faults == []
    assert max(bench.gap_mm(), bench.stray_mm()) <= bench.rounding_mm
