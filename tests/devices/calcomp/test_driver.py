import random

import pytest

from plotterd.errors import DeviceError
from tests.devices.bench import Bench, doodle


def spoiling(bench, is_due):
    """Damage a byte of each record for which `is_due` says so, on its way to the plotter."""
    link, records = bench.cue(1e9, None), []
    write = link.write

    def noisy(data):
        if len(data) > 20:
            records.append(data)
            if is_due(len(records)):
                data = data[:9] + bytes([data[9] ^ 1]) + data[10:]
        write(data)

    link.write = noisy
    return link, records


def test_a_damaged_record_is_sent_again_and_drawn_once():
    bench = Bench("calcomp-1043")
    link, records = spoiling(bench, lambda count: count % 3 == 0)
    assert bench.load(doodle(bench.bed.page, strokes=30)).plot(link)
    assert len(set(records)) < len(records)
    assert max(bench.gap_mm(), bench.stray_mm()) <= bench.rounding_mm
    assert len(bench.pen.ink()) == 30


def test_it_gives_up_after_five_tries():
    bench = Bench("calcomp-1043").load()
    link, records = spoiling(bench, lambda count: count > 1)
    with pytest.raises(DeviceError, match="refused a record 5 times"):
        bench.plot(link)
    assert records.count(records[1]) == 5


def test_a_plotter_with_other_framing_is_said_to_be_so():
    bench = Bench("calcomp-1043")
    bench.wire = Bench("calcomp-1043", calcomp={"sync": [22]}).wire
    with pytest.raises(DeviceError, match="sync, end and checksum"):
        bench.load().plot()


@pytest.mark.parametrize("device", ["calcomp-1043", "calcomp-565"])
def test_noise_for_replies_is_only_ever_a_device_fault(device):
    rng = random.Random(0)
    for _ in range(20):
        bench = Bench(device).load()
        link = bench.cue(
            rng.uniform(0, bench.seconds), lambda link: setattr(link, "spoil", lambda _: b"\xfe" * 3)
        )
        with pytest.raises(DeviceError):
            bench.plot(link)
        bench.wait(60)
        assert not bench.pen.is_down
