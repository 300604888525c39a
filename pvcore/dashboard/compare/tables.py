"""The page's tables of figures."""

import html

import streamlit as st

from pvcore.dashboard.frame import table
from pvcore.dashboard.text import literal
from pvcore.drawing.curves import pretty
from pvcore.export.markup import Table

_GREEN, _BLUE, _ORANGE, _RED = "0 158 115", "31 133 196", "230 159 0", "213 74 40"
_HUES = {
    **dict.fromkeys(["agrees", "not told apart", "not told apart, by the best run", "confirmed"], _GREEN),
    **dict.fromkeys(["better", "possible"], _BLUE),
    **dict.fromkeys(["unreliable", "mismatch"], _ORANGE),
    **dict.fromkeys(["worse", "impossible"], _RED),
}
_WORDS = {"Problem": "0"} | dict.fromkeys(
    ["Verdict", "Outcome", "Remark"], "0.6rem"
)  # after figures: some room


def show_table(shown: Table) -> None:
    """Under its title, as text. Words stand to the left and figures to the right, and a verdict has a colour."""
    header = [_cell(name, name) for name in shown.rows[0]]
    rows = [[_cell(name, text) for name, text in row.items()] for row in shown.rows]
    with st.container(gap=None):
        st.markdown(f"**{literal(pretty(shown.title))}**")
        st.html(table(header, rows))


def _cell(column: str, text: str) -> str:
    cell = html.escape(text)
    if column in ("Verdict", "Outcome") and text in _HUES:
        look = f"background: rgb({_HUES[text]} / 0.22); padding: 0 0.4rem; border-radius: 0.3rem"
        cell = f'<span style="{look}">{cell}</span>'
    return (
        f'<div style="text-align: left; padding-left: {_WORDS[column]}">{cell}</div>'
        if column in _WORDS
        else cell
    )
