"""What a command has to say: in words as it goes, or as one JSON object at the end."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import click

from plotterd.errors import Report
from plotterd.terminal.text import say, summary_lines


@dataclass
class Voice:
    as_json: bool = False
    err: bool = False  # stdout is taken by a file
    report: Report = field(default_factory=Report)
    _facts: dict[str, Any] = field(default_factory=dict)
    _said: set[str] = field(default_factory=set)

    def summarize(self, title: str, summary: Mapping[str, Any]) -> None:
        self._facts.update(summary)
        if not self.as_json:
            say("\n".join(summary_lines(title, summary)), err=self.err)
        self.catch_up()

    def tell(self, message: str, **facts: Any) -> None:
        """The message and the facts are the same news, for a person and for a program."""
        self._facts.update(facts)
        self.catch_up()
        if not self.as_json:
            say(message, err=self.err)

    def catch_up(self) -> None:
        """Say the report's new notes and warnings."""
        if self.as_json:
            return
        for note in self.report.notes:
            if note not in self._said:
                say(f"  {note}", err=self.err)
        for warning in self.report.warnings:
            if warning not in self._said:
                say(f"Warning: {warning}", err=True, color="yellow")
        self._said.update(self.report.notes, self.report.warnings)

    def close(self) -> None:
        self.catch_up()
        if self.as_json:
            remarks = {"notes": self.report.notes, "warnings": self.report.warnings}
            click.echo(json.dumps({**self._facts, **remarks}))


def announce_compiling() -> None:
    """From now on, say so once if a kernel has to be compiled."""
    from plotterd.jit import when_compiling

    when_compiling(lambda: say("Compiling for this computer. Later runs skip this.", err=True))
