"""A module at a glance: its verdict, curves, figures, efficiency, errors and parameters."""

import re
from functools import partial

import streamlit as st

from pvcore.dashboard.downloads import download_menu
from pvcore.dashboard.frame import chart, kept, panels
from pvcore.dashboard.module.texts import as_list, explained_in, in_words, remarks, rows_table, typeset
from pvcore.dashboard.result import verdict_box
from pvcore.export import module_tables
from pvcore.export.module_files import render_module
from pvcore.module.laws import FIGURES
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
        stem = re.sub(r"[^\w-]+", "-", module.name).strip("-")[:60] or "module"
        files = {
            label: (stem + extension, purpose, partial(render_module, module, extension.lower()))
            for label, (extension, purpose) in _FORMATS.items()
            if label != "PAN" or module.model == "pvsyst"
        }
    download_menu(files, "module")


def show_module(module: Module) -> None:
    status = "warning" if module.warnings else "ok"
    st.html(verdict_box(in_words(module.verdict), status, after=as_list(module.warnings)))
    left, right = panels("module-curves", [3, 2])
    with left:
        varied = st.segmented_control(
            "Curves by",
            ["Irradiance", "Temperature"],
            format_func=lambda name: f"By {name.lower()}",
            required=True,
            label_visibility="collapsed",
            **kept("module.family", "Irradiance"),
        )
        chart(modules.families(module, varied == "Temperature"), "module-curves")
    with right:
        st.html(rows_table(module_tables.stc_rows(module)))
        _show_prediction(module)

    left, right = panels("module-conditions")
    with left:
        chart(modules.efficiency(module), "module-efficiency")
    with right:
        (_show_errors if module.measured else _show_parameters)(module)
    if module.measured:
        with st.expander("Parameters, and every measurement"):
            _show_parameters(module)
            st.dataframe(module.errors.round(4), hide_index=True)
    if module.notes:
        st.html(remarks(module.notes))


def _show_prediction(module: Module) -> None:
    box = st.container(border=True, key="conditions-prediction", gap="xsmall")
    row = box.container(horizontal=True, wrap=False, gap="xsmall")
    light = row.number_input("Irradiance (W/m²)", step=50.0, format="%g", **kept("module.irradiance", 800.0))
    heat = row.number_input(
        "Cell temperature (°C)", step=5.0, format="%g", **kept("module.temperature", 45.0)
    )
    with box, explained_in():
        at = module.predict(light, heat).iloc[0]
        where = typeset(f"at {at.vmp:.4g} V and {at.imp:.4g} A")
        ends = typeset(f"Isc {at.isc:.4g} A, Voc {at.voc:.4g} V")
        st.html(f'<span style="font-size: 1.3rem; font-weight: 600">{at.pmp:.4g} W</span> {where}<br>{ends}')


def _show_errors(module: Module) -> None:
    place = st.container()
    name = st.segmented_control(
        "Error of",
        FIGURES,
        format_func=str.capitalize,
        required=True,
        label_visibility="collapsed",
        **kept("module.error", "pmp"),
    )
    with place:
        chart(modules.errors(module, name or "pmp"), "module-errors")


def _show_parameters(module: Module) -> None:
    rows = [
        {
            f"pvlib's calcparams_{module.model}": row["Parameter"],
            "Value": row["Value"],
            "Meaning": row["Meaning"],
        }
        for row in module_tables.parameter_rows(module)
    ]
    st.html(rows_table(rows, "pv-wide pv-meanings"))
