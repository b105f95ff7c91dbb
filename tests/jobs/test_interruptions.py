"""Plots that are killed, cut off, misheard or reset, and then resumed."""

import pytest

from plotterd.jobs.journal import Job
from tests.devices.bench import MISHAPS, Bench, doodle

# A device, changes to its profile, the number of seeds, and the most ink that it may draw twice.
MACHINES = {
    "hpgl": ("hp7475a", {"hpgl": {"checkpoint_s": 0.5}}, 100, 150),
    "hpgl-enqack": ("hp7440a", {"hpgl": {"checkpoint_s": 0.5, "handshake": "enqack"}}, 20, 150),
    "hpgl-xonxoff": ("hp7475a", {"hpgl": {"checkpoint_s": 0.5, "handshake": "xonxoff"}}, 20, 150),
    "hpgl-hardwire": ("hp7475a", {"hpgl": {"checkpoint_s": 0.5, "handshake": "hardwire"}}, 20, 150),
    "ebb": ("axidraw-v3", {}, 100, 60),
    "gcode": ("grbl-servo", {}, 100, 100),
    "gcode-z": ("grbl-z", {}, 20, 100),
    "gcode-marlin": ("marlin", {}, 20, 100),
    "calcomp-pci": ("calcomp-1043", {}, 100, 400),
    "calcomp-steps": ("calcomp-565", {}, 100, 100),
}


@pytest.mark.parametrize("machine", MACHINES)
def test_resume_leaves_no_gap(machine):
    device, changes, seeds, most_twice_mm = MACHINES[machine]
    whole = Bench(device, **changes)
    drawing = doodle(whole.bed.page, strokes=22)
    assert whole.load(drawing).plot()
    resumed = 0
    for seed in range(seeds):
        bench = Bench(device, **changes).load(drawing)
        message, case = bench.interrupt(seed), f"seed {seed}, {MISHAPS[seed % len(MISHAPS)]}"
        if not Job.open(bench.job.name).standing.finished:
            assert case.endswith("kill") or message.endswith("."), case
            assert bench.plot(), case
            resumed += 1
        allowed_mm = bench.rounding_mm + bench.profile.tolerance_mm
        assert bench.gap_mm() <= allowed_mm, case
        assert bench.stray_mm() <= allowed_mm, case
        assert bench.inked_mm() - whole.inked_mm() <= most_twice_mm, case
        assert not bench.pen.is_down, case
    assert resumed >= 0.4 * seeds
