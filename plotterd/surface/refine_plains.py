"""Plains that lie on a level, where the least noise would turn its line into a maze."""

from typing import NamedTuple

import numpy as np

from plotterd.errors import Report
from plotterd.paths import Floats
from plotterd.surface.refine_smooth import mean_about, share_about

_LEAST_PLAIN_MM = 2.0  # the width on paper over which ground must be level, to count as a plain
_LEAST_PLAIN_CELLS = 2.0
_EDGE_SHARE = 0.4  # of plain about a node, from which the node is moved all the way


class NoisyLevel(NamedTuple):
    level: float
    rise: float  # that takes the plain's noise clear of the level; negative for a fall


def with_plains_off_level(z: Floats, noisy: NoisyLevel, cell_mm: float, report: Report) -> Floats:
    """Plains at the level are raised or lowered. Slopes that only pass through it stay where they are."""
    width_cells = max(_LEAST_PLAIN_MM / cell_mm, _LEAST_PLAIN_CELLS)
    is_plain = np.abs(mean_about(z, width_cells / 2) - noisy.level) <= abs(noisy.rise)
    share = share_about(np.where(np.isnan(z), np.nan, is_plain).astype(z.dtype), width_cells)
    return moved_off_level(z, share, noisy, report)


def moved_off_level(z: Floats, plain_share: Floats, noisy: NoisyLevel, report: Report) -> Floats:
    """`plain_share` says how much of the ground about each height is a plain at that level."""
    report.note(
        f"A plain lies within its own noise of the level {noisy.level:g}, which would wander all over it. "
        f"{'Raised' if noisy.rise > 0 else 'Lowered'} it by {abs(noisy.rise):.2g} (see --no-refine)."
    )
    return z + z.dtype.type(noisy.rise) * np.minimum(plain_share / _EDGE_SHARE, 1)
