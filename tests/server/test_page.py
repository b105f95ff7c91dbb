import io
import re
from contextlib import contextmanager

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from plotterd.samples.terrain import terrain
from tests.server.files import SQUARE, array, layers, svg, tiles_and_fence
from tests.server.served import PATIENCE_S, until

LAPTOP = {"viewport": {"width": 1100, "height": 720}}
PHONE = {"viewport": {"width": 360, "height": 720}, "is_mobile": True, "has_touch": True}
DRAGGED = "name => { const held = new DataTransfer(); held.items.add(new File([], name)); return held; }"

expect.set_options(timeout=1000 * PATIENCE_S / 3)


@contextmanager
def visiting(browser, address, **screen):
    """No script may fail, and nothing may be fetched from elsewhere."""
    with browser.new_context(**screen) as context:
        page, faults, fetched = context.new_page(), [], []
        page.set_default_timeout(1000 * PATIENCE_S / 3)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: fetched.append(request.url.removeprefix("blob:")))
        page.goto(address)
        yield page
        assert faults == []
        assert all(url.startswith(address.partition("#")[0]) for url in fetched)


def choose(page, name, content):
    with page.expect_file_chooser() as chooser:
        button(page, "Choose…").click()
    chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def darkness(page):
    """How much ink is on the screen."""
    expect(page.locator("#viewer")).to_have_attribute("aria-busy", "false")
    return (np.asarray(Image.open(io.BytesIO(page.locator("#viewer").screenshot())).convert("L")) < 170).sum()


def test_terrain_is_uploaded_plotted_paused_reloaded_continued_and_downloaded(browser, daemon):
    with visiting(browser, daemon.url + "#plotter=grbl", **LAPTOP) as page:
        choose(page, "terrain.npy", array(terrain().z[::2, ::2]))
        expect(button(page, "Add to the queue")).to_be_enabled()
        figures, dense = page.locator("#figures").text_content(), darkness(page)
        page.get_by_label("Interval", exact=True).fill("100")
        expect(page.locator("#figures")).not_to_have_text(figures)
        expect(button(page, "Add to the queue")).to_be_enabled()
        assert 0 < darkness(page) < dense

        button(page, "Add to the queue").click()
        button(page, "Paper is loaded: start").click()
        until(lambda: daemon.points("grbl"))
        button(page, "Pause").click()
        expect(page.locator("#job-state")).to_have_text("Paused")
        page.reload()
        expect(page.locator("#job-state")).to_have_text("Paused")
        expect(page.locator("#job-time")).to_contain_text("left")
        paused = darkness(page)
        button(page, "Continue").click()
        until(lambda: darkness(page) > paused + 300)

        with page.expect_download() as download:
            button(page, "Download G-code").click()
        job = daemon.plotter("grbl")["jobs"][0]
        assert set(np.diff(job["summary"]["levels"])) == {100}
        assert download.value.suggested_filename == "terrain.gcode"
        assert download.value.path().read_bytes() == daemon.get(f"jobs/{job['id']}/files/gcode").content

        button(page, "Cancel").click()
        expect(button(page, "The sheet is in place: resume")).to_be_visible()


def test_on_a_phone_names_stay_text_and_a_pen_change_is_confirmed(browser, daemon):
    name, layer = "<img src=x onerror=alert(1)>" + "long" * 15 + ".svg", "2 &lt;b&gt;bold"
    with visiting(browser, daemon.url + "#plotter=axi", **PHONE) as page:
        choose(page, name, layers("1 plain", layer))
        expect(page.locator("#pen-list")).to_contain_text("<b>bold")
        expect(page.locator("#file-name")).to_have_text(name)
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        button(page, "Add to the queue").tap()
        expect(page.locator("#job-title")).to_have_text(name)
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.locator("aside img, aside b").count() == 0
        button(page, "Paper is loaded: start").tap()
        button(page, "The pen is in: continue").tap()
        expect(page.locator("#job-state")).to_have_text("Done")


def test_errors_appear_where_they_happen(browser, daemon):
    with visiting(browser, daemon.url + "#plotter=unplugged", **LAPTOP) as page:
        expect(button(page, "Choose a file")).to_be_visible()
        page.dispatch_event("body", "drop", {"dataTransfer": page.evaluate_handle(DRAGGED, "empty.csv")})
        expect(page.locator("#file-error")).to_have_text("empty.csv is empty.")
        choose(
            page,
            "huge.svg",
            svg('<path d="M0 0H900V900"/>', 'width="900mm" height="900mm" viewBox="0 0 900 900"'),
        )
        expect(page.locator("#usual .error")).to_contain_text(re.compile("does not fit.*“Fit to the page”"))
        page.get_by_label("Fit to the page").check()
        expect(button(page, "Add to the queue")).to_be_enabled()
        page.get_by_label("Margin").fill("wide")
        expect(page.get_by_label("Margin")).to_have_attribute("aria-invalid", "true")
        expect(button(page, "Add to the queue")).to_be_disabled()
        page.get_by_role("tab", name="Plot").click()
        page.get_by_text("Move by hand").click()
        button(page, "Jog left").click()
        expect(page.locator("#hand-error")).to_contain_text("There is no port")


def test_the_keyboard_is_enough(browser, daemon, machine):
    def tab_to(target):
        expect(target).to_be_visible()
        for _ in range(40):
            page.keyboard.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                return
        pytest.fail("Tab never reached it")

    daemon.enqueue("wired", "square.svg", SQUARE)
    with visiting(browser, daemon.url + "#plotter=wired", **LAPTOP) as page:
        tab_to(page.locator("#viewer"))
        page.keyboard.press("+")
        expect(page.locator("#viewer")).not_to_have_class("fitted")
        page.keyboard.press("0")
        expect(page.locator("#viewer")).to_have_class("fitted")
        marks = machine.pen.marks
        tab_to(button(page, "Paper is loaded: start"))
        page.keyboard.press("Enter")
        expect(page.locator("#job-state")).to_have_text("Done")
        assert machine.pen.marks > marks


def test_the_page_asks_for_the_token_or_takes_it_from_the_address(browser, strict_daemon):
    with visiting(browser, strict_daemon.url, **LAPTOP) as page:
        page.get_by_label("Token").fill("wrong")
        button(page, "Open").click()
        expect(page.locator("#gate-error")).to_have_text("That is not its token.")
        page.goto(strict_daemon.address)
        expect(button(page, "Choose a file")).to_be_visible()
        assert strict_daemon.token not in page.url


def test_tiles_are_chosen_together_and_a_shapefile_with_its_sidecars_bounds_them(browser, daemon, tmp_path):
    tiles, fence = tiles_and_fence(tmp_path)
    with visiting(browser, daemon.url, **LAPTOP) as page:
        with page.expect_file_chooser() as chooser:
            button(page, "Choose…").click()
        with page.expect_response("**/api/previews") as whole:
            chooser.value.set_files(tiles)
        expect(page.locator("#file-name")).to_have_text("slope (2 files)")
        assert max(whole.value.json()["summary"]["levels"]) > 350
        with page.expect_response("**/api/previews") as fenced:
            page.locator("input[name=boundary]").set_input_files(fence)
        assert 200 < max(fenced.value.json()["summary"]["levels"]) < 320
