"""An HP-GL file as a drawing in machine coordinates."""

import re
from collections import Counter
from itertools import islice

from plotterd.drawing import PEN_COLORS, Drawing, Layer
from plotterd.errors import InputError, counted
from plotterd.paths import Paths
from plotterd.readers.drawings.hpgl import syntax
from plotterd.readers.drawings.hpgl.interpreter import Interpreter
from plotterd.readers.drawings.options import DrawingOptions
from plotterd.readers.source import Source, listing
from plotterd.readers.text import marked_encoding

MAX_BYTES = 200_000_000
USUAL_UNIT_MM = 0.025

_SUFFIXES = (".hpgl", ".hpg", ".hgl", ".hp", ".hp2", ".gl2", ".plt")
_TELLING = frozenset(("IN", "DF", "BP", "SP", "PU", "PD", "PA", "PR", "PE"))
_OTHERS = """AA AP AR AS CA CI CO CP CR CS DI DR DT EA EC EP ER FP FS FT IP IR IW LA LB LO LT MC NP PC PG PM
    PS PT PW QL RA RO RR SC SD SI SL SM SR SS TR UL VS WU"""
_USUAL = _TELLING.union(_OTHERS.split())


def claims(source: Source) -> bool:
    """By its first instructions, since .plt is also the suffix of other things.

    Surveyors' codes look like mnemonics, so a file of another suffix must be HP-GL from its first word.
    """
    first = list(islice(syntax.instructions(_plain(source.head)), 40))
    names = [name for name, _ in first]
    usual = sum(name in _USUAL for name in names)
    if source.suffix in _SUFFIXES:
        return not _TELLING.isdisjoint(names) and usual >= 0.5 * len(names)
    has_rows = any(name in ("IN", "DF", "SP") and len(syntax.numbers(text)) > 1 for name, text in first)
    begins_well = bool(names) and names[0] in _USUAL and len(_TELLING.intersection(names)) > 1
    return begins_well and not has_rows and usual >= 0.8 * len(names)


def read(source: Source, options: DrawingOptions, tolerance_mm: float) -> Drawing:
    unit_mm = options.hpgl_unit_mm or USUAL_UNIT_MM
    content = _plain(source.read_bytes(MAX_BYTES))
    machine = Interpreter(unit_mm, tolerance_mm)
    try:
        machine.run(content)
    except InputError as error:
        raise source.error(str(error)) from None
    except (ArithmeticError, ValueError):
        raise source.error("scales its coordinates past any plotter's range. It may be damaged.") from None
    ink = machine.trace.ink()
    if 0 in ink and len(ink) > 1:
        source.report.warn(f"{source.name} draws with no pen (SP0) in places; those strokes were left out.")
        del ink[0]
    _warn(machine, source)
    layers = []
    for pen, paths in ink.items():
        color = machine.colors.get(pen, PEN_COLORS[(max(pen, 1) + 1) % len(PEN_COLORS)])
        width_mm = machine.widths_mm.get(pen, machine.widths_mm.get(None, Layer.width_mm))
        layers.append(Layer(pen or 1, Paths(paths.points * unit_mm, paths.offsets), "", color, width_mm))
    return Drawing(tuple(layers), 0.0, 0.0, has_curves=bool(re.search(rb"(?i)B[ZR]", content)))


def _plain(content: bytes) -> bytes:
    """The instructions alone, in single bytes even if an editor saved them as UTF-16."""
    encoding = marked_encoding(content)
    if encoding not in (None, "utf-8"):
        content = content.decode(encoding or "", "replace").encode("latin-1", "replace")
    return syntax.unwrapped(content)


def _warn(machine: Interpreter, source: Source) -> None:
    def named(counts: Counter[str]) -> str:
        return listing([name if n == 1 else f"{name} ({n:,} times)" for name, n in counts.items()], 60)

    warnings = []
    if unreadable := machine.skipped.pop(syntax.UNREADABLE, 0):
        warnings.append(f"skipped text that is no instruction, in {counted(unreadable, 'place')}.")
    if machine.skipped:
        dashes = " Dashed lines are drawn solid." if "LT" in machine.skipped else ""
        warnings.append(f"skipped the instructions {named(machine.skipped)}.{dashes}")
    if machine.malformed:
        warnings.append(f"skipped missing or out-of-range numbers in {named(machine.malformed)}.")
    if machine.outlined:
        warnings.append(f"drew outlines in place of the fills of {named(machine.outlined)}.")
    if machine.page_ends - {0, machine.trace.point_count}:
        warnings.append("has several pages (PG), which were drawn on top of each other.")
    if machine.assumed_scaling:
        warnings.append("scales (SC) to the plotter's own P1 and P2; those of an HP 7475A were assumed.")
    for warning in warnings:
        source.report.warn(f"{source.name}: {warning}")
