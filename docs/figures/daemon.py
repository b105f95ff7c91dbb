"""Makes docs/images/daemon.png. Run it from the top of the checkout: python -m docs.figures.daemon"""

import io
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image, ImageOps

from tests.server.served import Served, chromium, until

HEIGHT, GAP = 760, 24


def with_sample(browser: Any, address: str, **screen: Any) -> Any:
    page = browser.new_page(**screen)
    page.set_default_timeout(300_000)
    page.goto(address)
    page.click("#sample")
    page.wait_for_selector("#enqueue:enabled")
    return page


def screenshot(page: Any) -> Image.Image:
    page.mouse.move(0, 0)
    page.wait_for_timeout(500)
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    size = picture.width * HEIGHT // picture.height, HEIGHT
    return ImageOps.expand(picture.resize(size, Image.Resampling.LANCZOS), 1, "#b5ad9e")


with tempfile.TemporaryDirectory() as home, Served(Path(home)) as daemon, chromium() as browser:
    laptop = with_sample(browser, daemon.url, viewport={"width": 1240, "height": HEIGHT})
    phone = with_sample(
        browser,
        daemon.url + "#plotter=axidraw-v3",
        viewport={"width": 380, "height": HEIGHT},
        device_scale_factor=2,
        is_mobile=True,
        has_touch=True,
    )
    laptop.click("#enqueue")
    laptop.click("text=Paper is loaded")
    laptop.click("text=Move by hand")
    points = daemon.plotter("hp7475a")["jobs"][0]["summary"]["points"]
    until(lambda: daemon.points("hp7475a") > 0.45 * points)
    left, right = screenshot(laptop), screenshot(phone)

both = Image.new("RGB", (left.width + GAP + right.width, left.height), "white")
both.paste(left)
both.paste(right, (left.width + GAP, 0))
both = both.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
both.save(Path(__file__).parents[1] / "images" / "daemon.png", optimize=True)
