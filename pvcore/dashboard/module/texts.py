"""Rows and messages as HTML, with symbols in place of keywords."""

import html
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.dashboard.frame import table
from pvcore.dashboard.symbols import with_symbols
from pvcore.dashboard.verdicts import show_verdict, verdict_box
from pvcore.diagnostics import Diagnostic
from pvcore.errors import InputError
from pvcore.export.module_tables import Rows
from pvcore.module.laws import FIGURES

# The keywords of messages, as the boxes on the page name them.
_WORDS = {
    "alpha_isc": "α of Isc",
    "beta_voc": "β of Voc",
    "gamma_pmp": "γ of Pmp",
    "low_light": "low light",
    "W/m2": "W/m²",
    "pvsyst": "PVsyst",
    "desoto": "De Soto",
    **{name: name.capitalize() for name in FIGURES},
}
_KEYWORD = re.compile(rf"(?<![\w.'])({'|'.join(_WORDS)})\b")


def in_words(sentence: str) -> str:
    text = _KEYWORD.sub(lambda found: _WORDS[found[0]], sentence)
    text = re.sub(r"(?<=\d) C\b", "\N{NO-BREAK SPACE}°C", text)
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


def stem_of(name: str, otherwise: str) -> str:
    """``name`` as part of a download's name."""
    return re.sub(r"[^\w-]+", "-", name).strip("-")[:60] or otherwise


def rows_table(rows: Rows, style: str = "") -> str:
    return table(map(html.escape, rows[0]), [map(typeset, row.values()) for row in rows], style)


def show_findings(verdict: str, diagnostics: Iterable[Diagnostic]) -> None:
    """The pages' one verdict box, in this page's words."""
    show_verdict(in_words(verdict), [replace(each, message=in_words(each.message)) for each in diagnostics])
