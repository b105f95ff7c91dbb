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


@pytest.mark.parametrize("machine", ["hpgl", "calcomp-pci", "calcomp-steps"])
def test_two_mishaps_and_a_stale_journal_leave_no_gap_on_a_machine_with_backlash(machine):
    device, changes, *_ = MACHINES[machine]
    for seed in range(6):
        bench = Bench(device, calibration={"backlash_x_mm": 0.1, "backlash_y_mm": 0.1}, **changes).load()
        for mishap in (seed, 7 * seed + 1):
            bench.interrupt(mishap)
            job = Job.open(bench.job.name)
            job.update(points=max(job.standing.points - 3 * seed, 0), finished=False)
            job.save()
        assert bench.plot()
        assert max(bench.gap_mm(), bench.stray_mm()) <= bench.rounding_mm + bench.profile.tolerance_mm + 0.05
