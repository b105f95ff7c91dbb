"""What the user can choose about the files that are written."""

from dataclasses import dataclass

from plotterd.options import option


@dataclass(frozen=True)
class PreviewOptions:
    travel: bool = option(False, "Show pen-up travel in SVG and PNG output.")
