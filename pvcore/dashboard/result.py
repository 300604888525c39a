"""A fit at a glance: its verdict, parameters, figures and errors, as small HTML tables."""

import html
import re
from collections.abc import Mapping, Sequence

import streamlit as st

from pvcore.curves import Curve
from pvcore.curves.figures import efficiency_of
from pvcore.dashboard.details import show_details
from pvcore.dashboard.downloads import offer_fit
from pvcore.dashboard.frame import chart, panels, table
from pvcore.dashboard.losses import show_losses
from pvcore.dashboard.symbols import findings, html_symbol, with_symbols
from pvcore.dashboard.text import literal
from pvcore.dashboard.verdicts import listed, verdict_box
from pvcore.diagnostics import Diagnosed
from pvcore.diode import spec_of
from pvcore.drawing.curves import pretty
from pvcore.export import summary
from pvcore.export.quantities import quantity
from pvcore.fitting.fields import status_of
from pvcore.fitting.result import Fit
from pvcore.wording import counted

_INTERVAL = "95 % interval"
_UNKNOWN = "–"
_ERROR_HELP = {
    "RMSE, current": "Of the exact model current minus the measured one.",
    "RMSE, residual": "Of the equation with the measured current put into it: the RMSE of the DE literature.",
    "RMSE, log": "Of log-like scaled currents: about the relative error.",
}


def show_fit(fit: Fit, key: str) -> None:
    """One finished fit in full, for a page that has no plots of its own for it."""
    row = st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute")
    row.markdown(f"**{'Stopped' if fit.stopped else 'Result'}: {literal(fit.name or fit.source)}**")
    with row:
        offer_fit(fit, key)
    plot, words = panels(f"{key}-fit", [3, 2])
    with plot:
        chart(fit.plot().update_layout(title_text="Measured and fitted"), f"{key}-curve")
    with words:
        st.html(verdict_box(fit.verdict, status_of(fit), fit.model) + fit_tables(fit))
    show_warnings(fit, fit.model)
    show_losses(fit)
    show_details(fit, key)
    show_notes(fit.notes)


def show_notes(notes: Sequence[str]) -> None:
    if notes:
        st.caption("  \n".join(f":material/info: {literal(note)}" for note in notes))


def show_warnings(result: Diagnosed, model: str) -> None:
    """A single warning is in the verdict already."""
    if len(result.warnings) > 1:
        items = listed(result.warnings, model)
        st.html(f'<div class="pv-verdict pv-warning pv-warnings"><b>What to look into</b>{items}</div>')


def fit_tables(fit: Fit) -> str:
    rows = dict(zip(findings(fit.parameters), summary.parameter_rows(fit, typeset=True), strict=True))
    guesses = {"temperature": f"{fit.temperature:g} °C", "cells": counted(fit.cells, "cell")}
    assumed = " and ".join(guesses[name] for name in fit.assumed)
    errors = [
        (f'<span title="{_ERROR_HELP.get(name, "")}">{with_symbols(name)}</span>', pretty(text))
        for name, text in (summary.without_shade(fit, typeset=True) | summary.error_figures(fit)).items()
    ]
    return (
        parameter_table(
            fit.model, {name: (row["Value"], row[_INTERVAL]) for name, row in rows.items()}, assumed
        )
        + figure_table(fit.curve, fit.measured, None if fit.suspect else fit.figures)
        + table((), errors, "pv-errors")
    )


def parameter_table(model: str, texts: Mapping[str, tuple[str, str]], assumed: str = "") -> str:
    """``texts`` has each parameter's value and interval. The ``assumed`` conditions stand beside the first n."""
    rows = []
    for name in findings(texts):
        words, (value, interval) = spec_of(name), texts[name]
        label = f'<span class="pv-symbol">{html_symbol(name, model)}</span><small>{html.escape(words.meaning)}</small>'
        label = f'<span title="{html.escape(words.help)}">{label}</span>'
        if assumed and words.unit.thermal:
            label, assumed = f'{label}<small class="pv-assumed">assuming {assumed}</small>', ""
        if re.fullmatch(r"[\d.]+ to .*", interval):  # the value's unit serves both
            interval = interval.removesuffix(f" {value.partition(' ')[2]}")
        rows.append((label, *(html.escape(cell or _UNKNOWN) for cell in (value, interval))))
    return table(("Parameter", "Value", _INTERVAL), rows, "pv-parameters")


def figure_table(
    curve: Curve, measured: Mapping[str, float | None], fitted: Mapping[str, float | None] | None
) -> str:
    """The points' own figures of merit beside the fitted curve's, if those are to be shown."""
    if not curve.light:
        return ""
    unit = curve.current_unit
    columns = [
        {**figures, "efficiency": 100 * (efficiency_of(curve, figures.get("pmp")) or 0) or None}
        for figures in (measured, fitted or {})
    ]
    shown = [
        ("isc", "Isc" if unit == "A" else "Jsc", "short circuit", unit),
        ("voc", "Voc", "open circuit", "V"),
        ("pmp", "Pmp", "maximum power", unit.replace("A", "W")),
        ("ff", "FF", "fill factor", ""),
        *[("efficiency", "η", "efficiency", "%")] * any(column["efficiency"] for column in columns),
    ]
    rows = [
        (
            f'<span><span class="pv-symbol">{with_symbols(label)}</span><small>{meaning}</small></span>',
            *(_UNKNOWN if (value := each.get(name)) is None else quantity(value, unit) for each in columns),
        )
        for name, label, meaning, unit in shown
    ]
    return table(("Figure", "Measured", "Fitted"), rows, "pv-figures")
