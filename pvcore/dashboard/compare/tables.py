"""The page's tables of figures."""

import html
from collections.abc import Sequence

import streamlit as st

from pvcore.dashboard.frame import table
from pvcore.dashboard.text import literal
from pvcore.export.markup import Table

_GREEN, _BLUE, _ORANGE, _RED = "0 158 115", "31 133 196", "230 159 0", "213 74 40"
_HUES = {
    **dict.fromkeys(["agrees", "confirmed"], _GREEN),
    **dict.fromkeys(["better", "possible"], _BLUE),
    **dict.fromkeys(["unreliable", "mismatch"], _ORANGE),
    **dict.fromkeys(["worse", "impossible"], _RED),
}
_JUDGED = ("Verdict", "Outcome")
# The columns of words, with the room that they need after a column of figures.
_WORDS = {"Problem": "0"} | dict.fromkeys([*_JUDGED, "Remark"], "0.6rem")


def show_table(shown: Table, codes: Sequence[str] = ()) -> None:
    """Under its title, as text, with words to the left and figures to the right.

    ``codes`` gives each row's verdict its colour.
    """
    header = [_cell(name, name, "") for name in shown.rows[0]]
    rows = [
        [_cell(name, text, codes[place] if codes else "") for name, text in row.items()]
        for place, row in enumerate(shown.rows)
    ]
    with st.container(gap=None):
        st.markdown(f"**{literal(shown.title.replace('/cm2', '/cm²'))}**")
        st.html(table(header, rows))


def _cell(column: str, text: str, code: str) -> str:
    cell = html.escape(text)
    if column in _JUDGED and code in _HUES:
        look = f"background: rgb({_HUES[code]} / 0.22); padding: 0 0.4rem; border-radius: 0.3rem"
        cell = f'<span style="{look}">{cell}</span>'
    if column in _WORDS:
        return f'<div style="text-align: left; padding-left: {_WORDS[column]}">{cell}</div>'
    return cell
