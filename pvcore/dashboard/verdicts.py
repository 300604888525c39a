"""The coloured box in which every page gives its verdict."""

import html
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.dashboard.symbols import in_words, with_symbols
from pvcore.diagnostics import Diagnostic, doubts
from pvcore.errors import InputError

_OPENING = re.compile(r"^[A-Za-z ]{1,28}[:,.]")  # such as "Good fit:", which is set in bold


class Incomplete(Exception):
    """Nothing is wrong, but the visitor has more to give."""


@contextmanager
def explained_in(place: DeltaGenerator | None = None) -> Iterator[None]:
    """Show bad or `Incomplete` input in a verdict's box, and go on after the block."""
    try:
        yield
    except Incomplete as waiting:
        (place or st).html(verdict_box(str(waiting), "waiting"))
    except InputError as error:
        (place or st).html(verdict_box(in_words(str(error)), "failed"))


def show_verdict(sentence: str, diagnostics: Iterable[Diagnostic] = (), model: str = "") -> None:
    """A result's verdict, in the colour of its weightiest diagnostic, with all further warnings listed below it."""
    found = doubts(diagnostics)
    st.html(
        verdict_box(sentence, status_among(found), model, listed((each.message for each in found[1:]), model))
    )


def status_among(diagnostics: Iterable[Diagnostic]) -> str:
    severities = {each.severity for each in diagnostics}
    return next((severity for severity in ("suspect", "warning") if severity in severities), "ok")


def verdict_box(sentence: str, status: str, model: str = "", after: str = "") -> str:
    """The box as HTML. ``status`` is ok, warning, suspect, failed or waiting, and ``after`` is HTML too."""
    if status == "failed":  # an error quotes the visitor's own names, which are no symbols
        role, words = "alert", html.escape(sentence)
    else:
        role, words = "status", _OPENING.sub(r"<b>\g<0></b>", with_symbols(sentence, model))
    return f'<div class="pv-verdict pv-{status}" role="{role}"><p>{words}</p>{after}</div>'


def listed(messages: Iterable[str], model: str = "") -> str:
    """An HTML list of ``messages``, or nothing."""
    items = "".join(f"<li>{with_symbols(message, model)}</li>" for message in messages)
    return items and f"<ul>{items}</ul>"
