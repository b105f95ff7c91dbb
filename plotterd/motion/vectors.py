"""Machines that come to rest at the end of every vector."""

import numpy as np

from plotterd.paths import Floats


def rest_to_rest_s(length_mm: Floats, speed_mm_s: float, accel_mm_s2: float) -> Floats:
    """The time of a trapezoid of speed, or of a triangle where the vector is too short to cruise."""
    cruises = length_mm * accel_mm_s2 > speed_mm_s**2
    return np.where(
        cruises, length_mm / speed_mm_s + speed_mm_s / accel_mm_s2, 2 * np.sqrt(length_mm / accel_mm_s2)
    )
