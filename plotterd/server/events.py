"""Server-sent events that cost nothing to a client that is slow.

Each event is the whole state of its topic, so only the latest is kept. A client that falls behind skips
the ones between, and nothing piles up for it.
"""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress

import msgspec

HEARTBEAT_S = 10.0


class EventBoard:
    """The latest event of each topic, and streams of them for clients."""

    def __init__(self) -> None:
        self._latest: dict[tuple[str, str], bytes] = {}
        self._changed = asyncio.Event()
        self._is_closed = False

    def post(self, event: str, topic: str, state: object) -> None:
        self._latest[event, topic] = b"event: %b\ndata: %b\n\n" % (event.encode(), msgspec.json.encode(state))
        self._wake()

    def withdraw(self, event: str, topic: str) -> None:
        self._latest.pop((event, topic), None)

    def close(self) -> None:
        self._is_closed = True
        self._wake()

    async def stream(self) -> AsyncIterator[bytes]:
        """Everything as it stands, and then each change."""
        sent: dict[tuple[str, str], bytes] = {}
        while not self._is_closed:
            changed = self._changed
            fresh = {key: text for key, text in self._latest.items() if sent.get(key) is not text}
            sent |= fresh
            yield b"".join(fresh.values()) or b":\n\n"
            with suppress(TimeoutError):
                await asyncio.wait_for(changed.wait(), HEARTBEAT_S)

    def _wake(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()
