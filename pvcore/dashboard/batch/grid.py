"""A sortable table of the batch, in which a row can be clicked."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from pvcore.dashboard.batch.opening import fresh_key
from pvcore.dashboard.batch.table import STATUSES
from pvcore.drawing.units import Shown
from pvcore.export.tables import inert

ROW_HEIGHT = 30
_ROWS_IN_VIEW = 12
_COLOURS = ["green", "orange", "red", "gray"]


def height_of(rows: pd.DataFrame) -> int:
    return ROW_HEIGHT * min(max(len(rows), 1), _ROWS_IN_VIEW) + 38


def pick_row(rows: pd.DataFrame, columns: Mapping[str, str | Shown], name: str) -> int | None:
    """Show the ``columns``, each a text's title or a number's look. Returns the index of the row that was clicked."""
    cells: dict[str, Any] = {}
    config: dict[str, Any] = {}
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
            config[column] = st.column_config.TextColumn(inert(look))
    picked = st.dataframe(
        pd.DataFrame(cells, rows.index),
        key=fresh_key(f"{name}-{hash(tuple(rows.index))}"),  # a new table starts with no row chosen
        height=height_of(rows),
        row_height=ROW_HEIGHT,
        hide_index=True,
        column_config=config,
        on_select="rerun",
        selection_mode="single-cell",
        placeholder="",
    ).selection
    return int(rows.index[picked.cells[0][0]]) if picked.cells else None


def _format(values: pd.Series, look: Shown) -> str:
    """The same decimals down a column, which are those of its typical value."""
    typical = look._replace(factor=1).text(values[values != 0].abs().median())
    return "%.2e" if "e" in typical else f"%.{len(typical.partition('.')[2])}f"
