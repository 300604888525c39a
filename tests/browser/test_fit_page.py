import json
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg

import pvcore
from tests.browser.actions import KEEP_SOCKETS, PAINTED, choose, download, fill, new_tab, reload, settle
from tests.devices import MODULE, module_curve, write_csv
from tests.servers import wait_until

INSTRUMENT_FILE = Path(__file__).parents[1] / "fixtures" / "faults" / "keithley_buffer_with_flag_cells.csv"
STILL = {"reduced_motion": "reduce"}  # the result shows without the search being played first
PARTS = ("said", "parameters", "curve", "iae", "convergence", "population")

# Collects in `seen` what `look` returns after each change of the page.
RECORD = """look => {
    window.seen = new Set();
    const options = {subtree: true, childList: true, characterData: true};
    new MutationObserver(() => seen.add(eval(look))).observe(document.body, options);
}"""
GREY = """note => {
    const { color, opacity } = getComputedStyle(note);
    return [...color.match(/[0-9]+/g).slice(0, 3), opacity].map(Number);
}"""


def drop(page, *paths):
    page.locator("input[type=file]").set_input_files(paths)


def open_file(page, path):
    drop(page, path)
    expect(page.get_by_role("combobox", name="File or sample")).to_have_value(
        re.compile(re.escape(path.name))
    )
    settle(page)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def fit(page):
    press(page, "Fit")
    settle(page)
    expect(page.get_by_role("button", name="Replay")).to_be_enabled()


def downloaded_fit(page):
    (entry,) = json.loads(download(page, "JSON"))["fits"]
    return entry


def top_left(page, part):
    box = page.locator(f".pv-{part}").bounding_box()
    return box["x"], box["y"]


def test_one_click_plays_the_search_and_leaves_all_on_one_screen(visit, rtc):
    page = visit(size=(1366, 768))
    expect(page.locator(".pv-said")).to_contain_text("press Fit")
    for label in ("Drop I-V files here", "Model", "Variant", "Rsh high"):
        expect(page.get_by_label(label, exact=True).first).to_be_in_viewport(ratio=1)
    places = [top_left(page, part) for part in PARTS]
    page.evaluate(RECORD, "document.querySelector('.pv-population svg').innerHTML")
    fit(page)

    assert page.evaluate("seen.size") >= 20
    assert [top_left(page, part) for part in PARTS[2:]] == places[2:]
    for part in PARTS:
        expect(page.locator(f".pv-{part}")).to_be_in_viewport(ratio=1)
    assert sum(page.locator(f".pv-{part} .box").bounding_box()["height"] for part in ("curve", "iae")) >= 350
    expected = pvcore.fit(rtc, mode="thorough")
    expect(page.locator(".pv-said")).to_contain_text(expected.verdict)
    expect(page.locator(".pv-convergence")).to_contain_text("Polish")
    expect(page.locator(".pv-convergence .note")).to_have_text(f"{expected.rmse['current']:.4e}")

    page.get_by_role("slider", name="Generation").fill("0")
    expect(page.locator(".pv-said")).to_contain_text(f"{expected.convergence[0][1]:.4e}")
    page.get_by_role("link", name="Learn").click()
    expect(page.locator(".pv-stage")).to_have_count(0)
    page.get_by_role("link", name="Fit").click()
    expect(page.locator(".pv-said")).to_contain_text(expected.verdict)


def test_an_instrument_file_is_uploaded_fitted_and_downloaded(visit):
    page = visit(**STILL)
    open_file(page, INSTRUMENT_FILE)
    fit(page)
    expected = pvcore.fit(pvcore.read_curve(INSTRUMENT_FILE), mode="thorough")
    assert downloaded_fit(page) == expected.to_dict()
    assert len(download(page, "Points CSV").splitlines()) == len(expected.points) + 1
    page.get_by_role("tab", name="Curves and IAE").click()
    page.locator(".scatterlayer .point").first.hover(force=True)
    with page.expect_download() as started:
        page.get_by_role("button", name="Download as SVG").first.click()
    drawing = ElementTree.parse(started.value.path()).getroot()
    assert drawing.get("width") == "85mm" and "Voltage (V)" in "".join(drawing.itertext())
    for tab in page.get_by_role("tab").all()[2:]:
        tab.click()
        settle(page)
    expect(page.get_by_text("--mode=thorough")).to_be_visible()
    expect(page.get_by_test_id("stException")).to_have_count(0)
    assert len(page.traffic.hosts) == 1


def test_a_remedy_fits_the_shade_and_its_result_legend_and_notes_can_be_read(visit):
    page = visit("/?sample=synthetic_shaded&mode=quick", size=(1366, 768), **STILL)
    fit(page)
    press(page, "Fit the shaded model")
    expect(page.locator(".pv-pins")).to_contain_text("Full light")
    settle(page)
    legend, plot, last, below = (
        page.locator(part).first.bounding_box()
        for part in (".pv-pins", ".pv-curve .box", ".pv-errors", "[data-testid=stMain] details")
    )
    assert legend["y"] + legend["height"] <= plot["y"] and last["y"] + last["height"] <= below["y"]
    expect(page.locator(".pv-errors")).to_be_in_viewport(ratio=1)
    red, green, blue, opacity = page.get_by_test_id("stCaptionContainer").first.evaluate(GREY)
    luminance = ((1 - opacity * (1 - max(red, green, blue) / 255) + 0.055) / 1.055) ** 2.4  # on white
    assert 1.05 / (luminance + 0.05) >= 4.5
    page.get_by_role("button", name="Undo").click()
    expect(page.locator(".pv-said .pv-suspect")).to_be_visible()


def test_a_long_search_goes_on_through_a_reload_and_stop_keeps_its_best(visit):
    page = visit("/?mode=published&evaluations=1000000000")
    press(page, "Fit")
    expect(page.locator(".pv-said")).to_contain_text(re.compile(r"generation \d\d"))
    page.reload()
    expect(page.locator(".pv-said")).to_contain_text(re.compile(r"generation \d\d"))
    press(page, "Stop")
    expect(page.locator(".pv-position")).to_contain_text("Stopped")
    stopped = downloaded_fit(page)
    assert stopped["stopped"]
    assert 0 < stopped["evaluations"] < 1e9


def test_a_poll_that_crosses_a_change_of_page_leaves_the_new_page_standing(visit):
    page, frames = visit("/?mode=published&evaluations=1000000000"), []
    press(page, "Fit")
    expect(page.locator(".pv-said")).to_contain_text("generation")
    page.add_init_script(KEEP_SOCKETS)
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: frames.append(frame)))
    page.reload()
    expect(page.locator(".pv-said")).to_contain_text("generation")

    def polls():
        page.evaluate(PAINTED)  # which lets the frames in
        return [frame for frame in frames if BackMsg.FromString(frame).rerun_script.fragment_id]

    wait_until(polls)
    click = "(link, poll) => { link.click(); setTimeout(() => sockets.at(-1).send(new Uint8Array(poll))); }"
    page.get_by_role("link", name="Batch").evaluate(click, list(polls()[-1]))
    expect(page.locator(".boxlayer .box")).to_have_count(8)
    page.get_by_role("button", name="Files").first.click()
    page.get_by_role("button", name="Start over").click()  # which ends the search


def test_twenty_hasty_rounds_never_show_an_exception_or_another_files_result(visit, tmp_path):
    def file(amperes):
        return write_csv(tmp_path / f"{amperes}.csv", module_curve(20, MODULE | {"iph": amperes}, 1e-3))

    page = visit("/?mode=quick")
    expect(page.locator(".pv-said")).to_contain_text("press Fit")
    look = """document.querySelector('[data-testid=stException]')?.textContent ??
        ['.pv-name', '.pv-parameters td'].map(part => document.querySelector(part).textContent).join('|')"""
    page.evaluate(RECORD, look)
    for amperes in range(2, 42, 2):
        drop(page, file(amperes))
        drop(page, file(amperes + 1))
        press(page, "Fit")
    expect(page.get_by_role("button", name="All 40 to Batch")).to_be_visible()
    expect(page.locator(".pv-name")).to_have_text("41")
    expect(page.locator(".pv-parameters td").first).to_have_text(re.compile(r"(41\.0|40\.9)\d* A"))
    for look in page.evaluate("[...seen]"):
        title, photocurrent = look.split("|")
        if photocurrent != "–":
            expected = 760.8 if title == "RTC France" else int(title)
            assert float(photocurrent.split()[0]) == pytest.approx(expected, abs=0.1)


def test_stop_keeps_the_generation_on_the_screen_though_the_search_has_ended(visit):
    page = visit("/?mode=published&variant=epde&evaluations=5000")
    press(page, "Fit")
    expect(page.get_by_role("button", name="Download", exact=True)).to_be_enabled()
    page.get_by_role("slider", name="Generation").fill("4")
    seen = re.search(r"so far: (\S+)", page.locator(".pv-said").inner_text())[1]
    press(page, "Stop")
    expect(page.locator(".pv-position")).to_contain_text("Stopped")
    expect(page.get_by_role("button", name="Stop", exact=True)).to_be_disabled()
    assert f"{downloaded_fit(page)['rmse']['current']:.4e}" == seen
    expect(page.locator(".st-key-fit-history table")).to_have_count(0)


def test_back_undoes_a_change_of_set_up_and_a_reload_keeps_it(visit):
    page = visit("/?sample=photowatt_pwp201&seed=3", **STILL)
    choose(page, "Variant", "EPDE")
    fill(page, "Rs high", "900 mΩ")
    expect(page).to_have_url(re.compile("variant=epde.*rs=%3A0.9"))
    choose(page, "Model", "Double diode")
    assert page.get_by_role("combobox", name="Model").evaluate("box => box.scrollWidth <= box.clientWidth")
    fill(page, "Rsh high", "5k")
    for _ in range(2):
        page.go_back()
        settle(page)
        expect(page.get_by_label("Rsh high", exact=True)).to_have_value("")
    expect(page.get_by_label("n2 high", exact=True)).to_have_count(0)
    reload(page)
    fit(page)
    entry = downloaded_fit(page)
    assert (entry["source"], entry["algorithm"], entry["seed"]) == ("photowatt_pwp201.csv", "epde", 3)
    assert (entry["model"], entry["bounds"]["rs"]) == ("single", [0, 0.9])


def test_work_outlives_its_tab_and_is_hidden_from_another_browser_and_safe_from_another_tab(visit, tmp_path):
    page = visit(**STILL)
    open_file(page, write_csv(tmp_path / "mine.csv", module_curve(30, MODULE | {"iph": 4}, 0.005)))
    fit(page)
    mine = page.locator(".pv-parameters").inner_text()

    stranger = visit(page.url[page.url.index("/?") :])
    expect(stranger.locator(".pv-name")).to_have_text("RTC France")
    expect(stranger.get_by_role("button", name="Files (")).to_have_count(0)
    stranger.close()

    tab = new_tab(page)
    expect(tab.locator(".pv-name")).to_have_text("mine")
    choose(tab, "Model", "Double diode")
    open_file(tab, write_csv(tmp_path / "other.csv", module_curve()))
    reload(page)
    expect(page.locator(".pv-parameters")).to_have_text(mine, use_inner_text=True)
    expect(page.get_by_role("button", name="Files (2)")).to_be_visible()

    page.close()
    page = new_tab(tab)
    expect(page.locator(".pv-parameters")).to_have_text(mine, use_inner_text=True)
    page.get_by_role("button", name="Files (2)").click()
    page.get_by_role("button", name="Remove mine.csv").click()
    expect(page.locator(".pv-name")).to_have_text("other")
    press(page, "Start over")
    expect(page.locator(".pv-name")).to_have_text("RTC France")
    expect(page.get_by_role("button", name="Files (")).to_have_count(0)
    expect(page.get_by_test_id("stAlert")).to_have_count(0)


def test_dropped_files_are_stepped_through_pinned_and_sent_to_batch(visit, tmp_path):
    name = "<b>a</b> $x$ **b** :red[c] www.example.org"
    saved = pvcore.fit(replace(module_curve(noise=0.005), name=name, notes=[name]))
    pvcore.save(saved, tmp_path / "saved.json")
    page = visit(**STILL)
    open_file(page, write_csv(tmp_path / "dim.csv", module_curve(30, MODULE | {"iph": 4}, 0.005)))
    open_file(page, tmp_path / "saved.json")
    expect(page.locator(".pv-said")).to_contain_text("This is the saved fit")
    expect(page.locator(".pv-name")).to_have_text(name)
    press(page, "Pin")
    settle(page)
    press(page, "Fit the previous file")
    expect(page.locator(".pv-parameters td").first).to_have_text(re.compile(r"(4\.0|3\.9)\d* A"))
    expect(page.locator(".pv-pins")).to_have_text(f"#1 {name}")
    expect(page.locator(".st-key-fit-history")).to_contain_text(f"{saved.rmse['current']:.4e}")
    expect(page.locator("a[href*='example'], .katex")).to_have_count(0)
    press(page, "All 2 to Batch")
    expect(page).to_have_url(re.compile("/batch"))
    expect(page.get_by_text("2 files").first).to_be_visible()


def test_corrections_and_points_left_out_reach_the_fit(visit, tmp_path):
    curve = module_curve(30)
    current = 1e3 * curve.current
    current[6] = 5000
    page = visit(**STILL)
    open_file(page, write_csv(tmp_path / "m.csv", replace(curve, current=current), "Voltage (V),Current (A)"))
    page.get_by_text("Check or correct").click()
    settle(page)
    choose(page, "Current unit", "mA")
    # The plot is rebuilt after the script has ended, and takes a click only on a point that it shows a label for.
    plot = page.locator("[class*='st-key-points-']")
    expect(plot.locator(".ytick").last).to_have_text("8")
    plot.scroll_into_view_if_needed()
    plot.locator(".point").nth(6).hover(force=True)
    expect(plot.locator(".hovertext")).to_contain_text("Point 7")
    page.mouse.down()
    page.mouse.up()
    expect(page.get_by_label("Points to leave out")).to_have_value("7")
    fit(page)
    assert downloaded_fit(page)["parameters"] == pytest.approx(MODULE, rel=1e-6)


def test_the_report_draws_its_plots_offline_and_keeps_names_as_text(browser, rtc, tmp_path):
    name = "<b>a</b></script><script>document.title='run'</script> $x$"
    pvcore.save(pvcore.fit(replace(rtc, name=name, notes=[name])), tmp_path / "report.html")
    page, requests = browser.new_context(offline=True).new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator(".js-plotly-plot .main-svg .cartesianlayer")).to_have_count(8)
    expect(page.locator("h2")).to_contain_text(name)
    expect(page.get_by_text(f"pvcore {pvcore.__version__}")).to_be_visible()
    assert page.title() == "pvcore report"
    assert not [url for url in requests if url.startswith("http")]
