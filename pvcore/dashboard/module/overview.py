"""A module at a glance: its verdict, curves, figures, efficiency, errors and parameters."""

from functools import partial
from typing import Any

import streamlit as st

from pvcore.dashboard.downloads import as_stem, download_menu, files_of
from pvcore.dashboard.frame import chart, panels, show_texts
from pvcore.dashboard.numbers import number_box
from pvcore.dashboard.result import show_notes
from pvcore.dashboard.symbols import in_words, with_symbols
from pvcore.dashboard.verdicts import explained_in, show_verdict
from pvcore.dashboard.visit import switch
from pvcore.export import module_tables
from pvcore.export.files import render
from pvcore.module.laws import FIGURES, POINTS
from pvcore.module.result import Module
from pvcore.plots import modules

_FORMATS = {
    "JSON": (".json", "Everything; opens again here and in Python"),
    "PAN": (".PAN", "For PVsyst; not tried in PVsyst itself"),
    "pvlib": (".py", "Keywords for pvlib's calcparams"),
    "Matrix": (".csv", "The model's figures over irradiance and temperature"),
}


def offer_module(module: Module | None) -> None:
    files = {}
    if module:
        files = files_of(as_stem(module.name, "module"), _FORMATS, partial(render, module))
        if module.model != "pvsyst" or not module.technology:
            files["PAN"] = ("", "Needs the PVsyst model, and the cells' technology", None)
    download_menu(files, "module")


def show_module(module: Module) -> None:
    show_verdict(module.verdict, module.diagnostics)
    left, right = panels("module-curves", [3, 2])
    with left:
        families = {False: "By irradiance", True: "By temperature"}
        by_temperature = switch("Curves by", families, "module.family", label_visibility="collapsed")
        chart(modules.families(module, by_temperature), "module-curves")
    with right:
        show_texts(module_tables.stc_rows(module), "", with_symbols)
        _show_prediction(module)

    left, right = panels("module-conditions")
    with left:
        chart(modules.efficiency(module), "module-efficiency")
    with right:
        (_show_errors if module.measured else _show_parameters)(module)
    if module.measured:
        with st.expander("Parameters, and every measurement"):
            _show_parameters(module)
            _show_measurements(module)
    show_notes([*map(in_words, module.notes)])


def _show_prediction(module: Module) -> None:
    box = st.container(border=True, gap="xsmall")
    with box.container(horizontal=True, wrap=False, gap="xsmall"):
        irradiance = number_box("Irradiance (W/m²)", "module.irradiance", 800, usual=(20, 2000))
        temperature = number_box("Cell temperature (°C)", "module.temperature", 45, usual=(-100, 150))
    with box, explained_in():
        at = module.predict(irradiance, temperature).iloc[0]
        where = with_symbols(f"at {at.vmp:.4g} V and {at.imp:.4g} A")
        ends = with_symbols(f"Isc {at.isc:.4g} A, Voc {at.voc:.4g} V")
        st.html(f'<span style="font-size: 1.3rem; font-weight: 600">{at.pmp:.4g} W</span> {where}<br>{ends}')


def _show_errors(module: Module) -> None:
    place = st.container()
    name = switch("Error of", FIGURES, "module.error", "pmp", label_visibility="collapsed")
    with place:
        chart(modules.errors(module, name), "module-errors")


def _show_measurements(module: Module) -> None:
    number = st.column_config.NumberColumn
    columns: dict[str, Any] = {
        "name": "Measurement",
        "used": "Fitted",
        "irradiance": number("Irradiance (W/m²)", format="%.4g"),
        "temperature": number("Temperature (°C)", format="%.3g"),
        **{f"{x}_error": number(f"{x.capitalize()} error (%)", format="%+.2f") for x in FIGURES},
        **{x: number(f"{x.capitalize()} ({POINTS.get(x, 'W')})", format="%.4g") for x in FIGURES},
    }
    st.caption("An error is the model's figure minus the measured one, in percent of the measured one.")
    st.dataframe(module.errors, hide_index=True, column_order=[*columns], column_config=columns)


def _show_parameters(module: Module) -> None:
    show_texts(module_tables.parameter_rows(module), "pv-wide pv-meanings", with_symbols)
    st.caption(f"These are the keywords of pvlib's `calcparams_{module.model}`.")
