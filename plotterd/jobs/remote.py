"""Handing a file to a daemon, which prepares it and queues it."""

import json
import re
from collections.abc import Mapping
from contextlib import closing
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from pathlib import PurePath
from typing import Any, TypedDict
from urllib.parse import quote, urlsplit

from plotterd.errors import DeviceError, InputError

CONNECT_TIMEOUT_S = 10.0
REPLY_TIMEOUT_S = 30.0
ANSWER_LIMIT_BYTES = 10_000_000

_CONNECTIONS: dict[str, type[HTTPConnection]] = {"http": HTTPConnection, "https": HTTPSConnection}


class Submitted(TypedDict):
    job: str
    plotter: str
    url: str  # of the page that shows the job
    summary: dict[str, Any]  # as `--json` prints it


def submit(
    url: str,
    name: str,
    content: bytes,
    flags: Mapping[str, object],
    *,
    plotter: str | None = None,
    device: str | None = None,
    token: str | None = None,
) -> Submitted:
    """Queue a file on the named plotter, or on the only one, or on the only one whose profile is `device`.

    `flags` are as `Request.from_flags` takes them. The job waits until someone confirms that paper is loaded.
    """
    daemon = _Daemon(url, token)
    try:
        limits = daemon.ask("GET", "setup")["limits"]
        if len(content) > limits["upload_bytes"]:
            raise InputError(
                f"{name} is larger than the daemon's limit of {limits['upload_bytes'] / 1e6:g} MB."
            )
        chosen = _choose(daemon.ask("GET", "plotters"), plotter, device)
        timeout_s = REPLY_TIMEOUT_S + 2 * limits["prepare_seconds"]  # someone else's job may be ahead
        upload = daemon.ask(
            "POST", f"uploads?name={quote(name, safe='', errors='replace')}", content, timeout_s
        )
        given = {
            flag: value if isinstance(value, bool) else str(value)
            for flag, value in flags.items()
            if value is not None
        }
        request = {"upload": upload["id"], "plotter": chosen["name"], "flags": given}
        preview = daemon.ask("POST", "previews", request, timeout_s)
        job = daemon.ask("POST", "jobs", {"preview": preview["id"]}, timeout_s)
        summary = preview["summary"]
        if device and not _has_profile(chosen, device):
            summary["warnings"].append(f"Planned for the daemon's {chosen['model']}, and not for {device}.")
        page = f"{daemon.url}/#plotter={quote(chosen['name'])}"
        return {"job": job["id"], "plotter": chosen["name"], "url": page, "summary": summary}
    except (KeyError, TypeError):
        raise daemon.not_a_daemon() from None


def _choose(plotters: list[dict[str, Any]], name: str | None, device: str | None) -> dict[str, Any]:
    if name is not None:
        fitting = [plotter for plotter in plotters if plotter["name"] == name]
    elif device and len(plotters) > 1:
        fitting = [plotter for plotter in plotters if _has_profile(plotter, device)]
    else:
        fitting = plotters
    if len(fitting) == 1:
        return fitting[0]
    listed = ", ".join(f"{plotter['name']} ({plotter['device']})" for plotter in plotters)
    problem = "Which plotter?" if fitting else f'The daemon has no plotter "{name or device}".'
    raise InputError(f"{problem} Choose with --plotter from {_printable(listed)}.")


def _has_profile(plotter: dict[str, Any], device: str) -> bool:
    return bool(plotter["device"] == PurePath(device).name.lower().removesuffix(".toml"))


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


class _Daemon:
    """Follows no redirect and uses no proxy, so the token goes only where the user sent it."""

    def __init__(self, url: str, token: str | None) -> None:
        try:
            parts = urlsplit(url if "://" in url else f"http://{url}")
            self._connection_type = _CONNECTIONS[parts.scheme]
            self._host = parts.hostname or ""
            self._port = parts.port or self._connection_type.default_port
        except (ValueError, KeyError):
            self._host = ""
        if not re.fullmatch(r"[\w:%-]{1,63}(\.[\w%-]{1,63})*\.?", self._host):
            raise InputError(f'--server: "{url}" is not an address like http://127.0.0.1:7475.')
        self._path = quote(parts.path.rstrip("/"), safe="/%")
        self.url = f"{parts.scheme}://{parts.netloc}{self._path}"
        token = (token or parts.fragment.partition("token=")[2]).strip()
        if not re.fullmatch(r"[!-~]*", token):
            raise InputError("The token has spaces or other characters that no token has. Copy it again.")
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}

    def ask(
        self,
        method: str,
        path: str,
        body: bytes | dict[str, Any] | None = None,
        timeout_s: float = REPLY_TIMEOUT_S,
    ) -> Any:
        """The JSON that a route answers with."""
        content_type = "application/json" if isinstance(body, dict) else "application/octet-stream"
        content = json.dumps(body).encode() if isinstance(body, dict) else body
        try:
            with closing(
                self._connection_type(self._host, self._port, timeout=CONNECT_TIMEOUT_S)
            ) as connection:
                connection.connect()
                connection.sock.settimeout(timeout_s)
                connection.request(
                    method,
                    f"{self._path}/api/{path}",
                    content,
                    {**self._headers, "Content-Type": content_type},
                )
                response = connection.getresponse()
                answer = json.loads(response.read(ANSWER_LIMIT_BYTES))
        except OSError as error:
            raise DeviceError(
                f"No answer from {self.url} ({error.strerror or error}). Is `plotterd serve` running there?"
            ) from None
        except (HTTPException, ValueError):
            raise self.not_a_daemon() from None
        if response.status == 401:
            raise InputError(f"{self.url} needs its token. Give it with --token or PLOTTERD_TOKEN.")
        if response.status >= 300:
            error_type = InputError if response.status < 500 else DeviceError
            raise error_type(_printable(answer["error"]))
        return answer

    def not_a_daemon(self) -> DeviceError:
        return DeviceError(f"{self.url} does not answer as a plotterd daemon does. Check the address.")
