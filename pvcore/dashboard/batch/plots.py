"""Any figure or parameter against a label, a condition or time; and any plot at the size of a paper's column."""

from collections.abc import Callable, Mapping
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from pvcore.dashboard.batch.opening import clickable
from pvcore.dashboard.batch.table import CONDITIONS, BatchTable
from pvcore.dashboard.visit import kept, select
from pvcore.drawing import groups
from pvcore.drawing.theme import toolbar
from pvcore.drawing.units import Shown

_WIDTHS = {85: "One column (85 mm)", 175: "Two columns (175 mm)"}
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
    line = st.container(horizontal=True, vertical_alignment="bottom")
    with line:
        name = select(
            "Plot", {k: look.title for k, look in table.quantities.items()}, "batch.quantity", width=210
        )
        against = select("Against", choices or {"group": "Group"}, "batch.against", width=210)
        if devices is not None and 0 < len(devices) < len(rows):
            # One device over time is its sweeps, and many devices are their best ones.
            kinds = [_BEST, _ALL] if len(devices) > 1 else [_ALL, _BEST]
            key = f"batch.points.{len(devices) > 1}"
            if select("Points", {kind: kind for kind in kinds}, key, width=280) == _BEST:
                rows = rows.loc[devices.index]
    look = table.quantities[name]
    if against in numbers:
        draw = partial(groups.scatter, rows, name, look, against, numbers[against])
    else:
        draw = partial(groups.boxes, rows, name, look, "group" if against == "label group" else against)
    with line:
        offer_for_paper({look.symbol: draw})
    clickable(table, draw().update_layout(height=400), "plot")
    st.caption(
        "Click a point for its fit. The efficiency, Voc, Jsc and fill factor are measured; the parameters are fitted, "
        "and left out where the model does not describe the curve."
    )


def offer_for_paper(figures: Mapping[str, Callable[[], go.Figure]]) -> None:
    if st.button("SVG for a paper", icon=":material/article:"):
        _show_for_paper(figures)


@st.dialog("SVG for a paper", width="medium")
def _show_for_paper(figures: Mapping[str, Callable[[], go.Figure]]) -> None:
    row, name = st.container(horizontal=True), next(iter(figures))
    if len(figures) > 1:
        name = (
            row.segmented_control("Plot", list(figures), required=True, **kept("batch.paper", name)) or name
        )
    width = row.segmented_control(
        "Width", list(_WIDTHS), format_func=_WIDTHS.__getitem__, required=True, **kept("batch.width", 85)
    )
    figure = groups.for_paper(figures[name](), width or 85)
    size = {"width": figure.layout.width, "height": figure.layout.height}
    config = toolbar(name.lower().replace(" ", "-"), "svg")
    config |= {"displayModeBar": True, "modeBarButtons": [["toImage"]]}
    config["toImageButtonOptions"] |= size
    st.caption("The camera saves the plot at this size, with editable text of 8 points.")
    st.plotly_chart(figure, key="batch-paper", theme=None, config=config, **size)
