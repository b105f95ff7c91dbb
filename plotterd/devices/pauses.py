"""Where a plot stops for a refill, and how a file holds its pauses and delays."""

from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from plotterd.devices.plan import Plan
from plotterd.errors import counted
from plotterd.paths import Ints, Paths


def refill_points(plan: Plan, pause_after_m: float | None) -> Ints:
    """The counts of the plan's points after which the pen is due for a refill.

    Each is the end of a stroke in which the ink passes a multiple of the length. Ink is counted from each
    change of pen, and a pen that has nothing more to draw is not refilled.
    """
    found = [np.empty(0, np.int64)]
    if pause_after_m is None:
        return found[0]
    first = 0
    for _, legs in groupby(plan.legs, key=lambda leg: leg.pen):
        paths = Paths.concatenate(leg.paths for leg in legs)
        fills_used = paths.lengths().cumsum() // (1000 * pause_after_m)
        runs_dry = np.diff(fills_used, prepend=0) > 0
        found.append(first + paths.offsets[1:-1][runs_dry[:-1]])
        first += len(paths.points)
    return np.concatenate(found)


def with_refill_pauses(plan: Plan, pause_after_m: float | None) -> Plan:
    """For a file, which has no operator to count its ink: a leg that begins with a pause at each refill."""
    refills = refill_points(plan, pause_after_m)
    legs = []
    first = 0
    for leg in plan.legs:
        count = len(leg.paths.points)
        within = refills[refills.searchsorted(first) : refills.searchsorted(first + count)] - first
        cuts = sorted({0, *within.tolist(), count})
        for start, stop in pairwise(cuts):
            codes = leg.codes
            if start > 0:
                codes = replace(codes, pause=True, delay_ms=0)
            elif 0 in within:
                codes = replace(codes, pause=True)
            legs.append(replace(leg.part(start, stop), codes=codes))
        first += count
    return replace(plan, legs=tuple(legs))


def file_warnings(plan: Plan, pause_after_m: float | None) -> list[str]:
    """What a live plot would do, and a file in the machine's language cannot."""
    profile = plan.profile
    settings = profile.settings
    pauses = sum(leg.codes.pause for leg in plan.legs)
    delays = sum(leg.codes.delay_ms > 0 for leg in plan.legs)
    refills = len(refill_points(plan, pause_after_m))
    left_out = []
    if pauses and not settings.file_can_pause:
        left_out.append(("pause", f"the ! of {counted(pauses, 'layer')}"))
    if refills and not settings.file_can_pause:
        left_out.append(("pause", f"{counted(refills, 'pause')} for --pause-after"))
    if delays and not settings.file_can_wait:
        left_out.append(("wait", f"the +D of {counted(delays, 'layer')}"))
    return [
        f"A file cannot make the {profile.name} {verb}, so it leaves out {what}. Only a live plot can."
        for verb, what in left_out
    ]


def delay_pieces_ms(delay_ms: int, longest_ms: int) -> list[int]:
    """A delay, for a language in which one command can wait only so long."""
    return [min(longest_ms, delay_ms - begun_ms) for begun_ms in range(0, delay_ms, longest_ms)]
