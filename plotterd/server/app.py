"""The API and the page as one application, in which every refusal is {"error": "a sentence"}."""

import mimetypes
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fastapi import Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.security import HTTPBearer
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp

from plotterd import __version__
from plotterd.errors import PlotterdError
from plotterd.server import api_drafts, api_plotters
from plotterd.server.access import Access, Guard
from plotterd.server.daemon import Daemon
from plotterd.server.refusals import status_of


@dataclass(frozen=True)
class Refusal:
    error: str


def application(daemon: Daemon, access: Access) -> ASGIApp:
    app = FastAPI(
        title="plotterd",
        version=__version__,
        openapi_url="/api/openapi.json",
        docs_url=None,  # FastAPI's own pages load their scripts from elsewhere
        redoc_url=None,
        responses={"4XX": {"model": Refusal}, "5XX": {"model": Refusal}},
        dependencies=[Depends(HTTPBearer(auto_error=False))] if access.token else [],  # for the description
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.daemon = daemon
    for router in (api_drafts.router, api_plotters.jobs, api_plotters.plotters):
        app.include_router(router, prefix="/api")
    for kind in (PlotterdError, RequestValidationError, HTTPException, ClientDisconnect):
        app.add_exception_handler(kind, _refuse)
    mimetypes.add_type("text/javascript", ".js")  # Windows may have it down as plain text
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("page"), html=True))
    return Guard(app, access, daemon.options.upload_bytes)


async def _refuse(request: Request, error: Exception) -> JSONResponse:
    if isinstance(error, PlotterdError):
        status = status_of(error)
        text = str(error)
    elif isinstance(error, HTTPException):
        status = error.status_code
        text = f"{error.detail}."
    elif isinstance(error, RequestValidationError):
        status = 400
        text = " ".join(map(_sentence, error.errors()[:3]))
    else:
        status = 400
        text = "The request was cut short."
    return JSONResponse({"error": text.encode(errors="replace").decode()}, status)


def _sentence(problem: dict[str, Any]) -> str:
    place = ".".join(map(str, problem["loc"][1:3])) or "body"
    return f'"{place[:60]}": {problem["msg"]}.'
