"""A page in a real browser."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")


@contextmanager
def opened(path, width=1280, height=900):
    """Yields the HTML file as a Playwright page, or skips the test where there is no Chromium.

    On leaving, it fails if the page raised an error, opened a dialog or asked for anything but itself.
    """
    executable = os.environ.get("WARDROUTE_BROWSER") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if executable is None:
        pytest.skip("install Chromium, or set WARDROUTE_BROWSER, to run this test")
    playwright = pytest.importorskip("playwright.sync_api")
    address, faults = Path(path).resolve().as_uri(), []

    def note_dialog(dialog):
        faults.append(f"a dialog: {dialog.message}")
        dialog.dismiss()

    def note_request(request):
        if request.url != address and not request.url.startswith("data:"):
            faults.append(f"a request for {request.url}")

    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=executable, args=["--disable-gpu", "--disable-quic"])
        page = browser.new_page(viewport={"width": width, "height": height}, offline=True)
        page.on("pageerror", lambda error: faults.append(f"an error: {error}"))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("dialog", note_dialog)
        page.on("request", note_request)
        page.goto(address)
        yield page
        browser.close()
    assert not faults, faults
