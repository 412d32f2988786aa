"""A real Chromium, which may reach nothing but the service under test."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 60_000
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="module")
def browser():
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    if not (executable := next(filter(None, found), None)):
        pytest.skip("the page's tests need Chromium on PATH (Debian: apt-get install chromium)")
    only_local = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=executable, args=[only_local, "--no-proxy-server", "--disable-quic"]
        )


@pytest.fixture
def visit(browser):
    """Opens a service's page. A script error or a request to elsewhere fails the test."""
    context, faults = browser.new_context(), []
    context.set_default_timeout(PATIENCE_MS)

    def open_page(service, path="/"):
        page, own = context.new_page(), (service.url, f"blob:{service.url}")
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request))
        page.on("console", lambda line: "Security Policy" in line.text and faults.append(line))
        page.goto(service.url + path)
        return page

    yield open_page
    context.close()
    assert faults == []
