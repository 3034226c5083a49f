import os
import time

import pytest

pytest.register_assert_rewrite("support")
os.environ["BOUNDED_DEBUG"] = "1"  # a defect must show as a traceback, not as a message


@pytest.fixture(autouse=True)
def _runs_start_now(monkeypatch):
    """The command counts its time-out from its own start, which in a test process is long ago."""
    import bounded.cli

    monkeypatch.setattr(bounded.cli, "STARTED", time.monotonic())


@pytest.fixture(autouse=True)
def _as_inside_an_entry_point():
    """Tests call inner functions directly."""
    from bounded.base.limits import deep_recursion

    with deep_recursion():
        yield


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright
    from support import program

    flags = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
        "--no-first-run",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium", "chromium-browser"), args=flags)


@pytest.fixture
def opened(browser):
    """Opens a file. No page may raise an error, log anything, or fetch anything."""
    pages, problems = [], []

    def open_page(path, width=1200):
        pages.append(page := browser.new_page(viewport={"width": width, "height": 800}))
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda message: problems.append(message.text))
        page.on("request", lambda request: request.url.startswith("file:") or problems.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not problems
