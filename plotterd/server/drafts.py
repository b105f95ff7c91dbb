"""A job before it is queued: an upload, and previews of it."""

import asyncio
import secrets
import shutil
import zipfile
from collections import Counter
from collections.abc import AsyncIterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any, BinaryIO, Literal

import msgspec

from plotterd.errors import InputError
from plotterd.files import shared_title, shown_name, stored_name
from plotterd.server import geometry, messages
from plotterd.server.choices import checked_flags
from plotterd.server.messages import Recipe, WorkerOrder
from plotterd.server.preparer import IsUnwanted, Preparer
from plotterd.server.shelf import Shelf

SAMPLE_NAME = "Sample terrain.asc"


@dataclass(frozen=True)
class Upload:
    id: str
    name: str
    kind: Literal["data", "drawing"]
    files: int = 1


@dataclass(frozen=True)
class Preview:
    id: str
    plotter: str | None  # None for a device that is not here, whose files can only be downloaded
    summary: dict[str, Any]  # as `--json` prints it
    formats: list[str]


class Drafts:
    def __init__(self, folder: Path, preparer: Preparer) -> None:
        self._folder = folder
        self._preparer = preparer
        self._uploads = Shelf[tuple[Upload, Path]](
            folder / "uploads", "The daemon no longer has that file. Upload it again."
        )
        self._previews = Shelf[tuple[Preview, Recipe]](
            folder / "previews", "The daemon no longer has that preview. Make it again."
        )

    async def upload(self, name: str, content: AsyncIterator[bytes]) -> Upload:
        with self._uploads.new_folder() as folder:
            path = folder / stored_name(name)
            with path.open("xb") as file:
                async for block in content:
                    await asyncio.to_thread(file.write, block)
            is_drawing = await self._ask(messages.Classify(str(path))) == "drawing"
            upload = Upload(folder.name, shown_name(name), "drawing" if is_drawing else "data")
            self._uploads.put(folder, (upload, path))
            return upload

    async def upload_several(self, files: Sequence[tuple[str, BinaryIO]]) -> Upload:
        """They are kept as one archive, so they are read as one: together, and with nothing else."""
        names = [stored_name(name) for name, _ in files]
        with self._uploads.new_folder() as folder:
            name = shown_name(f"{shared_title([PurePath(name) for name in names])}.zip")
            path = folder / stored_name(name)
            await asyncio.to_thread(_pack, names, [content for _, content in files], path)
            upload = Upload(folder.name, name, "data", len(files))
            self._uploads.put(folder, (upload, path))
            return upload

    async def sample(self) -> Upload:
        with self._uploads.new_folder() as folder:
            path = folder / SAMPLE_NAME
            await self._ask(messages.WriteSample(str(path)))
            upload = Upload(folder.name, SAMPLE_NAME, "data")
            self._uploads.put(folder, (upload, path))
            return upload

    def recipe(self, upload: str, device: str, flags: Mapping[str, Any]) -> Recipe:
        file, path = self._uploads.get(upload)
        return Recipe(
            str(path), file.name, device, checked_flags(flags, lambda name: self._uploads.get(name)[1])
        )

    async def sketch(self, recipe: Recipe, is_unwanted: IsUnwanted) -> Path:
        """The caller deletes the file."""
        path = self._folder / secrets.token_hex(8)
        await self._ask(messages.Sketch(recipe, str(path)), is_unwanted)
        return path

    async def prepare(self, recipe: Recipe, plotter: str | None, is_unwanted: IsUnwanted) -> Preview:
        with self._previews.new_folder() as folder:
            order = messages.Prepare(recipe, str(folder / geometry.FILE_NAME))
            answer = await self._ask(order, is_unwanted)
            summary, formats = msgspec.convert(answer, tuple[dict[str, Any], list[str]])
            preview = Preview(folder.name, plotter, summary, formats)
            self._previews.put(folder, (preview, recipe))
            return preview

    def preview(self, name: str) -> tuple[Preview, Recipe]:
        return self._previews.get(name)

    def geometry(self, name: str) -> Path:
        preview, _ = self._previews.get(name)
        return self._folder / "previews" / preview.id / geometry.FILE_NAME

    async def journal(self, recipe: Recipe) -> tuple[str, list[str]]:
        """Make a job. Returns its name and the formats in which it can be downloaded."""
        return msgspec.convert(await self._ask(messages.Journal(recipe)), tuple[str, list[str]])

    async def copy(self, job: str) -> str:
        return str(await self._ask(messages.Copy(job)))

    async def render(
        self, source: Recipe | str, format: str, offered: list[str], is_unwanted: IsUnwanted
    ) -> Path:
        """A preview or a job as a file, which the caller deletes."""
        if format not in offered:
            raise InputError(f"This can be had as {', '.join(offered)}. For another, choose another device.")
        path = self._folder / secrets.token_hex(8)
        await self._ask(messages.Render(source, format, str(path)), is_unwanted)
        return path

    async def _ask(self, order: WorkerOrder, is_unwanted: IsUnwanted | None = None) -> object:
        try:
            return await self._preparer.ask(order, is_unwanted)
        except InputError as error:
            raise InputError(self._uploads.without_folders(str(error))) from None


def _pack(names: list[str], contents: list[BinaryIO], path: Path) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(
            f"Two of the files are named {repeated[0]}. Rename one, or send their folders as a zip."
        )
    with zipfile.ZipFile(path, "x") as archive:
        for name, content in zip(names, contents, strict=True):
            with archive.open(name, "w", force_zip64=True) as member:
                shutil.copyfileobj(content, member)
