import json
import re
from urllib.parse import urlsplit

from playwright.sync_api import expect

import pvcore
from tests.browser.actions import choose, download, fill, reload, settle, upload
from tests.browser.compare_page import RTC, set_budget, set_number, start, table_row, verdict


def downloaded_record(page):
    return json.loads(download(page, "JSON"))


def test_a_comparison_gives_the_librarys_runs_and_says_when_it_is_out_of_date(visit):
    page = visit("/compare")
    expect(
        page.get_by_text("5 algorithms on RTC France, single diode: 8 runs each with 50,000")
    ).to_be_visible()
    expect(page.locator(".st-key-example")).to_contain_text("Where the runs ended")
    set_budget(page, 1000)
    start(page)
    expected = pvcore.compare(RTC, runs=8, evaluations=1000)
    expect(verdict(page)).to_contain_text(expected.verdict)
    expect(table_row(page, "MLSHADE")).to_contain_text(f"{expected.table['median'][2]:.4e}")
    expect(page.get_by_text("Where the runs ended")).to_be_visible()
    entries = downloaded_record(page)["algorithms"]
    assert [rmse for entry in entries for rmse in entry["rmse"]] == expected.runs.value.tolist()

    page.get_by_text("Ranks and tests").click()
    expect(page.get_by_text("Mean rank over 8 seeds")).to_be_visible()
    expect(page.get_by_text("Out of date.")).to_have_count(0)
    set_number(page, "Runs of each", 3, "3 runs each")
    expect(page.get_by_text("Out of date.")).to_be_visible()


def test_an_upload_and_its_runs_outlive_a_reload_and_another_browser_sees_none_of_it(visit):
    name = "=1+1 <b> $x$ *a*"
    points = "".join(f"{v},{1000 * i}\n" for v, i in zip(RTC.voltage, RTC.current, strict=True))
    page = visit("/compare")
    set_budget(page, 2000)
    set_number(page, "Runs of each", 1000, "1,000 runs each")
    upload(page, {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": f"V (V),I (A)\n{points}".encode()})
    page.get_by_text("Check or correct how the files were read").click()
    choose(page, "Current unit", "mA")
    expect(page.get_by_text("These are the RTC France points of the literature")).to_be_visible()
    start(page)
    expect(table_row(page, "ADEwSE")).to_contain_text("e-0")

    page.reload()
    expect(page.get_by_text(f"{name}, single diode: RMSE, residual (A)")).to_be_visible()
    canvas = page.locator(".st-key-compare-live canvas").first.element_handle()
    progress = page.get_by_text(re.compile(r"of 5,000 runs"))
    expect(progress).not_to_have_text(progress.inner_text())
    assert canvas.evaluate("canvas => canvas.isConnected")  # the live plot is not rebuilt

    page.get_by_role("button", name="Stop").last.click()
    stopped = page.get_by_text(re.compile("Stopped after")).inner_text()
    reload(page)
    expect(page.get_by_text(stopped)).to_be_visible()
    expect(page.get_by_text("Out of date.")).to_have_count(0)
    record = downloaded_record(page)
    assert not record["complete"]
    assert 5 < int(stopped.split()[2].replace(",", "")) == sum(len(it["rmse"]) for it in record["algorithms"])

    other = visit(f"/compare?{urlsplit(page.url).query}")
    expect(other.get_by_text("5 algorithms on RTC France, single diode: 8 runs").first).to_be_visible()
    settle(other)
    expect(other.get_by_text(name)).to_have_count(0)
    expect(verdict(other)).to_have_count(0)


def test_an_upload_after_another_page_joins_the_earlier_one(visit, tmp_path):
    (runs := tmp_path / "runs.csv").write_text("problem,algorithm,run,rmse\nRTC France,GWO,1,7e-4\n")
    page = visit("/compare")
    settle(page)
    upload(page, pvcore.sample_path("rtc_france"))
    for title, words in (("Module", "Datasheet"), ("Compare", "Runs of each")):
        page.get_by_role("banner").get_by_role("link", name=title).click()
        expect(page.get_by_text(words).first).to_be_visible()
    settle(page)
    upload(page, runs)
    expect(page.get_by_text("GWO (imported) has 1 run below the proven lower bound")).to_be_visible()
    upload(page, pvcore.sample_path("photowatt_pwp201"))
    expect(page.get_by_text("The imported GWO has no run on Photowatt")).to_be_visible()


def test_a_sweep_of_asdes_c_runs_from_a_few_clicks(visit):
    page = visit("/compare")
    page.get_by_text("Sweep", exact=True).click()
    expect(page.get_by_text("ASDE with 10 values of c")).to_be_visible()
    set_budget(page, 1000)
    fill(page, "Values", "0,7 0,1")
    start(page)
    expect(page.get_by_text("Mean rank over 8 seeds")).to_be_visible()
    mean = pvcore.compare(RTC, ("asde", {"c": 0.7}), runs=8, evaluations=1000).table["mean"][0]
    expect(table_row(page, "ASDE (c=0.7)")).to_contain_text(f"{mean:.4e}")


def test_mlshades_pv_table_runs_from_a_few_clicks(visit):
    page = visit("/compare?task=Reproduce")
    set_number(page, "Runs per row", 1, "9 rows of 1 run,")
    start(page)
    expect(verdict(page)).to_contain_text("9 rows have too few runs to judge.")
    expect(table_row(page, "MLSHADE").first).to_contain_text(re.compile(r"9\.8602E-04\s*9\.8602E-04"))
    expect(page.get_by_role("row").filter(has_text="Rsh (ohm)")).to_contain_text(
        re.compile(r"53\.7158\s*53\.71")
    )
    expect(page.get_by_role("row").filter(has_text="MLBSA")).to_have_count(3)
    assert b"IAE of the best run" in download(page, "LaTeX")
    assert download(page, "CSV").count(b"published only") == 9


def test_a_request_of_hours_must_be_agreed_to(visit):
    page = visit("/compare")
    set_number(page, "Runs of each", 1000, "1,000 runs each")
    set_budget(page, 10_000_000)
    expect(page.get_by_test_id("stBaseButton-primary")).to_be_disabled()
    page.get_by_text(re.compile(r"start about \d+ (hours|days)")).click()
    expect(page.get_by_test_id("stBaseButton-primary")).to_be_enabled()
