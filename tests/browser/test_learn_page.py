import numpy as np
from playwright.sync_api import expect

import pvcore
from pvcore.dashboard.learn import landscape
from tests.browser.actions import reload, settle


def open_lesson(visit, lesson):
    page = visit("/learn")
    page.get_by_text(lesson, exact=True).click()
    settle(page)
    return page


def slider(page, label):
    return page.get_by_test_id("stSlider").filter(has_text=label).get_by_role("slider")


def most_power(rs):
    voltage = np.linspace(0, 0.7, 2000)
    parameters = {"iph": 0.8, "i01": 1e-9, "n1": 1.1, "rs": rs, "rsh": 100}
    return f"Maximum power {(voltage * pvcore.current(voltage, parameters)).max():.3f} W"


def test_a_slider_moves_the_curve_in_place_and_outlives_a_change_of_lesson(visit):
    page = visit("/learn")
    expect(page.get_by_text(most_power(0.04))).to_be_visible()
    canvas = page.locator(".st-key-circuit-P-V canvas").first.element_handle()
    before = canvas.evaluate("canvas => canvas.toDataURL()")
    slider(page, "Series").press("End")
    expect(page.get_by_text(most_power(0.4))).to_be_visible()
    page.wait_for_function(
        "([canvas, before]) => canvas.isConnected && canvas.toDataURL() != before", arg=[canvas, before]
    )

    page.get_by_text("The trap").click()
    expect(page.get_by_text("a best RMSE of 9.86e-04 A")).to_contain_text("gives 7.73e-04 A")
    page.get_by_text("The circuit", exact=True).click()
    expect(page.get_by_text(most_power(0.4))).to_be_visible()
    page.get_by_text("Three").click()
    expect(page.get_by_role("img", name="Circuit with 3 diodes")).to_be_visible()


def test_a_fit_by_hand_is_scored_and_de_finds_the_optimum(visit):
    page = open_lesson(visit, "Fit it by hand")
    expect(page.get_by_text("Your best, after 1 try")).to_be_visible()
    slider(page, "Series").press("Home")
    cell = pvcore.read_curve(pvcore.sample_path("rtc_france"))
    mine = pvcore.current(
        cell.voltage, {"iph": 0.7, "i01": 1e-7, "n1": 1.5, "rs": 0, "rsh": 10}, temperature=33
    )
    metrics = page.get_by_test_id("stMetricValue")
    expect(metrics.first).to_have_text(f"{np.sqrt(np.mean((mine - cell.current) ** 2)):.2e} A")
    page.get_by_role("button", name="Let DE try").click()
    expect(metrics.nth(2)).to_have_text("7.73e-04 A")


def test_the_search_steps_plays_and_pauses(visit):
    page = open_lesson(visit, "The search")
    run = landscape.generations("asde", 0)
    status = page.get_by_text("ASDE · generation")
    expect(status).to_contain_text("generation 0 ")
    canvas = page.locator(".st-key-learn-map-0 canvas").first.element_handle()
    page.get_by_role("button", name="Step").last.click()
    expect(status).to_have_text(f"ASDE · generation 1 · best RMSE {run[1].cost:.4e} A")

    play = page.get_by_test_id("stBaseButton-primary")
    play.click()
    expect(status).not_to_contain_text("generation 1 ")
    expect(page.get_by_test_id("stProgress")).to_contain_text("0 evaluations")
    play.click()
    expect(play).to_contain_text("Play")
    paused = None
    while paused != (paused := status.inner_text()):  # frames that were under way may still arrive
        page.wait_for_timeout(1200)
    assert f"generation {run[-1].generation} " not in paused
    assert canvas.evaluate("canvas => canvas.isConnected")

    play.click()
    expect(status).to_have_text(f"ASDE · generation {run[-1].generation} · best RMSE {run[-1].cost:.4e} A")
    page.get_by_role("slider").press("Home")
    expect(status).to_contain_text("generation 0 ")

    page.get_by_text("A step").click()
    for stage in ("2. Mutation.", "3. Crossover.", "4. Selection."):
        page.get_by_test_id("stBaseButton-primary").filter(has_text="Next").click()
        expect(page.get_by_text(stage)).to_be_visible()


def test_a_link_opens_the_same_exercise_in_another_browser(visit):
    teacher = visit("/learn?lesson=hand&cell=7")
    slider(teacher, "Series").press("Home")
    teacher.wait_for_url("**rs=0")
    settle(teacher)
    rmse = teacher.get_by_test_id("stMetricValue").first.inner_text()
    student = visit(teacher.url[teacher.url.index("/learn") :])
    expect(student.get_by_test_id("stMetricValue").first).to_have_text(rmse)
    with student.expect_download() as started:
        student.get_by_test_id("stDownloadButton").get_by_role("button").click()
    assert pvcore.read_curve(started.value.path()).name == "Mystery cell 7"
    reload(student)
    expect(student.get_by_test_id("stMetricValue").first).to_have_text(rmse)


def test_each_lesson_fits_a_laptop_and_a_phone(visit):
    page = visit("/learn?lesson=circuit&model=triple", size=(1366, 650))
    main = page.get_by_test_id("stMain")
    for title in "The circuit", "Shade", "Fit it by hand", "The search", "A step", "The trap":
        page.get_by_text(title, exact=True).click()
        settle(page)
        expect(page.locator("canvas").first).to_be_visible()
        expect(main).to_have_js_property("scrollHeight", 650)
    page.set_viewport_size({"width": 390, "height": 800})
    expect(page.get_by_text("The trap", exact=True)).to_be_in_viewport(ratio=1)
    expect(main).to_have_js_property("scrollWidth", 390)
