"""What every page has around it, and the pieces that it is laid out with."""

import html
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.dashboard.streamlit_fixes import fix_streamlit
from pvcore.dashboard.symbols import with_symbols
from pvcore.dashboard.uploads import show_files, take_uploads
from pvcore.dashboard.visit import join, note_work, say_if_lost
from pvcore.drawing.theme import BLUE, ORANGE, toolbar
from pvcore.locations import APP

_PAGES = ("Fit", "Batch", "Module", "Compare", "Learn")

_MARK = f'<path d="M2 8h12c9 0 11 4 14 19" fill="none" stroke="{ORANGE}" stroke-width="3.5" stroke-linecap="round"/>'
# Streamlit fetches a Material icon from Google to use it as a favicon, also a page's own: so the pages have none.
_FAVICON = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32">{_MARK}</svg>'
_LOGO = f"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 132 32" width="132" height="32">{_MARK}
<text x="36" y="24" font-family="sans-serif" font-size="23" font-weight="700" fill="{BLUE}">pvcore</text></svg>"""


def script_of(title: str) -> Path:
    return APP.parent / "pages" / f"{title.lower()}.py"


def navigation() -> st.Page:
    """Draw the bar of pages, and return the one that the visitor asked for."""
    st.session_state["has_navigation"] = True
    pages = [st.Page(script_of(title), title=title, default=title == "Fit") for title in _PAGES]
    return st.navigation(pages, position="top")


def open_page(title: str) -> None:
    """Call first on every page: a new server may run one without ``app.py``."""
    fix_streamlit()
    if "has_navigation" not in st.session_state:
        navigation()  # from now on, the server runs app.py
        st.rerun()
    st.set_page_config(f"{title} · pvcore", _FAVICON, "wide", initial_sidebar_state=300)
    st.html(Path(__file__).with_name("style.css"))
    st.logo(_LOGO, size="large")
    join()
    with st.container(key="workspace-messages"):
        say_if_lost()
        take_uploads()
    note_work()
    show_files()


def panels(key: str, widths: int | list[float] = 2) -> list[DeltaGenerator]:
    """Columns that stack when they would be too narrow for a plot."""
    return st.container(key=f"panels-{key}").columns(widths, gap="medium")


def two_in_a_row(count: int) -> list[DeltaGenerator]:
    """The places for so many boxes."""
    grid = st.container(gap="xsmall")
    rows = [grid.container(horizontal=True, wrap=False, gap="xsmall") for _ in range(0, count, 2)]
    return [rows[place // 2] for place in range(count)]


def chart(figure: go.Figure, key: str, name: str = "", **options: Any) -> Any:
    """Draw ``figure``. Its toolbar saves it under that ``name``: as a PNG, or through paper.js as an SVG."""
    return st.plotly_chart(figure, key=key, config=toolbar(name or key, "png"), **options)


def charts(key: str, figures: Mapping[str, go.Figure]) -> None:
    """Draw ``figures``, which are by their keys, side by side."""
    for place, (name, figure) in zip(panels(key, len(figures)), figures.items(), strict=True):
        with place:
            chart(figure, name)


def table(header: Iterable[str], rows: Iterable[Iterable[str]], style: str = "") -> str:
    """An HTML table of cells that are HTML already, for symbols with subscripts. Users' text must be escaped."""
    head = "".join(f"<th>{cell}</th>" for cell in header)
    body = "".join(
        f'<tr><th scope="row">{first}</th>{"".join(f"<td>{cell}</td>" for cell in cells)}</tr>'
        for first, *cells in rows
    )
    return f'<div class="pv-scroll"><table class="pv-table {style}"><thead>{head}</thead>{body}</table></div>'


def show_texts(
    rows: Sequence[Mapping[str, str]], style: str = "pv-wide", cell: Callable[[str], str] = html.escape
) -> None:
    """A table of texts by their columns' titles, unless there are no ``rows``. ``cell`` makes HTML of a text."""
    if rows:
        st.html(table(map(with_symbols, rows[0]), [map(cell, row.values()) for row in rows], style))


def heading(title: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    """The page's first line. Returns the places beside its title: for its views or a caption, and for its buttons."""
    row = st.container(horizontal=True, vertical_alignment="center", key="heading")
    row.title(title, anchor=False, width="content")
    middle = row.container(horizontal=True, vertical_alignment="center", key="heading-middle")
    return middle, row.container(horizontal=True, width="content", vertical_alignment="center", gap="xsmall")
