import csv
import io
import re
from xml.etree import ElementTree

import openpyxl
from playwright.sync_api import expect

import pvcore
from tests.browser.actions import (
    KEEP_SOCKETS,
    PAINTED,
    STILL,
    choose,
    click_at,
    download,
    fill,
    reload,
    settle,
    upload,
)
from tests.devices import module_curve, night_curve, write_csv
from tests.servers import wait_until


def open_batch(visit, **options):
    """A new visitor's page, once its sample is fitted and drawn."""
    page = visit("/batch", **options)
    expect(page.locator(".boxlayer .box")).to_have_count(8)
    expect(page.get_by_text("Synthetic sample")).to_be_visible()
    settle(page)
    return page


def open_view(page, name):
    page.get_by_role("radio", name=name, exact=True).click()
    settle(page)


def close_dialog(page):
    page.get_by_role("dialog").get_by_role("button", name="Close").click()
    expect(page.get_by_role("dialog")).to_be_hidden()
    settle(page)


def click_last_point(page, plot, label):
    """Plotly itself drops some clicks, with no event. The first that it reports must count."""
    plot.evaluate("plot => plot.on('plotly_click', () => { plot.clicked = true; })")
    box = plot.locator(".xy .scatterlayer .point").last.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    for _ in range(6):
        page.mouse.move(0, 0)
        page.mouse.move(x, y)
        expect(plot.locator(".hovertext")).to_contain_text(label)
        page.mouse.click(x, y)
        page.evaluate(PAINTED)
        if plot.evaluate("plot => plot.clicked"):
            return
    raise AssertionError("Plotly reported none of six clicks.")


def grid_of(page):
    grid = page.get_by_test_id("stMainBlockContainer").get_by_test_id("stDataFrame").first
    expect(grid.locator("canvas").first).to_be_visible()
    return grid


def test_dropped_files_lead_to_box_plots_a_workbook_a_fit_and_a_figure(visit):
    page = open_batch(visit, size=(1366, 650))
    upload(page, pvcore.sample_path("synthetic_laboratory"))
    expect(page.get_by_text("Synthetic sample")).to_be_hidden()
    expect(page.locator(".boxlayer .box")).to_have_count(8)
    expect(page.locator(".pv-leading")).to_be_in_viewport(ratio=1)
    assert openpyxl.load_workbook(io.BytesIO(download(page, "Excel")))["Devices"].max_row == 17

    for plot in range(2):  # the last point of the last group
        click_last_point(page, page.locator(".js-plotly-plot").nth(plot), "Passivated")
        expect(page.get_by_role("dialog")).to_contain_text(re.compile("Result: .*Passivated"))
        # Closing the dialog replaces the charts, and a click on an old one would be lost.
        settle(page)
        old = page.locator(".js-plotly-plot").nth(1).element_handle()
        close_dialog(page)
        old.wait_for_element_state("hidden")
        expect(page.locator(".boxlayer .box")).to_have_count(8)
        page.wait_for_function(STILL)

    (plot := page.locator(".js-plotly-plot").last).hover()
    with page.expect_download() as started:
        plot.locator("[data-attr=pv-paper]").click()
    figure = ElementTree.parse(started.value.path()).getroot()
    assert figure.get("width") == "85mm" and "Efficiency (%)" in figure.itertext()


def test_a_folder_is_fitted_edited_and_kept_for_its_browser_alone(visit, tmp_path):
    curves = {"=1+1": module_curve(noise=0.003), "b": module_curve(noise=0.001), "night": night_curve()}
    (folder := tmp_path / "upload" / "week").mkdir(parents=True)
    for name, curve in (curves | {".hidden": night_curve()}).items():
        write_csv(folder / f"{name}.csv", curve)
    page = open_batch(visit)
    page.locator("input[webkitdirectory]").set_input_files(folder)
    expect(page.get_by_text("Using 3 of 3 files")).to_be_visible()
    open_view(page, "Curves")
    expect(page.get_by_text("3 of 3 curves")).to_be_visible()
    pvcore.save(pvcore.fit_many(folder.parent), tmp_path / "expected.csv")
    assert download(page, "CSV") == (tmp_path / "expected.csv").read_bytes()

    grid = grid_of(page)
    page.evaluate("delete window.showSaveFilePicker")  # which would wait for a person
    grid.hover()
    with page.expect_download() as started:
        grid.get_by_role("button", name="Download as CSV").click()
    cells = {cell for row in csv.reader(started.value.path().read_text().splitlines()) for cell in row}
    assert {cell for cell in cells if re.match(r"'?=", cell)} == {"'=1+1"}
    for row, shown in ((2, "No diode signal"), (0, "Result: =1+1"), (1, "Result: b"), (1, "Result: b")):
        box = grid_of(page).bounding_box()
        click_at(page, box["x"] + 30, box["y"] + 50 + 30 * row)
        expect(page.get_by_role("dialog")).to_contain_text(shown)
        close_dialog(page)

    open_view(page, "Labels")
    box = grid_of(page).bounding_box()
    click_at(page, box["x"] + box["width"] - 20, box["y"] + 50)  # the first temperature
    page.keyboard.press("Enter")
    page.locator(".gdg-input").fill("17,3")
    page.keyboard.press("Enter")
    expect(grid_of(page).locator("td").filter(has_text="17,3")).to_be_attached()
    page.get_by_role("button", name="Apply edits").click()
    expect(page.get_by_text("Undo your edits of 1 curve")).to_be_visible()
    reload(page)
    assert next(csv.DictReader(download(page, "CSV").decode().splitlines()))["temperature"] == "17.3"
    expect(visit("/batch").get_by_text("Synthetic sample")).to_be_visible()


def test_a_batch_outlives_a_reload_and_a_lost_connection_and_ends_on_stop(visit, server):
    page = open_batch(visit)
    page.add_init_script(KEEP_SOCKETS)
    page.get_by_text("Model and search").click()
    page.wait_for_function(STILL)
    page.get_by_role("radio", name="Published").click()
    page.get_by_text("Population, budget and more").click()
    fill(page, "Budget (evaluations)", "10000000")
    page.get_by_role("button", name="Fit all").click()
    wait_until(server.process.children)
    for worker in (workers := server.process.children()):
        worker.suspend()  # the test has no use for their results

    page.reload()
    expect(page.get_by_role("progressbar")).to_be_visible()
    connections = page.evaluate("sockets.forEach(socket => socket.close()) || sockets.length")
    page.wait_for_function(f"sockets.length > {connections}")
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-connection-state", "CONNECTED")
    assert all(worker.is_running() for worker in workers)
    page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    expect(page.get_by_role("button", name="Go on")).to_be_visible()
    assert not server.process.children()


def test_a_modules_day_goes_on_to_the_module_page(visit):
    page = open_batch(visit)
    choose(page, "Curves", "Sample: a module's day")
    page.get_by_role("button", name="Module model").click()
    expect(page.get_by_text("The 46 results of your latest batch")).to_be_visible()
    settle(page)
    expect(page.get_by_test_id("stException")).to_have_count(0)
