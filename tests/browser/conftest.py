from functools import partial

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.actions import Traffic
from tests.servers import CHROMIUM_FLAGS, dashboard, find_chromium

TIMEOUT = 60_000  # ms
expect.set_options(timeout=TIMEOUT)


@pytest.fixture(scope="package")
def launch(missing):
    with sync_playwright() as playwright:
        path = find_chromium(playwright) or missing(
            "No Chromium: run 'playwright install chromium' or 'apt-get install chromium', "
            "or set PVCORE_CHROMIUM to the browser's path."
        )
        yield partial(playwright.chromium.launch, executable_path=path, args=CHROMIUM_FLAGS)


@pytest.fixture
def browser(launch):
    """One for each test: closing a browser has a time limit, while closing one of its contexts can hang for good."""
    yield (opened := launch())
    opened.close()


@pytest.fixture(scope="package")
def server(launch):
    with dashboard() as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """Call with a path for a new visitor's page."""

    def open_page(path="/", on=server, size=(1400, 1000), **options):
        context = browser.new_context(viewport={"width": size[0], "height": size[1]}, **options)
        context.set_default_timeout(TIMEOUT)
        page = context.new_page()
        page.traffic = Traffic(page)
        page.goto(on.url + path)
        return page

    return open_page


def pytest_itemcollected(item):
    item.add_marker(pytest.mark.slow)
