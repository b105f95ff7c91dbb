"""What the clipper and the hatcher return."""

from typing import NamedTuple

import numpy as np

from plotterd.paths import Bools, Ints, Paths


class Pieces(NamedTuple):
    """Paths, and for each the index of the path that it was cut from or of the area that it fills."""

    paths: Paths
    sources: Ints

    @classmethod
    def whole(cls, paths: Paths) -> "Pieces":
        """Each path as its own only piece."""
        return cls(paths, np.arange(len(paths)))

    def take(self, which: Bools | Ints) -> "Pieces":
        return Pieces(self.paths.take(which), self.sources[which])


def in_order(*parts: Pieces) -> Pieces:
    """Together, in the order of their sources. Each part is in that order already."""
    filled = [part for part in parts if len(part.paths)]
    if len(filled) <= 1:
        return filled[0] if filled else Pieces.whole(Paths.empty())
    sources = np.concatenate([part.sources for part in filled])
    together = Pieces(Paths.concatenate(part.paths for part in filled), sources)
    return together if (np.diff(sources) >= 0).all() else together.take(np.argsort(sources, kind="stable"))
