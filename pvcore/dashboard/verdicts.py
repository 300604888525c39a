"""The coloured box in which every page gives its verdict."""

import html
import re
from collections.abc import Iterable

import streamlit as st

from pvcore.dashboard.symbols import with_symbols
from pvcore.diagnostics import Diagnostic, doubts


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
    lead = re.match(r"[A-Za-z ]{1,28}[:,.]", sentence)
    if status == "failed":  # an error quotes the visitor's own names, which are no symbols
        words = html.escape(sentence)
    elif lead:
        words = f"<b>{lead[0]}</b>{with_symbols(sentence[lead.end() :], model)}"
    else:
        words = with_symbols(sentence, model)
    role = "alert" if status == "failed" else "status"
    return f'<div class="pv-verdict pv-{status}" role="{role}"><p>{words}</p>{after}</div>'


def listed(messages: Iterable[str], model: str = "") -> str:
    """An HTML list of ``messages``, or nothing."""
    items = "".join(f"<li>{with_symbols(message, model)}</li>" for message in messages)
    return items and f"<ul>{items}</ul>"
