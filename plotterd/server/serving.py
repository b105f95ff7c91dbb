"""Starting the daemon, and stopping it with every pen up."""

import asyncio
import os
import socket
from collections.abc import Callable

import uvicorn

from plotterd.errors import InputError
from plotterd.server.access import Access
from plotterd.server.app import application
from plotterd.server.daemon import Daemon, opened
from plotterd.server.settings import SIM, Hookup, ServeOptions

MOST_CONNECTIONS = 200
LAST_REQUESTS_S = 2


def serve_until_stopped(
    options: ServeOptions, hookups: list[Hookup], names: tuple[str, ...], say: Callable[[str], None]
) -> None:
    """The first line that it says is the page's address."""
    with _listening(*options.listen) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or every answer waits 40 ms
        asyncio.run(_serve(listener, options, hookups, names, say))


async def _serve(
    listener: socket.socket,
    options: ServeOptions,
    hookups: list[Hookup],
    names: tuple[str, ...],
    say: Callable[[str], None],
) -> None:
    address, port = listener.getsockname()[:2]
    access = Access.on(address, names)
    if access.token:
        access = Access(access.names | {options.listen[0].lower()}, access.token)
    async with opened(options, hookups) as daemon:
        config = uvicorn.Config(
            application(daemon, access),
            log_level="warning",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            limit_concurrency=MOST_CONNECTIONS,
            timeout_graceful_shutdown=LAST_REQUESTS_S,
        )
        for line in _greeting(address, port, access, daemon):
            say(line)
        await _Server(config, daemon).serve([listener])


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, daemon: Daemon) -> None:
        super().__init__(config)
        self._daemon = daemon

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await self._daemon.halt()
        await super().shutdown(sockets)


def _listening(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        reason = "no such host"  # the resolver's error numbers are negative, and a name may be a TypeError
        if isinstance(error, OSError) and error.errno and error.errno > 0:
            reason = os.strerror(error.errno)
        raise InputError(
            f"Cannot listen on {host}:{port}: {reason}. Choose another address with --listen."
        ) from None


def _greeting(address: str, port: int, access: Access, daemon: Daemon) -> list[str]:
    url = f"http://{_host_in_url(address)}:{port}/"
    lines = [url]
    if access.token:
        lines = [
            f"{url}#token={access.token}",
            "Anyone who has this address, with its token, can move the plotters.",
        ]
    for name, plotter in daemon.plotters.items():
        status = plotter.status()
        where = f"on {plotter.hookup.port}"
        if plotter.hookup.port == SIM:
            where = f"emulated at {daemon.options.speed:g} times real time"
        line = f"  {name}: {status.model}, {where}"
        if waiting := [entry for entry in status.jobs if entry.state != "done"]:
            line += f"; jobs waiting: {len(waiting)}"
        lines.append(line)
    awaited = {entry.plotter for entry in daemon.queue.entries() if entry.state != "done"}
    if absent := awaited - set(daemon.plotters):
        lines.append(f"Jobs are being kept for plotters that are not here: {', '.join(sorted(absent))}.")
    return lines


def _host_in_url(address: str) -> str:
    if address in ("0.0.0.0", "::"):
        return socket.gethostname()
    return f"[{address}]" if ":" in address else address
