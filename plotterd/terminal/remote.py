"""Handing a plot to a daemon."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, cast

import click

from plotterd.flags import F
from plotterd.terminal.voice import Voice

if TYPE_CHECKING:
    from plotterd.pipeline.summary import Summary


def server_flags(command: F) -> F:
    for decorator in (
        click.option("--token", envvar="PLOTTERD_TOKEN", help="The daemon's token; or set PLOTTERD_TOKEN."),
        click.option("--plotter", metavar="NAME", help="Which of the daemon's plotters."),
        click.option("--server", metavar="URL", help="Queue the plot on this `plotterd serve`."),
    ):
        command = decorator(command)
    return command


def submit_to(
    server: str,
    name: str,
    content: bytes,
    flags: Mapping[str, object],
    voice: Voice,
    plotter: str | None,
    device: str | None,
    token: str | None,
) -> None:
    from plotterd.jobs.remote import submit

    answer = submit(server, name, content, flags, plotter=plotter, device=device, token=token)
    summary = cast("Summary", answer["summary"])
    voice.report.notes += summary["notes"]
    voice.report.warnings += summary["warnings"]
    voice.summarize(name, summary)
    voice.tell(
        f"Queued on {answer['plotter']}. It starts when someone confirms the paper, at {answer['url']}",
        job=answer["job"],
        plotter=answer["plotter"],
        url=answer["url"],
    )
