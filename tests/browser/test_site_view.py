import re

from playwright.sync_api import expect

import pvcore
from benchmarks.plants import DATASHEET
from tests.browser.actions import click_at, download, fill, reload, settle

BOXES = {"Isc (A)": "isc", "Voc (V)": "voc", "Imp (A)": "imp", "Vmp (V)": "vmp"}
BOXES |= {"α of Isc (%/K)": "alpha_isc", "γ of Pmp (%/K)": "gamma_pmp"}


def write_site(folder):
    """The sample plant, as a file for each string in a folder for each inverter."""
    for curve in pvcore.read_curves(pvcore.sample_path("synthetic_plant")):
        (inverter := folder / curve.labels["group"]).mkdir(parents=True, exist_ok=True)
        facts = f"# irradiance: {curve.irradiance} W/m2\n# temperature: {curve.temperature} C\nV,I\n"
        points = "".join(f"{v},{i}\n" for v, i in zip(curve.voltage, curve.current, strict=True))
        (inverter / f"{curve.labels['device']}.csv").write_text(facts + points)
    return folder


def test_a_folder_and_a_typed_datasheet_lead_to_the_report(visit, tmp_path):
    page = visit("/batch", size=(1366, 650))
    settle(page)
    page.locator("input[type=file][webkitdirectory]").set_input_files(write_site(tmp_path / "site"))
    expect(page.get_by_role("button", name="Files (24)")).to_be_attached()
    settle(page)
    page.get_by_role("radio", name="Against nameplate").click()
    for label, name in BOXES.items():
        fill(page, label, str(DATASHEET[name]))
    page.get_by_role("button", name="Done").click()
    fill(page, "Site", "North <field>")
    counts = page.get_by_role("heading", name=re.compile(r"5 fail\s2 need a retest\s17 pass"))
    expect(counts).to_be_in_viewport()
    expect(page.locator(".gtitle").first).to_contain_text("A10")
    expect(page.locator(".js-plotly-plot").first.locator(".xy .scatterlayer .point")).to_have_count(50)

    box = page.get_by_test_id("stMainBlockContainer").get_by_test_id("stDataFrame").bounding_box()
    click_at(page, box["x"] + 30, box["y"] + 80)
    expect(page.locator(".gtitle").first).to_contain_text("A7")

    reload(page)
    expect(counts).to_be_visible()
    report = download(page, "Report").decode()
    assert "<h1>North &lt;field&gt;</h1>" in report
    assert len(re.findall("<h3>[^<]*</h3><svg", report)) == 7
