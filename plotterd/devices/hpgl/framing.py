"""What comes before and after the strokes: the profile's start and end sequences, in files and live."""

from plotterd.devices.bed import Bed
from plotterd.devices.hpgl.sequences import ESCAPE, end_sequence, start_sequence
from plotterd.devices.hpgl.settings import Settings
from plotterd.devices.profile import Profile
from plotterd.errors import InputError

LARGE_PAPERS = ("a3", "tabloid")

# The driver runs the handshake itself, takes a later IN for a loss of power, and would wait out an NR.
_NOT_LIVE = (ESCAPE, "IN", "NR")


def file_start(profile: Profile[Settings], bed: Bed) -> list[bytes]:
    return [*(each.text for each in start_sequence(profile.settings.start)), *_paper(profile, bed)]


def file_end(profile: Profile[Settings], bed: Bed) -> list[bytes]:
    check_end(profile, bed)
    return [each.text for each in end_sequence(profile.settings.end)]


def live_start(profile: Profile[Settings], bed: Bed) -> bytes:
    """It always initializes, since the driver counts on the plotter's default scale and window."""
    own = [each.text for each in start_sequence(profile.settings.start) if each.name not in _NOT_LIVE]
    return b"".join([b"IN;", *own, *_paper(profile, bed)])


def live_end(profile: Profile[Settings]) -> bytes:
    own = [each.text for each in end_sequence(profile.settings.end) if each.name not in _NOT_LIVE]
    return b"".join([b"PU;", *own])


def check_end(profile: Profile[Settings], bed: Bed) -> None:
    """Refuse an end sequence that would take the pen outside the limits for this paper."""
    x0, y0, x1, y1 = (round(limit / profile.step_mm) for limit in bed.limits)
    for x, y in filter(None, (each.target for each in end_sequence(profile.settings.end))):
        if not (x0 <= x <= x1 and y0 <= y <= y1):
            raise InputError(
                f"`end` in the profile of the {profile.name} moves to {x},{y}, but on {bed.paper} paper the "
                f"pen reaches only from {x0},{y0} to {x1},{y1}. Correct it in [hpgl]."
            )


def _paper(profile: Profile[Settings], bed: Bed) -> list[bytes]:
    """Choose the large or the small paper, on a plotter that can."""
    if not profile.settings.selects_paper:
        return []
    return [b"PS0;" if bed.paper in LARGE_PAPERS else b"PS4;"]
