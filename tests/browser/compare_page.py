"""What a visitor does on the Compare page."""

from playwright.sync_api import expect

import pvcore
from tests.browser.actions import fill, settle

RTC = pvcore.read_curve(pvcore.sample_path("rtc_france"))


def set_number(page, label, value, shown):
    """Type ``value``, and wait until the page's offer shows that it has arrived."""
    settle(page)
    fill(page, label, str(value))
    expect(page.get_by_test_id("stAlert").filter(has_text=shown).first).to_be_visible()


def set_budget(page, evaluations):
    set_number(page, "Evaluations a run", evaluations, f"with {evaluations:,} evaluations")


def start(page):
    page.get_by_test_id("stBaseButton-primary").click()


def verdict(page):
    return page.locator(".st-key-verdict")


def table_row(page, algorithm):
    return page.get_by_role("table").first.get_by_role("row").filter(has_text=algorithm)
