"""Who may talk to the daemon.

A page of another site can send requests to any address that the browser reaches, so Origin is checked. It
can also make its own name resolve to this computer, so Host is checked. No cookie is used: nothing but
the daemon's own page makes a browser send the token.
"""

import ipaddress
import os
import re
import secrets
import socket
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from plotterd.errors import InputError
from plotterd.files import subfolder

JSON_LIMIT_BYTES = 1_000_000
LEAST_TOKEN = 16
PUBLIC = re.compile(r"/([\w-]+\.(html|js|css|svg))?")  # the page's own files

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


@dataclass(frozen=True)
class Access:
    names: frozenset[str]  # that Host may give, besides addresses
    token: str | None  # None for a daemon that only this computer can reach

    @classmethod
    def on(cls, address: str, names: tuple[str, ...]) -> "Access":
        """For a daemon bound to an IP address. With further `names`, others reach it through a proxy."""
        if ipaddress.ip_address(address).is_loopback and not names:
            return cls(frozenset({"localhost"}), None)
        own = socket.gethostname()
        known = ("localhost", own, f"{own.partition('.')[0]}.local", *names)
        return cls(frozenset(name.lower() for name in known), _stored_token())

    def knows_host(self, host: str) -> bool:
        match = re.fullmatch(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d+)?", host.lower())
        name = (match[1] or match[2]) if match else ""
        try:
            return ipaddress.ip_address(name).is_loopback or self.token is not None
        except ValueError:
            return name in self.names

    def accepts(self, authorization: str) -> bool:
        scheme, _, token = authorization.partition(" ")
        return self.token is None or (
            scheme.lower() == "bearer" and secrets.compare_digest(token.encode(), self.token.encode())
        )


class Guard:
    """Refuses a request on its headers alone, before any of its body is read."""

    def __init__(self, app: ASGIApp, access: Access, upload_bytes: int) -> None:
        self._app = app
        self._access = access
        self._upload_bytes = upload_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self._app
        if refusal := self._refusal(scope["path"], Headers(scope=scope)):
            status, text = refusal
            app = JSONResponse(
                {"error": text}, status, {"WWW-Authenticate": "Bearer"} if status == 401 else None
            )
        await app(scope, receive, send_with_headers)

    def _refusal(self, path: str, headers: Headers) -> tuple[int, str] | None:
        host = headers.get("host", "")
        if not self._access.knows_host(host):
            return (
                403,
                "The daemon does not go by that name. Use its address, or start it with --allow-host NAME.",
            )
        if not PUBLIC.fullmatch(path):
            own_origins = f"http://{host.lower()}", f"https://{host.lower()}"
            is_foreign = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
            if is_foreign or headers.get("origin", own_origins[0]).lower() not in own_origins:
                return 403, "Only the daemon's own page may use it from a browser."
            if not self._access.accepts(headers.get("authorization", "")):
                return 401, "This daemon needs its token, which it prints when it starts."
        if "transfer-encoding" in headers:
            return 411, "A request must state its Content-Length."
        is_upload = path in ("/api/uploads", "/api/uploads/several")
        what = "file" if is_upload else "request"
        limit = self._upload_bytes if is_upload else JSON_LIMIT_BYTES
        if int(headers.get("content-length", 0)) > limit:
            return 413, f"That {what} is larger than the limit of {limit / 1e6:g} MB."
        return None


def _stored_token() -> str:
    """Made once and kept, so that a bookmark outlasts a restart."""
    path = subfolder("daemon") / "token"
    try:
        if not path.exists():
            with open(path, "x", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
                file.write(secrets.token_urlsafe(24) + "\n")
        token = path.read_text(errors="replace").strip()
    except OSError as error:
        raise InputError(f"Cannot keep the token in {path}: {error.strerror}.") from None
    if len(token) < LEAST_TOKEN or not re.fullmatch(r"[\w-]+", token, re.ASCII):
        raise InputError(
            f"{path} must hold {LEAST_TOKEN} or more letters, digits and dashes. Delete it for a new one."
        )
    return token
