"""Against the bytes that period drivers send."""

import numpy as np
import pytest

from plotterd.devices.bed import mount
from plotterd.devices.calcomp import drum, records
from plotterd.devices.calcomp.encoder import encode
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.plan import make_plan
from plotterd.drawing import Drawing, Layer
from plotterd.jobs.raw import send_raw
from plotterd.paths import Paths
from tests.devices.bench import Bench, doodle, profile_with


def encoded(device, line_mm, **settings):
    profile = profile_with(device, calcomp=settings)
    return encode(make_plan(Drawing((Layer(1, Paths.from_lines([line_mm])),), 0, 0), profile, mount(profile)))


@pytest.mark.parametrize(
    ("move", "radix_95", "radix_64"),
    [
        ((1, 0), "46 21", "46 21"),
        ((0, -1), "47 21", "47 21"),
        ((-5, 7), "39 25 27", "39 25 27"),
        ((100, -3), "5E 21 25 23", "5E 21 44 23"),
        ((2032, 0), "42 35 45", "42 3F 50"),
        ((-10000, 95), "51 21 2A 39 21 20", "51 22 3C 30 21 3F"),
        ((32767, -32767), "32 23 5B 77 23 5B 77", "32 27 5F 5F 27 5F 5F"),
    ],
)
def test_moves_have_the_known_bytes(move, radix_95, radix_64):
    for radix, expected in ((95, radix_95), (64, radix_64)):
        framed = records.frame(records.travel(np.array(move), radix), Settings(checksum=False))
        assert framed[2:-1] == bytes.fromhex(expected)


def test_a_square_is_written_as_unicad_would():
    square = 25.4 * np.array([(1, 1), (2, 1), (2, 2), (1, 2), (1, 1)])
    settings = {"radix": 95, "checksum": False, "buffer_bytes": 1024, "handshake": "xonxoff"}
    assert encoded("calcomp-1043", square, **settings) == bytes.fromhex(
        "02 20 21 20 20 21 27 7E 28 2D 24 21 29 21 03"
        "02 20 23 34 35 45 35 45 22 42 35 45 40 35 45 41 35 45 43 35 45 23 37 35 45 35 45 2F 03"
    )


def test_records_are_those_of_the_mapgen_driver():
    settings = Settings()
    line = records.strokes(np.array([(0, 0), (800, 0)]), np.array([0, 2]), np.zeros(2, np.int64), 64)
    job = [
        records.frame(each, settings)
        for each in (records.header(settings), line.values, records.trailer(settings))
    ]
    assert [record.hex(" ").upper() for record in job] == [
        "02 20 21 20 20 21 27 5F 28 2A 28 22 20 28 23 20 28 24 21 23 20 28 25 21 23 21 28 26 21 23 2E 24 21 29 21 60 03",  # noqa: E501
        "02 20 22 42 2C 40 23 4D 03",
        "02 20 21 22 3C 2F 24 21 28 20 45 03",
    ]


def test_a_drum_square_has_the_known_codes():
    square = 0.508 * np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
    assert encoded("calcomp-565", square) == b"9" + b"0331177559"
    assert list(encoded("calcomp-565", square, codes="ibm1130")) == [1, 32, 16, 16, 2, 2, 8, 8, 4, 4, 1]


def test_steps_stay_within_half_a_step_of_the_line():
    for move in np.random.default_rng(0).integers(-300, 300, (50, 2)):
        commands = drum.travel(move)
        points = drum.course(commands, 1.0).points
        assert len(commands) == np.abs(move).max()
        assert tuple(points[-1]) == tuple(move)
        assert np.abs(points @ (move[1], -move[0])).max() / np.hypot(*move) <= 0.5


@pytest.mark.parametrize(
    ("device", "settings"),
    [
        ("calcomp-1043", {}),
        ("calcomp-1043", {"sync": [22, 22], "end": 13, "radix": 95, "checksum": False}),
        ("calcomp-1043", {"radix": 33, "buffer_bytes": 1024}),
        ("calcomp-1043", {"radix": 95, "buffer_bytes": 1024, "handshake": "xonxoff", "checksum": False}),
        ("calcomp-565", {"codes": "ibm1130"}),
        ("calcomp-565", {"codes": "pdp10", "queue_bytes": 1}),
        ("calcomp-565", {"codes": "elliott803", "pacing": "clock"}),
        ("calcomp-565", {"codes": list(b"abcdefghDU"), "pacing": "clock", "queue_bytes": 4}),
    ],
)
def test_every_setting_draws_the_plan_live_and_from_a_raw_file(device, settings):
    live, raw = Bench(device, calcomp=settings), Bench(device, calcomp=settings)
    drawing = doodle(live.bed.page, strokes=60, corners=True)
    assert live.load(drawing).plot()
    with raw.load(drawing).connected() as station:
        assert send_raw(encode(raw.plan), station, raw.operator)
    for bench in (live, raw):
        bench.wait(120)
        assert bench.emulator.faults == []
        assert max(bench.gap_mm(), bench.stray_mm()) <= bench.rounding_mm
        assert (bench.pen.x_mm, bench.pen.y_mm, bench.pen.is_down) == (0, 0, False)
