"""`resume` and `jobs`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from plotterd.cli import common
from plotterd.cli.delivery import Delivery
from plotterd.cli.lists import print_table
from plotterd.devices.options import LinkOptions
from plotterd.flags import flags, given
from plotterd.options import from_flags
from plotterd.terminal.text import say


@click.command()
@click.argument("name", metavar="[JOB]", required=False)
@common.port
@common.yes
@common.ink
@common.as_json
@flags("Options", LinkOptions)
def resume(
    name: str | None, port: str | None, yes: bool, ink: Path | None, as_json: bool, **values: Any
) -> None:
    """Finish an interrupted plot.

    Without JOB it is the latest one, and without --port it goes to the port that it was on.
    """
    from plotterd.devices.target import adjusted
    from plotterd.jobs.resuming import job_to_resume
    from plotterd.terminal.plotting import Plotter

    job, port = job_to_resume(name, port)
    voice = Delivery(None, port=port, ink=ink, as_json=as_json).voice()
    plan = job.plan()
    plan = replace(plan, profile=adjusted(plan.profile, from_flags(LinkOptions, given(values))))
    voice.tell(f"Resuming {job.ticket.title} at {job.percent}%, on {port}.", resumed_at=job.standing.points)
    Plotter(port, voice, yes, ink).resume(job, plan)
    voice.close()


@click.command()
@click.option("--delete", "to_delete", metavar="JOB", multiple=True, help="Forget a job.")
@common.as_json
def jobs(to_delete: tuple[str, ...], as_json: bool) -> None:
    """List the journalled plots, the latest first."""
    from plotterd.jobs.journal import all_jobs, delete_job

    for name in to_delete:
        delete_job(name)
    found, problems = all_jobs()
    for problem in problems:
        say(f"Warning: {problem}", err=True, color="yellow")
    rows = [
        {
            "job": job.name,
            "title": job.ticket.title,
            "device": job.ticket.profile.get("name", ""),
            "port": job.standing.port,
            "percent": job.percent,
            "finished": job.standing.finished,
        }
        for job in found
    ]
    if as_json:
        click.echo(json.dumps({"jobs": rows}))
    else:
        print_table(rows, "No plot is journalled.")
