"""Text on its way to the terminal."""

import click

from plotterd.errors import printable


def say(*lines: str, err: bool = False, color: str | None = None) -> None:
    click.secho("\n".join(map(printable, lines)), err=err, fg=color)
