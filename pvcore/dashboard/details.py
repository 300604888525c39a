"""The tabs below a fit: every number, and the plots for a closer look. Only the open tab is drawn."""

import html
from collections.abc import Callable, Mapping, Sequence

import plotly.graph_objects as go
import streamlit as st

from pvcore.dashboard.downloads import stem_of
from pvcore.dashboard.frame import chart, panels, show_texts
from pvcore.dashboard.symbols import findings, html_symbol, in_words, plain_symbol, with_symbols
from pvcore.dashboard.text import explained, literal
from pvcore.dashboard.visit import kept
from pvcore.diode import DIODE_MODELS, spec_of
from pvcore.drawing.curves import pretty
from pvcore.export import recipe, summary
from pvcore.fitting.joint import JointFit
from pvcore.fitting.result import Fit
from pvcore.plots import diagnostics, fits

Adapted = Sequence[tuple[int, Mapping[str, float]]]

_TABLE_ROWS = 20_000


def show_details(
    fit: Fit,
    key: str,
    origin: recipe.Origin | None = None,
    adapted: Adapted = (),
    more: Mapping[str, Callable[[], None]] | None = None,
    joint: JointFit | None = None,
) -> None:
    """``adapted`` is what the optimiser adapted, by evaluations. ``more`` adds a page's own tabs.

    ``joint`` is the joint fit that ``fit`` is part of, if any.
    """
    views = {
        "All numbers": lambda: _numbers(fit),
        "Curves and IAE": lambda: _curves(fit, key),
        "Search": lambda: _search(fit, key, adapted),
        "Physics": lambda: _plots(
            fit, key, "physics", *diagnostics.of_the_junction(fit) or [fits.current_voltage(fit)]
        ),
        "Confidence": lambda: _confidence(fit, key, profiled=not joint and fit.model in DIODE_MODELS),
        **(more or {}),
        "Repeat this fit": lambda: _repeat_jointly(joint) if joint else _repeat(fit, origin),
    }
    tabs = st.tabs(list(views), key=f"{key}.view", on_change="rerun")
    for tab, view in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab, explained():
                view()


def _numbers(fit: Fit) -> None:
    st.caption(literal(in_words(summary.setup_sentence(fit))))
    rows = [
        {column: html.escape(text) for column, text in row.items()}
        | {"Parameter": html_symbol(name, fit.model), "What it does": with_symbols(spec_of(name).help)}
        for name, row in zip(findings(fit.parameters), summary.parameter_rows(fit, typeset=True), strict=True)
    ]
    show_texts(rows, cell=str)
    show_texts(summary.figure_rows(fit, typeset=True))
    if derived := summary.resistances_per_area(fit, typeset=True) | summary.without_shade(fit, typeset=True):
        show_texts([derived])
    show_texts(summary.model_rows(fit))


def _plots(fit: Fit, key: str, group: str, *figures: go.Figure) -> None:
    places = panels(f"{key}-{group}", len(figures))
    for number, (place, figure) in enumerate(zip(places, figures, strict=True), 1):
        with place:
            chart(figure, f"{key}-{group}-{number}", f"{stem_of(fit)}-{group}-{number}")


def _curves(fit: Fit, key: str) -> None:
    _plots(fit, key, "curve", *fits.curve_figures(fit))
    plot, points = panels(f"{key}-iae")
    with plot:
        chart(fits.iae(fit), f"{key}-iae", f"{stem_of(fit)}-iae")
    unit = pretty(fit.curve.current_unit)
    column = st.column_config.NumberColumn
    columns = {
        "voltage": column("V (V)", format="%.5g"),
        "current": column(f"I ({unit})", format="%.5g"),
        "fitted": column(f"Fitted ({unit})", format="%.5g"),
        "iae": column(f"IAE ({unit})", format="%.4e"),
        "iae_residual": column("IAE, residual", format="%.4e"),
    }
    points.dataframe(fit.points.head(_TABLE_ROWS), height=360, hide_index=True, column_config=columns)
    if len(fit.points) > _TABLE_ROWS:
        points.caption(f"The first {_TABLE_ROWS:,} points. The download has all.")
    st.caption("The toolbar of every plot saves it as a PNG, or as an SVG for one column of a paper.")


def _search(fit: Fit, key: str, adapted: Adapted) -> None:
    labels = list(dict.fromkeys(name for _, values in adapted for name in values))
    if not labels:
        _plots(fit, key, "search", fits.convergence(fit))
        return
    place, choice = st.container(), kept(f"{key}.adapted.{'.'.join(labels)}", labels[:3])
    picked = st.pills("Adapted quantities to plot", labels, selection_mode="multi", **choice)
    with place:
        _plots(fit, key, "search", fits.convergence(fit), fits.adaptation(adapted, picked))


def _confidence(fit: Fit, key: str, profiled: bool) -> None:
    _plots(fit, key, "confidence", fits.residuals(fit), diagnostics.correlation(fit))
    if not profiled:
        return
    name = st.pills(
        "Profile likelihood: hold one parameter and refit the others",
        list(fit.intervals),
        format_func=lambda name: plain_symbol(name, fit.model),
        **kept(f"{key}.profile.{'.'.join(fit.intervals)}"),
    )
    if name:
        with st.spinner("Profiling"):
            chart(
                diagnostics.profile_likelihood(fit, fit.profile(name)),
                f"{key}-profile",
                f"{stem_of(fit)}-profile",
            )


def _repeat_jointly(joint: JointFit) -> None:
    st.caption("Download the JSON, which holds the points and every setting. Then run this.")
    separate = "".join(f" --separate {name}" for name in joint.separate)
    st.code(f"pvcore fit {stem_of(joint)}.json --jointly{separate}", "bash", wrap_lines=True)


def _repeat(fit: Fit, origin: recipe.Origin | None) -> None:
    if origin is None:
        st.caption("Download the JSON, which holds the points and every setting. Then run either of these.")
        st.code(f"pvcore fit {stem_of(fit)}.json", "bash")
        st.code(f'import pvcore\n\nfit = pvcore.load_fit("{stem_of(fit)}.json").repeat()', "python")
        return
    where = "" if origin.is_sample else f" Run them in the folder of {literal(origin.name)}."
    st.caption(f"Both give this result{', run to its end' * fit.stopped}.{where}")
    windows = "Windows" in st.context.headers.get("User-Agent", "")
    st.code(recipe.command(origin, fit.settings, windows=windows), "bash", wrap_lines=True)
    st.code(recipe.python(origin, fit.settings), "python")
