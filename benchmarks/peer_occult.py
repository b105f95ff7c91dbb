"""Print the seconds that vpype's occult takes to hide lines among the shapes in a .npy file, and its ink.

The shapes are in memory, on one layer, so it neither reads a file nor keeps what it removes.
"""

import sys
import time

import numpy as np
import vpype
import vpype_cli

RUNS = 2


def hide(rings: np.ndarray) -> tuple[float, float]:
    document = vpype.Document(vpype.LineCollection(rings))
    start = time.perf_counter()
    document = vpype_cli.execute("occult", document)
    return time.perf_counter() - start, document.length()


if __name__ == "__main__":
    corners = np.load(sys.argv[1]) @ (1, 1j)
    rings = np.column_stack([corners, corners[:, 0]])
    hide(rings[:10])
    print(*min(hide(rings) for _ in range(RUNS)))
