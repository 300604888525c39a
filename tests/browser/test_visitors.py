from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import pvcore
from tests.browser.actions import choose, fill, settle, upload
from tests.browser.compare_page import RTC, set_budget, set_number, start, table_row, verdict
from tests.devices import module_curve, write_csv
from tests.servers import dashboard, free_port, wait_until


@pytest.mark.parametrize(
    ("path", "last_words"),
    [
        ("/", "press Fit"),
        ("/batch", "Group"),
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
            page.get_by_text("Model and search").click()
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


def test_a_job_goes_on_without_a_tab_until_start_over_ends_its_workers(visit, server):
    page = visit("/compare")
    set_number(page, "Runs of each", 1000, "1,000 runs each")
    set_budget(page, 2_000_000)  # hours of work, which cannot end by itself
    page.get_by_text("I want to start").click()
    before = set(server.process.children())
    start(page)
    wait_until(lambda: len(set(server.process.children()) - before) >= 2)
    workers = [
        child for child in set(server.process.children()) - before if "tracker" not in str(child.cmdline())
    ]
    page.goto("about:blank")
    page.go_back()
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.get_by_role("button", name="Files").first.click()
    page.get_by_role("button", name="Start over").click()
    wait_until(lambda: not any(worker.is_running() for worker in workers))


def test_a_file_serves_all_pages_until_a_restart_and_then_the_page_says_so(visit, tmp_path):
    port = free_port()
    with dashboard(port=port) as first:
        page = visit("/?mode=quick", on=first)
        upload(page, write_csv(tmp_path / "mine.csv", module_curve(30, noise=0.005)))
        fill(page, "Rs high", "2 mΩ")
        for title in ("Batch", "Compare", "Module", "Fit"):
            page.get_by_role("link", name=title, exact=True).click()
            expect(page).to_have_title(f"{title} · pvcore")
            settle(page)
            expect(page.get_by_role("button", name="Files (1)")).to_be_visible()
            expect(page.get_by_test_id("stException")).to_have_count(0)
        expect(page.get_by_label("Rs high", exact=True)).to_have_value("2 mΩ")
    with dashboard(port=port):  # the page connects again by itself
        expect(page.get_by_test_id("stAlert")).to_contain_text("are gone")
        expect(page.locator(".pv-name")).to_have_text("RTC France")
        expect(page.get_by_label("Rs high", exact=True)).to_have_value("")
