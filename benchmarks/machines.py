"""How long "sheet" takes on an AxiDraw, and every protocol's estimate beside its emulator's clock."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

from benchmarks import workloads
from benchmarks.ebb_audit import Replay
from benchmarks.timing import Row, best_seconds, duration
from plotterd.devices.ebb.encoder import encode
from plotterd.errors import Report
from plotterd.heights import Grid
from plotterd.jobs.connection import SIM, connected
from plotterd.jobs.journal import Job
from plotterd.jobs.operator import Operator
from plotterd.jobs.runner import run_job
from plotterd.pipeline.destination import Destination
from plotterd.pipeline.options import Request
from plotterd.pipeline.prepare import Prepared, prepare_drawing_file, prepare_heights

OFFICIAL = "AxiDraw 3.9.7 estimates 3,095 s"
DEVICES = ("hp7475a", "axidraw-v3", "grbl-servo", "calcomp-1043", "calcomp-565")


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, PLOTTERD_HOME=folder):
        svg = Path(folder, "sheet.svg")
        _write_sheet(svg)
        yield from _axidraw(svg, "sheet on an AxiDraw", Request(), at_most_s=3350)
        overlap = Request.from_flags({"overlap-lift": True})
        yield from _axidraw(svg, "sheet with --overlap-lift", overlap, at_most_s=3095)
        for device in DEVICES:
            prepared = _map(device)
            yield _estimate(f"map on {device}", prepared, _emulated_s(prepared))


def _write_sheet(path: Path) -> None:
    sheet = workloads.sheet()
    width, height = sheet.x[-1], sheet.y[-1]
    lines = (" ".join(f"{x:.4f},{y:.4f}" for x, y in line) for line in workloads.peer_lines(sheet))
    path.write_text(
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" '
        f'viewBox="0 0 {width} {height}" fill="none" stroke="black">\n'
        + "".join(f'<polyline points="{points}"/>\n' for points in lines)
        + "</svg>\n"
    )


def _axidraw(svg: Path, what: str, request: Request, at_most_s: float) -> Iterator[Row]:
    prepared = prepare_drawing_file(svg, Destination.resolve("axidraw-v3", request).target, request, Report())
    plan = prepared.plan
    clock_s = _emulated_s(prepared)
    settings = plan.profile.settings
    ours = f"{prepared.figures.paths:,} strokes"
    ours += f", clearance assumed at {settings.clear_pct:g}%" * settings.overlap_lift
    yield Row(f"{what}, by the emulator's clock", ours, OFFICIAL, clock_s, "s", at_most=at_most_s)
    yield _estimate(what, prepared, clock_s)
    commands = encode(plan).split()
    asked = Replay(series_3=False).run(commands).demands(plan.profile.motion)
    shares = {"speed": asked.speed, "acceleration": asked.acceleration, "cornering": asked.cornering}
    ours = ", ".join(f"{name} {share:.1%}" for name, share in shares.items())
    greatest = round(100 * max(*shares.values(), asked.step_rate), 2)
    yield Row(f"{what}, the most asked of any limit", ours, "", greatest, "%", at_most=100)
    planning_s = best_seconds(lambda: encode(plan), runs=3, warm=False)
    ours = f"{len(commands):,} commands in {duration(planning_s)}"
    yield Row(f"{what}, planning and encoding", ours, "", planning_s, "s", at_most=1)


def _map(device: str) -> Prepared:
    """A finished sheet, with frame and labels, of a corner of the same terrain."""
    sheet = workloads.sheet()
    request = Request.from_flags({"interval": "50"})
    corner = Grid(sheet.z[:120, :160], sheet.x[:160], sheet.y[:120])
    return prepare_heights(
        corner, "Jacksboro", Destination.resolve(device, request).target, request, Report()
    )


def _emulated_s(prepared: Prepared) -> float:
    """From opening the port to the parked pen."""
    plan = prepared.plan
    with connected(SIM, plan.profile, plan.bed, Report()) as station:
        run_job(Job.create(plan, prepared.title, prepared.figures.seconds), plan, station, Operator())
    assert station.wire
    emulator = station.wire.emulator
    assert not emulator.faults, emulator.faults[0]
    assert plan.profile.protocol != "ebb" or not emulator.starvations
    return emulator.now_s


def _estimate(what: str, prepared: Prepared, clock_s: float) -> Row:
    estimate_s = prepared.figures.seconds
    error_pct = 100 * abs(estimate_s / clock_s - 1)
    return Row(
        f"{what}, error of the estimate",
        f"{estimate_s:,.0f} s",
        f"emulator {clock_s:,.0f} s",
        error_pct,
        "%",
        at_most=3,
    )
