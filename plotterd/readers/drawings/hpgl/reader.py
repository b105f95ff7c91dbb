"""An HP-GL file as a drawing in machine coordinates."""

from collections.abc import Callable
from itertools import islice

from plotterd.drawing import Drawing
from plotterd.paths import Box
from plotterd.readers.drawings.fills.options import FillOptions
from plotterd.readers.drawings.hpgl import syntax
from plotterd.readers.drawings.hpgl.page import Page
from plotterd.readers.drawings.hpgl.wrappers import unwrap
from plotterd.readers.drawings.options import DrawingOptions
from plotterd.readers.source import Source

MAX_BYTES = 200_000_000

_SUFFIXES = (".hpgl", ".hpg", ".hgl", ".hp", ".hp2", ".gl2", ".plt")
_TELLING = frozenset(("IN", "DF", "BP", "SP", "PU", "PD", "PA", "PR", "PE"))
_OTHERS = """AA AC AP AR AS CA CI CO CP CR CS DI DR DT EA EC EP ER EW FP FS FT IP IR IW LA LB LO LT MC NP OP
    PC PG PM PS PT PW QL RA RO RR SC SD SI SL SM SR SS TL TR UL VS WG WU XT YT"""
_USUAL = _TELLING.union(_OTHERS.split())
_SAMPLED_INSTRUCTIONS = 40
_SPARE_ENLARGEMENT = 1.05  # finer chords may change the ink's box a little


def claims(source: Source) -> bool:
    """By its first instructions, since .plt is also the suffix of other things.

    Surveyors' codes look like mnemonics, so a file of another suffix must be HP-GL from its first word.
    """
    instructions = syntax.instructions(unwrap(source.head).content)
    skipped = ("PG", syntax.UNENDED_LABEL)
    first = list(islice((each for each in instructions if each[0] not in skipped), _SAMPLED_INSTRUCTIONS))
    names = [name for name, _ in first]
    usual = sum(name in _USUAL for name in names)
    if source.suffix in _SUFFIXES:
        return not _TELLING.isdisjoint(names) and usual >= 0.5 * len(names)
    has_rows = any(name in ("IN", "DF", "SP") and len(syntax.numbers(text)) > 1 for name, text in first)
    begins_well = bool(names) and names[0] in _USUAL and len(_TELLING.intersection(names)) > 1
    return begins_well and not has_rows and usual >= 0.8 * len(names)


def read(
    source: Source,
    options: DrawingOptions,
    fills: FillOptions,
    tolerance_mm: float,
    fitting: Callable[[Box], float] | None,
) -> Drawing:
    """`fitting` tells how much ink in a box will be enlarged, which curves and solid fills must allow for."""
    plot = unwrap(source.read_bytes(MAX_BYTES))
    scale = options.scale or 1.0
    page = Page(plot, source, options, tolerance_mm / scale)
    enlargement = 1.0
    if fitting and (box := page.bounds_mm()):
        enlargement = fitting(box)
        if page.has_curves and enlargement > 1:
            page = Page(plot, source, options, tolerance_mm / (scale * _SPARE_ENLARGEMENT * enlargement))
    if plot.has_raster or plot.has_pcl_text:
        what = "a raster image" if plot.has_raster else "text"
        source.report.warn(f"{source.name} has {what} in PCL, outside its HP-GL/2, which was left out.")
    return Drawing(page.layers(fills, enlargement), 0.0, 0.0, page.has_curves)
