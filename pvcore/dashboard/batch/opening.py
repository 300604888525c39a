"""A click on a curve, a point or a row's button opens its fit in a dialog."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from pvcore.dashboard.batch.table import BatchTable
from pvcore.dashboard.fit.sources import open_on_fit_page
from pvcore.dashboard.frame import chart
from pvcore.dashboard.result import show_fit
from pvcore.dashboard.text import show_error
from pvcore.dashboard.visit import desk
from pvcore.drawing.curves import measured
from pvcore.export.summary import failure_line
from pvcore.fitting.result import Failure, Fit

CLICK_HINT = "Click a curve or a point for its fit. A plot's toolbar saves it as SVG for a paper."


def open_row(table: BatchTable, place: int) -> None:
    desk().values["batch.opened"] = table.ids[place]


def clickable(table: BatchTable, figure: go.Figure, name: str) -> None:
    """Draw a ``figure`` whose points carry the places of their rows."""
    # A chart forgets its selection only with a new key, so each closed dialog makes one.
    key = f"batch-{name}-{desk().values.get('batch.closed', 0)}"

    def opened() -> None:
        for point in st.session_state[key].selection.points:
            if "customdata" in point:
                open_row(table, int(np.ravel(point["customdata"])[0]))

    chart(figure.update_layout(hovermode="closest"), key, name, on_select=opened, selection_mode="points")


def show_opened(table: BatchTable) -> None:
    if (id := desk().values.get("batch.opened")) in table.ids:
        _show_result(table.results[table.ids.index(id)])


def _close() -> None:
    values = desk().values
    values["batch.opened"], values["batch.closed"] = None, values.get("batch.closed", 0) + 1


@st.dialog("One curve of the batch", width="large", on_dismiss=_close)
def _show_result(result: Fit | Failure) -> None:
    if isinstance(result, Fit):
        show_fit(result, "row")
        if st.button("Open on the Fit page", icon=":material/arrow_forward:"):
            _close()
            open_on_fit_page(result)
        return
    show_error(failure_line(result))
    if result.curve:
        chart(measured(result.curve), "row-points")
