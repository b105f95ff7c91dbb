"""The list of commands."""

import click

from plotterd.cli.main import COMMANDS, plotterd


def test_the_list_says_of_each_command_what_its_own_help_does():
    context = click.Context(plotterd)
    for name, listed in COMMANDS.items():
        assert listed.summary == plotterd.get_command(context, name).get_short_help_str(200)
