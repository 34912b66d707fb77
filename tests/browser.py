"""Chromium for the browser tests. They skip without it, except in CI."""

import os
import shutil

import pytest

PASSWORD = "tests only, 4 words"
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def launch(playwright):
    names = ("chromium", "chromium-browser", "google-chrome", "msedge")
    path = os.environ.get("HAZARDLOG_BROWSER") or next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium on PATH or in HAZARDLOG_BROWSER")
    return playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        browser = launch(playwright)
        yield browser
        browser.close()


def sign_in(page, name, password=PASSWORD):
    page.goto("/accounts/login/")
    page.fill("[name=username]", name)
    page.fill("[name=password]", password)
    with page.expect_navigation():
        page.press("[name=password]", "Enter")


@pytest.fixture
def open_page(browser, live_server):
    """`open_page("engineer")` is a signed-in page in a browser of its own; `open_page(None)` is signed out.

    A script error or a breach of the content security policy fails the test.
    """
    contexts, faults = [], []

    def open_page(name="engineer", base_url=live_server.url, **options):
        contexts.append(browser.new_context(base_url=base_url, viewport={"width": 1366, "height": 800}, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        if name:
            sign_in(page, name)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


def serious_faults(page):
    """What axe finds on the page that is serious or critical."""
    from axe_playwright_python.sync_playwright import Axe

    found = Axe().run(page).response["violations"]
    return [
        (fault["id"], [node["html"][:160] for node in fault["nodes"][:3]])
        for fault in found
        if fault["impact"] in ("serious", "critical")
    ]
