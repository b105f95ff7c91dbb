"""What a machine makes of the speeds and heights in layers' names, and what it says when it cannot."""

from plotterd.devices.profile import Profile
from plotterd.drawing import Layer
from plotterd.errors import InputError, Report
from plotterd.readers.source import quotable

LONGEST_DELAY_MS = 24 * 3600 * 1000


def top_speed_mm_s(profile: Profile) -> float:
    """The fastest that the machine may be told to draw."""
    return max(profile.motion.draw_mm_s, profile.motion.travel_mm_s)


def coded_speed_mm_s(layer: Layer, profile: Profile) -> float | None:
    """The speed of a layer's "+S", held to the machine's top speed. None if it has none that can be set."""
    percent = layer.codes.speed_percent
    if percent is None or not profile.settings.sets_speed:
        return None
    return min(percent * profile.settings.speed_percent_mm_s, top_speed_mm_s(profile))


def require_finite_delay(layer: Layer) -> None:
    """Refuse a "+D" that can only be a slip of the keyboard."""
    if not 0 <= layer.codes.delay_ms <= LONGEST_DELAY_MS:
        raise InputError(
            f"{_named(layer)}: +D{layer.codes.delay_ms} is not a delay of up to 24 hours. It counts "
            "milliseconds. To wait for longer, begin the layer's name with !."
        )


def warn_of_unobeyed_codes(layer: Layer, profile: Profile, report: Report) -> None:
    """A live plot can always pause and wait, so this concerns "+S" and "+H"."""
    speed = layer.codes.speed_percent
    height = layer.codes.pen_down_percent
    if speed is not None:
        asked_mm_s = speed * profile.settings.speed_percent_mm_s
        if not profile.settings.sets_speed:
            report.warn(
                f"{_named(layer)}: +S{speed} was not used on the {profile.name}, "
                "as no command sets its speed."
            )
        elif asked_mm_s > top_speed_mm_s(profile):
            report.warn(
                f"{_named(layer)}: +S{speed} is {asked_mm_s:.0f} mm/s, so it is drawn at the "
                f"{top_speed_mm_s(profile):g} mm/s at which the {profile.name} can move."
            )
    if height is not None and (hindrance := profile.settings.height_hindrance(height)):
        report.warn(f"{_named(layer)}: +H{height} was not used on the {profile.name}, as {hindrance}.")


def _named(layer: Layer) -> str:
    return f'Layer "{quotable(layer.name)}"' if layer.name else f"A layer of pen {layer.pen}"
