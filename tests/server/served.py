"""A real daemon on a free port of the loopback, and a real browser."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import httpx

PATIENCE_S = 300  # the first job ever compiles the kernels
PLOTTERD = [sys.executable, "-c", "from plotterd.cli.main import main; main()"]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
]


def until(condition, patience_s=PATIENCE_S / 3):
    deadline = time.monotonic() + patience_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.03)
    return value


class Served:
    def __init__(self, home, *arguments):
        self.home = home
        self.process = subprocess.Popen(
            [*PLOTTERD, "serve", "--listen", "127.0.0.1:0", *arguments],
            stdout=subprocess.PIPE,
            text=True,
            env={**os.environ, "PLOTTERD_HOME": str(home)},
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address, "the daemon did not start"
        self.url, _, self.token = self.address.partition("#token=")
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        self.api = httpx.Client(
            base_url=self.url + "api", headers=headers, timeout=PATIENCE_S, trust_env=False
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.api.close()
        self.process.terminate()
        self.process.communicate(timeout=60)

    def get(self, path):
        return _checked(self.api.get(path))

    def post(self, path, **body):
        response = _checked(self.api.post(path, json=body or None))
        return response.json() if response.content else None

    def upload(self, name, content):
        return _checked(self.api.post("uploads", params={"name": name}, content=content)).json()["id"]

    def try_preview(self, name, content, flags=None, **machine):
        wish = {
            "upload": self.upload(name, content),
            "flags": flags or {},
            **(machine or {"device": "hp7475a"}),
        }
        return self.api.post("previews", json=wish)

    def preview(self, name, content, flags=None, **machine):
        return _checked(self.try_preview(name, content, flags, **machine)).json()

    def enqueue(self, plotter, name, content, flags=None):
        return self.post("jobs", preview=self.preview(name, content, flags, plotter=plotter)["id"])["id"]

    def plotter(self, name):
        return self.get(f"plotters/{name}").json()

    def job(self, job):
        return self.get(f"jobs/{job}").json()

    def points(self, plotter):
        return (self.plotter(plotter)["progress"] or {"points": 0})["points"]

    def when(self, plotter, activity):
        return until(lambda: (state := self.plotter(plotter))["activity"] == activity and state)

    def clear(self):
        for plotter in self.get("plotters").json():
            self.api.post(f"plotters/{plotter['name']}/cancel")
            for job in self.when(plotter["name"], "idle")["jobs"]:
                self.api.delete(f"jobs/{job['id']}")

    def events(self):
        with self.api.stream("GET", "events") as response:
            for line in response.iter_lines():
                if line.startswith("event: "):
                    kind = line.removeprefix("event: ")
                elif line.startswith("data: "):
                    yield kind, json.loads(line.removeprefix("data: "))


def _checked(response):
    assert response.is_success, response.text
    return response


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=CHROMIUM_FLAGS)
