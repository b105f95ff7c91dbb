"""Chromium's rendering of SVG files, and how far ink is from it."""

import base64
import io
from contextlib import contextmanager

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from tests.server.served import CHROMIUM, CHROMIUM_FLAGS

# An SVG that is shown as an image can load nothing and runs no script.
RENDER = """async ([files, side]) => {
    const canvas = document.createElement("canvas");
    Object.assign(canvas, {width: side, height: side * files.length});
    const context = canvas.getContext("2d");
    context.fillStyle = "white";
    context.fillRect(0, 0, canvas.width, canvas.height);
    for (const [index, file] of files.entries()) {
        const image = new Image();
        image.src = "data:image/svg+xml;base64," + file;
        try {
            await image.decode();
            context.drawImage(image, 0, side * index, side, side);
        } catch {}
    }
    return canvas.toDataURL().split(",")[1];
}"""
BATCH = 30


@contextmanager
def offline_page():
    from playwright.sync_api import sync_playwright

    flags = [*CHROMIUM_FLAGS, "--host-resolver-rules=MAP * ~NOTFOUND", "--lang=en-US"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=flags)
        context = browser.new_context(offline=True, locale="en-US")
        context.route("**/*", lambda route: route.abort())
        yield context.new_page()


def rendered(page, files, side):
    """(files, side, side, 3): each file's page on white. One that Chromium refuses is blank."""
    pictures = []
    for first in range(0, len(files), BATCH):
        batch = [base64.b64encode(file).decode() for file in files[first : first + BATCH]]
        strip = Image.open(io.BytesIO(base64.b64decode(page.evaluate(RENDER, [batch, side]))))
        pictures.append(np.asarray(strip.convert("RGB")).reshape(-1, side, side, 3))
    return np.concatenate(pictures)


def inked(paths, width_mm, height_mm, side):
    """The pixels that the paths run through."""
    image = Image.new("1", (side, side))
    pen = ImageDraw.Draw(image)
    for path in paths:
        pixels = np.floor(np.column_stack([path[:, 0] / width_mm, 1 - path[:, 1] / height_mm]) * side)
        pen.line(np.vstack([pixels, pixels[-1:]]).clip(-1e5, 1e5).ravel().tolist(), fill=1)
    return np.asarray(image)


def strays(one, other, reach):
    """How many pixels of one mask are farther than `reach` from the other, away from the border."""
    near = ndimage.maximum_filter(other, size=2 * reach + 1)
    return int((one & ~near)[reach:-reach, reach:-reach].sum())
