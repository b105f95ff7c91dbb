"""The classes of lidar returns, as the LAS specification numbers them."""

from plotterd.errors import counted
from plotterd.paths import Ints
from plotterd.readers.source import Source

GROUND = 2
NOISE = (7, 18)
ABOVE_GROUND = (3, 4, 5, 6)

_NAMES = {
    0: "never classified",
    1: "unclassified",
    2: "ground",
    3: "low vegetation",
    4: "medium vegetation",
    5: "high vegetation",
    6: "building",
    7: "low noise",
    8: "key point",
    9: "water",
    10: "rail",
    11: "road",
    17: "bridge",
    18: "high noise",
    40: "sea bed",
    41: "water surface",
}
_MOST_LISTED = 6


def chosen_classes(counts: Ints, source: Source) -> list[int]:
    """The classes to map, given the count of points in each: those of --classes, or else the ground.

    Where nothing is classed as ground, all but noise is used, with a warning.
    """
    present = counts.nonzero()[0].tolist()
    asked = source.options.classes
    if asked is None and GROUND not in present:
        source.report.warn(
            f"{source.name} has no point classed as ground, so all but noise were used, and trees and "
            f"buildings may be in the map. It has {described(counts, present)}; --classes picks from them."
        )
        return [code for code in present if code not in NOISE]
    chosen = [code for code in present if code in (asked or (GROUND,))]
    if not chosen:
        raise source.error(f"has no point of those --classes. It has {described(counts, present)}.")
    if others := [code for code in present if code not in chosen]:
        used = "ground (class 2)" if chosen == [GROUND] else f"class {', '.join(map(str, chosen))}"
        source.report.note(
            f"Used {used} only, and left out {described(counts, others)}; --classes picks others."
        )
    return chosen


def described(counts: Ints, codes: list[int]) -> str:
    """Like "1,231 points of class 5 (high vegetation)", the commonest first."""
    ordered = sorted(codes, key=lambda code: -counts[code])
    parts = [
        f"{counted(int(counts[code]), 'point')} of class {code}"
        + (f" ({_NAMES[code]})" if code in _NAMES else "")
        for code in ordered[:_MOST_LISTED]
    ]
    if rest := ordered[_MOST_LISTED:]:
        parts.append(f"{counted(int(counts[rest].sum()), 'point')} of other classes")
    return ", ".join(parts)
