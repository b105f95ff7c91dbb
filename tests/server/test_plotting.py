import json
import struct
from xml.etree import ElementTree

import numpy as np
import pytest

from plotterd.errors import Report
from plotterd.pipeline.destination import Destination
from plotterd.pipeline.options import Request
from plotterd.pipeline.outputs import render
from plotterd.pipeline.prepare import prepare_data
from tests.devices.coded import coded_svg
from tests.server.files import ENDLESS, SQUARE, hill, layers
from tests.server.served import until


def test_a_download_is_the_file_that_the_command_line_writes(daemon, tmp_path):
    flags, path = {"interval": "20", "paper": "a3"}, tmp_path / "hill.npy"
    path.write_bytes(hill())
    request = Request.from_flags(flags)
    expected = render(
        prepare_data(path, Destination.resolve("hp7475a", request).target, request, Report()), "hpgl"
    )
    preview = daemon.preview("hill.npy", hill(), flags, plotter="desk")
    job = daemon.post("jobs", preview=preview["id"])["id"]
    daemon.preview("other.svg", SQUARE)

    assert preview["summary"]["levels"] == [20, 40, 60, 80]
    assert daemon.get(f"previews/{preview['id']}/files/hpgl").content == expected
    assert daemon.get(f"jobs/{job}/files/hpgl").content == expected
    assert ElementTree.fromstring(daemon.get(f"jobs/{job}/files/svg").content).get("width") == "420mm"


def test_a_file_can_be_made_for_a_device_that_is_not_here(daemon):
    preview = daemon.preview("square.svg", SQUARE, device="grbl-z")
    assert b"G1" in daemon.get(f"previews/{preview['id']}/files/gcode").content
    assert "gcode" in daemon.api.get(f"previews/{preview['id']}/files/hpgl").json()["error"]
    assert "not here" in daemon.api.post("jobs", json={"preview": preview["id"]}).json()["error"]


def test_the_geometry_lies_where_the_drawing_does(daemon):
    content = daemon.get(f"previews/{daemon.preview('s.svg', SQUARE, plotter='axi')['id']}/geometry").content
    start = 4 + struct.unpack_from("<I", content)[0]
    points = np.frombuffer(content, "<f4", offset=start + 8).reshape(-1, 2)
    assert struct.unpack_from("<2I", content, start) == (0, 5)
    assert [*points.min(axis=0), *points.max(axis=0)] == pytest.approx([40, 150, 60, 170], abs=0.02)


def test_a_sketch_has_the_strokes_of_its_preview(daemon):
    wish = {"upload": daemon.upload("hill.npy", hill()), "plotter": "desk", "flags": {"pens": "1,3"}}
    content = daemon.api.post("sketches", json=wish).content
    inks = json.loads(content[4 : 4 + struct.unpack_from("<I", content)[0]])["inks"]
    summary = daemon.post("previews", **wish)["summary"]
    assert [ink["pen"] for ink in inks] == summary["pens"] == [1, 3]
    assert sum(ink["strokes"] for ink in inks) == summary["paths"]


def test_each_job_waits_for_fresh_paper(daemon, machine):
    strokes = len(machine.pen.ink())
    first, second = (daemon.enqueue("wired", "square.svg", SQUARE) for _ in range(2))
    assert daemon.api.post(f"jobs/{first}/resume").status_code == 409
    assert len(machine.pen.ink()) == strokes
    daemon.post(f"jobs/{first}/start")
    assert daemon.api.post(f"jobs/{second}/start").status_code == 409
    jobs = daemon.when("wired", "idle")["jobs"]
    assert [(job["id"], job["state"]) for job in jobs] == [(first, "done"), (second, "queued")]
    assert machine.pen.ink().lengths()[strokes:] == pytest.approx([80], abs=0.1)


def test_a_layers_pause_is_a_question_and_stays_in_the_jobs_files(daemon):
    preview = daemon.preview("coded.svg", coded_svg("1", "!1+D700+H10 dry").encode(), plotter="axi")
    assert "A file cannot make the AxiDraw V3 pause" in preview["summary"]["notes"][-1]
    job = daemon.post("jobs", preview=preview["id"])["id"]
    assert b'label="!1+D700+H10 dry"' in daemon.get(f"jobs/{job}/files/svg").content
    assert b"SC,5,11653" in daemon.get(f"jobs/{job}/files/ebb").content
    daemon.post(f"jobs/{job}/start")
    assert daemon.when("axi", "waiting")["question"]["reason"] == "layer"
    daemon.post("plotters/axi/continue?reason=layer")
    assert daemon.when("axi", "idle")["jobs"][-1]["state"] == "done"


def test_a_finished_job_can_be_queued_again(daemon):
    job = daemon.enqueue("desk", "square.svg", SQUARE)
    daemon.post(f"jobs/{job}/start")
    daemon.when("desk", "idle")
    copy = daemon.post(f"jobs/{job}/again")
    assert (daemon.job(job)["state"], copy["state"], copy["points"]) == ("done", "queued", 0)
    assert daemon.get(f"jobs/{copy['id']}/files/hpgl").content == daemon.get(f"jobs/{job}/files/hpgl").content


def test_plotters_of_every_protocol_run_at_once(daemon):
    endless = daemon.enqueue("desk", "rings.svg", ENDLESS)
    jobs = {name: daemon.enqueue(name, "square.svg", SQUARE) for name in ("axi", "grbl", "drum")}
    for job in (endless, *jobs.values()):
        daemon.post(f"jobs/{job}/start")
    for name, job in jobs.items():
        daemon.when(name, "idle")
        assert (daemon.job(job)["state"], daemon.job(job)["message"]) == ("done", "")
    assert daemon.job(endless)["state"] == "plotting"


def test_a_plot_can_be_paused_jogged_cancelled_and_resumed(daemon, machine):
    job = daemon.enqueue("wired", "rings.svg", ENDLESS)
    daemon.post(f"jobs/{job}/start")
    until(lambda: daemon.points("wired"))
    assert daemon.api.post("plotters/wired/jog", json={"up_mm": 1}).status_code == 409
    assert daemon.api.delete(f"jobs/{job}").status_code == 409

    daemon.post("plotters/wired/pause")
    assert daemon.when("wired", "waiting")["question"]["reason"] == "paused"
    marks, x_mm = machine.pen.marks, machine.pen.x_mm
    daemon.post("plotters/wired/jog", right_mm=5)
    assert (machine.pen.marks, machine.pen.x_mm) == (marks, pytest.approx(x_mm + 5, abs=0.03))
    daemon.post("plotters/wired/continue")
    until(lambda: machine.pen.marks > marks)

    daemon.post("plotters/wired/cancel")
    stopped = daemon.when("wired", "idle")["jobs"][0]
    assert (stopped["state"], machine.pen.is_down) == ("interrupted", False)
    assert daemon.api.post(f"jobs/{job}/start").status_code == 409
    daemon.post(f"jobs/{job}/resume")
    until(lambda: daemon.points("wired") > stopped["points"])
    assert machine.faults == []


def test_a_pen_change_waits_for_its_own_confirmation(daemon):
    job = daemon.enqueue("axi", "two.svg", layers("1 red", "2 blue"))
    daemon.post(f"jobs/{job}/start")
    assert daemon.when("axi", "waiting")["question"]["reason"] == "pen"
    assert daemon.api.post("plotters/axi/continue?reason=paused").status_code == 409
    daemon.post("plotters/axi/continue?reason=pen")
    assert daemon.when("axi", "idle")["jobs"][0]["state"] == "done"


def test_the_machine_can_be_worked_by_hand_within_its_limits(daemon, machine):
    job, pen = daemon.enqueue("wired", "square.svg", SQUARE), machine.pen
    marks = pen.marks
    daemon.post(f"jobs/{job}/trace")
    assert (pen.marks, daemon.job(job)["state"]) == (marks, "queued")
    daemon.post("plotters/wired/pen-down")
    assert pen.is_down
    daemon.post("plotters/wired/jog", right_mm=20, up_mm=10)
    assert "reaches only" in daemon.api.post("plotters/wired/jog", json={"right_mm": 900}).json()["error"]
    assert (pen.is_down, pen.x_mm, pen.y_mm) == (
        False,
        pytest.approx(20, abs=0.03),
        pytest.approx(10, abs=0.03),
    )
    daemon.post("plotters/wired/home")
    assert (pen.x_mm, pen.y_mm) == (0, 0)


def test_a_missing_port_leaves_the_job_queued_with_the_reason(daemon):
    job = daemon.enqueue("unplugged", "square.svg", SQUARE, {"fit": True})
    daemon.post(f"jobs/{job}/start")
    entry = daemon.when("unplugged", "idle")["jobs"][0]
    assert entry["state"] == "queued"
    assert "There is no port" in entry["message"]
    assert daemon.api.post("plotters/unplugged/pen-up").status_code == 502


def test_events_give_the_state_at_once_and_then_the_progress(daemon):
    job, events = daemon.enqueue("desk", "rings.svg", ENDLESS), daemon.events()
    kind, state = next(events)
    assert (kind, state["name"], state["jobs"][0]["id"]) == ("plotter", "desk", job)
    daemon.post(f"jobs/{job}/start")
    gauges = (state for kind, state in events if kind == "progress")
    first, second = next(gauges), next(gauges)
    events.close()
    assert first["points"] < second["points"]
    assert first["seconds_left"] > second["seconds_left"]


def test_the_api_is_described(daemon):
    paths = daemon.get("openapi.json").json()["paths"]
    assert {"/api/uploads", "/api/previews", "/api/jobs/{job}/start", "/api/events"} <= set(paths)
