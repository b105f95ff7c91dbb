"""The manual's examples run, and its links lead somewhere.

Blocks marked `console` and `python` are run, in the folder that the demo leaves. `sh` blocks need a machine.
"""

import os
import re
import shlex
import shutil
from pathlib import Path

import pytest
import vpype_cli

from plotterd.cli.main import COMMANDS, plotterd
from tests.commands import run

CHECKOUT = Path(__file__).parents[1]
PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]


def blocks(page, kinds):
    return re.findall(rf"^```({kinds})\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PLOTTERD_HOME", str(folder / "home"))
        run("demo", "--folder", folder / "plotterd-demo")
    return folder / "plotterd-demo"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "console|python")], ids=lambda page: page.name
)
def test_the_examples_run(page, demo, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(demo, tmp_path / demo.name))
    names = {}
    for kind, text in blocks(page, "console|python"):
        if kind == "python":
            exec(text, names)
        for line in re.findall(r"^\$ (.*)", text, re.MULTILINE):
            program, *words = shlex.split(line, comments=True)
            if program == "vpype":
                assert not vpype_cli.execute(shlex.join(words)).is_empty()
            elif line not in ("plotterd demo", "cd plotterd-demo"):
                assert program == "plotterd"
                run(*words)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_flags_exist(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        file = page.parent / target if target else page
        assert os.path.exists(file), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
    for _, text in blocks(page, "sh"):
        for name, rest in re.findall(r"^plotterd ([\w-]+)([^#\n]*)", text, re.MULTILINE):
            assert name in COMMANDS
            known = {flag for parameter in plotterd.get_command(None, name).params for flag in parameter.opts}
            assert set(re.findall(r" (--[\w-]+)", rest)) <= known | {"--help"}
