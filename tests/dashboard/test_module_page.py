"""The Module page's sources and messages, without a browser."""

import re

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import pvcore
from pvcore.dashboard.module import sources
from pvcore.dashboard.uploads import Loaded
from pvcore.export.module_files import render_module
from pvcore.locations import APP
from tests.module import truth


def show(app, **state):
    for key, value in state.items():
        app.session_state[key.replace("_", ".", 1)] = value
    assert not app.run().exception
    text = " ".join(element.proto.body for element in app.get("html"))
    return " ".join(re.sub("<[^>]*>", "", text.replace("<td>", " ")).split())


@pytest.fixture
def app():
    return AppTest.from_file(str(APP), default_timeout=120).switch_page("pages/module.py")


def test_the_example_is_solved_and_rated_and_a_slip_is_named(app):
    text = show(app)
    assert "Good model" in text
    assert "gives 94 % of its rating" in text
    show(app, sheet_vmp=38.0, sheet_alpha_isc=0.04, sheet_gamma_pmp=-0.4, sheet_cells=None)
    assert "Voc and low light. Check" in app.sidebar.caption[0].value
    assert "β of Voc is -130 %/K" in show(app, sheet_beta_voc=-130.0)
    next(button for button in app.button if button.label == "Clear").click()
    assert "Type the datasheet" in show(app)


def test_a_table_of_several_modules_offers_their_names(app):
    table = pd.concat([truth.matrix().assign(module="A"), truth.matrix().iloc[5:].assign(module="<b>B")])
    files = [Loaded("two.csv", table.to_csv(index=False).encode())]
    assert "Pmp of 20 rows" in show(app, module_source="File", module_files=files)
    next(box for box in app.selectbox if box.label == "Module").select("<b>B")
    assert "Pmp of 15 rows" in show(app)


def test_a_pan_file_becomes_a_datasheet(app):
    files = [Loaded("m.PAN", render_module(pvcore.fit_datasheet(**truth.SHEET), ".pan"))]
    assert "PAN file" in show(app, module_source="File", module_files=files)
    next(button for button in app.button if button.label == "Edit its datasheet").click()
    assert "49.50 V 49.50 V" in show(app)


def test_the_batch_is_taken_once_there_is_one(app, monkeypatch):
    assert "on the Batch page first" in show(app, module_source="Batch")
    curves = [truth.curve(g, t) for g in (200, 600, 1000) for t in (20, 50)]
    results = [*pvcore.fit_many(curves), pvcore.Failure("a.csv", "", "empty")]
    monkeypatch.setattr(sources, "latest_results", lambda: results)
    assert "Pmp of 6 curves" in show(app)


def test_a_fit_is_shown_at_stc_and_against_the_visitors_module(monkeypatch):
    monkeypatch.setattr("streamlit.page_link", lambda *_, **__: None)
    app = AppTest.from_string(
        "import streamlit as st\n"
        "from pvcore.dashboard.module.curves import show_at_stc\n"
        "show_at_stc(st.session_state.fit, 'fit')",
        default_timeout=120,
    )
    text = show(app, fit=pvcore.fit(truth.curve(800, 45)))
    before, after = truth.figures("desoto", truth.TRUE["desoto"], [800, 1000], [45, 25])["isc"]
    shown = re.search(r"Isc (\S+) A (\S+) A", text).groups()
    assert [*map(float, shown)] == pytest.approx([before, after], rel=1e-3)
    assert "rating" not in text
    module = pvcore.fit_module(truth.matrix("desoto"), model="desoto")
    assert "gives 100 % of its rating" in show(app, module_own=module)
