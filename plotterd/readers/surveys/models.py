"""What 3-D models share: they may lie on their side, and they may be solids."""

import numpy as np

from plotterd.heights import Ground, Survey
from plotterd.paths import Floats, Ints
from plotterd.readers.source import Source
from plotterd.readers.surveys.assembly import assembled
from plotterd.readers.surveys.faces import as_terrain, doubled_areas

MAX_BYTES = 500_000_000

_ONE_SIDED = 0.98  # the share of a surface that must face one way along an axis, for that axis to be up


def terrain_from(vertices: Floats, faces: Ints, source: Source, *, often_y_up: bool) -> Survey:
    """From rows of x, y and z, and triangles that index them. A model without faces is its points."""
    if len(faces) and not 0 <= faces.min() <= faces.max() < len(vertices):
        raise source.error("has a face that names a vertex which is not there. Export it again.")
    up = source.options.up_axis
    if up == "auto":
        up = "y" if _is_y_up(vertices[faces], often_y_up) else "z"
        if up == "y":
            source.report.warn(f"{source.name} was taken to have y upwards. If z is, give --up-axis z.")
    if up == "y":  # turned about x, so that nothing is mirrored
        vertices = np.column_stack([vertices[:, 0], 0.0 - vertices[:, 2], vertices[:, 1]])
    if not len(faces):
        return assembled(Ground(), vertices)
    return as_terrain(assembled(Ground(), triangles=vertices[faces]), source)


def _is_y_up(triangles: Floats, often_y_up: bool) -> bool:
    """Seen from above, terrain shows one side only, and it shows more of itself than from the side."""
    from_y = doubled_areas(triangles[:, :, [2, 0]])
    from_z = doubled_areas(triangles[:, :, [0, 1]])
    is_larger_from_y = bool(np.abs(from_y).sum() > np.abs(from_z).sum())
    if _is_one_sided(from_y) != _is_one_sided(from_z):
        return _is_one_sided(from_y) and is_larger_from_y
    return is_larger_from_y and (often_y_up or not from_z.any())


def _is_one_sided(areas: Floats) -> bool:
    return bool(abs(areas.sum()) > _ONE_SIDED * np.abs(areas).sum())
