"""The API for jobs and plotters."""

from typing import Literal

from fastapi import APIRouter, Request
from fastapi.responses import FileResponse, StreamingResponse
from pydantic import Field

from plotterd.jobs.queue import Entry
from plotterd.server.api_drafts import BINARY, Body, TheDaemon, download
from plotterd.server.messages import Nudge
from plotterd.server.plotter import Status

jobs = APIRouter(prefix="/jobs", tags=["Jobs"])
plotters = APIRouter(tags=["Plotters"])


class JobRequest(Body):
    preview: str


class Jog(Body):
    right_mm: float = Field(0.0, ge=-100_000, le=100_000)
    up_mm: float = Field(0.0, ge=-100_000, le=100_000)


@jobs.post("", status_code=201)
async def enqueue(body: JobRequest, daemon: TheDaemon) -> Entry:
    """Queue a preview on its plotter. It waits there to be started."""
    return await daemon.enqueue(body.preview)


@jobs.get("/{job}")
async def job_state(job: str, daemon: TheDaemon) -> Entry:
    return daemon.entry(job)


@jobs.delete("/{job}", status_code=204)
async def remove(job: str, daemon: TheDaemon) -> None:
    """Delete a job that is not under way, and its journal."""
    entry = daemon.entry(job)
    daemon.plotter(entry.plotter).remove(entry)


@jobs.post("/{job}/start", status_code=204)
async def start(job: str, daemon: TheDaemon) -> None:
    """Confirm that fresh paper is loaded, and plot a queued job."""
    daemon.plot(job, resume=False)


@jobs.post("/{job}/resume", status_code=204)
async def resume(job: str, daemon: TheDaemon) -> None:
    """Confirm that an interrupted job's sheet lies as it did, and plot the rest."""
    daemon.plot(job, resume=True)


@jobs.post("/{job}/again", status_code=201)
async def again(job: str, daemon: TheDaemon) -> Entry:
    """Queue the same drawing as a new job, for a fresh sheet."""
    return await daemon.enqueue_again(job)


@jobs.post("/{job}/trace", status_code=204)
async def trace(job: str, daemon: TheDaemon) -> None:
    """Go round the job's bounds with the pen up. Answers when that is done."""
    entry = daemon.entry(job)
    await daemon.plotter(entry.plotter).trace(entry)


@jobs.get("/{job}/geometry", response_class=FileResponse)
async def job_geometry(job: str, daemon: TheDaemon) -> FileResponse:
    """The strokes in plotting order, in the binary form that the page draws."""
    return FileResponse(daemon.geometry(job), media_type=BINARY)


@jobs.get("/{job}/files/{format}", response_class=FileResponse)
async def job_file(job: str, format: str, request: Request, daemon: TheDaemon) -> FileResponse:
    """Download it in one of its `formats`."""
    entry = daemon.entry(job)
    path = await daemon.drafts.render(entry.id, format, entry.formats, request.is_disconnected)
    return download(path, entry.title, format)


@plotters.get("/plotters")
async def all_plotters(daemon: TheDaemon) -> list[Status]:
    return [plotter.status() for plotter in daemon.plotters.values()]


@plotters.get("/plotters/{name}")
async def plotter_state(name: str, daemon: TheDaemon) -> Status:
    return daemon.plotter(name).status()


@plotters.post("/plotters/{name}/pause", status_code=204)
async def pause(name: str, daemon: TheDaemon, after_stroke: bool = False) -> None:
    """Lift the pen and wait: at once, or when the stroke is finished."""
    daemon.plotter(name).pause(after_stroke)


@plotters.post("/plotters/{name}/continue", status_code=204)
async def go_on(name: str, daemon: TheDaemon, reason: str | None = None) -> None:
    """Answer the plotter's `question`, such as a pen change. With a `reason`, only that question."""
    daemon.plotter(name).go_on(reason)


@plotters.post("/plotters/{name}/cancel", status_code=204)
async def cancel(name: str, daemon: TheDaemon) -> None:
    """Lift the pen and end the job, which can still be resumed."""
    daemon.plotter(name).cancel()


@plotters.post("/plotters/{name}/jog", status_code=204)
async def jog(name: str, move: Jog, daemon: TheDaemon) -> None:
    """Move with the pen up, right and up as seen on the page."""
    await daemon.plotter(name).nudge(Nudge("jog", move.right_mm, move.up_mm))


@plotters.post("/plotters/{name}/{move}", status_code=204)
async def nudge(
    name: str, move: Literal["pen-up", "pen-down", "home", "set-origin"], daemon: TheDaemon
) -> None:
    """Lift or lower the pen, go to the origin, or take the carriage's place as the origin."""
    await daemon.plotter(name).nudge(Nudge(move))


@plotters.get(
    "/events", response_class=StreamingResponse, responses={200: {"content": {"text/event-stream": {}}}}
)
async def events(daemon: TheDaemon) -> StreamingResponse:
    """Server-sent events, each the whole state of a `plotter`, of its `progress`, or of the `worker`."""
    headers = {"X-Accel-Buffering": "no"}
    return StreamingResponse(daemon.board.stream(), media_type="text/event-stream", headers=headers)
