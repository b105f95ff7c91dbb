"""Making a vpype command that takes plotterd's flags, by vpype's conventions."""

import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click
import vpype_cli

from plotterd.errors import PlotterdError, Report
from plotterd.flags import Flag, Sections, given
from plotterd.options import FlagValues, specs
from plotterd.pipeline.options import OPTION_GROUPS
from plotterd.typed.lists import parts_of
from plotterd.typed.quantities import split_unit
from plotterd.units import length_mm

device = click.option(
    "-d", "--device", type=vpype_cli.TextType(), metavar="DEVICE", help="A plotterd profile, or its file."
)


class _FlagText(vpype_cli.TextType):
    """vpype takes "%" to open an expression, which one at the end of a plain number cannot."""

    def convert(self, value: object, param: click.Parameter | None, ctx: click.Context | None) -> object:
        if isinstance(value, str) and re.fullmatch(r"[\d.,]+ ?%", value):
            value += "%"
        return super().convert(value, param, ctx)


class _PipelineError(click.ClickException):
    """A fault as vpype shows one, with the exit status that plotterd's own commands give it."""

    def __init__(self, error: PlotterdError) -> None:
        super().__init__(str(error))
        self.exit_code = error.exit_status  # type: ignore[misc]


def command(function: Callable[..., object]) -> click.Command:
    """Its flags take vpype's property substitution and expressions."""
    made = click.command(cls=Sections)(function)
    for parameter in made.params:
        if isinstance(parameter, Flag) and not parameter.is_flag:
            parameter.type = _FlagText()
    made.help_group = "plotterd"  # type: ignore[attr-defined]
    return made


def chosen(values: FlagValues) -> dict[str, object]:
    """The flags that the user set. As everywhere in vpype, a length on paper without a unit is in pixels."""
    flags = given(values)
    declared = (spec for group in OPTION_GROUPS for _, _, spec in specs(group.options))
    for flag in {spec.flag for spec in declared if spec.parse is length_mm} & set(flags):
        flags[flag] = with_pixels(str(flags[flag]))
    if "origin" in flags:
        with reporting():
            flags["origin"] = "; ".join(map(with_pixels, parts_of(str(flags["origin"]), 2)))
    return flags


def with_pixels(length: str) -> str:
    digits, unit = split_unit(length)
    return length if unit or not digits else f"{length}px"


@contextmanager
def reporting(*, shows_notes: bool = False) -> Iterator[Report]:
    """Notes and warnings go to vpype's log, and a fault ends the pipeline with its message.

    The log hides notes without -v. A command whose notes tell of ink that was left out or turned shows them.
    """
    from plotterd.terminal.text import say
    from plotterd.terminal.voice import announce_compiling

    announce_compiling()
    report = Report()
    try:
        yield report
    except PlotterdError as error:
        raise _PipelineError(error) from None
    finally:
        for note in report.notes:
            if shows_notes:
                say(note, err=True)
            else:
                logging.info(note)
        for warning in report.warnings:
            logging.warning(warning)
