"""Running plotterd as a user does: in this process where that is enough, and as real processes where not."""

import json
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from click.testing import CliRunner

from plotterd.cli.main import plotterd
from plotterd.paths import Paths

PLOTTERD = [sys.executable, "-m", "plotterd"]


def run(*arguments, status=0, stdin=None):
    result = CliRunner().invoke(plotterd, list(map(str, arguments)), input=stdin, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def facts(*arguments):
    return json.loads(run(*arguments, "--json").stdout)


def refusal(*arguments, status=2):
    return run(*arguments, status=status).stderr


def start(*arguments, **options):
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*PLOTTERD, *map(str, arguments)], **(pipes | options))


def wait_until(is_so, seconds=120):
    deadline = time.monotonic() + seconds
    while not is_so():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def svg_lines(path):
    """The polylines of an SVG of ours, in millimetres with y up."""
    root = ElementTree.parse(path).getroot()
    height_mm = float(root.get("height").removesuffix("mm"))
    texts = [line.get("points") for line in root.iter("{http://www.w3.org/2000/svg}polyline")]
    lines = [np.array(text.replace(",", " ").split(), float).reshape(-1, 2) for text in texts]
    return Paths.from_lines(line * (1, -1) + (0, height_mm) for line in lines)


@dataclass
class Machine:
    process: subprocess.Popen
    port: str
    ink_file: Path

    def end(self):
        """Its ink, and its last words."""
        self.process.send_signal(signal.SIGTERM)
        log = self.process.communicate(timeout=60)[1]
        return svg_lines(self.ink_file), log


@contextmanager
def emulating(device, folder, speed, *options):
    with start("emulate", device, "--ink", folder / "ink.svg", "--speed", speed, *options) as process:
        try:
            yield Machine(process, process.stdout.readline().strip(), folder / "ink.svg")
        finally:
            process.kill()


def save_hill(path, side=41):
    """A round hill 95 high on a square grid, with its summit up and to the right of the centre."""
    y, x = np.mgrid[:side, :side] * 10.0
    z = 95 * np.exp(-((x - 6 * side) ** 2 + (y - 7 * side) ** 2) / (8 * side**2))
    np.savez(path, z=z, x=x[0], y=y[:, 0])
    return path
