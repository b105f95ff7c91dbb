import numpy as np
import pytest

from plotterd.jobs.runner import run_job
from tests.devices.bench import Bench
from tests.devices.gcode.tap import drawing_of

_TURN = np.linspace(0, 12, 700)
DRAWINGS = {
    "chords shorter than the planner likes": [40 + 40j + _TURN * np.exp(1j * _TURN)],
    "specks": [9 + k + 9j + 0.4 * np.exp(1j * np.linspace(0, 6, 14)) for k in range(12)],
}


@pytest.mark.parametrize("drawing", DRAWINGS)
@pytest.mark.parametrize(
    ("device", "changes"),
    [
        ("grbl-0.9", {}),
        ("grbl-solenoid", {"gcode": {"idle_lock_ms": 25}}),
        ("grbl-z", {"gcode": {"streaming": "one-line"}}),
        ("grbl-z", {"gcode": {"corexy": True}}),
        ("grbl-servo", {"serial": {"baud": 57600}}),
        ("grblhal", {}),
        ("fluidnc", {}),
        ("idraw2", {}),
        ("marlin", {}),
        ("marlin", {"gcode": {"pen": "z"}}),
    ],
)
def test_the_estimate_is_within_3_percent_on_hard_drawings(device, changes, drawing):
    bench = Bench(device, **changes)
    bench.load(drawing_of(bench, DRAWINGS[drawing]))
    with bench.connected() as station:
        station.set_origin()
        began_s = bench.emulator.now_s
        assert run_job(bench.job, bench.plan, station, bench.operator)
        assert bench.seconds == pytest.approx(bench.emulator.now_s - began_s, rel=0.03)
    assert bench.emulator.faults == []
