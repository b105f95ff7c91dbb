import asyncio
import os
import sys

import httpx
import numpy as np
import pytest

from plotterd.errors import InputError
from plotterd.server.events import EventBoard
from plotterd.server.messages import Classify, WriteSample
from plotterd.server.preparer import Preparer
from plotterd.server.refusals import MissingError
from plotterd.server.settings import ServeOptions
from plotterd.server.shelf import KEPT, Shelf
from tests.server.files import ENDLESS, SQUARE, array
from tests.server.served import until


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the memory limit")
def test_a_job_that_exhausts_its_memory_fails_alone(strict_daemon):
    daemon = strict_daemon
    daemon.post(f"jobs/{daemon.enqueue('desk', 'rings.svg', ENDLESS)}/start")
    noise = array(np.random.default_rng(1).random((500, 500)))
    response = daemon.try_preview("noise.npy", noise, {"count": "1000", "plain": True, "refine": False})
    assert "--max-memory" in response.json()["error"]
    points = daemon.points("desk")
    assert daemon.preview("square.svg", SQUARE)["summary"]["paths"] == 1
    until(lambda: daemon.points("desk") > points)
    daemon.clear()


@pytest.mark.skipif(os.name != "posix", reason="it needs a named pipe")
def test_a_job_that_exhausts_its_time_fails_alone(tmp_path):
    (tmp_path / "square.svg").write_bytes(SQUARE)
    os.mkfifo(tmp_path / "unread")

    async def run():
        preparer = Preparer(ServeOptions(prepare_s=2), [], EventBoard(), tmp_path / "unpacked")
        stuck = asyncio.create_task(preparer.ask(WriteSample(str(tmp_path / "unread"))))
        behind = asyncio.create_task(preparer.ask(Classify(str(tmp_path / "square.svg"))))
        try:
            return await asyncio.gather(stuck, behind, return_exceptions=True)
        finally:
            await preparer.close()

    fault, kind = asyncio.run(run())
    assert isinstance(fault, InputError)
    assert "limit of 2 s" in str(fault)
    assert kind == "drawing"


def test_a_preview_that_nobody_waits_for_is_broken_off(daemon):
    noise = daemon.upload("noise.npy", array(np.random.default_rng(1).random((200, 200))))
    wish = {"upload": noise, "plotter": "desk", "flags": {"count": "40", "effort": "1000"}}  # takes minutes
    with pytest.raises(httpx.ReadTimeout):
        daemon.api.post("previews", json=wish, timeout=0.2)
    assert daemon.preview("square.svg", SQUARE)["summary"]["paths"] == 1


def test_nothing_piles_up_for_a_slow_client():
    async def run():
        board = EventBoard()
        board.post("progress", "desk", 0)
        stream = board.stream()
        first = await anext(stream)
        for count in range(1, 1001):
            board.post("progress", "desk", count)
        return first, await anext(stream)

    assert asyncio.run(run()) == (b"event: progress\ndata: 0\n\n", b"event: progress\ndata: 1000\n\n")


def test_only_the_last_few_uploads_are_kept(tmp_path):
    shelf, names = Shelf(tmp_path, "Gone."), []
    for number in range(KEPT + 1):
        with shelf.new_folder() as folder:
            shelf.put(folder, number)
        names.append(folder.name)
        assert shelf.get(names[0]) == 0  # one that is in use stays
    with shelf.new_folder():
        pass  # an upload that was cut short
    with pytest.raises(MissingError):
        shelf.get(names[1])
    assert {folder.name for folder in tmp_path.iterdir()} == set(names) - {names[1]}
