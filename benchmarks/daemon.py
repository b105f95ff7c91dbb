"""The daemon as its users meet it: a real `plotterd serve`, Chromium, and emulators on pseudo-terminals."""

import multiprocessing
import os
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import httpx
import numpy as np

from benchmarks import workloads
from benchmarks.timing import Row, duration
from plotterd.devices.bed import mount
from plotterd.devices.catalog import load_profile
from plotterd.devices.emulation.pseudoterminal import PseudoTerminal
from plotterd.jobs.connection import emulated
from plotterd.server.settings import EMULATED
from tests.server.files import array, rings
from tests.server.served import Served, chromium, until

# 250 mm wide, at the workload's levels and tolerance, as a finished sheet.
SHEET_FLAGS = {
    "paper": "a3",
    "cell-size": "1",
    "scale": "1:1608",
    "base": "10.5",
    "interval": "20",
    "tolerance": f"{workloads.TOLERANCE_MM}mm",
}
CLIENTS = 20
LOAD_S = 30.0

_TIME_PREVIEW = """async (interval) => {
    const began = performance.now();
    const settled = (element) => new Promise((done) => {
        const look = () => element.ariaBusy === "false" && done((performance.now() - began) / 1000);
        new MutationObserver(look).observe(element, { attributeFilter: ["aria-busy"] });
    });
    const waits = ["viewer", "figures"].map((id) => settled(document.getElementById(id)));
    const field = document.querySelector("[name=interval]");
    field.value = interval;
    field.dispatchEvent(new Event("input"));
    const seconds = await Promise.all(waits);
    await new Promise((done) => setTimeout(done, 1000));
    return seconds;
}"""
_TIME_PANNING = """async () => {
    const viewer = document.getElementById("viewer");
    const send = (type, turn) => viewer.dispatchEvent(new PointerEvent(type, {
        pointerId: 1, clientX: 500 + 200 * Math.cos(turn), clientY: 400 + 200 * Math.sin(turn),
    }));
    const times = [];
    send("pointerdown", 0);
    for (let frame = 0; frame < 300; frame++) {
        send("pointermove", frame / 20);
        times.push(await new Promise(requestAnimationFrame));
    }
    send("pointerup", 0);
    return times;
}"""


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as home:
        yield from _page(Path(home))
        yield from _load(Path(home))


def _page(home: Path) -> Iterator[Row]:
    heights = array(workloads.sheet().z)
    with (
        Served(home, "--plotter=hp=hp7475a@sim", "--plotter=axi=axidraw-a3@sim") as daemon,
        chromium() as browser,
    ):
        for plotter in ("hp", "axi"):
            page = browser.new_page(viewport={"width": 1366, "height": 800})
            page.set_default_timeout(300_000)
            page.goto(f"{daemon.url}#plotter={plotter}")
            page.wait_for_selector("#browse")
            page.set_input_files("#file", {"name": "sheet.npy", "mimeType": "", "buffer": heights})
            page.wait_for_selector("#enqueue:enabled")
            _choose(page, SHEET_FLAGS)
            runs = [page.evaluate(_TIME_PREVIEW, interval) for interval in ["25", "20"] * 5][1::2]
            picture_s, figures_s = np.median(runs, axis=0)
            what = f"sheet for the {daemon.plotter(plotter)['model']}: from a keystroke to"
            yield Row(f"{what} the painted preview", duration(picture_s), "", picture_s, "s", at_most=1)
            yield Row(f"{what} its ink, lifts and time", duration(figures_s), "", figures_s, "s", at_most=1)

        flags = SHEET_FLAGS | {"interval": "10", "tolerance": "0.005mm"}
        points = daemon.preview("sheet.npy", heights, flags, plotter="axi")["summary"]["points"]
        _choose(page, flags)
        page.click("#zoom-in")
        gaps_ms = np.diff(page.evaluate(_TIME_PANNING))
        what = f"sheet at {points:,} points: frames a second while it is dragged, with no GPU"
        yield Row(what, f"longest {gaps_ms.max():.0f} ms", "", 1000 / gaps_ms.mean(), "fps", at_least=50)


def _choose(page: Any, flags: dict[str, str]) -> None:
    page.evaluate("document.querySelectorAll('#settings details').forEach((box) => box.open = true)")
    for flag, value in flags.items():
        field = page.locator(f"[name={flag}]")
        (field.select_option if flag == "paper" else field.fill)(value)
    page.wait_for_selector("#enqueue:enabled")
    page.wait_for_selector("#viewer[aria-busy=false]")


def _load(home: Path) -> Iterator[Row]:
    """Every protocol draws in real time while the worker is kept busy with "terrain"."""
    terrain = array(workloads.terrain().z.astype(np.float32))
    with ExitStack() as stack:
        machines = {device: stack.enter_context(_machine(device)) for device in EMULATED}
        plotters = [f"--plotter={device}={device}@{line.recv()}" for device, line in machines.items()]
        daemon = stack.enter_context(Served(home, *plotters))
        jobs = [
            daemon.enqueue(device, "rings.svg", rings(300), {"tolerance": "0.05mm"}) for device in machines
        ]
        for job in jobs:
            daemon.post(f"jobs/{job}/start")
        until(lambda: all(map(daemon.points, machines)))
        stack.enter_context(daemon.api.stream("GET", "events"))  # one more, which never reads
        for _ in range(CLIENTS):
            threading.Thread(target=_listen, args=[daemon], daemon=True).start()

        began_s = time.monotonic()
        count = 50
        upload = daemon.upload("terrain.npy", terrain)
        while time.monotonic() - began_s < LOAD_S:
            flags = {"count": count, "paper": "a3", "full-resolution": True}
            daemon.post("previews", upload=upload, device="hp7475a", flags=flags)
            count += 1
        seconds = time.monotonic() - began_s
        assert {daemon.plotter(device)["activity"] for device in machines} == {"plotting"}
        for device, line in machines.items():
            line.send("report")
            starvations, ink_mm, faults = line.recv()
            assert not faults, faults
            what = (
                f"{device}: times run dry, among 4 plotters and {CLIENTS} clients, while terrain is prepared"
            )
            yield Row(
                what, f"{ink_mm / 1000:.1f} m drawn, {seconds:.0f} s of load", "", starvations, "", at_most=0
            )


def _listen(daemon: Served) -> None:
    with suppress(httpx.HTTPError):
        for _ in daemon.events():
            pass


@contextmanager
def _machine(device: str) -> Iterator[Connection]:
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("spawn").Process(
        target=_emulate, args=(device, theirs), daemon=True
    )
    process.start()
    try:
        yield ours
    finally:
        process.terminate()
        process.join()


def _emulate(device: str, line: Connection) -> None:
    """Hardware does not wait for a processor, so this takes a higher priority where it may."""
    with suppress(PermissionError):
        os.nice(-10)
    profile = load_profile(device)
    terminal = PseudoTerminal(emulated(profile, mount(profile)), 1.0)
    machine = terminal.wire.emulator
    line.send(terminal.path)
    while True:
        terminal.step()
        if line.poll() and line.recv():
            line.send((machine.starvations, machine.pen.ink().lengths().sum(), machine.faults))
