"""The Fit page's address, set-ups, messages and film, without a browser."""

import json
import math

import pytest
from streamlit.testing.v1 import AppTest

import pvcore
from pvcore.dashboard.bounds import read_bound, write_bound
from pvcore.dashboard.fit.history import History
from pvcore.dashboard.fit.outcome import Outcome, request_of
from pvcore.dashboard.fit.stage.film import Film
from pvcore.dashboard.uploads import Loaded
from pvcore.engine.run import Run
from pvcore.engine.settings import Settings
from pvcore.locations import APP
from pvcore.studies.compare.entrants import VARIANTS
from tests.devices import module_curve, night_curve, write_csv


def run(app):
    assert not app.run().exception
    return app


def visit(**address):
    app = AppTest.from_file(str(APP.parent / "pages" / "fit.py"), default_timeout=120)
    app.query_params.update(address)
    return run(app)


def press(app, label):
    next(button for button in app.button if button.label == label).click()
    run(app)
    if live := "fit.live" in app.session_state and app.session_state["fit.live"]:
        live.job.wait(120)
    return run(app)


def drop(app, path):
    app.session_state["fit.shelf"].add(Loaded(path.name, path.read_bytes()))
    return run(app)


def stage(app):
    (component,) = app.get("bidi_component")
    return json.loads(component.proto.json)


def latest_fit(app):
    return list(app.session_state["fit.history"].outcomes.values())[-1].fit


def filmed(curve, **settings):
    search, film = Run(curve, Settings(**settings)), Film(curve)
    for step in search:
        film.add(step)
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


def test_a_link_sets_the_fit_up_and_is_written_back():
    link = {"sample": "synthetic_perovskite", "curve": "2", "temperature": "31.5", "model": "double"}
    link |= {"variant": "de", "mode": "quick", "objective": "residual", "seed": "7", "evaluations": "400"}
    link |= {"option.strategy": "best/1", "n1": "1:1", "rs": ":5"}
    app = press(visit(**link), "Fit")
    assert {name: "".join(texts) for name, texts in app.query_params.items()} == link
    fit = latest_fit(app)
    assert (fit.name[-7:], fit.temperature) == ("forward", 31.5)
    bounds = {"n1": (1, 1), "rs": (0, 5)}
    assert fit.settings == Settings(
        "double", "de", "quick", "residual", bounds, 400, 7, None, {"strategy": "best/1"}
    )


def test_each_bad_value_in_a_link_gets_a_message_and_the_good_ones_hold():
    bad = {
        "sample": "../x",
        "curve": "9",
        "model": "**x**",
        "seed": "1e400",
        "population": "2.5",
        "cells": "0",
    }
    bad |= {"rs": "2:1", "rsh": "a:b", "n2": "1:2", "option.nope": "1", "levels": "2", "colour": "red"}
    app = visit(**bad, variant="EPDE")
    assert app.warning[0].value.count("in the link is ignored") == len(bad)
    assert latest_fit(press(app, "Fit")).settings == Settings(algorithm="epde", mode="thorough")


def test_the_papers_set_up_reaches_their_rmse_and_a_bad_bound_stops_fit():
    app = press(press(visit(), "Use the papers' set-up"), "Fit")
    assert stage(app)["tables"].count("9.8602e-04") == 2  # found, and best known
    run(app.text_input("fit.bounds.rtc_france.rs.low").set_value("3"))
    assert "above its high bound" in app.sidebar.error[0].value
    assert stage(app)["result"] is None
    assert next(button for button in app.button if button.label == "Fit").disabled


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
        past.add(Outcome(request_of(rtc, fit.settings), fit, Film(rtc)))
        if not seed:
            past.toggle(1)
    assert list(past.outcomes) == [1, *range(4, 13)]
    assert past.label(1, fit) == "#1 seed 0"


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("50 mΩ", "ohm", 0.05),
        ("1,5k", "ohm", 1500),
        ("2 uA", "A", 2e-6),
        ("inf", "ohm", math.inf),
        ("1e-70", "A", 1e-70),
    ],
)
def test_a_bound_is_read_with_its_prefix_and_written_back_exactly(text, unit, value):
    assert read_bound(text, unit) == value == read_bound(write_bound(value, unit), unit)
