import pytest
from playwright.sync_api import expect

from calc.publishing.sources import SOURCES, notebooks

pytestmark = pytest.mark.xdist_group("site")  # so that one worker builds the book

PAGES = [f"{p.parent.name}/{p.stem}" for p in [*notebooks(), *sorted(SOURCES.glob("book/*.md"))]]


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_without_a_network(site, page, name):
    page.goto((site / f"{name}.html").as_uri())
    page.evaluate("window.MathJax?.startup?.promise")
    expect(page.locator("article .math:not(:has(mjx-container))")).to_have_count(0)
    expect(page.locator("mjx-merror, .stderr, .traceback, .output.text_plain")).to_have_count(0)
    pictures = page.locator("article img").all()
    assert all(picture.evaluate("i => i.decode().then(() => i.alt)") for picture in pictures)
    for explorer in page.locator(".explorer").all():
        for slider in explorer.locator("input").all():
            expect(slider).to_be_enabled()
            before = explorer.locator("img").get_attribute("src")
            slider.press("ArrowLeft" if slider.input_value() != "0" else "ArrowRight")
            assert explorer.locator("img").get_attribute("src") != before
            assert explorer.locator("img").evaluate("i => i.decode().then(() => i.naturalWidth)")
    assert page.url.endswith(f"{name}.html")
    assert page.faults == []


def test_the_tbeam_chapter_shows_its_work_and_its_slider_gives_the_checked_beta(site, page):
    page.goto((site / "notebooks/tbeam.html").as_uri())
    expect(page.locator("article mjx-container").nth(40)).to_be_visible()
    assert page.locator("article img").count() >= 8
    explorer = page.locator(".explorer").first
    expect(explorer.locator(".readout")).to_contain_text("β = 3.104")
    explorer.locator("input").fill("8")
    expect(explorer.locator("output")).to_have_text("0.12")
    expect(explorer.locator(".readout")).to_contain_text("β = 3.79")
