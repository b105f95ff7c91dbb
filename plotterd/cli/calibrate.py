"""`calibrate`."""

import sys
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from plotterd.calibration.measurements import Measurements
from plotterd.cli import common
from plotterd.cli.delivery import Delivery
from plotterd.devices.options import DeviceOptions, LinkOptions
from plotterd.errors import InputError
from plotterd.flags import Sections, flags, given
from plotterd.options import from_flags, specs
from plotterd.pipeline.options import Request
from plotterd.terminal.text import say

if TYPE_CHECKING:
    from plotterd.calibration.layout import Layout
    from plotterd.devices.profile import Errors


@click.command(cls=Sections)
@common.needs_device
@common.port
@common.outputs
@common.yes
@common.ink
@click.option("--name", help="The new profile's name. Default: DEVICE-calibrated.")
@common.as_json
@flags("Options", DeviceOptions, only=["paper"])
@flags("Measurements", Measurements)
@flags("Live plot", LinkOptions)
def calibrate(name: str | None, **values: Any) -> None:
    """Plot a test sheet, and correct what it shows.

    With --port the sheet is plotted, and -o writes it to a file. Give the measurements at the prompts, or
    later as options, with the same --paper. Those not given stay as they were.

    \b
      plotterd calibrate -d axidraw-v3 --port auto
      plotterd calibrate -d axidraw-v3 --width 270.5 --height 189.5
    """
    from plotterd.calibration.fit import fit
    from plotterd.calibration.layout import Layout
    from plotterd.calibration.sheet import prepare_sheet
    from plotterd.calibration.store import Calibration
    from plotterd.devices.catalog import load_profile
    from plotterd.pipeline.destination import Destination

    delivery = replace(Delivery.taken_from(values), is_trial=True)
    assert delivery.device
    request = Request.from_flags(given(values))
    taken = from_flags(Measurements, given(values))
    profile = Destination.resolve(delivery.device, request).target.profile
    voice = delivery.voice()
    calibration = Calibration.of(delivery.device, name)
    layout = Layout.of(profile, request.device.paper)
    before = (load_profile(calibration.name) if calibration.exists else profile).calibration
    changes = fit(layout, taken, before)
    if delivery.port or delivery.outputs:
        delivery.run(lambda _: prepare_sheet(layout), request, voice, is_map=False)
    if not (changes or delivery.outputs or delivery.yes or delivery.as_json):
        changes = fit(layout, _asked(layout, before), before)
    taken_mm_s = changes.get("motion", {}).get("draw_mm_s")
    if taken_mm_s and layout.loses_acceleration(taken_mm_s):
        voice.report.warn(
            f"Below its top speed the {profile.name} also accelerates less, so plots take longer."
        )
    if changes:
        path = calibration.save(changes)
        rows = [f"  {key} = {value:g}" for table in changes.values() for key, value in table.items()]
        lines = [f"Wrote {path}:", *rows, f"Plot with -d {calibration.name} to use it."]
        voice.tell(*lines, profile=calibration.name, file=str(path), **changes)
    elif delivery.port or delivery.outputs:
        voice.tell("Measure the sheet, then run `plotterd calibrate` with the same -d and --paper.")
    else:
        raise InputError("No measurement was given. --port plots the test sheet, and -o writes it.")
    voice.close()


def _asked(layout: "Layout", before: "Errors") -> Measurements:
    """Ask for each measurement. An answer that cannot be right is asked for again, with the reason."""
    from plotterd.calibration.fit import fit

    say("Lengths are in mm unless you give a unit. Enter alone leaves a measurement out.", err=True)
    absent = set()  # the measurements that this machine's sheet has no ladder for
    if not layout.speeds_mm_s:
        absent.add("speed")
    if not layout.delays_ms:
        absent.update(["drop-delay", "lift-delay"])
    questions = [spec for *_, spec in specs(Measurements) if spec.flag not in absent]
    answers: dict[str, str | None] = {}
    while len(answers) < len(questions):
        spec = questions[len(answers)]
        if spec.flag == "falling" and answers["rising"] is None:
            answers[spec.flag] = None
            continue
        click.echo(f"{spec.help.rstrip('.')} (--{spec.flag}): ", nl=False, err=True)
        if not (line := sys.stdin.readline()):
            break
        answers[spec.flag] = line.strip().replace(",", ".") or None
        try:
            taken = from_flags(Measurements, answers)
            fit(layout, replace(taken, rising_mm=None) if spec.flag == "rising" else taken, before)
        except InputError as error:
            if not sys.stdin.isatty():
                raise
            say(str(error), err=True, color="red")
            answers.popitem()
            if spec.flag == "falling":
                say("Any of the four lengths may be at fault, so here they are again.", err=True)
                answers.clear()
    return from_flags(Measurements, answers)
