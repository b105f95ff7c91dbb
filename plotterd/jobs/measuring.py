"""Asking a plotter for the limits of the sheet that is loaded in it."""

from dataclasses import replace

from plotterd.devices.bed import mount
from plotterd.devices.target import Target
from plotterd.errors import InputError, Report
from plotterd.jobs.connection import connected


def measured(target: Target, port: str, report: Report) -> Target:
    """The target as the machine on `port` has it. Only one that measures its paper is asked."""
    if target.is_generic:
        raise InputError("--port needs a device. Give -d; `plotterd devices` lists them.")
    if not target.profile.settings.measures_paper:
        return target
    with connected(port, target.profile, mount(target.profile, target.options.paper), report) as connection:
        return replace(target, measured_limits=connection.driver.reported_limits)
