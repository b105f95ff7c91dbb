import io
import socket
import stat
import subprocess
from http.client import HTTPConnection
from urllib.parse import urlsplit

import httpx
import numpy as np
import pytest

from plotterd.server.access import Access
from plotterd.server.choices import CHOICES
from plotterd.server.settings import ServeOptions
from tests.server.files import SQUARE, array, hill, svg
from tests.server.served import PLOTTERD

SECRET = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n7001 7002\n7003 7004\n"


@pytest.fixture
def secret(tmp_path):
    path = tmp_path / "secret.asc"
    path.write_text(SECRET)
    return path


@pytest.fixture
def bystander():
    """The address of a socket that nothing may connect to."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield f"127.0.0.1:{listener.getsockname()[1]}"
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_it_listens_on_the_loopback_and_needs_no_token_there():
    host, _ = ServeOptions().listen
    assert (host, Access.on(host, ()).token) == ("127.0.0.1", None)


@pytest.mark.parametrize("address", ["0.0.0.0", "::", "192.0.2.7"])
def test_any_other_address_has_a_token_that_is_kept_private(address, home):
    token = Access.on(address, ()).token
    assert len(token) >= 32
    assert Access.on(address, ()).token == token
    assert stat.S_IMODE((home / "daemon" / "token").stat().st_mode) == 0o600
    assert Access.on(address, ()).knows_host("192.0.2.7:7475")


def test_nothing_but_the_page_is_served_without_the_token(strict_daemon):
    paths = strict_daemon.get("openapi.json").json()["paths"]
    with httpx.Client(base_url=strict_daemon.url, trust_env=False) as stranger:
        for path, methods in paths.items():
            assert {stranger.request(method, path).status_code for method in methods} == {401}
        for wrong in (b"Bearer wrong", b"Bearer \xe9", strict_daemon.token.encode()):
            assert stranger.get("api/plotters", headers={"Authorization": wrong}).status_code == 401
        assert stranger.get("").is_success


def test_a_name_that_is_not_the_daemons_is_refused(daemon, strict_daemon):
    def status(served, host):
        return served.api.get("plotters", headers={"Host": host}).status_code

    assert {status(daemon, host) for host in ("localhost:1", "[::1]:1", "127.0.0.1")} == {200}
    assert {status(daemon, host) for host in ("other.test", "localhost.other.test", "192.0.2.7", "")} == {403}
    assert (status(strict_daemon, "plotter.test"), status(strict_daemon, "other.test")) == (200, 403)


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_site_cannot_move_the_machine(daemon, machine, headers):
    assert daemon.api.post("plotters/wired/pen-down", headers=headers).status_code == 403
    assert daemon.api.get("plotters", headers=headers).status_code == 403
    assert not machine.pen.is_down


def test_the_page_cannot_be_framed_and_loads_nothing_from_elsewhere(daemon):
    policy = daemon.api.get(daemon.url).headers["Content-Security-Policy"]
    assert "default-src 'self';" in policy
    assert "frame-ancestors 'none'" in policy


def test_a_request_cannot_name_a_path_or_a_port(daemon, tmp_path, secret, bystander):
    profile = tmp_path / "mine.toml"
    profile.write_text('extends = "hp7475a"')
    usual = {"upload": daemon.upload("hill.npy", hill()), "plotter": "desk"}
    file_flags = [choice.flag for choice in CHOICES if choice.names_file]
    assert "boundary" in file_flags
    for change in (
        {"upload": str(secret)},
        {"plotter": f"socket://{bystander}"},
        {"plotter": None, "device": str(profile)},
        {"port": f"socket://{bystander}"},
        {"flags": {"port": f"socket://{bystander}"}},
        {"flags": {"output": str(tmp_path / "out.svg")}},
        *({"flags": {flag: str(secret)}} for flag in file_flags),
    ):
        response = daemon.api.post("previews", json=usual | change)
        assert response.is_client_error, change
        assert "700" not in response.json()["error"].replace(bystander, "").replace(str(tmp_path), "")


def test_a_file_option_takes_an_upload(daemon):
    half = daemon.upload("half.csv", b"x,y\n0,0\n19.5,0\n19.5,39\n0,39\n")
    preview = daemon.preview("hill.npy", hill(), {"boundary": half})
    lines = daemon.get(f"previews/{preview['id']}/files/geojson").json()["features"]
    east = max(x for line in lines for x, _ in line["geometry"]["coordinates"])
    assert east == pytest.approx(19.5, abs=0.1)
    empty = daemon.upload("words.csv", b"nothing here")
    error = daemon.try_preview("hill.npy", hill(), {"boundary": empty}).json()["error"]
    assert "words.csv" in error
    assert str(daemon.home) not in error


@pytest.mark.parametrize("name", ["dem.vrt", "dem.tif"])
def test_a_raster_cannot_lead_to_another_file_or_address(daemon, secret, bystander, name):
    for source in (secret, f"/vsicurl/http://{bystander}/dem.tif"):
        band = f"<SimpleSource><SourceFilename>{source}</SourceFilename></SimpleSource>"
        vrt = (
            f'<VRTDataset rasterXSize="2" rasterYSize="2"><VRTRasterBand>{band}</VRTRasterBand></VRTDataset>'
        )
        assert "can be uploaded" in daemon.try_preview(name, vrt.encode()).json()["error"]


def test_a_drawing_cannot_lead_to_another_file_or_address(daemon, secret, bystander):
    for source in (secret.as_uri(), f"http://{bystander}/x"):
        entity = f'<!DOCTYPE svg [<!ENTITY x SYSTEM "{source}">]>'.encode() + svg("<text>&x;</text>")
        assert "entities" in daemon.try_preview("a.svg", entity).json()["error"]
        linked = svg(f'<path d="M40 40h9"/><image href="{source}"/><use href="{source}#a"/>')
        assert daemon.preview("a.svg", linked)["summary"]["paths"] == 1


def test_a_pickle_is_never_loaded(daemon, tmp_path):
    class Marker:
        def __reduce__(self):
            return open, (str(tmp_path / "loaded"), "w")

    objects, archive = np.full((2, 2), Marker()), io.BytesIO()
    np.savez(archive, z=objects)
    for name, content in (("z.npy", array(objects, allow_pickle=True)), ("z.npz", archive.getvalue())):
        assert daemon.try_preview(name, content).status_code == 400
    assert not (tmp_path / "loaded").exists()


@pytest.mark.parametrize(
    ("path", "header", "status"),
    [
        ("/api/uploads?name=a", ("Content-Length", "5000001"), 413),
        ("/api/previews", ("Content-Length", "1000001"), 413),
        ("/api/uploads?name=a", ("Transfer-Encoding", "chunked"), 411),
    ],
)
def test_too_large_a_body_is_refused_before_it_is_sent(daemon, path, header, status):
    connection = HTTPConnection(urlsplit(daemon.url).netloc, timeout=60)
    connection.putrequest("POST", path)
    connection.putheader(*header)
    connection.endheaders()
    assert connection.getresponse().status == status
    connection.close()


@pytest.mark.parametrize(
    "name", ["../../../a.svg", 'a"\r\nX-Mine: 1.svg', "';DROP TABLE jobs;--.svg", "山" * 300]
)
def test_a_files_name_stays_text(daemon, name):
    job = daemon.enqueue("desk", name, SQUARE)
    response = daemon.get(f"jobs/{job}/files/svg")
    assert response.headers["Content-Disposition"].startswith("attachment;")
    assert "X-Mine" not in response.headers
    assert daemon.job(job)["title"][-7:] == name.split("/")[-1][-7:]
    assert not (daemon.home / "daemon" / "a.svg").exists()


def test_a_title_never_becomes_a_plotter_command(daemon):
    preview = daemon.preview("hill.npy", hill(), {"title": "\x03;SP6;\nM3"})
    assert b"SP6" not in daemon.get(f"previews/{preview['id']}/files/hpgl").content


@pytest.mark.parametrize(
    "body", [b"{", b"[]", b'{"right_mm": NaN}', b'{"right_mm": 1e999}', b'{"\\ud800": 1}']
)
def test_a_malformed_request_gets_a_sentence(daemon, body):
    response = daemon.api.post(
        "plotters/desk/jog", content=body, headers={"Content-Type": "application/json"}
    )
    assert response.status_code == 400
    assert response.json()["error"].endswith(".")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--listen", "nowhere"], "HOST:PORT"),
        (["--plotter", "hp7475a"], "NAME=DEVICE@PORT"),
        (["--plotter", "a=hp7475a@sim", "--plotter", "a=hp7475a@sim"], "two plotters"),
        (["--listen", "BUSY"], "Cannot listen"),
        (["--listen", "127.0.0.1:0"], "Another `plotterd serve`"),
    ],
)
def test_a_daemon_that_cannot_start_says_why(daemon, monkeypatch, arguments, words):
    monkeypatch.setenv("PLOTTERD_HOME", str(daemon.home))
    arguments = [argument.replace("BUSY", urlsplit(daemon.url).netloc) for argument in arguments]
    done = subprocess.run([*PLOTTERD, "serve", *arguments], capture_output=True, text=True, timeout=100)
    assert done.returncode == 2
    assert words in done.stderr
