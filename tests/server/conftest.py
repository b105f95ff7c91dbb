import threading
from contextlib import contextmanager

import pytest

from plotterd.devices.bed import mount
from plotterd.devices.catalog import load_profile
from plotterd.jobs.connection import emulated
from tests.server.served import CHROMIUM, Served, chromium

PLOTTERS = ["desk=hp7475a@sim", "axi=axidraw-v3@sim", "grbl=grbl-servo@sim", "drum=calcomp-1043@sim"]


@contextmanager
def on_terminal(device, speed):
    """An emulator that outlasts any daemon, and whose pen a test can look at."""
    terminals = pytest.importorskip(
        "plotterd.devices.emulation.pseudoterminal", reason="no pseudo-terminals here"
    )
    profile, ended = load_profile(device), threading.Event()
    terminal = terminals.PseudoTerminal(emulated(profile, mount(profile)), speed)

    def run():
        while not ended.is_set():
            terminal.step()

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        yield terminal
    finally:
        ended.set()
        thread.join()
        terminal.close()


@pytest.fixture(scope="package")
def terminal():
    with on_terminal("hp7475a", 30) as terminal:
        yield terminal


@pytest.fixture
def machine(terminal):
    """The emulator behind the plotter "wired"."""
    return terminal.wire.emulator


@pytest.fixture(scope="package")
def shared_daemon(tmp_path_factory, terminal):
    home = tmp_path_factory.mktemp("daemon")
    plotters = [*PLOTTERS, f"wired=hp7475a@{terminal.path}", f"unplugged=hp7470a@{home / 'no-port'}"]
    with Served(
        home, "--speed", "20", "--max-upload", "5", *(f"--plotter={text}" for text in plotters)
    ) as served:
        yield served


@pytest.fixture
def daemon(shared_daemon):
    yield shared_daemon
    shared_daemon.clear()


@pytest.fixture(scope="package")
def strict_daemon(tmp_path_factory):
    """It needs a token, and has little memory."""
    arguments = "--allow-host", "plotter.test", "--max-memory", "900", "--plotter", PLOTTERS[0]
    with Served(tmp_path_factory.mktemp("strict"), *arguments) as served:
        yield served


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("chromium is not on PATH")
    with chromium() as browser:
        yield browser
