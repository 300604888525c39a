"""Shares of the nameplate, ranked or over time."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import plotly.graph_objects as go

from pvcore.drawing.theme import GREEN, GREY, ORANGE, VERMILION, figure, label

# The colour and the symbol of each outcome. Symbols tell them apart in print too.
LOOKS = {"fail": (VERMILION, "x"), "retest": (ORANGE, "diamond"), "pass": (GREEN, "circle")}
SHARE_AXIS, RANK_AXIS, RS_AXIS = "Share of the nameplate (%)", "Rank, from the lowest", "Fitted rs (Ω)"
_MOST_NAMED, _MANY = 30, 300


class Mark(NamedTuple):
    """A rated curve: its ``share`` in percent, and its fitted ``rs`` in ohms."""

    title: str
    outcome: str
    share: float
    rs: float | None
    time: datetime | None


def ranking(marks: Sequence[Mark], passing: float, failing: float) -> go.Figure:
    """The shares from the lowest to the highest, with lines at the two limits [%]."""
    marks = sorted(marks, key=lambda mark: mark.share)
    ranks = list(range(1, len(marks) + 1))
    named = len(marks) <= _MOST_NAMED
    plot = figure("Power against the nameplate", "" if named else RANK_AXIS, SHARE_AXIS)
    _add_marks(plot, marks, ranks, lambda mark: mark.share, "%{y:.1f} %")
    if named:
        plot.update_xaxes(
            tickvals=ranks, ticktext=[label(mark.title[-20:]) for mark in marks], showgrid=False
        )
    return _with_limits(plot, passing, failing)


def history(marks: Sequence[Mark], passing: float, failing: float) -> go.Figure:
    """The shares above the series resistances, against time. There is no trend line: a rate needs years of data."""
    plot = figure("Power against the nameplate, and series resistance", "", SHARE_AXIS, height=520)
    times = [mark.time for mark in marks]
    _add_marks(plot, marks, times, lambda mark: mark.share, "%{y:.1f} %")
    _add_marks(plot, marks, times, lambda mark: mark.rs, "%{y:.3g} Ω", yaxis="y2", showlegend=False)
    below = plot.layout.yaxis.to_plotly_json() | {"title": {"text": RS_AXIS}, "domain": [0, 0.38]}
    plot.update_layout(yaxis_domain=[0.45, 1], yaxis2=below, xaxis_anchor="y2")
    return _with_limits(plot, passing, failing)


def _add_marks(
    plot: go.Figure,
    marks: Sequence[Mark],
    x: Sequence[object],
    value: Callable[[Mark], float | None],
    hover: str,
    **more: Any,
) -> None:
    for outcome, (colour, symbol) in LOOKS.items():
        if places := [place for place, mark in enumerate(marks) if mark.outcome == outcome]:
            plot.add_scatter(
                x=[x[place] for place in places],
                y=[value(marks[place]) for place in places],
                mode="markers",
                name=outcome.capitalize(),
                legendgroup=outcome,
                marker={"color": colour, "symbol": symbol, "size": 8 if len(marks) < _MANY else 5},
                hovertext=[label(marks[place].title) for place in places],
                hovertemplate=f"%{{hovertext}}: {hover}<extra></extra>",
                **more,
            )


def _with_limits(plot: go.Figure, passing: float, failing: float) -> go.Figure:
    for name, level, dash in (("Passes from", passing, "dash"), ("Fails below", failing, "dot")):
        line = {"color": GREY, "width": 1.2, "dash": dash}
        plot.add_shape(
            type="line",
            xref="paper",
            x0=0,
            x1=1,
            y0=level,
            y1=level,
            line=line,
            name=f"{name} {level:g} %",
            showlegend=True,
        )
    return plot
