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
