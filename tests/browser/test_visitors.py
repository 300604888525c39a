from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import pvcore
from tests.browser.actions import choose, settle
from tests.browser.compare_page import RTC, set_budget, set_number, start, table_row, verdict
from tests.servers import dashboard, wait_until


@pytest.mark.parametrize(
    ("path", "last_words"),
    [
        ("/", "press Fit"),
        ("/batch", "Fit all"),
        ("/module", "Module"),
        ("/compare", "papers' bounds"),
        ("/learn", "Fill factor"),
    ],
)
def test_every_page_opens_as_the_first_visit_to_a_new_server(visit, path, last_words):
    with dashboard() as new:
        page = visit(path, on=new)
        expect(page.get_by_test_id("stMain").get_by_text(last_words).first).to_be_visible()
        settle(page)
        expect(page.get_by_test_id("stException")).to_have_count(0)
        assert page.traffic.hosts == {urlsplit(new.url).netloc}
        expect(page.get_by_role("banner").get_by_role("link")).to_contain_text(
            ["Fit", "Batch", "Module", "Compare", "Learn"]
        )
        if path == "/batch":  # widgets drawn without app.py would lose their values at the first change
            choose(page, "Model", "Double diode")
            expect(page.get_by_label("I02 low")).to_be_attached()


def test_five_visitors_at_once_each_get_their_own_result(visit):
    pages = {budget: visit("/compare") for budget in (300, 400, 500, 600, 700)}
    for budget, page in pages.items():
        set_budget(page, budget)
    for page in pages.values():
        start(page)
    means = {
        budget: pvcore.compare(RTC, "mlshade", runs=8, evaluations=budget).table["mean"][0]
        for budget in pages
    }
    assert len({f"{mean:.4e}" for mean in means.values()}) == 5
    for budget, page in pages.items():
        expect(verdict(page)).to_contain_text(f"8 runs each with {budget} evaluations", timeout=180_000)
        expect(table_row(page, "MLSHADE")).to_contain_text(f"{means[budget]:.4e}")


def test_an_idle_workspace_expires_with_its_workers_and_the_page_says_so(visit, monkeypatch):
    monkeypatch.setenv("PVCORE_IDLE_HOURS", "0.003")
    with dashboard() as server:
        page = visit("/compare", on=server)
        set_number(page, "Runs of each", 30, "30 runs each")
        set_budget(page, 500_000)  # minutes of work, which cannot end by itself
        start(page)
        wait_until(lambda: len(server.process.children()) >= 2)
        page.goto("about:blank")
        wait_until(lambda: not server.process.children())
        page.goto(server.url)
        expect(page.get_by_test_id("stAlert")).to_contain_text("are gone")
