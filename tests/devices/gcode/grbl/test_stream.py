import re
import select
import socket
import threading

import numpy as np
import pytest

from plotterd.errors import DeviceError
from plotterd.jobs.connection import connected
from plotterd.jobs.journal import Job
from plotterd.jobs.runner import run_job
from tests.devices.gcode.tap import Tap, assert_whole, loaded, once


def fullest(bench):
    """The most bytes and lines that were ever unanswered, counted on the wire."""
    waiting, most = [], [0, 0]

    def outward(data):
        waiting.extend(map(len, re.findall(rb".*\n", data)))
        most[:] = max(most[0], sum(waiting)), max(most[1], len(waiting))
        return data

    def inward(data):
        del waiting[: data.count(b"ok\r")]
        return data

    assert bench.plot(Tap(bench, outward, inward))
    assert bench.emulator.faults == []
    return most


@pytest.mark.parametrize(("device", "size"), [("grbl-z", 128), ("grbl-0.9", 127), ("fluidnc", 128)])
def test_character_counting_fills_the_buffer_and_never_overruns_it(device, size):
    assert size - 20 < fullest(loaded(device))[0] < size


def test_a_larger_buffer_is_used_only_if_the_board_reports_it():
    assert fullest(loaded("grblhal"))[0] > 256
    bench = loaded("grbl-z")
    bench.profile = loaded("grblhal", gcode={"reboots_on_open": True}).profile
    assert fullest(bench)[0] < 128


def test_one_line_streaming_awaits_each_reply():
    assert fullest(loaded("grbl-z", gcode={"streaming": "one-line"}))[1] == 1


def test_status_is_polled_five_times_a_second_while_drawing():
    bench = loaded("grbl-z")
    tap = Tap(bench)
    assert bench.plot(tap)
    draws_s = [at_s for at_s, data in tap.writes if b"G1 X" in data]
    polls_s = [at_s for at_s, data in tap.writes if data == b"?" and draws_s[0] < at_s < draws_s[-1]]
    assert len(polls_s) > 10
    assert np.diff(polls_s) == pytest.approx(0.205, abs=0.006)


@pytest.mark.parametrize(
    ("device", "words"),
    [
        ("grbl-servo", r"does not support this code \(\"error:20"),
        ("grblhal", "does not support this code"),
        ("grbl-0.9", "Unsupported command"),
    ],
)
def test_a_refused_line_is_shown_and_stops_the_lines_behind_it(device, words):
    bench = loaded(device)
    with pytest.raises(DeviceError, match=rf'refused "G1 X[^"]*": .*{words}'):
        bench.plot(Tap(bench, once(rb"G1 X", rb"G7 X", skip=4)))
    assert not bench.pen.is_down
    assert bench.stray_mm() <= bench.rounding_mm
    assert bench.plot()
    assert_whole(bench)


@pytest.mark.parametrize(
    ("outward", "inward"),
    [(bytes, once(rb"ok\r\n", b"", skip=40)), (once(rb"(G4 P0.01)\n", rb"\1", skip=2), bytes)],
    ids=["ok", "line end"],
)
def test_a_lost_byte_does_not_stall_the_plot_for_ever(outward, inward):
    bench = loaded("grbl-servo")
    with pytest.raises(DeviceError, match=r"stands still.*one-line"):
        bench.plot(Tap(bench, outward, inward))
    assert bench.emulator.now_s < bench.seconds + 15
    assert not bench.pen.is_down


def test_a_line_that_lost_a_digit_but_is_valid_is_caught_by_the_position():
    bench = loaded("grbl-servo")
    with pytest.raises(DeviceError, match="not where it was sent"):
        bench.plot(Tap(bench, once(rb"G1 X1", rb"G1 X", skip=10)))
    assert bench.plot()
    assert bench.gap_mm() <= bench.rounding_mm


@pytest.mark.parametrize(
    ("device", "reply", "words"),
    [
        ("grbl-z", b"ALARM:1", "limit switch was hit"),
        ("grblhal", b"ALARM:10", "emergency stop"),
        ("fluidnc", b"ALARM:10", "spindle"),
        ("fluidnc", b"[MSG:INFO: ALARM: Hard Limit]\r\nALARM:1", "limit switch was hit"),
        ("grbl-0.9", b"ALARM: Hard limit", "Hard limit"),
        ("grbl-z", b"<Door:1|MPos:0.000,0.000,0.000>", "state Door"),
        ("grbl-z", b"Grbl 1.1h ['$' for help]", "restarted"),
    ],
)
def test_an_alarm_is_told_in_words(device, reply, words):
    bench = loaded(device)
    with pytest.raises(DeviceError, match=words):
        bench.plot(Tap(bench, inward=once(rb"ok\r\n", reply + b"\r\n", skip=50)))
    assert not Job.open(bench.job.name).standing.finished


def test_messages_between_the_replies_are_passed_over():
    bench = loaded("fluidnc")
    chatter = b"[MSG:INFO: \xc3\xa9 error count 0]\r\n\r\nok\r\n"
    assert bench.plot(Tap(bench, inward=lambda data: data.replace(b"ok\r\n", chatter)))
    assert_whole(bench)


def serve(listener, wire, connections):
    """The emulator at the end of a socket. Its clock leaps to each reply, and stands while it has none."""
    for most_bytes in connections:
        with listener.accept()[0] as peer:
            peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            wire.to_host.clear()
            while most_bytes > 0:
                wire.run_until(wire.emulator.now_s + 10, stop_at_reply=True)
                if select.select([peer], [], [], 0 if wire.to_host else 10)[0]:
                    data = peer.recv(4096)
                    wire.to_device += data
                    most_bytes = most_bytes - len(data) if data else 0
                peer.sendall(wire.to_host)
                wire.to_host.clear()


def test_fluidnc_plots_over_tcp_and_resumes_after_the_connection_drops():
    bench = loaded("fluidnc")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(20)
        server = threading.Thread(target=serve, args=(listener, bench.wire, [900, np.inf]), daemon=True)
        server.start()
        machine = f"socket://127.0.0.1:{listener.getsockname()[1]}", bench.profile, bench.bed, bench.report
        with pytest.raises(DeviceError, match="Lost the link"), connected(*machine) as station:
            run_job(bench.job, bench.plan, station, bench.operator)
        with connected(*machine, bench.job.standing.memo) as station:
            assert run_job(bench.job, bench.plan, station, bench.operator)
        server.join(20)
    assert bench.operator.prompts == []
    assert_whole(bench)
    assert bench.emulator.faults == []
