"""A sortable table of the batch, in which each row has a button that opens its fit."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from pvcore.dashboard.batch.table import STATUSES
from pvcore.drawing.units import Shown
from pvcore.export.tables import inert

ROW_HEIGHT = 30
_ROWS_IN_VIEW = 12
_WIDEST = 260
_COLOURS = ["green", "orange", "red", "gray"]


def height_of(rows: pd.DataFrame) -> int:
    return ROW_HEIGHT * min(max(len(rows), 1), _ROWS_IN_VIEW) + 38


def show_rows(
    rows: pd.DataFrame, columns: Mapping[str, str | Shown], name: str, on_click: Callable[[int], None]
) -> None:
    """Show the ``columns``, each a text's title or a number's look. ``on_click`` gets an opened row's index."""
    # The same rows keep their key, and so their sorting and scrolling while a fit is opened.
    key = f"batch-{name}-{hash(tuple(rows.index))}"

    def clicked() -> None:
        on_click(int(rows.index[st.session_state[f"{key}-open"].row]))

    # A selected cell will not do: as a dialog closes, the focus can return to an earlier cell, and select that.
    button = st.column_config.ButtonColumn("", width=76, pinned=True, on_click=clicked, key=f"{key}-open")
    cells: dict[str, Any] = {"open": "Open"}
    config: dict[str, Any] = {"open": button}
    for column, look in columns.items():
        if isinstance(look, Shown):
            cells[column] = rows[column] * look.factor
            config[column] = st.column_config.NumberColumn(look.title, format=_format(cells[column], look))
        elif column == "status":
            cells[column] = [[STATUSES[status]] for status in rows[column]]
            config[column] = st.column_config.MultiselectColumn(
                look, options=STATUSES.values(), color=_COLOURS, width=85
            )
        else:  # the table has a CSV download and a copy of its own, which go to spreadsheets
            cells[column] = rows[column].astype(object).fillna("").map(inert)
            config[column] = st.column_config.TextColumn(inert(look), width=_width(cells[column], look))
    st.dataframe(
        pd.DataFrame(cells, rows.index),
        key=key,
        height=height_of(rows),
        row_height=ROW_HEIGHT,
        hide_index=True,
        column_config=config,
        placeholder="",
    )


def _width(texts: pd.Series, title: str) -> int:
    """In pixels: the grid would size a column by a sample of its rows, and cut rare long texts."""
    return min(22 + round(6.7 * max(len(str(text)) for text in [title, *texts])), _WIDEST)


def _format(values: pd.Series, look: Shown) -> str:
    """The same decimals down a column, which are those of its typical value."""
    typical = look._replace(factor=1).text(values[values != 0].abs().median())
    return "%.2e" if "e" in typical else f"%.{len(typical.partition('.')[2])}f"
