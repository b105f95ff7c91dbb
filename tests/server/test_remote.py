import json
import socket
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from plotterd.errors import DeviceError, InputError
from plotterd.jobs.remote import submit
from tests.server.files import SQUARE
from tests.server.served import PLOTTERD


def test_plot_submits_to_a_daemon(daemon, tmp_path):
    path = tmp_path / "my square.svg"
    path.write_bytes(SQUARE)
    command = [
        *PLOTTERD,
        "plot",
        str(path),
        "--server",
        daemon.url,
        "--plotter",
        "desk",
        "--paper",
        "a3",
        "--json",
    ]
    printed = json.loads(subprocess.run(command, capture_output=True, check=True, timeout=300).stdout)
    job = daemon.job(printed["job"])
    assert (job["plotter"], job["title"], job["state"]) == ("desk", "my square.svg", "queued")
    assert (job["summary"]["paper"], printed["pen_down_mm"]) == ("a3", pytest.approx(80, abs=0.1))


def test_the_device_chooses_the_plotter_only_if_one_has_it(daemon):
    assert submit(daemon.url, "s.svg", SQUARE, {"paper": None}, device="axidraw-v3")["plotter"] == "axi"
    for choice in ({}, {"device": "hp7475a"}, {"device": "marlin"}, {"plotter": "attic"}):
        with pytest.raises(InputError, match=r"desk \(hp7475a\), axi \(axidraw-v3\)"):
            submit(daemon.url, "s.svg", SQUARE, {}, **choice)


def test_the_only_plotter_needs_no_name_but_the_token(strict_daemon):
    with pytest.raises(InputError, match="--token"):
        submit(strict_daemon.url, "s.svg", SQUARE, {})
    answer = submit(strict_daemon.url, "s.svg", SQUARE, {}, device="marlin", token=strict_daemon.token)
    assert "not for marlin" in answer["summary"]["warnings"][0]
    assert strict_daemon.token not in submit(strict_daemon.address, "s.svg", SQUARE, {})["url"]
    strict_daemon.clear()


def test_the_daemons_refusals_come_back_as_its_own_words(daemon):
    with pytest.raises(InputError, match="Unknown paper"):
        submit(daemon.url, "s.svg", SQUARE, {"paper": "a99"}, plotter="desk")
    with pytest.raises(InputError, match="limit of 5 MB"):
        submit(daemon.url, "s.svg", bytes(5_000_001), {}, plotter="desk")
    assert daemon.plotter("desk")["jobs"] == []


@pytest.mark.parametrize(
    "url", ["", "ftp://127.0.0.1", "http://", "http://127.0.0.1:port", "http://[", "a b"]
)
def test_a_bad_address_is_bad_input(url):
    with pytest.raises(InputError, match="not an address"):
        submit(url, "s.svg", SQUARE, {})


def test_an_address_with_no_daemon_is_a_plain_fault():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(DeviceError, match="No answer"):
            submit(f"127.0.0.1:{deaf.getsockname()[1]}", "s.svg", SQUARE, {})
    with HTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler) as other:
        threading.Thread(target=other.handle_request, daemon=True).start()
        with pytest.raises(DeviceError, match="as a plotterd daemon does"):
            submit(f"127.0.0.1:{other.server_port}", "s.svg", SQUARE, {})
