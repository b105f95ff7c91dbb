"""CalComp's host calls, so that a ported program draws on any device.

    from plotterd.calcomp import plots, plot, symbol

    plots(device="hp7475a", output="square.hpgl")
    plot(1, 1, -3)
    for x, y in [(2, 0), (2, 2), (0, 2), (0, 0)]:
        plot(x, y, 2)
    symbol(0, 2.2, 0.2, "SQUARE", 0, 6)
    plot(0, 0, 999)

There is one plot at a time. Nothing moves until it is ended, so that its bounds can be checked.
"""

import atexit
import math
import os
import warnings
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
from pathlib import Path

from plotterd.calcomp.lettering import marker, text_strokes
from plotterd.calcomp.open_plot import OpenPlot
from plotterd.errors import InputError
from plotterd.keywords import faults_in_keywords
from plotterd.pipeline.destination import Destination
from plotterd.pipeline.options import OPTION_CLASSES, Request
from plotterd.units import length_mm

__all__ = ["factor", "newpen", "number", "plot", "plots", "symbol", "where"]

CONTINUE = 999.0  # as a coordinate of text: after the text before

_open: list[OpenPlot] = []


@faults_in_keywords(*OPTION_CLASSES)
def plots(
    ibuf: object = 0,
    nloc: object = 0,
    ldev: object = 0,
    *,
    device: str | None = None,
    output: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None = None,
    port: str | None = None,
    units: str = "in",
    yes: bool = False,
    **options: object,
) -> None:
    """Begin a plot. The first three arguments are the original's, and mean nothing here.

    `device`, `output` and `port` default to PLOTTERD_DEVICE, PLOTTERD_OUTPUT and PLOTTERD_PORT; with neither
    of the last two, the plot goes to plot.svg. `options` are the flags of `plotterd plot`, as in `fit=True`.
    """
    _warn_if_open()
    port = port or os.environ.get("PLOTTERD_PORT")
    output = output or os.environ.get("PLOTTERD_OUTPUT") or (() if port else "plot.svg")
    files = tuple(map(Path, [output] if isinstance(output, str | os.PathLike) else output))
    flags = {name.replace("_", "-"): value for name, value in options.items()}
    request = Request.from_flags(flags, "drawing", strict=True)
    destination = Destination.resolve(device or os.environ.get("PLOTTERD_DEVICE"), request, port)
    destination = destination.with_files(files, is_map=False)
    _open[:] = [OpenPlot(destination, request, port=port, yes=yes, unit_mm=length_mm(f"1{units}"))]


def plot(x: float, y: float, ipen: int) -> None:
    """3 moves and 2 draws; -3 and -2 then make that point the origin. 999 ends the plot, and -999 a sheet."""
    sheet = _sheet()
    if ipen == -999:
        sheet.deliver()
    elif ipen == 999:
        sheet.deliver()
        _open.clear()
    elif ipen in (2, 3, -2, -3):
        sheet.move(sheet.place(x, y), down=abs(ipen) == 2)
        if ipen < 0:
            sheet.origin = sheet.position
    else:
        raise InputError(f"plot: ipen must be 2, 3, -2, -3, 999 or -999, not {ipen}.")


def factor(f: float) -> None:
    """Scale all later lengths by `f`. It replaces the factor before it."""
    if not 0 < f < math.inf:
        raise InputError(f"factor: {f} is not more than 0.")
    _sheet().factor = f


def where() -> tuple[float, float, float]:
    """The x and y that `plot` would take to stay where the pen is, and the factor."""
    sheet = _sheet()
    here = (sheet.position - sheet.origin) / sheet.scale
    return here.real, here.imag, sheet.factor


def newpen(n: int) -> None:
    if n not in range(1, 100):
        raise InputError(f"newpen: {n} is not a pen from 1 to 99.")
    _sheet().change_pen(int(n))


def symbol(
    x: float, y: float, height: float, text: str | int, angle: float = 0.0, n: int | None = None
) -> None:
    """Draw `n` characters, each `height` wide, from the lower left corner (x, y), at `angle` degrees.

    An `n` of 0 draws one character. -1 moves to (x, y) and draws the centred marker numbered `text`, from
    0 to 13, and -2 draws a line to it first. A coordinate of 999 goes on after the text before.
    """
    sheet = _sheet()
    start = sheet.place(x, y)
    after = sheet.text_end
    start = complex(after.real if x == CONTINUE else start.real, after.imag if y == CONTINUE else start.imag)
    if not (0 < height < math.inf and math.isfinite(angle)):
        raise InputError(f"symbol: a height of {height} at an angle of {angle} cannot be drawn.")
    em = height * sheet.scale * complex(math.cos(math.radians(angle)), math.sin(math.radians(angle)))
    if n is not None and n < 0:
        sheet.move(start, down=n < -1)
        sheet.add(start + em * stroke for stroke in marker(text))
        return
    characters = chr(text) if isinstance(text, int) else text
    if n is not None:
        characters = characters.ljust(n)[: max(n, 1)]
    sheet.add(start + em * stroke for stroke in text_strokes(characters, sheet.report))
    sheet.text_end = start + em * len(characters)
    sheet.move(sheet.text_end, down=False)


def number(x: float, y: float, height: float, value: float, angle: float = 0.0, ndec: int = -1) -> None:
    """Draw `value` rounded to `ndec` decimals. 0 keeps the point, -1 drops it, and -2 drops a digit too."""
    if ndec not in range(-9, 10) or not math.isfinite(value):
        raise InputError(f"number: {value} cannot be written with ndec {ndec}, which runs from -9 to 9.")
    wide = Context(prec=400, rounding=ROUND_HALF_UP)
    shifted = Decimal(str(value)).scaleb(min(int(ndec) + 1, 0))
    rounded = wide.plus(wide.quantize(shifted, Decimal(1).scaleb(-max(int(ndec), 0))))  # plus: no -0
    symbol(x, y, height, f"{rounded:f}." if ndec == 0 else f"{rounded:f}", angle)


def _sheet() -> OpenPlot:
    if not _open:
        raise InputError("No plot is open. Call plots() first.")
    return _open[0]


@atexit.register
def _warn_if_open() -> None:
    if _open and _open[0].strokes:
        warnings.warn("A plot was not ended with plot(0, 0, 999), so it was not drawn.", stacklevel=2)
