import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from plotterd.errors import InputError
from plotterd.jobs.queue import Entry, Queue


@pytest.fixture
def path(tmp_path):
    return tmp_path / "queue.sqlite"


def entry(name, plotter="desk", title="map.tif"):
    return Entry(name, plotter, title, {"seconds": 1.5}, ["svg"])


def write(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)


def test_each_plotters_jobs_keep_their_order_and_state_without_being_closed(path):
    with closing(Queue(path)) as queue, closing(Queue(path)) as later:
        for name, plotter in (("c", "desk"), ("b", "axi"), ("x", "desk"), ("a", "desk")):
            queue.add(entry(name, plotter))
        stopped = replace(entry("c"), state="interrupted", points=7, share=0.25, message="Cancelled.")
        queue.update(stopped)
        queue.remove("x")
        assert later.entries("desk") == [stopped, entry("a")]
        assert [job.id for job in later.entries()] == ["c", "b", "a"]
        assert later.find("x") is None


def test_names_stay_text(path):
    odd = "'); DROP TABLE jobs; -- 山"
    with closing(Queue(path)) as queue:
        queue.add(entry(odd, odd, odd))
        assert queue.entries(odd) == [queue.find(odd)] == [entry(odd, odd, odd)]


def test_a_version_1_queue_is_read_and_added_to(path):
    write(path, Path(__file__).parent.joinpath("stored", "v1", "queue.sql").read_text(encoding="utf-8"))
    with closing(Queue(path)) as queue:
        queue.add(entry("new"))
        hill, drawing, new = queue.entries()
    assert (hill.plotter, hill.state, hill.points, hill.summary["levels"]) == (
        "desk",
        "interrupted",
        120,
        [20, 40],
    )
    assert (drawing.title, drawing.formats[0], new) == ("Åre.svg", "ebb", entry("new"))


def test_a_later_version_is_refused_and_left_alone(path):
    write(path, "PRAGMA user_version = 2;")
    before = path.read_bytes()
    with pytest.raises(InputError, match="format version 2"):
        Queue(path)
    assert path.read_bytes() == before


def test_a_damaged_file_is_named_and_left_alone(path):
    path.write_bytes(b"not a database" * 100)
    with pytest.raises(InputError, match=r"queue\.sqlite.*move it away"):
        Queue(path)
    assert path.read_bytes() == b"not a database" * 100
