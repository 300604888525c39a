"""The Module page's sources and messages, without a browser."""

import re

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import pvcore
from pvcore.dashboard.module import sources
from pvcore.export.files import render
from tests.dashboard.pages import desk_of, finish, open_page, press, reload, run, type_in
from tests.module import truth
from tests.module.truth import SHEET, told, warned

MATRIX = truth.matrix().to_csv(index=False).encode()
POINTS = {"Isc (A)": "9,4", "Voc (V)": "39.1", "Imp (A)": "8.85", "Vmp (V)": "31.9"}


def text_of(app):
    text = " ".join(element.proto.body for element in app.get("html"))
    return " ".join(re.sub("<[^>]*>", "", text.replace("<td>", " ")).split())


def module_of(app):
    return desk_of(finish(app)).results["module.own"]


def type_all(app, texts):
    for label, text in texts.items():
        next(box for box in app.text_input if box.label == label).set_value(text)
    return run(app)


def drop(app, name, content):
    app.sidebar.file_uploader[0].set_value([(name, content, "application/octet-stream")])
    return finish(app)


def choose(app, label, title):
    box = next(box for box in app.selectbox if box.label == label)
    box.set_value(
        next(key for key in [*(file.key for file in desk_of(app).files if file.name == title), title])
    )
    return finish(app)


def test_the_example_is_rated_and_shown_at_stc_and_none_of_it_stays_in_a_typed_datasheet():
    app = open_page("Module")
    assert "gives 94 % of its rating" in text_of(app)
    assert float(re.findall(r"Pmp \S+ W (\S+) W", text_of(app))[-1]) == pytest.approx(0.94 * 540, rel=0.01)
    module = module_of(type_all(app, POINTS))
    assert module.datasheet == {"isc": 9.4, "voc": 39.1, "imp": 8.85, "vmp": 31.9}
    assert (module.cells, module.name, [*warned(module)]) == (60, "", ["coefficients_assumed"])
    assert module_of(type_in(app, "γ of Pmp (%/K)", "−0,355")).datasheet["gamma_pmp"] == -0.355
    assert "β of Voc is -130 %/K" in text_of(type_in(app, "β of Voc (%/K)", "-130"))
    assert module_of(app) is None


@pytest.mark.slow
def test_a_files_datasheet_keeps_its_model_until_another_is_typed_over_it():
    saved = pvcore.fit_datasheet(**SHEET | {"cells": 144}, model="desoto", name="Roof")
    app = drop(open_page("Module"), "roof.json", render(saved, ".json"))
    module = module_of(press(app, "Fit its datasheet"))
    assert (module.model, module.name, module.strings) == ("desoto", "Roof", 2)
    assert module.parameters == saved.parameters
    module = module_of(type_all(app, POINTS))
    assert (module.cells, module.name, [*module.datasheet]) == (60, "", ["isc", "voc", "imp", "vmp"])


@pytest.mark.slow
def test_each_file_is_a_module_of_its_own_with_its_own_fixed_values():
    app = drop(open_page("Module"), "first.csv", MATRIX)
    assert told(module_of(type_in(app, "α of Isc (%/K)", "0.06")))["coefficients_fixed"] == {
        "alpha_isc": 0.06
    }
    pan = render(pvcore.fit_datasheet(**SHEET, name="Maker"), ".pan")
    assert module_of(drop(app, "maker.PAN", pan)).name == "Maker"
    second = module_of(drop(app, "second.csv", MATRIX))
    assert (second.name, "coefficients_fixed" in told(second)) == ("second", False)
    app = choose(reload(app, "Module"), "Module from", "first.csv")
    assert told(module_of(app))["coefficients_fixed"] == {"alpha_isc": 0.06}
    headers = app.dataframe[0].proto.columns
    assert "Pmp error (%)" in headers
    assert "Isc (A)" in headers


def test_files_that_are_dropped_at_once_are_fitted_together():
    app = open_page("Module", files={"other.csv": MATRIX})
    halves = {"cold.csv": truth.matrix().iloc[:10], "hot.csv": truth.matrix().iloc[10:]}
    app.sidebar.file_uploader[0].set_value(
        [(name, x.to_csv().encode(), "text/csv") for name, x in halves.items()]
    )
    assert told(module_of(app))["tables_taken"] == {"taken": 2, "total": 2}


@pytest.mark.slow
def test_a_table_of_several_modules_offers_their_names():
    table = pd.concat([truth.matrix().assign(module="A"), truth.matrix().iloc[5:].assign(module="<b>B")])
    app = drop(open_page("Module"), "two.csv", table.to_csv(index=False).encode())
    assert len(module_of(app).errors) == 20
    assert len(module_of(choose(app, "Module", "<b>B")).errors) == 15


@pytest.mark.slow
def test_the_batch_is_taken_once_there_is_one_and_a_stopped_one_is_said_to_be_partial(monkeypatch):
    monkeypatch.setattr("streamlit.page_link", lambda *_, **__: None)
    app = open_page("Module", values={"module.source": "Batch"})
    assert module_of(app) is None
    curves = [truth.curve(g, t) for g in (200, 600, 1000) for t in (20, 50)]
    results = [*pvcore.fit_many(curves), pvcore.Failure("a.csv", "", "empty")]
    monkeypatch.setattr(sources, "latest_results", lambda: results)
    assert (len(module_of(app).errors), warned(module_of(app))) == (6, {})
    monkeypatch.setattr(sources, "latest_is_partial", lambda: True)
    assert warned(module_of(app)) == {"partial_batch": {"count": 7}}
    assert "partial" in text_of(app)


@pytest.mark.slow
def test_a_fit_is_shown_at_stc_and_against_the_visitors_module(monkeypatch):
    monkeypatch.setattr("streamlit.page_link", lambda *_, **__: None)
    app = AppTest.from_string(
        "import streamlit as st\n"
        "from pvcore.dashboard.module.curves import show_at_stc\n"
        "show_at_stc(st.session_state.fit, 'fit')",
        default_timeout=120,
    )
    app.session_state["fit"] = pvcore.fit(truth.curve(800, 45))
    text = text_of(run(app))
    before, after = truth.figures("desoto", truth.TRUE["desoto"], [800, 1000], [45, 25])["isc"]
    shown = re.search(r"Isc (\S+) A (\S+) A", text).groups()
    assert [*map(float, shown)] == pytest.approx([before, after], rel=1e-3)
    assert "rating" not in text
    desk_of(app).results["module.own"] = pvcore.fit_module(truth.matrix("desoto"), model="desoto")
    assert "gives 100 % of its rating" in text_of(run(app))
