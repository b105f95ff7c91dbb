"""Making a vpype command that takes plotterd's flags, by vpype's conventions."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click
import vpype
import vpype_cli

from plotterd.errors import PlotterdError, Report
from plotterd.flags import Flag, Sections, given
from plotterd.options import FlagValues, specs
from plotterd.pipeline.options import OPTION_GROUPS

device = click.option(
    "-d", "--device", type=vpype_cli.TextType(), metavar="DEVICE", help="A plotterd profile, or its file."
)


def command(function: Callable[..., Any]) -> click.Command:
    """Its flags take vpype's property substitution and expressions."""
    made = click.command(cls=Sections)(function)
    for parameter in made.params:
        if isinstance(parameter, Flag) and not parameter.is_flag:
            parameter.type = vpype_cli.TextType()
    made.help_group = "plotterd"  # type: ignore[attr-defined]
    return made


def chosen(values: FlagValues) -> dict[str, object]:
    """The flags that the user set. As everywhere in vpype, a length without a unit is in pixels."""
    flags = given(values)
    declared = (spec for group in OPTION_GROUPS for _, _, spec in specs(group.options))
    for flag in {spec.flag for spec in declared if spec.metavar == "LENGTH"} & set(flags):
        try:
            flags[flag] = f"{vpype.convert_length(flags[flag])!r}px"
        except ValueError as error:
            raise click.BadParameter(str(error), param_hint=f"--{flag}") from None
    return flags


@contextmanager
def reporting() -> Iterator[Report]:
    """Notes and warnings go to vpype's log, and a fault ends the pipeline with its message."""
    from plotterd.terminal.voice import announce_compiling

    announce_compiling()
    report = Report()
    try:
        yield report
    except PlotterdError as error:
        kind = type("Fault", (click.ClickException,), {"exit_code": error.exit_status})
        raise kind(str(error)) from None
    finally:
        for note in report.notes:
            logging.info(note)
        for warning in report.warnings:
            logging.warning(warning)
