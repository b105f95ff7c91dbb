"""The polygon buffer, which PM defines, EP edges and FP fills."""

from array import array

_ROUNDING = 1e-3  # plotter units, which relative moves may leave between a ring's ends
_LEAST_RING = 4  # points, in one that encloses anything


class Polygon:
    """Rings, and the runs along them that the pen was down for. Each holds x and y in turn.

    A side that is made with the pen up bounds the fill, but is not edged. Many programs leave out PM1 and
    just lift the pen between rings, so a lift from a ring that is closed, or not yet drawn, starts another.
    """

    def __init__(self, start: complex | None = None) -> None:
        self.rings: list[array[float]] = []
        self.edges: list[array[float]] = []
        self._ring = array("d") if start is None else array("d", (start.real, start.imag))
        self._has_edge = False  # the pen has been down for a side of the ring in hand
        self._is_edging = False  # and was for its last side

    @classmethod
    def of_ring(cls, coordinates: list[float]) -> "Polygon":
        polygon = cls()
        polygon.add_ring(coordinates)
        return polygon

    @property
    def is_wholly_edged(self) -> bool:
        return self.rings == self.edges

    def add(self, coordinates: list[float], is_down: bool) -> None:
        """A ring's first point is moved to without ink, whatever the pen's state."""
        if not is_down:
            if self._has_edge and self._is_closed:
                self.close(is_down=False)
            self._ring.fromlist(coordinates)
            self._is_edging = False
            return
        if not self._ring:
            self._ring.fromlist(coordinates[:2])
            coordinates = coordinates[2:]
        if not coordinates:
            return
        if not self._has_edge:
            self._ring = self._ring[-2:]
        if not self._is_edging:
            self.edges.append(self._ring[-2:])
        self._has_edge = self._is_edging = True
        self.edges[-1].fromlist(coordinates)
        self._ring.fromlist(coordinates)

    def add_ring(self, coordinates: list[float]) -> None:
        self.close(is_down=False)
        self.add(coordinates, is_down=True)
        self.close(is_down=True)

    def close(self, *, is_down: bool) -> complex | None:
        """End the ring in hand, with a last side if it needs one. Returns its start, if it has sides."""
        start = None
        if len(self._ring) > 2:
            start = complex(*self._ring[:2])
            if not self._is_closed:
                self.add([start.real, start.imag], is_down and self._has_edge)
            if self._has_edge or len(self._ring) >= 2 * _LEAST_RING:
                self.rings.append(self._ring)
        self._ring = array("d")
        self._has_edge = self._is_edging = False
        return start

    @property
    def _is_closed(self) -> bool:
        return abs(complex(*self._ring[:2]) - complex(*self._ring[-2:])) < _ROUNDING
