"""A summary in words. It imports nothing heavy, since a command that only talks to a daemon needs it too."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plotterd.errors import counted, printable
from plotterd.units import duration, length_text

if TYPE_CHECKING:
    from plotterd.pipeline.summary import FigureFields, LayerFields, Summary

MOST_NAMES = 4  # of the layers that share a pen
LONGEST_NAME = 60


def summary_lines(title: str, summary: Summary) -> list[str]:
    """Without its notes and warnings."""
    lines = [printable(_heading(title, summary["levels"])), printable(f"  {_setup(summary)}")]
    if "before" in summary:
        lines += [f"  before: {_figures(summary['before'])}", f"  after:  {_figures(summary)}"]
    else:
        lines.append(f"  {_figures(summary)}")
    return lines + _pen_lines(summary)


def _pen_lines(summary: Summary) -> list[str]:
    """One for each pen, if there are several, or if a drawing names its only one."""
    by_pen: dict[int, list[LayerFields]] = {}
    for layer in summary.get("layers", []):  # which a job in an old queue does not have
        by_pen.setdefault(layer["pen"], []).append(layer)
    is_named = any(layer["name"] for layers in by_pen.values() for layer in layers)
    is_map = bool(summary["levels"])
    if len(by_pen) < 2 and (is_map or not is_named):
        return []
    return [f"  pen {pen}: {_pen(layers)}" for pen, layers in sorted(by_pen.items())]


def _pen(layers: list[LayerFields]) -> str:
    names = list(dict.fromkeys(" ".join(layer["name"].split()) for layer in layers if layer["name"]))
    quoted = [f'"{name[:LONGEST_NAME]}"' for name in names[:MOST_NAMES]]
    if len(names) > MOST_NAMES:
        quoted.append(f"{len(names) - MOST_NAMES:,} more")
    ink = length_text(sum(layer["pen_down_mm"] for layer in layers))
    return ", ".join([*quoted, layers[0]["color"], f"{ink} of ink"])


def _heading(title: str, levels: list[float]) -> str:
    if not levels:
        return title
    span = f"{levels[0]:.10g} to {levels[-1]:.10g}" if len(levels) > 1 else f"{levels[0]:.10g}"
    return f"{title}: {counted(len(levels), 'level')}, {span}"


def _setup(summary: Summary) -> str:
    paper = summary["paper"]
    if len(paper) == 2:
        paper = paper.upper()
    pens = ", ".join(map(str, summary["pens"]))
    pens = f"pens {pens}" if len(summary["pens"]) > 1 else f"pen {pens}"
    return f"{summary['device']}, {paper} paper, {pens}, tolerance {summary['tolerance_mm']:.2g} mm"


def _figures(figures: FigureFields) -> str:
    return (
        f"{counted(figures['paths'], 'lift')}, {length_text(figures['pen_down_mm'])} of ink, "
        f"{length_text(figures['pen_up_mm'])} of travel, about {duration(figures['seconds'])}"
    )
