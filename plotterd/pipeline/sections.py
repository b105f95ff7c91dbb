"""The name under which release 0.1.0's manual offered `contour_sections`, kept for programs that use it."""

from plotterd.contour.sections import contour_sections

__all__ = ["contour_sections"]
