import numpy as np
import pytest

from plotterd.devices.catalog import load_profile
from plotterd.devices.lattice import from_steps, snapped, to_steps
from plotterd.paths import Paths
from tests.geometry import hausdorff


@pytest.mark.parametrize("device", ["hp7475a", "axidraw-v3"])
@pytest.mark.parametrize("chord_steps", [0.5, 2, 20])
def test_rounding_adds_at_most_half_a_diagonal_and_never_builds_up(device, chord_steps):
    profile, rng = load_profile(device), np.random.default_rng(0)
    for _ in range(30):
        headings = rng.normal(0, 1 / chord_steps, 60).cumsum()
        line = 100 + (chord_steps * profile.step_mm * np.exp(1j * headings)).cumsum() + 100j
        planned = Paths.from_lines([line])
        rounded = snapped(planned, profile, (0, 0, 200, 200))
        assert hausdorff(planned, rounded, samples=8) <= profile.step_mm / 2**0.5
        assert rounded.points == pytest.approx(
            from_steps(to_steps(rounded.points, profile), profile), abs=1e-9
        )
        assert (rounded.chord_lengths()[1:] > 0).all()
