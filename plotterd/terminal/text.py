"""Figures and remarks in words."""

import re
from collections.abc import Mapping
from typing import Any

import click

from plotterd.errors import counted
from plotterd.units import duration

_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: str) -> str:
    """A file's name or a plotter's reply may hold control codes, which must not reach the terminal."""
    return _CONTROLS.sub("?", text)


def say(message: str, *, err: bool = False, color: str | None = None) -> None:
    click.secho(printable(message), err=err, fg=color)


def length(mm: float) -> str:
    return f"{mm:.0f} mm" if mm < 999.5 else f"{mm / 1000:,.2f} m"


def summary_lines(title: str, summary: Mapping[str, Any]) -> list[str]:
    """`Prepared.summary`, without its notes and warnings."""
    if levels := summary["levels"]:
        span = f"{levels[0]:.10g}"
        if len(levels) > 1:
            span += f" to {levels[-1]:.10g}"
        title += f": {counted(len(levels), 'level')}, {span}"
    paper = summary["paper"]
    if len(paper) == 2:  # a4 is written A4
        paper = paper.upper()
    pens = summary["pens"]
    pen_list = f"{'pens' if len(pens) > 1 else 'pen'} {', '.join(map(str, pens))}"
    setup = f"{summary['device']}, {paper} paper, {pen_list}, tolerance {summary['tolerance_mm']:.2g} mm"
    if "before" not in summary:
        return [title, f"  {setup}", f"  {_figures(summary)}"]
    return [title, f"  {setup}", f"  before: {_figures(summary['before'])}", f"  after:  {_figures(summary)}"]


def _figures(figures: Mapping[str, Any]) -> str:
    return (
        f"{counted(figures['paths'], 'lift')}, {length(figures['pen_down_mm'])} of ink, "
        f"{length(figures['pen_up_mm'])} of travel, about {duration(figures['seconds'])}"
    )
