import os
import shutil
from urllib.parse import urlparse

import pytest
from playwright.sync_api import sync_playwright

from calc.publishing.book import build_book
from calc.publishing.sources import SOURCES


@pytest.fixture(scope="session")
def browser():
    names = [os.environ.get("BETABOOK_BROWSER"), "chromium", "google-chrome", "chromium-browser"]
    path = next(filter(None, map(shutil.which, filter(None, names))), None)
    if path is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("the browser tests need Chromium on PATH, or named in BETABOOK_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


@pytest.fixture(scope="session")
def site(browser):
    """The built book. It shares the executed chapters of `make book`, which are never stale."""
    return build_book(SOURCES / "_build" / "html").parent


@pytest.fixture
def page(browser):
    """A page that blocks each request beyond this machine, and lists it among its `faults`."""
    page = browser.new_page(viewport={"width": 1300, "height": 900})
    page.faults = []

    def refuse(route):
        page.faults.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(lambda url: urlparse(url).hostname not in (None, "127.0.0.1"), refuse)
    page.on("pageerror", lambda error: page.faults.append(str(error)))
    yield page
    page.close()
