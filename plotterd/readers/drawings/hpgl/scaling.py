"""The sheet, the scaling points P1 and P2, and user units."""

from dataclasses import dataclass

# The HP 7475A's hard-clip corner and default P1 and P2, which stand in where a file does not give its own.
_A4 = (11040 + 7721j, 603 + 521j, 10603 + 7721j)
_A3 = (16158 + 11040j, 170 + 602j, 15370 + 10602j)
_LEAST_PLOT_SIZE = 128  # PS with a lesser number names a paper, and otherwise gives a length


def stretched(point: complex, scale: complex) -> complex:
    """x times the scale's x, and y times its y."""
    return complex(point.real * scale.real, point.imag * scale.imag)


@dataclass
class Scaling:
    """A point in user units lies at `stretched(point, scale) + origin` in plotter units."""

    sheet: tuple[complex, complex, complex] = _A4
    p1: complex = _A4[1]
    p2: complex = _A4[2]
    is_assumed: bool = True  # the file has not said where P1 and P2 are
    limits: tuple[float, ...] = ()
    scale: complex = 1 + 1j
    origin: complex = 0j

    def to_plotter(self, point: complex) -> complex:
        return stretched(point, self.scale) + self.origin

    def to_user(self, point: complex) -> complex:
        return stretched(point - self.origin, complex(1 / self.scale.real, 1 / self.scale.imag))

    def set_sheet(self, values: list[float]) -> None:
        """PS"""
        if values and values[0] >= _LEAST_PLOT_SIZE:
            corner = complex(values[0], values[1] if len(values) > 1 else self.sheet[0].imag)
            self.sheet = (corner, 0j, corner)
        elif values:
            self.sheet = _A3 if values[0] < 4 else _A4
        self.set_points([])

    def set_points(self, values: list[float]) -> None:
        """IP"""
        self.is_assumed = len(values) < 4 and self.sheet[1] != 0
        if len(values) < 2:
            _, self.p1, self.p2 = self.sheet
        else:
            p1 = complex(*values[:2])
            self.p1, self.p2 = p1, complex(*values[2:4]) if len(values) >= 4 else p1 + self.p2 - self.p1
        self.set_limits(list(self.limits))

    def set_points_in_percent(self, values: list[float]) -> None:
        """IR"""
        sides = (self.sheet[0].real, self.sheet[0].imag) * 2
        self.set_points([value * side / 100 for value, side in zip(values, sides, strict=False)])

    def set_limits(self, values: list[float]) -> None:
        """SC, with HP-GL/2's kinds: 1 keeps the units square, and 2 gives their size outright."""
        self.limits, self.scale, self.origin = (), 1 + 1j, 0j
        if len(values) < 4:
            return
        x_min, x_max, y_min, y_max, kind = [*values, 0][:5]
        span, room, slack = complex(x_max - x_min, y_max - y_min), self.p2 - self.p1, 0j
        if kind == 2:
            scale = complex(x_max, y_max)
        elif span.real and span.imag:
            scale = complex((room.real or 1) / span.real, (room.imag or 1) / span.imag)
        else:
            return
        if not (scale.real and scale.imag):
            return
        if kind == 1:
            signs = complex(scale.real / abs(scale.real), scale.imag / abs(scale.imag))
            scale = signs * min(abs(scale.real), abs(scale.imag))
            share = complex(*values[5:7]) / 100 if len(values) >= 7 else 0.5 + 0.5j
            slack = stretched(room - stretched(span, scale), share)
        self.limits, self.scale = tuple(values), scale
        self.origin = self.p1 + slack - stretched(complex(x_min, y_min), scale)

    def rotation(self, degrees: float, is_hpgl2: bool) -> tuple[complex, complex]:
        """RO, as a turn and a shift. The 7475A turns an A4 sheet clockwise; all else turns the other way."""
        corner = self.sheet[0]
        quarters = round(degrees / 90) % 4
        if quarters == 1 and self.sheet == _A4 and not is_hpgl2:
            quarters = 3
        return ((1, 0j), (1j, corner.real), (-1, corner), (-1j, corner.imag * 1j))[quarters]
