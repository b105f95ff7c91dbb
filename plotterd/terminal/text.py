"""Text on its way to the terminal."""

import re

import click

_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: str) -> str:
    """A file's name or a plotter's reply may hold control codes, which must not reach the terminal."""
    return _CONTROLS.sub("?", text)


def say(message: str, *, err: bool = False, color: str | None = None) -> None:
    click.secho(printable(message), err=err, fg=color)
