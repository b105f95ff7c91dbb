"""Option classes as click flags, for the command line and the vpype plug-in."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

import click

from plotterd.options import Spec, specs

F = TypeVar("F", bound=Callable[..., Any])


class Flag(click.Option):
    """Hands on its text unread, or None if it was not given: `options.from_flags` does the parsing."""

    section = "Options"


class Sections(click.Command):
    """A command whose help lists its flags under headings."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {Flag.section: []}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                sections.setdefault(getattr(parameter, "section", Flag.section), []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records, col_max=26)


def flags(
    section: str, options: type[Any], *, only: Collection[str] = (), without: Collection[str] = ()
) -> Callable[[F], F]:
    """A decorator that gives a command the flags of an option class."""

    def decorate(command: F) -> F:
        for _, default, spec in reversed(list(specs(options))):
            if spec.flag not in without and (not only or spec.flag in only):
                command = _as_click(default, spec)(command)
                command.__click_params__[-1].section = section  # type: ignore[attr-defined]
        return command

    return decorate


def given(values: Mapping[str, Any]) -> dict[str, Any]:
    """From the keywords that click passes for such flags, those that the user set, keyed by flag."""
    chosen = {}
    for name, value in values.items():
        flag = name.replace("_", "-")
        if value is True and flag.startswith("no-"):
            chosen[flag.removeprefix("no-")] = False
        elif value is not None and value is not False:
            chosen[flag] = value
    return chosen


def _as_click(default: Any, spec: Spec) -> Callable[[F], F]:
    if isinstance(default, bool):
        return click.option(f"--{'no-' * default}{spec.flag}", cls=Flag, is_flag=True, help=spec.help)
    metavar = spec.metavar or "|".join(spec.choices) or None
    text = spec.help
    if default and not isinstance(default, tuple) and "default" not in text.lower():
        shown = default if isinstance(default, str) else f"{default:g}{'mm' * (metavar == 'LENGTH')}"
        text += f" Default: {shown}."
    return click.option(f"--{spec.flag}", cls=Flag, metavar=metavar, help=text)
