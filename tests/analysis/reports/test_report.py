import json
import shutil

import pytest

import scenarios
from analysis.results.run import RunResult
from analysis.runs.single import MOST_EVENTS, run_once
from tests.analysis.results import test_zones
from tests.scenarios.files import by_hand, generated

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
@pytest.mark.slow
def test_the_replay_plays_and_drags_offline_without_errors(folder):
    from playwright.sync_api import expect, sync_playwright

    site = scenarios.load(by_hand(), overrides={"fleet.forklifts": 2, "shift.hours": 200 / 3600})
    scenarios.run(site, out="out")
    address = (folder / "out" / "report.html").as_uri()
    errors, requests = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_page()
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", errors.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        expect(page.locator("h1")).to_contain_text("2 forklifts completed 2 of 2 orders")
        assert (
            page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 4
        )

        # The second forklift is blocked for the first 50 s, and both are idle from 151 s.
        slider, status = page.locator("#time"), page.locator("#status")
        expect(status).to_contain_text("1 blocked")
        first_frame = page.evaluate("document.getElementById('floor').toDataURL()")
        slider.scroll_into_view_if_needed()
        box = slider.bounding_box()
        page.mouse.move(box["x"] + 5, box["y"] + box["height"] / 2)
        page.mouse.down()
        page.mouse.move(box["x"] + 0.45 * box["width"], box["y"] + box["height"] / 2, steps=5)
        page.mouse.up()
        expect(page.locator("#clock")).to_contain_text("06:01:")
        expect(status).to_contain_text("2 driving")
        assert page.evaluate("document.getElementById('floor').toDataURL()") != first_frame

        page.select_option("#speed", "300")
        page.click("#play")
        expect(page.locator("#clock")).to_have_text("06:03:20", timeout=30_000)
        expect(status).to_contain_text("2 idle")
        expect(page.locator("#play")).to_have_text("Play")
        browser.close()
    assert errors == []
    assert [url for url in requests if not url.startswith("data:")] == [address]


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
@pytest.mark.slow
def test_the_replay_draws_zones_and_people_and_a_zones_name_stays_text(folder):
    from playwright.sync_api import expect, sync_playwright

    name = "</script><b>x"
    keys = {"zones": {name: {"aisles": [1, 2]}, "shelving": {"aisles": [3, 4], "drop": "belt"}}}
    scenarios.run(test_zones.site(keys | {"shift.crews.drivers.zones": [name]}), out="out")
    errors = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_page()
        page.on("pageerror", errors.append)
        page.add_init_script(
            "written = []; CanvasRenderingContext2D.prototype.fillText = t => written.push(t)"
        )
        page.goto((folder / "out" / "report.html").as_uri())
        expect(page.locator("#status")).to_contain_text("1 walking")
        page.locator("#time").fill("55")
        expect(page.locator("#status")).to_contain_text("1 packing")
        expect(page.locator("#status")).to_contain_text("On foot: walker, packer")
        assert {name, "shelving", "belt", "packing"} <= set(page.evaluate("written"))
        assert page.locator("b").count() == 0
        browser.close()
    assert errors == []


def test_the_replay_of_a_long_run_is_bounded():
    model = scenarios.load(generated(), overrides={"shift.days": 300})._built.model
    replay = RunResult(_run=run_once(model, trace=False, replay=True)).replay()
    assert not replay["whole"]
    assert len(replay["tracks"][0]) == 4 * (MOST_EVENTS + 1)
    assert len(json.dumps(replay)) < 1_500_000
