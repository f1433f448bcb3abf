"""The site and the slides, as `make site slides` built them, in a browser with no network."""

import functools
import http.server
import re
import threading
from urllib.parse import unquote, urlsplit

import pytest
from course import LESSONS, ROOT, cells, prose, short
from lab import chromium
from playwright.sync_api import expect

SITE = ROOT / "build" / "site"
LEAST_ZOOM = 0.75  # which leaves a slide's text 18 pixels high, and its code 14


@pytest.fixture(scope="module")
def address():
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=ROOT / "build")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    """A page of 1280 by 720, on which no script may fail and no file be missing."""
    page, faults = browser.new_page(viewport={"width": 1280, "height": 720}), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("requestfailed", lambda request: faults.append(request.url))
    page.on("response", lambda reply: reply.ok or faults.append(reply.url))
    yield page
    page.close()
    assert faults == []


def assert_formulas_are_set(page, where, lesson):
    if "$" in prose(lesson):
        expect(page.locator(f"{where} mjx-container svg").first).to_be_attached()
    assert page.locator("[data-mml-node=merror], [fill=red]").count() == 0
    assert not re.search(r"\$|\\[a-z(\[]", page.locator(where).evaluate(WORDS))


WORDS = """node => {
    const copy = node.cloneNode(true);
    copy.querySelectorAll("pre, code, style, mjx-container").forEach(each => each.remove());
    return copy.textContent;
}"""


@pytest.mark.parametrize("lesson", LESSONS, ids=short)
def test_a_lesson_on_the_site_has_its_formulas_and_its_pictures(page, address, lesson):
    page.goto(f"{address}/site/notebooks/{lesson.stem}.html")
    page.evaluate("window.MathJax?.startup?.promise.then(() => {})")
    assert_formulas_are_set(page, "article", lesson)
    outputs = [output for cell in cells(lesson, "code") for output in cell.outputs]
    widths = page.locator("article img").evaluate_all("all => all.map(each => each.naturalWidth)")
    assert len(widths) == sum("image/png" in each.get("data", {}) for each in outputs)
    assert all(widths) and page.locator(".altkit-hint").count() == 0


def test_the_search_finds_a_lesson_a_page_of_the_manual_and_a_call(page, address):
    page.goto(f"{address}/site/")
    page.get_by_placeholder("Search").fill("Arrhenius")
    page.keyboard.press("Enter")
    for target in "1_6_acceleration.html", "models.html", "api.html#altkit.Arrhenius":
        expect(page.locator(f"#search-results a[href*='{target}']").first).to_be_visible()


def test_every_link_of_the_site_leads_to_a_file_and_a_place_in_it():
    pages = {file: file.read_text("utf-8") for file in SITE.rglob("*.html")}
    assert SITE / "docs" / "api.html" in pages and not list(SITE.rglob("solutions"))
    for file, text in pages.items():
        for link in map(urlsplit, re.findall(r'(?:href|src)="([^"]+)"', text)):
            if not link.scheme:
                target = (file.parent / unquote(link.path)).resolve() if link.path else file
                assert target.exists(), (file, link)
                assert not link.fragment or f'id="{link.fragment}"' in pages[target], (file, link)


@pytest.mark.parametrize("lesson", LESSONS, ids=short)
def test_each_slide_fits_the_screen_in_type_that_can_be_read(page, address, lesson):
    page.goto(f"{address}/slides/{lesson.stem}.html")
    page.wait_for_selector(".reveal.ready")
    assert_formulas_are_set(page, ".slides", lesson)
    slides = page.evaluate("""[...document.querySelectorAll(".page")].map((page, index) => {
        Reveal.slide(index);
        page.querySelectorAll("details").forEach(fold => fold.open = true);
        const boxes = [...page.querySelectorAll(".cell > *, table, mjx-container > svg")];
        const edge = side => Math.max(...boxes.map(each => each.getBoundingClientRect()[side]));
        return {zoom: Number(page.style.zoom), right: edge("right"), bottom: edge("bottom")};
    })""")
    assert len(slides) > 5
    for place, slide in enumerate(slides, start=1):
        fits = 0 < slide["right"] <= 1280 and 0 < slide["bottom"] <= 720
        assert fits and slide["zoom"] >= LEAST_ZOOM, (place, slide)
