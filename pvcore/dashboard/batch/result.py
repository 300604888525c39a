"""The views of a finished batch, and the buttons that all of them share."""

from functools import partial
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.dashboard.batch.curves import show_curves
from pvcore.dashboard.batch.labels import edit_labels
from pvcore.dashboard.batch.opening import show_opened
from pvcore.dashboard.batch.plots import show_plot
from pvcore.dashboard.batch.site import SITE_VIEW, show_site
from pvcore.dashboard.batch.summary import show_summary
from pvcore.dashboard.batch.table import BatchTable
from pvcore.dashboard.downloads import download_menu
from pvcore.dashboard.frame import heading, script_of
from pvcore.dashboard.visit import desk, switch
from pvcore.export.files import render

_VIEWS = {"Summary": show_summary, "Plot": show_plot, "Curves": show_curves, "Labels": edit_labels}
_MODULE_HELP = "If these curves are of one module: model it for any irradiance and temperature."


def open_bar() -> tuple[str, DeltaGenerator]:
    """The page's first line. Returns the view that is chosen there, and the place for the buttons."""
    st.html(Path(__file__).with_name("style.css"))
    bar, buttons = heading("Batch")
    with bar:
        view = switch("View", [*_VIEWS, SITE_VIEW], "batch.view", label_visibility="collapsed", wrap=True)
    return view, buttons


def show_batch(table: BatchTable, view: str, buttons: DeltaGenerator) -> None:
    if view == SITE_VIEW:  # it has downloads of its own
        show_site(table, buttons)
        return
    with buttons:
        # A module's model needs curves in different light.
        irradiance = table.rows["irradiance"]
        if irradiance.max() > 1.2 * irradiance[irradiance > 0].min() and st.button(
            "Module model", icon=":material/solar_power:", help=_MODULE_HELP
        ):
            desk().values["module.source"] = "Batch"
            st.switch_page(script_of("Module"))
        _offer_files(table)
    _VIEWS[view](table)
    show_opened(table)


def _offer_files(table: BatchTable) -> None:
    fits, summary = table.results, table.summary
    leading, sheets = summary or fits, "Groups, devices, every fit and the points" if summary else "Every fit"
    offered = {
        "Excel": (leading, "batch.xlsx", sheets),
        "Report": (leading, "batch.html", "One HTML file that opens offline"),
        "Devices": (summary, "batch-devices.csv", "CSV with a row for each device"),
        "CSV": (fits, "batch-fits.csv", "A row for each curve"),
        "JSON": (fits, "batch-fits.json", "Every fit; opens again here and in Python"),
        "SPICE": (fits, "batch.cir", "A subcircuit for each curve"),
        "pvlib": (fits, "batch.py", "Keywords for pvlib's single diode"),
    }
    mark = "partial-" * table.run.partial
    files = {
        label: (mark + name, purpose, partial(render, result, name[name.index(".") :]))
        for label, (result, name, purpose) in offered.items()
        if result
    }
    download_menu(files, "batch")
