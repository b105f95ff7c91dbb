"""Limits and priorities of child processes. Where the system lacks one, it is gone without."""

import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

NICENESS = 5


def leave_the_terminal() -> None:
    """A signal to the daemon's process group must not end a child before it has lifted its pen."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)
        os.setpgid(0, 0)


def raise_priority() -> None:
    """Take the processor before other programs do, where that is allowed."""
    if sys.platform != "win32":
        with suppress(PermissionError):
            os.nice(-NICENESS)


def give_way(memory_mb: int | None) -> None:
    """Yield the processor to the plotters, and be the first to go when memory runs out."""
    if sys.platform == "win32":
        return
    import resource

    os.nice(NICENESS)
    half = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
    limit = memory_mb * 10**6 if memory_mb else max(half, 10**9)
    for kind, most in ((resource.RLIMIT_DATA, limit), (resource.RLIMIT_CORE, 0)):
        with suppress(ValueError, OSError):  # the system's own limit is lower
            resource.setrlimit(kind, (most, most))
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
