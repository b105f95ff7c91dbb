"""The API for uploads and previews."""

from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, UploadFile
from fastapi.responses import FileResponse
from pydantic import BaseModel, ConfigDict, Field
from starlette.background import BackgroundTask

from plotterd import __version__
from plotterd.errors import InputError
from plotterd.files import stored_name
from plotterd.server.choices import CHOICES, Choice, Device, catalog, catalog_file
from plotterd.server.daemon import Daemon
from plotterd.server.drafts import Preview, Upload
from plotterd.server.messages import Recipe

BINARY = "application/octet-stream"

router = APIRouter(tags=["Preparing"])


async def _daemon(request: Request) -> Daemon:
    daemon: Daemon = request.app.state.daemon
    return daemon


TheDaemon = Annotated[Daemon, Depends(_daemon)]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class PreviewRequest(Body):
    upload: str
    plotter: str | None = Field(None, description="One of the daemon's plotters.")
    device: str | None = Field(None, description="Or a profile in the catalog, to download a file for it.")
    flags: dict[str, str | bool | int | float | None] = Field(
        {},
        description="The command line's options, without dashes.",
        examples=[{"interval": "20", "plain": True}],
    )


@dataclass(frozen=True)
class Limits:
    upload_bytes: int
    prepare_seconds: float


@dataclass(frozen=True)
class Setup:
    version: str
    limits: Limits
    devices: list[Device]
    options: list[Choice]


def download(path: Path, title: str, format: str) -> FileResponse:
    """Always to be saved, never to be shown as a page of the daemon's."""
    name = f"{PurePosixPath(stored_name(title)).stem}.{format}"
    return FileResponse(path, media_type=BINARY, filename=name, background=BackgroundTask(path.unlink))


def _recipe(body: PreviewRequest, daemon: Daemon) -> Recipe:
    if body.plotter is not None and body.device is None:
        device = daemon.plotter(body.plotter).hookup.device
    elif body.device is not None and body.plotter is None:
        device = catalog_file(body.device)
    else:
        raise InputError("Name either a plotter or a device.")
    return daemon.drafts.recipe(body.upload, device, body.flags)


@router.get("/setup")
def setup(daemon: TheDaemon) -> Setup:
    """The daemon's limits, the catalog of devices, and the options that a preview takes."""
    limits = Limits(daemon.options.upload_bytes, daemon.options.prepare_s)
    return Setup(__version__, limits, catalog(), CHOICES)


@router.post(
    "/uploads",
    status_code=201,
    openapi_extra={"requestBody": {"required": True, "content": {BINARY: {"schema": {"type": "string"}}}}},
)
async def upload(name: Annotated[str, Query(max_length=1000)], request: Request, daemon: TheDaemon) -> Upload:
    """Store heights, a drawing or a boundary. The body is the file itself."""
    return await daemon.drafts.upload(name, request.stream())


@router.post("/uploads/several", status_code=201)
async def upload_several(files: list[UploadFile], daemon: TheDaemon) -> Upload:
    """Store several files as one upload: the tiles of a map, or a Shapefile with its sidecars."""
    return await daemon.drafts.upload_several([(each.filename or "", each.file) for each in files])


@router.post("/uploads/sample", status_code=201)
async def upload_sample(daemon: TheDaemon) -> Upload:
    """Store the sample terrain, as if it had been uploaded."""
    return await daemon.drafts.sample()


@router.post("/sketches", response_class=FileResponse)
async def sketch(body: PreviewRequest, request: Request, daemon: TheDaemon) -> FileResponse:
    """The geometry of a map of heights, in about half the time. Its preview goes on from there."""
    path = await daemon.drafts.sketch(_recipe(body, daemon), request.is_disconnected)
    return FileResponse(path, media_type=BINARY, background=BackgroundTask(path.unlink))


@router.post("/previews", status_code=201)
async def preview(body: PreviewRequest, request: Request, daemon: TheDaemon) -> Preview:
    """Put an upload through the pipeline. Closing the connection withdraws the request."""
    return await daemon.drafts.prepare(_recipe(body, daemon), body.plotter, request.is_disconnected)


@router.get("/previews/{preview}/geometry", response_class=FileResponse)
async def preview_geometry(preview: str, daemon: TheDaemon) -> FileResponse:
    """The strokes in plotting order, in the binary form that the page draws."""
    return FileResponse(daemon.drafts.geometry(preview), media_type=BINARY)


@router.get("/previews/{preview}/files/{format}", response_class=FileResponse)
async def preview_file(preview: str, format: str, request: Request, daemon: TheDaemon) -> FileResponse:
    """Download it in one of its `formats`."""
    preview_made, recipe = daemon.drafts.preview(preview)
    path = await daemon.drafts.render(recipe, format, preview_made.formats, request.is_disconnected)
    return download(path, recipe.name, format)
