"""The built book, served from loopback to a headless Chromium."""

import os
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

SITE = Path(__file__).parents[2] / "_build/html"
BROWSERS = ("chromium", "chromium-browser", "google-chrome")


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="session")
def site():
    """The address of the book. As on GitHub Pages, it is not at the server's root."""
    if not (SITE / "index.html").exists():
        pytest.fail("There is no built book. Run `make book` first.")
    handler = partial(QuietHandler, directory=SITE.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{SITE.name}/"
        server.shutdown()


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("CHROMIUM") or next(
        filter(None, map(shutil.which, BROWSERS)), None
    )
    if path is None:
        pytest.fail("Install Chromium, or set CHROMIUM to the path of a browser.")
    flags = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-gpu",
        "--disable-quic",
        "--disable-sync",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def traffic():
    """What went wrong while pages loaded."""
    return []


@pytest.fixture
def page(browser, site, traffic):
    """A tab as wide as a small phone. Requests that would leave the site are never sent."""

    def refuse(route):
        traffic.append(f"outside request: {route.request.url}")
        route.abort()

    def note_response(response):
        if response.status >= 400:
            traffic.append(f"missing file: {response.url}")

    def note_error(error):
        # The theme declares this constant twice, and the second try does no harm.
        if "THEBE_JS_URL" not in error.message:
            traffic.append(f"script error: {error.message}")

    with browser.new_context(viewport={"width": 360, "height": 740}) as context:
        context.route(lambda url: not url.startswith(site), refuse)
        tab = context.new_page()
        tab.on("response", note_response)
        tab.on("pageerror", note_error)
        yield tab
