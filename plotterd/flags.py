"""Option classes as click flags, for the command line and the vpype plug-in."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import click

from plotterd.errors import printable
from plotterd.options import FlagValues, Options, Spec, specs
from plotterd.typed.words import flag_name

F = TypeVar("F", bound=Callable[..., Any])

FIRST_SECTION = "Options"


@contextmanager
def printable_usage_errors() -> Iterator[None]:
    """click's own messages repeat what was typed, which may be any file's name."""
    try:
        yield
    except click.UsageError as error:
        if type(error).__name__ != "NoArgsIsHelpError":  # whose message is the help
            error.message = printable(error.message)  # type: ignore[misc]
        raise


class Flag(click.Option):
    """Hands on its text unread, or None if it was not given: `options.from_flags` does the parsing."""

    def __init__(self, *names: Any, section: str, **settings: Any) -> None:
        super().__init__(*names, **settings)
        self.section = section  # the heading that --help lists it under


class Sections(click.Command):
    """A command whose help lists its flags under headings."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.token_normalize_func = flag_name  # also where the command is vpype's
        with printable_usage_errors():
            return super().parse_args(ctx, args)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {FIRST_SECTION: []}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                heading = parameter.section if isinstance(parameter, Flag) else FIRST_SECTION
                sections.setdefault(heading, []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records, col_max=26)


def flags(
    section: str, options: type[Options], *, only: Collection[str] = (), without: Collection[str] = ()
) -> Callable[[F], F]:
    """A decorator that gives a command the flags of an option class."""

    def decorate(command: F) -> F:
        for _, default, spec in reversed(list(specs(options))):
            if spec.flag not in without and (not only or spec.flag in only):
                command = _as_click(default, spec, section)(command)
        return command

    return decorate


def given(values: FlagValues) -> dict[str, object]:
    """From the keywords that click passes for such flags, those that the user set, keyed by flag."""
    chosen: dict[str, object] = {}
    for name, value in values.items():
        flag = name.replace("_", "-")
        if value is True and flag.startswith("no-"):
            chosen[flag.removeprefix("no-")] = False
        elif value is not None and value is not False and value != ():
            chosen[flag] = value
    return chosen


def _as_click(default: object, spec: Spec, section: str) -> Callable[[F], F]:
    if spec.either_way:
        turn_on = click.option(f"--{spec.flag}", cls=Flag, section=section, is_flag=True, help=spec.help)
        turn_off = click.option(
            f"--no-{spec.flag}", cls=Flag, section=section, is_flag=True, help="Never do so."
        )
        return lambda command: turn_on(turn_off(command))
    if isinstance(default, bool):
        name = f"--no-{spec.flag}" if default else f"--{spec.flag}"
        return click.option(name, cls=Flag, section=section, is_flag=True, help=spec.help)
    return click.option(
        f"--{spec.flag}",
        cls=Flag,
        section=section,
        metavar=spec.metavar or "|".join(spec.choices) or None,
        multiple=spec.repeats,
        help=_with_default(default, spec),
    )


def _with_default(default: object, spec: Spec) -> str:
    """The help text, which names the default unless it does so itself or there is none."""
    if not default or isinstance(default, tuple) or "default" in spec.help.lower():
        return spec.help
    if isinstance(default, str):
        return f"{spec.help} Default: {default}."
    unit = "mm" if spec.metavar == "LENGTH" else ""
    return f"{spec.help} Default: {default:g}{unit}."
