"""The Fit page's address, set-ups, messages and film, without a browser."""

import json
import math
import re
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest
import streamlit as st

import pvcore
from pvcore.dashboard.bounds import read_bound, write_bound
from pvcore.dashboard.downloads import stem_of
from pvcore.dashboard.fit import showing
from pvcore.dashboard.fit import stage as stage_package
from pvcore.dashboard.fit.history import History
from pvcore.dashboard.fit.outcome import Outcome, request_of
from pvcore.dashboard.fit.stage.film import Film
from pvcore.dashboard.result import fit_tables
from pvcore.diode import Model, ParameterSpec
from pvcore.diode.catalogue import MODELS
from pvcore.diode.models.diodes import SingleDiode
from pvcore.diode.specs import CELL, VOLT
from pvcore.engine.run import Run
from pvcore.engine.settings import Settings
from pvcore.export.files import render
from pvcore.studies.compare.entrants import VARIANTS
from tests.dashboard import pages
from tests.dashboard.pages import desk_of, finish, open_page, press, reload, run, type_in
from tests.devices import MODULE, module_curve, night_curve, write_csv


def visit(**address):
    return open_page("Fit", **address)


def drop(app, path):
    return pages.drop(app, path.name, path.read_bytes())


def address_of(app):
    return {name: "".join(texts) for name, texts in app.query_params.items()}


def stage(app):
    (component,) = app.get("bidi_component")
    return json.loads(component.proto.json)


def latest_fit(app):
    return list(desk_of(app).results["fit.history"].outcomes.values())[-1].fit


def filmed(curve, **settings):
    search, film = Run(curve, Settings(**settings)), Film([curve])
    for step in search:
        film.add([step], search.solutions)
    film.end()
    return film, pvcore.Fit.of(search.solutions())


@pytest.mark.parametrize("variant", VARIANTS)
def test_each_variant_gets_there_by_itself_in_twenty_frames_or_more(rtc, variant):
    film, fit = filmed(rtc, algorithm=variant, mode="thorough")
    frames = film.reel()["frames"]
    assert len({str(frame["members"]) for frame in frames}) >= 20
    assert frames[-1]["best"] == pytest.approx(fit.rmse["current"], rel=0.01)
    assert fit.parameters == fit.repeat().parameters


def test_a_long_film_is_thinned_but_ends_at_the_last_generation(rtc):
    film, fit = filmed(rtc, algorithm="de", mode="published", population=5, evaluations=2500)
    frames = film.reel()["frames"]
    assert len(frames) < 130
    assert (frames[-1]["spent"], frames[-1]["best"]) == (2500, pytest.approx(fit.rmse["current"]))


@pytest.mark.slow
def test_a_link_sets_the_fit_up_and_is_written_back():
    link = {"sample": "synthetic_perovskite", "curve": "2", "temperature": "31.5", "model": "double"}
    link |= {"variant": "de", "mode": "quick", "objective": "residual", "seed": "7", "evaluations": "400"}
    link |= {"option.strategy": "best/1", "n1": "1:1", "rs": ":5"}
    app = press(visit(**link), "Fit")
    assert address_of(app) == link
    fit = latest_fit(app)
    assert (fit.name[-7:], fit.temperature) == ("forward", 31.5)
    bounds = {"n1": (1, 1), "rs": (0, 5)}
    assert fit.settings == Settings(
        "double", "de", "quick", "residual", bounds, 400, 7, None, {"strategy": "best/1"}
    )


@pytest.mark.slow
def test_each_bad_value_in_a_link_gets_a_message_and_the_good_ones_hold():
    bad = {
        "sample": "../x",
        "curve": "9",
        "model": "**x**",
        "seed": "1e400",
        "population": "2.5",
        "cells": "0",
    }
    bad |= {"rs": "2:1", "rsh": "a:b", "n2": "2:1", "option.nope": "1", "levels": "2", "colour": "red"}
    app = visit(**bad, variant="EPDE")
    assert app.warning[0].value.count("in the link is ignored") == len(bad)
    assert latest_fit(press(app, "Fit")).settings == Settings(algorithm="epde", mode="thorough")


def test_the_papers_set_up_reaches_their_rmse_and_a_bad_bound_stops_fit():
    app = press(press(visit(), "Use the papers' set-up"), "Fit")
    assert stage(app)["tables"].count("9.8602e-04") == 2  # found, and best known
    type_in(app, "Rs low", "3")
    assert "above its high bound" in app.sidebar.error[0].value
    assert stage(app)["result"] is None
    assert next(button for button in app.button if button.label == "Fit").disabled


@pytest.mark.slow
def test_a_saved_fit_brings_its_settings_and_runs_again_to_the_same(tmp_path):
    fit = pvcore.fit(
        module_curve(noise=0.005), algorithm="de", options={"strategy": "best/1"}, bounds={"n": (1, 2)}
    )
    pvcore.save(fit, tmp_path / "saved.json")
    app = drop(visit(), tmp_path / "saved.json")
    assert "This is the saved fit" in stage(app)["verdict"]
    assert "This is the saved fit" not in stage(press(app, "Fit"))["verdict"]
    assert latest_fit(app).parameters == fit.parameters


def test_bad_pasted_text_gets_its_cause_in_the_verdicts_place(tmp_path):
    app = press(visit(), "Fit")
    night = write_csv(tmp_path / "night.csv", night_curve()).read_text()
    for text, cause in [
        ("no numbers", "No table"),
        ("0 1\n0.3 0.9\n0.5 0.6\n0.6 0", "Too few"),
        (night, "No diode"),
    ]:
        app.text_area("fit.text").set_value(text)
        shown = stage(press(app, "Use these points"))
        assert cause in shown["verdict"]
        assert shown["result"] is None


def test_pinned_fits_outlast_the_others_and_are_labelled_by_what_differs(rtc):
    past = History()
    for seed in range(12):
        fit = pvcore.fit(rtc, seed=seed)
        past = past.with_latest(Outcome(request_of([rtc], fit.settings), fit, Film([rtc])))
        if not seed:
            past = past.toggled(1)
    assert list(past.outcomes) == [1, *range(4, 13)]
    assert past.label(1, past.outcomes[12]) == "#1 seed 0"


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("50 mΩ", "ohm", 0.05),
        ("1,5k", "ohm", 1500),
        ("1 000 Ω", "ohm", 1000),
        ("2 uA", "A", 2e-6),
        ("inf", "ohm", math.inf),
        ("1e-70", "A", 1e-70),
    ],
)
def test_a_bound_is_read_with_its_prefix_and_written_back_exactly(text, unit, value):
    assert read_bound(text, unit) == value == read_bound(write_bound(value, unit), unit)


@pytest.mark.slow
def test_a_reload_finds_the_file_its_set_up_and_its_fit(tmp_path):
    app = drop(visit(), write_csv(tmp_path / "m.csv", module_curve(noise=0.005)))
    before = stage(press(type_in(app, "Temperature (°C)", "17,3"), "Fit"))
    after = stage(reload(app, "Fit"))
    assert latest_fit(app).temperature == 17.3
    assert (after["name"], after["result"]) == (before["name"], before["result"])
    assert before["plays"] and not after["plays"]


@pytest.mark.slow
def test_the_link_to_the_papers_set_up_keeps_further_diodes_and_points_left_out():
    app = type_in(press(visit(), "Use the papers' set-up"), "Points to leave out", "3, 5-6")
    link = address_of(type_in(app, "To (V)", "0,58"))
    fit = latest_fit(press(visit(**link | {"model": "double", "evaluations": "500"}), "Fit"))
    assert fit.bounds["n2"] == (1, 2)
    assert fit.bounds["i02"] == fit.bounds["i01"]
    assert len(fit.curve.voltage) == 26 - 3 - 2


@pytest.mark.slow
def test_bounds_with_a_unit_stay_with_their_file(tmp_path):
    first, second = (write_csv(tmp_path / f"{n}.csv", module_curve(n, noise=0.005)) for n in (30, 31))
    app = type_in(type_in(drop(visit(), first), "Rs high", "2 mΩ"), "n high", "1,9")
    link = address_of(app)
    assert latest_fit(press(drop(app, second), "Fit")).settings.bounds.keys() == {"n1"}
    assert latest_fit(press(drop(app, first), "Fit")).settings.bounds.keys() == {"n1", "rs"}

    other = visit(**link)  # where the file is not, as after a restart
    assert len(other.warning) == 1
    assert not latest_fit(press(other, "Fit")).settings.bounds
    assert latest_fit(press(drop(other, first), "Fit")).bounds["rs"][1] == 0.002


@pytest.mark.slow
def test_a_saved_fit_opens_again_when_it_is_dropped_again(tmp_path):
    pvcore.save(pvcore.fit(module_curve(noise=0.005)), tmp_path / "saved.json")
    app = drop(visit(), tmp_path / "saved.json")
    assert stage(type_in(type_in(app, "Seed", "5"), "Temperature (°C)", "60"))["result"] is None
    assert stage(drop(app, tmp_path / "saved.json"))["result"]["rmse"] == latest_fit(app).rmse["current"]


@pytest.mark.parametrize("model", ["single", "auto"])
def test_a_cut_film_gives_the_fit_that_stopped_at_that_generation(rtc, model):
    settings = Settings(model, "epde", "published", evaluations=1500)
    film, _ = filmed(rtc, **vars(settings))
    take = len(film.reel()["takes"]) - 1
    search, firsts = Run(rtc, settings), 0
    for step in search:
        firsts += step.snapshot.generation == 0
        if (firsts - 1, step.snapshot.generation) == (take, 4):
            break
    assert (
        pvcore.Fit.of(film.until((take, 4)).solutions()).to_dict()
        == pvcore.Fit.of(search.solutions()).to_dict()
    )


def test_a_stopped_run_leaves_the_pinned_fit_of_the_same_set_up(rtc):
    film, fit = filmed(rtc, mode="thorough")
    request, cut = request_of([rtc], fit.settings), film.until((0, 3))
    past = History().with_latest(Outcome(request, fit, Film([rtc]))).toggled(1)
    past = past.with_latest(Outcome(request, fit, film)).without(film)
    past = past.with_latest(Outcome(request, pvcore.Fit.of(cut.solutions()), cut))
    assert [each.fit.stopped for each in past.outcomes.values()] == [False, True]
    assert list(past.pins) == [1]
    assert past.find(request).fit.stopped


def test_downloads_are_named_after_the_file_the_curve_and_the_model(rtc):
    assert stem_of(pvcore.fit(rtc)) == "rtc_france-single"
    assert stem_of(pvcore.fit(replace(rtc, source="day/a.b.txt", name="../pixel 2"))) == "a_b-pixel_2-single"


def click_on_stage(app, action, argument):
    """AppTest cannot click in a component, so this does what the stage's handler for the button does."""
    assert f'name="{action}" value="{argument}"' in stage(app)["verdict"]
    app.session_state["click"] = action, argument
    return finish(app)


@pytest.fixture
def clickable(monkeypatch):
    def mount(data, running, **actions):
        if click := st.session_state.pop("click", None):
            actions[click[0]](click[1])
            st.rerun()
        stage_package.mount(data, running, **actions)

    monkeypatch.setattr(showing, "mount", mount)


@pytest.mark.parametrize(
    ("link", "code"),
    [({"sample": "synthetic_s_shaped"}, "s_shape"), ({"rs": "0:0.02", "n": "1:2"}, "on_bound")],
)
@pytest.mark.slow
def test_one_click_applies_a_remedy_and_one_undoes_it(clickable, link, code):
    app = press(visit(mode="quick", **link), "Fit")
    before, address = stage(app)["result"], address_of(app)
    assert latest_fit(app).diagnostics[0].code == code
    click_on_stage(app, "remedy", 0)
    assert code not in [each.code for each in latest_fit(app).diagnostics]
    click_on_stage(app, "undo", 0)
    assert (stage(app)["result"], address_of(app)) == (before, address)
    assert 'name="undo"' not in stage(app)["verdict"]


@pytest.mark.slow
def test_a_remedy_limits_the_voltage_range(clickable, tmp_path):
    curve = module_curve(np.linspace(-10, 36, 120), noise=0.005)
    current = curve.current + 3 * np.exp(-(curve.voltage + 10))
    app = press(
        drop(visit(mode="quick"), write_csv(tmp_path / "b.csv", replace(curve, current=current))), "Fit"
    )
    assert latest_fit(app).suspect
    assert not latest_fit(click_on_stage(app, "remedy", 0)).suspect
    assert latest_fit(app).curve.voltage.min() >= 0


@pytest.mark.slow
def test_the_result_gets_its_proven_floor_and_its_losses():
    app = finish(press(visit(mode="quick", objective="residual"), "Fit"))
    fit = latest_fit(app)
    assert stage(app)["floor"] == pytest.approx(9.8602e-4, rel=1e-4)
    assert fit.lower_bound().closeness(fit.rmse["residual"]) in stage(app)["verdict"]
    (waterfall,) = (each.proto.body for each in app.get("html") if 'class="pv-losses"' in each.proto.body)
    bars = np.array(re.findall(r"margin-left: ([\d.]+)%; width: ([\d.]+)%", waterfall), dtype=float)
    losses = np.array([fit.losses[name] for name in ("recombination", "shunt", "series")])
    assert bars[[1, 2, 4], 1] / bars[[1, 2, 4], 1].sum() == pytest.approx(losses / losses.sum(), abs=0.002)
    assert ("pv-guessed" in waterfall) == bool(fit.assumed)


def test_an_interval_without_an_upper_end_is_not_printed_as_a_vast_number(rtc):
    fit = pvcore.fit(rtc)
    assert "10²" not in fit_tables(replace(fit, intervals=fit.intervals | {"i01": (0.0, 7.7e204)}))


@pytest.mark.slow
def test_a_table_of_jsc_and_voc_gets_its_plot_and_no_refusal():
    rows = "".join(
        f"{jsc},{1.3 * 0.025693 * math.log(jsc / 1e-7):.5f}\n" for jsc in (0.5, 1, 2, 5, 10, 20, 40)
    )
    app = pages.drop(visit(), "suns.csv", f"Jsc (mA/cm2),Voc (V)\n{rows}".encode())
    assert app.get("plotly_chart")
    assert not app.error and not any(button.label == "Fit" for button in app.button)


@pytest.mark.slow
def test_curves_are_fitted_together_on_film_and_the_saved_joint_fit_opens_again():
    link = {
        "sample": "synthetic_light_and_dark",
        "with": "2",
        "separate": "rs",
        "model": "double",
        "n1": "1:1",
    }
    app = press(visit(**link), "Fit")
    assert link.items() <= address_of(app).items()
    curves = pvcore.read_curves(pvcore.sample_path(link["sample"]))
    expected = pvcore.fit_jointly(curves, "double", separate=["rs"], bounds={"n1": 1}, mode="thorough")
    (outcome,) = desk_of(app).results["fit.history"].outcomes.values()
    assert outcome.joint.to_dict() == expected.to_dict()
    shown = stage(app)
    assert [each["points"]["light"] for each in shown["partners"]] == [False]
    assert len({str(frame["partners"]) for frame in shown["film"]["frames"]}) >= 10

    other = pages.drop(visit(), "joint.json", render(expected, ".json"))
    assert stage(other)["result"]["partners"] == shown["result"]["partners"]
    assert latest_fit(press(other, "Fit")).parameters == pytest.approx(expected.fits[0].parameters)


@pytest.mark.slow
def test_a_curve_of_another_file_can_be_a_partner_unless_its_temperature_differs():
    files = {
        f"{name}.csv": f"# Temperature: {temperature} C\n".encode()
        + "".join(f"{v},{i}\n" for v, i in zip(curve.voltage, curve.current, strict=True)).encode()
        for name, temperature, iph in (("a", 25, 9), ("b", 25, 4), ("hot", 60, 4))
        for curve in [module_curve(40, MODULE | {"iph": iph}, 0.002)]
    }
    app = open_page("Fit", files, mode="quick")
    first, second, hot = (file.key for file in desk_of(app).files)
    desk_of(app).values.update({"fit.file": first, f"fit.{first}.1.with": [f"{second}:1"]})
    app.session_state["fit.together"] = True
    assert len(run(app).multiselect[0].options) == 2
    assert stage(press(app, "Fit"))["name"] == "a + b"
    assert latest_fit(app).parameters["rs"] == pytest.approx(MODULE["rs"], rel=0.05)
    desk_of(app).values[f"fit.{first}.1.with"] = [f"{hot}:1"]
    assert "pv-failed" in stage(run(app))["verdict"]


@pytest.mark.slow
def test_a_partner_is_read_with_the_files_latest_corrections_and_counts_once():
    app = visit(sample="synthetic_light_and_dark", curve="2", mode="quick")
    values = desk_of(app).values
    file = values["fit.file"]
    values.update({f"fit.{file}.curve": 1, f"{file}.current_unit": "mA"})
    values[f"fit.{file}.1.with"] = [f"{file}:{number}" for number in (1, 2, 2)]
    (outcome,) = desk_of(press(run(app), "Fit")).results["fit.history"].outcomes.values()
    expected = pvcore.read_curves(pvcore.sample_path("synthetic_light_and_dark"), current_unit="mA")
    assert [fit.curve.current.max() for fit in outcome.joint] == [each.current.max() for each in expected]


@pytest.mark.slow
def test_a_link_that_holds_only_a_trackers_tag_leaves_the_set_up():
    app = type_in(visit(), "Seed", "5")
    app.query_params = {"utm_source": "mail"}
    assert address_of(reload(app, "Fit"))["seed"] == "5"


@pytest.mark.slow
def test_a_click_does_not_read_a_corrected_file_again(monkeypatch):
    app = type_in(
        pages.drop(visit(), "cell.csv", pvcore.sample_path("rtc_france").read_bytes()), "To (V)", "0.58"
    )
    values = desk_of(app).values
    values[f"{values['fit.file']}.voltage_unit"] = "V"
    run(app)
    reader = Mock()
    for name in ("read_curves", "read_tables"):
        monkeypatch.setattr(f"pvcore.dashboard.workspace.files.{name}", reader)
    run(app)
    reader.assert_not_called()


@pytest.mark.slow
def test_a_newly_registered_model_is_offered_and_shown_with_its_own_symbols(monkeypatch):
    class Fading(Model):
        name = title = "fading"
        specs = (*CELL, ParameterSpec("fade", "V", "f", "fading voltage", "Where the light is lost.", VOLT))
        ranges = {**Model.ranges, "fade": (2, 500)}  # noqa: RUF012

        def current(self, voltage):
            cell = {spec.name: self.parameters[spec.name] for spec in CELL}
            return (
                SingleDiode(cell, self.vt).current(voltage) - cell["iph"] * voltage / self.parameters["fade"]
            )

    monkeypatch.setitem(MODELS, Fading.name, Fading)
    app = press(type_in(visit(model="fading", mode="quick"), "Vf low", "100 V"), "Fit")
    assert latest_fit(app).parameters["fade"] >= 100
    assert "<var>V</var><sub>f</sub>" in stage(app)["tables"]
    assert stage(app)["film"]["takes"][-1]["terms"]["fade"]["unit"] == "V"
    assert address_of(app)["fade"] == "100:"


@pytest.mark.slow
def test_a_modules_matrix_is_pointed_to_the_module_page():
    assert "Module page" in stage(drop(visit(), pvcore.sample_path("synthetic_matrix")))["verdict"]
