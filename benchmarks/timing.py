"""What every benchmark shares: a clock and a row of the table."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Row:
    """One measured figure. `value` is the ratio, or the amount, that the target is about."""

    what: str
    ours: str
    peer: str
    value: float
    unit: str = "x"
    at_least: float | None = None
    at_most: float | None = None


def best_seconds(work: Callable[[], object], runs: int = 5, warm: bool = True) -> float:
    """The shortest of several runs, after one that is not timed."""
    if warm:
        work()
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def peak_gb() -> float:
    """The most memory that this process has held, as Linux reports it."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024e-9
