"""What a command has to say: in words as it goes, or as one JSON object at the end."""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import click

from plotterd.errors import Report
from plotterd.pipeline.wording import summary_lines
from plotterd.terminal.text import say

if TYPE_CHECKING:
    from plotterd.pipeline.summary import Summary


@dataclass
class Voice:
    """However a click command ends, the warnings in `report` that have not been given are said then."""

    as_json: bool = False
    err: bool = False  # stdout is taken by a file
    report: Report = field(default_factory=Report)
    _facts: dict[str, object] = field(default_factory=dict)
    _said: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        if context := click.get_current_context(silent=True):
            context.call_on_close(self.say_warnings)

    def summarize(self, title: str, summary: "Summary") -> None:
        self._facts.update(summary)
        if not self.as_json:
            say(*summary_lines(title, summary), err=self.err)
        self.catch_up()

    def tell(self, *message: str, **facts: object) -> None:
        """The message, as lines, and the facts are the same news, for a person and for a program."""
        self._facts.update(facts)
        self.catch_up()
        if not self.as_json:
            say(*message, err=self.err)

    def catch_up(self) -> None:
        """Say the report's new notes and warnings."""
        if self.as_json:
            return
        for note in self._unsaid(self.report.notes):
            say(f"  {note}", err=self.err)
        self.say_warnings()

    def say_warnings(self) -> None:
        """On stderr, so also under --json: for when they cannot wait, or there will be no JSON object."""
        for warning in self.take_warnings():
            with suppress(OSError):  # stderr may be on the full disk that the warning is about
                say(f"Warning: {warning}", err=True, color="yellow")

    def take_warnings(self) -> list[str]:
        """Those not said yet, for a caller that will show them itself."""
        return self._unsaid(self.report.warnings)

    def close(self) -> None:
        self.catch_up()
        if self.as_json:
            remarks = {"notes": self.report.notes, "warnings": self.report.warnings}
            click.echo(json.dumps({**self._facts, **remarks}))
            self._said.update(self.report.warnings)

    def _unsaid(self, remarks: list[str]) -> list[str]:
        """They count as said from here on."""
        fresh = [remark for remark in remarks if remark not in self._said]
        self._said.update(fresh)
        return fresh


def announce_compiling() -> None:
    """From now on, say so once if a kernel has to be compiled."""
    from plotterd.jit import when_compiling

    when_compiling(lambda: say("Compiling for this computer. Later runs skip this.", err=True))
