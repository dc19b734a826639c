"""A real headless browser, for the tests of pages.

A test file gets it with `from tests.support.browser import page as page`.
A test that uses `page` fails on a console error, an uncaught exception or an outside request.
"""

import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest

_PROGRAMS = ("chromium", "chromium-browser")
_PATIENCE_MS = 20_000


def _is_outside(request):
    """Anything but the page itself, data within it, and the local server that it came from."""
    url = urlsplit(request.url)
    if url.scheme in ("data", "blob"):
        return False
    if request.is_navigation_request():
        return url.scheme != "file" and url.hostname not in ("127.0.0.1", "localhost")
    return url.scheme == "file" or url.netloc != urlsplit(request.frame.url).netloc


@contextmanager
def watched_page():
    """A page, and the list of what went wrong on it. Outside requests never leave the browser."""
    program = next(filter(None, map(shutil.which, _PROGRAMS)), None)
    if program is None:
        pytest.skip("no chromium on PATH: install it, as with `apt-get install chromium`")
    playwright = pytest.importorskip("playwright.sync_api")
    faults = []

    def note_error(message):
        if message.type == "error":
            faults.append(f"console error: {message.text}")

    def screen(route):
        if _is_outside(route.request):
            faults.append(f"outside request: {route.request.url}")
            route.abort()
        else:
            route.continue_()

    # Playwright keeps an event loop running, which would disturb other tests if it were shared.
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=program, args=["--disable-gpu", "--disable-quic"]
        )
        playwright.expect.set_options(timeout=_PATIENCE_MS)
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.set_default_timeout(_PATIENCE_MS)
        page.on("console", note_error)
        page.on("pageerror", lambda error: faults.append(f"uncaught: {error}"))
        page.route("**/*", screen)
        try:
            yield page, faults
        finally:
            page.unroute_all(behavior="ignoreErrors")
            browser.close()


@pytest.fixture
def page():
    with watched_page() as (opened, faults):
        yield opened
        opened.evaluate("0")  # lets the last events arrive
        assert faults == []


def shown_marking(page):
    """The counts in the diagram of a replay or a game."""
    read = "places => places.map(place => [place.dataset.name, Number(place.dataset.tokens)])"
    return dict(page.eval_on_selector_all("[data-tokens]", read))


def token_rows(page):
    """The tokens that a replay or a game lists for the chosen place."""
    return [row.locator("td").all_text_contents() for row in page.locator("#detail tr").all()[1:]]
