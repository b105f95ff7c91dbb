"""Distances between sets of lines, measured by shapely and so independent of the product."""

import numpy as np
import shapely


def segments(lines):
    """(n, 2, 2): every chord of every line, with a dot as a chord of no length."""
    lines = [np.asarray(line, dtype=float) for line in lines]
    pairs = [np.stack([line[:-1], line[1:]] if len(line) > 1 else [line, line], axis=1) for line in lines]
    return np.concatenate(pairs) if pairs else np.empty((0, 2, 2))


def farthest(lines, targets, samples=3):
    """How far `lines` get from `targets`, sampled at each chord's ends and `samples` places between."""
    chords, goals = segments(lines), segments(targets)
    if not len(chords) or not len(goals):
        return np.inf if len(chords) else 0.0
    along = np.linspace(0, 1, samples + 2)[:, None, None]
    points = (chords[:, 0] * (1 - along) + chords[:, 1] * along).reshape(-1, 2)
    dots = (goals[:, 0] == goals[:, 1]).all(axis=1)
    shapes = np.concatenate([shapely.linestrings(goals[~dots]), shapely.points(goals[dots, 0])])
    tree = shapely.STRtree(shapes)
    return float(tree.query_nearest(shapely.points(points), return_distance=True, all_matches=False)[1].max())


def hausdorff(one, other, samples=3):
    return max(farthest(one, other, samples), farthest(other, one, samples))
