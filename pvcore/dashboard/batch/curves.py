"""Every curve of a batch with its numbers and its verdict, and the remedies that the diagnostics offer."""

import html
from collections import Counter, defaultdict
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from pvcore.dashboard.batch.grid import show_rows
from pvcore.dashboard.batch.opening import open_row
from pvcore.dashboard.batch.table import CONDITIONS, STATUSES, BatchTable
from pvcore.dashboard.batch.work import Id, Remedy
from pvcore.dashboard.remedies import remedy_label
from pvcore.dashboard.symbols import with_symbols
from pvcore.dashboard.text import literal
from pvcore.dashboard.visit import desk, kept, select_many
from pvcore.drawing.units import Shown, leading
from pvcore.wording import counted

_MOST_FINDINGS = 6


def show_curves(table: BatchTable) -> None:
    rows = _filtered(table)
    _offer_remedies(table, rows)
    figures = leading(rows)
    looks = table.quantities | {name: look for name, look in CONDITIONS.items() if rows[name].count()}
    columns: dict[str, str | Shown] = {"name": "Curve"}
    if table.rows["group"].nunique() > 1:
        columns["group"] = "Group"
    columns |= {name: looks.pop(name) for name in figures if name in looks} | {"status": "Fit"} | looks
    columns |= {name: title for name, title in table.labels.items() if name != "label group"}
    columns |= {"source": "File", "verdict": "Verdict"}
    # A file that could not be read has no curve to be named after.
    named = rows.assign(name=rows["device"])
    show_rows(named, columns, "curves", partial(open_row, table))
    st.caption(
        f"{len(rows):,} of {counted(len(table.rows), 'curve')}. Open one for its fit, or click a header to sort."
    )
    _show_findings(table, rows)


def _filtered(table: BatchTable) -> pd.DataFrame:
    rows, values, counts = table.rows, desk().values, Counter(table.rows["status"])
    statuses = {status: f"{label} {counts[status]:,}" for status, label in STATUSES.items() if counts[status]}
    codes = {
        code: f"{code.replace('_', ' ').capitalize()} ({len(found):,})"
        for code, found in table.findings.items()
    }
    values["batch.statuses"] = [each for each in values.get("batch.statuses") or [] if each in statuses]
    line = st.container(horizontal=True, vertical_alignment="center")
    text = line.text_input(
        "Filter",
        placeholder="Name, label or verdict",
        icon=":material/search:",
        width=230,
        label_visibility="collapsed",
        **kept("batch.words", ""),
    )
    with line:
        look: dict[str, Any] = {
            "placeholder": "Any diagnostic",
            "width": 280,
            "label_visibility": "collapsed",
        }
        chosen = select_many("Diagnostics", codes, "batch.codes", **look)
    picked = line.pills(
        "Status",
        list(statuses),
        format_func=statuses.__getitem__,
        selection_mode="multi",
        label_visibility="collapsed",
        **kept("batch.statuses"),
    )
    if chosen:
        rows = rows.loc[sorted({place for code in chosen for place in table.findings[code]})]
    if picked:
        rows = rows[rows["status"].isin(picked)]
    if text:
        words = rows["name"].str.cat(rows[["source", "verdict", *table.labels]], " ", "")
        rows = rows[words.str.contains(text.strip(), case=False, regex=False)]
    return rows


def _offer_remedies(table: BatchTable, rows: pd.DataFrame) -> None:
    """A button for each kind of remedy among the ``rows``. Each curve gets its own remedy of that kind."""
    offers: dict[str, dict[Id, Any]] = defaultdict(dict)
    listed, chosen = set(rows.index), desk().values["batch.codes"]
    for code in chosen or table.findings:
        for place, diagnostic in table.findings[code].items():
            if diagnostic.remedy and place in listed:
                offers[_kind(diagnostic.remedy)].setdefault(table.ids[place], dict(diagnostic.remedy))
    applied = table.run.request.remedies
    if not offers and not applied:
        return
    line = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    for kind, keywords in offers.items():
        remedy = Remedy(f"{kind} ({counted(len(keywords), 'curve')})", keywords)
        line.button(literal(remedy.label), icon=":material/healing:", on_click=_apply, args=(remedy,))
    if applied:
        words = literal(f"Undo: {applied[-1].label}")
        line.button(words, icon=":material/undo:", type="tertiary", on_click=_undo, args=(applied[-1],))


def _kind(remedy: Any) -> str:
    """What a remedy does, without the numbers that are one curve's."""
    general = {"voltage_range": "Limit the voltage range", "bounds": "Widen the bounds"}
    return next((words for name, words in general.items() if name in remedy), None) or remedy_label(remedy)


def _apply(remedy: Remedy) -> None:
    values = desk().values
    values["batch.remedies"] = [*values.get("batch.remedies", []), remedy]


def _undo(remedy: Remedy) -> None:
    values = desk().values
    values["batch.remedies"] = [each for each in values["batch.remedies"] if each != remedy]


def _show_findings(table: BatchTable, rows: pd.DataFrame) -> None:
    """The table cuts a verdict off before its advice."""
    boxes, listed = [], set(rows.index)
    for found in table.findings.values():
        if places := [place for place, each in found.items() if place in listed and each.severity != "note"]:
            first, name = found[places[0]], table.rows["device"][places[0]]
            which = f"{counted(len(places), 'curve')}{', such as' if places[1:] else ','} {name}"
            words = f"<b>{html.escape(which)}.</b> {with_symbols(first.message)}"
            boxes.append((-len(places), f'<div class="pv-verdict pv-{first.severity}"><p>{words}</p></div>'))
    if commonest := "".join(box for _, box in sorted(boxes)[:_MOST_FINDINGS]):
        st.html(f'<div class="pv-findings">{commonest}</div>')
