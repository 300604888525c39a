"""The view of a batch against its nameplate: which strings fail, and why."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pvcore.analysis.site import Entry, RatedSite, rate
from pvcore.dashboard.batch.grid import ROW_HEIGHT, height_of
from pvcore.dashboard.batch.site_module import choose_module, edit_datasheet
from pvcore.dashboard.batch.table import BatchTable
from pvcore.dashboard.downloads import download_menu, files_of
from pvcore.dashboard.frame import chart, panels
from pvcore.dashboard.numbers import number_box
from pvcore.dashboard.text import literal
from pvcore.dashboard.verdicts import explained_in, listed, verdict_box
from pvcore.dashboard.visit import desk, kept
from pvcore.diagnostics import doubts, warning
from pvcore.drawing.curves import measured
from pvcore.drawing.theme import label
from pvcore.export import site_tables
from pvcore.export.files import render
from pvcore.export.tables import inert
from pvcore.module.rating import OUTCOMES, Limits
from pvcore.module.result import Module
from pvcore.plots.modules import against

SITE_VIEW = "Against nameplate"
_FILES = {
    "Report": (".html", "For the client; prints on A4"),
    "Excel": (".xlsx", "A row for each curve, and the method"),
    "CSV": (".csv", "A row for each curve"),
}
_COLOURS = {"fail": "red", "retest": "orange", "pass": "green"}
_LIMITS = {
    "tolerance": "How far below the nameplate a curve still passes.",
    "uncertainty": "How much further below it a curve must be to fail. Between the two it needs a retest.",
}
_FIRST_COLUMNS = ("Curve", "Outcome", "Of nameplate (%)", "Finding", "Power at STC (W)", "Of peers (%)")
_PLOT_HEIGHT = 300


def show_site(table: BatchTable, buttons: DeltaGenerator) -> None:
    """``buttons`` is the place for the downloads."""
    row = st.container(horizontal=True, vertical_alignment="bottom", gap="small")
    with row:
        make = choose_module(table)
    module, place = (None, st.container()) if make else edit_datasheet(table, row)
    # What belongs to one site must not carry over from the sample to the visitor's files.
    own = f"site.{desk().values.get('batch.source')}"
    with row:
        settings = {
            "modules": number_box(
                "Modules per string", f"{own}.modules", whole=True, low=1, placeholder="infer", width=120
            )
        }
        for name, purpose in _LIMITS.items():
            settings[name] = number_box(
                f"{name.capitalize()} (%)",
                f"site.{name}",
                getattr(Limits, name),
                low=0,
                high=49,
                help=purpose,
                width=130,
            )
        site = st.text_input("Site", placeholder="its name", width=160, **kept(f"{own}.name", ""))
    rated = None
    with place, explained_in():
        if module := make() if make else module:
            rated = replace(_rated(table, module, settings), site=site)
            _show_rated(rated)
    stem = "partial-site" if table.run.partial else "site"
    with buttons:
        download_menu(files_of(stem, _FILES, partial(render, rated)) if rated else {}, "site")


def _rated(table: BatchTable, module: Module, settings: dict[str, Any]) -> RatedSite:
    """The latest rating is kept, since the script runs again at every click."""
    request = table, module.parameters, module.name, module.warnings, settings
    earlier, rated = desk().results.get("site.rated", (None, None))
    if earlier != request:
        with st.spinner("Rating"):
            rated = rate(table.results, module, **settings)
        if table.run.partial:
            stopped = warning("partial", "The batch was stopped, so curves are missing: run it to the end.")
            rated = replace(rated, diagnostics=[stopped, *rated.diagnostics])
        desk().results["site.rated"] = request, rated
    return rated


def _show_rated(rated: RatedSite) -> None:
    line = st.container(horizontal=True, vertical_alignment="center")
    counts = (
        f":{_COLOURS[name] if count else 'gray'}-background[**{count:,}** {OUTCOMES[name][count != 1]}]"
        for name, count in rated.counts.items()
    )
    line.markdown(f"##### {'&ensp;'.join(counts)}", width="content")
    lengths = sorted({each.rating.modules for each in rated.entries if each.rating})
    strings = f"{' or '.join(map(str, lengths))} \N{MULTIPLICATION SIGN} " * (lengths not in ([], [1]))
    name = f" ({rated.module.name})" * bool(rated.module.name)
    line.caption(literal(f"against {strings}{rated.module.stc['pmp']:.4g} W{name}"))
    for text in rated.warnings:
        st.html(verdict_box(text, "warning"))
    left, right = panels("site", [11, 9])
    with left:
        entry = _pick(rated)
    with right:
        _show_entry(entry)
    if any(each.rating for each in rated.entries):
        _show_overview(rated)
    method = site_tables.basis(rated)["Method"]
    st.caption(literal(" ".join([*rated.notes, method, site_tables.NO_CERTIFICATE])))


def _pick(rated: RatedSite) -> Entry:
    """Show the ranking, and return the curve that was clicked, or else the first."""
    ranked = rated.ranked
    rows = pd.DataFrame(site_tables.entry_rows(rated, ranked))
    config: dict[str, Any] = {}
    for name in rows:
        if name in site_tables.NUMBERS:
            places = len(rows[name].max().partition(".")[2])
            rows[name] = pd.to_numeric(rows[name])
            config[name] = st.column_config.NumberColumn(format=f"%.{places}f")
        else:  # the table has a CSV download and a copy of its own, which go to spreadsheets
            rows[name] = rows[name].map(inert)
    rows["Outcome"] = [[outcome] for outcome in rows["Outcome"]]
    config["Outcome"] = st.column_config.MultiselectColumn(
        options=map(str.capitalize, _COLOURS), color=[*_COLOURS.values()], width=80
    )
    picked = st.dataframe(
        rows,
        key=f"site-ranking-{hash(tuple(id(each.result) for each in ranked))}",  # a new order starts at its top
        height=height_of(rows),
        row_height=ROW_HEIGHT,
        hide_index=True,
        column_order=[name for name in dict.fromkeys([*_FIRST_COLUMNS, *rows]) if name in rows],
        column_config=config,
        on_select="rerun",
        selection_mode="single-cell",
        placeholder="",
    ).selection
    st.caption("The failures come first. Click a row for its curve.")
    return ranked[picked.cells[0][0] if picked.cells else 0]


def _show_entry(entry: Entry) -> None:
    title, curve = label(site_tables.title_in_full(entry)), entry.result.curve
    if curve and entry.rating:
        plot = against(title, curve, "Expected", entry.rating.expected_curve())
        chart(plot.update_layout(height=_PLOT_HEIGHT), "site-curve")
    elif curve:
        chart(measured(curve, title=title).update_layout(height=_PLOT_HEIGHT), "site-curve")
    more = listed(each.message for each in doubts(entry.diagnostics)[1:])
    st.html(verdict_box(entry.verdict, site_tables.STATUSES[entry.outcome], after=more))


def _show_overview(rated: RatedSite) -> None:
    over_time = False
    if len({each.time for each in rated.entries if each.rating and each.time}) > 1:
        over_time = st.toggle("Against time", **kept(f"site.over_time.{rated.is_history}", rated.is_history))
    chart(rated.plot(over_time), "site-overview")
