"""A machine fed through a slow wire and a small buffer, either of which may hold up the other."""

from typing import NamedTuple

import numpy as np

from plotterd.jit import kernel
from plotterd.paths import Floats, Ints


class Feed(NamedTuple):
    """How bytes reach a machine."""

    byte_s: float  # on the wire
    buffer_bytes: int
    block_bytes: int  # sent at a time, once there is room for all of them
    turnaround_s: float  # the handshake before each block


def streamed_s(ends: Ints, seconds: Floats, feed: Feed) -> float:
    """When the last move is done, if move `i` takes `seconds[i]` and is spelt out by byte `ends[i]`."""
    return _last_finish_s(ends, seconds, feed, np.empty(len(ends)))


@kernel
def _last_finish_s(ends: Ints, seconds: Floats, feed: Feed, begun_s: Floats) -> float:
    """A block is sent once enough moves have begun to make room; a move begins once it has all arrived."""
    sent = 0
    sent_s = finish_s = 0.0
    oldest = 0  # the first move whose start has yet to free its bytes
    for i in range(len(ends)):
        while sent < ends[i]:
            sent += feed.block_bytes
            while oldest < i and (oldest == 0 or ends[oldest - 1] < sent - feed.buffer_bytes):
                oldest += 1
            if sent > feed.buffer_bytes and oldest > 0:
                sent_s = max(sent_s, begun_s[oldest - 1])
            sent_s += feed.turnaround_s + feed.block_bytes * feed.byte_s
        begun_s[i] = max(finish_s, sent_s - (sent - ends[i]) * feed.byte_s)
        finish_s = begun_s[i] + seconds[i]
    return finish_s
