"""Any figure or parameter against a label, a condition or time."""

import streamlit as st

from pvcore.dashboard.batch.opening import CLICK_HINT, clickable
from pvcore.dashboard.batch.table import CONDITIONS, BatchTable
from pvcore.dashboard.visit import select
from pvcore.drawing import groups
from pvcore.drawing.units import Shown

_BEST, _ALL = "Best sweep of each working device", "All sweeps"


def show_plot(table: BatchTable) -> None:
    if not table.quantities:
        st.info("No curve has a figure or a parameter to plot: see why under Curves.", icon=":material/info:")
        return
    rows, devices = table.rows, table.devices
    numbers = {"time": Shown("Time")} | CONDITIONS | {"order": Shown("Order in the batch")} | table.quantities
    numbers = {name: look for name, look in numbers.items() if name in rows and rows[name].nunique() > 1}
    labels = {name: title for name, title in table.labels.items() if name != "label time"}
    # What varies stands first, and so is the first choice.
    varying = {name: title for name, title in labels.items() if rows[name].nunique() > 1}
    choices = varying | {name: look.title for name, look in numbers.items()} | labels
    with st.container(horizontal=True):
        name = select(
            "Plot", {k: look.title for k, look in table.quantities.items()}, "batch.quantity", width=210
        )
        against = select("Against", choices or {"group": "Group"}, "batch.against", width=210)
        if devices is not None and 0 < len(devices) < len(rows):
            # One device over time is its sweeps, and many devices are their best ones.
            kinds = [_BEST, _ALL] if len(devices) > 1 else [_ALL, _BEST]
            key = f"batch.points.{len(devices) > 1}"
            if select("Points", kinds, key, width=280) == _BEST:
                rows = rows.loc[devices.index]
    look = table.quantities[name]
    if against in numbers:
        figure = groups.scatter(rows, name, look, against, numbers[against])
    else:
        figure = groups.boxes(rows, name, look, "group" if against == "label group" else against)
    clickable(table, figure.update_layout(height=420), "plot")
    st.caption(
        f"{CLICK_HINT} The efficiency, Voc, Jsc and fill factor are measured. The parameters and the losses are "
        "fitted, and left out where the model does not describe the curve."
    )
