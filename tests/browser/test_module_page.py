import pytest
from playwright.sync_api import expect

import pvcore
from tests.browser.actions import choose, download, fill, reload, settle, upload


def test_a_datasheet_goes_out_as_pan_and_comes_back_and_all_outlives_a_reload(visit, tmp_path):
    page = visit("/module")
    verdict = page.locator(".pv-verdict").first
    expect(verdict).to_contain_text("Good model")
    expect(page.get_by_text("of its rating")).to_be_visible()
    expect(page.locator(".js-plotly-plot")).to_have_count(4)

    for label, text in {"Isc (A)": "14,55", "Voc (V)": "46.6", "Imp (A)": "13.85", "Vmp (V)": "39.2"}.items():
        fill(page, label, text)
    expect(verdict).to_contain_text("Use with care")
    (tmp_path / "mine.PAN").write_bytes(download(page, "PAN"))
    assert pvcore.load_module(tmp_path / "mine.PAN").stc["pmp"] == pytest.approx(13.85 * 39.2)

    page.locator("input[type=file]").first.set_input_files(pvcore.sample_path("synthetic_matrix"))
    expect(page.get_by_role("button", name="Files (1)")).to_be_attached()
    reload(page)
    expect(verdict).to_contain_text("22 rows")
    upload(page, tmp_path / "mine.PAN")
    expect(verdict).to_contain_text("PAN file")
    page.locator("input[type=file]").last.set_input_files(pvcore.sample_path("synthetic_module"))
    expect(page.get_by_text("of its rating")).to_be_visible()

    reload(page)
    expect(verdict).to_contain_text("PAN file")
    expect(page.get_by_role("button", name="Curve at STC")).to_be_visible()
    choose(page, "Module from", "synthetic_matrix.csv")
    expect(verdict).to_contain_text("22 rows")
    page.get_by_test_id("stSidebar").get_by_text("Datasheet", exact=True).click()
    expect(page.get_by_label("Vmp (V)", exact=True)).to_have_value("39.2")
    expect(page.get_by_test_id("stException")).to_have_count(0)

    stranger = visit("/module")
    settle(stranger)
    expect(stranger.get_by_label("Vmp (V)", exact=True)).to_have_value("")
