"""Rows and remarks as HTML, with symbols in place of keywords."""

import html
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.dashboard.frame import table
from pvcore.dashboard.result import verdict_box
from pvcore.dashboard.symbols import with_symbols
from pvcore.errors import InputError
from pvcore.export.module_tables import Rows

# The keywords of messages, as the boxes on the page name them.
_WORDS = {
    "alpha_isc": "α of Isc",
    "beta_voc": "β of Voc",
    "gamma_pmp": "γ of Pmp",
    "low_light": "low light",
    "W/m2": "W/m²",
    "pvsyst": "PVsyst",
    "desoto": "De Soto",
    **{name: name.capitalize() for name in ("isc", "voc", "imp", "vmp")},
}
_KEYWORD = re.compile(rf"(?<![\w.])({'|'.join(_WORDS)})\b")


def in_words(sentence: str) -> str:
    text = _KEYWORD.sub(lambda found: _WORDS[found[0]], sentence)
    return re.sub(r"(?<=\d) (?=[%AVW](?![a-z]))|(?<=[αβγ]) ", "\N{NO-BREAK SPACE}", text)


def typeset(sentence: str) -> str:
    return with_symbols(in_words(sentence)).replace("cm2", "cm²")


@contextmanager
def explained_in(place: DeltaGenerator | None = None) -> Iterator[None]:
    """Show bad input as a message in the page's words, and go on after the block."""
    try:
        yield
    except InputError as error:
        (place or st).html(verdict_box(in_words(str(error)), "failed"))


def rows_table(rows: Rows, style: str = "") -> str:
    return table(map(html.escape, rows[0]), [map(typeset, row.values()) for row in rows], style)


def as_list(warnings: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{typeset(warning)}</li>' for warning in warnings)}</ul>" * bool(warnings)


def remarks(notes: Sequence[str], warnings: Sequence[str] = ()) -> str:
    boxes = "".join(f'<div class="pv-verdict pv-warning"><p>{typeset(text)}</p></div>' for text in warnings)
    small = f'<small style="opacity: 0.72">{"<br>".join(map(typeset, notes))}</small>'
    return f'<div style="display: grid; gap: 0.4rem">{boxes}{small}</div>'
