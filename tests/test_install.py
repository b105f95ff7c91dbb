"""The wheel, away from the checkout."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

CHECKOUT = Path(__file__).parents[1]


def test_a_read_only_install_runs_the_demo_and_compiles_only_once(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=CHECKOUT, check=True
    )
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert [entry.name for entry in site.iterdir() if entry.suffix != ".dist-info"] == ["plotterd"]
    for package in list(site.rglob("__init__.py")):
        (package.parent / "__pycache__").touch()  # a file in its place keeps out even root

    def run(*arguments):
        places = {"PYTHONPATH": str(site), "XDG_CACHE_HOME": str(tmp_path / "cache"), "HOME": str(tmp_path)}
        environment = {
            name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"
        } | places
        result = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert result.returncode == 0, result.stderr
        return result

    assert run("-c", "import plotterd.calibration as it; print(it.__file__)").stdout.startswith(str(site))
    assert "Compiling" in run("-m", "plotterd", "demo").stderr
    assert run("-m", "plotterd", "demo").stderr == ""
    assert (tmp_path / "plotterd-demo" / "ink.svg").stat().st_size > 100_000
