"""A summary in words. It imports nothing heavy, since a command that only talks to a daemon needs it too."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plotterd.errors import counted
from plotterd.units import duration, length_text

if TYPE_CHECKING:
    from plotterd.pipeline.summary import FigureFields, Summary


def summary_lines(title: str, summary: Summary) -> list[str]:
    """Without its notes and warnings."""
    lines = [_heading(title, summary["levels"]), f"  {_setup(summary)}"]
    if "before" in summary:
        return [*lines, f"  before: {_figures(summary['before'])}", f"  after:  {_figures(summary)}"]
    return [*lines, f"  {_figures(summary)}"]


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
