"""Random areas whose rings cross themselves and each other, with shapely's idea of each."""

import numpy as np
import shapely

from plotterd.geometry.areas import Areas
from plotterd.paths import Paths


def tangled_areas(random, count, on_lattice=False):
    areas, shapes = [], []
    for _ in range(count):
        rings = random.uniform(0, 10, (random.integers(1, 4), 6, 2)) + random.uniform(0, 10, 2)
        rings = np.round(rings) if on_lattice else rings
        rule = random.choice(["nonzero", "evenodd"])
        areas.append(Areas.from_rings(Paths.from_lines(rings), [len(rings)], rule))
        shapes.append(filled(rings, rule))
    return Areas.concatenate(areas), shapes


def filled(rings, rule):
    """The faces between the rings that the rule fills, with winding numbers found by adding up angles."""
    outlines = shapely.union_all([shapely.LineString([*ring, ring[0]]) for ring in rings])
    faces = []
    for face in shapely.polygonize([outlines]).geoms:
        rays = (rings - face.point_on_surface().coords[0]) @ (1, 1j)
        winding = round(np.angle(np.roll(rays, -1, axis=1) / rays).sum() / (2 * np.pi))
        if winding % 2 if rule == "evenodd" else winding:
            faces.append(face)
    return shapely.union_all(faces)
