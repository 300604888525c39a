"""The algorithms' ranks: a radar chart and the critical-difference diagram of Demšar (2006)."""

import math
import textwrap

import plotly.graph_objects as go

from pvcore.drawing.theme import GREY, figure, label, line_style, translucent
from pvcore.studies.compare.analysis import TEST_NAMES, Analysis

_HEIGHT = 400
_FAINT = translucent(GREY, 0.35)


def radar(analysis: Analysis) -> go.Figure:
    """A spoke for each item of the analysis's `profile`."""
    count, profile = len(analysis.labels), analysis.profile()
    plot = figure("Ranks: the rim is best", "", "", height=_HEIGHT)
    angles = [360 * step / len(profile) for step in range(len(profile))]
    for index, name in enumerate(analysis.labels):
        ranks, line = [float(column[index]) for column in profile.values()], line_style(index)
        plot.add_scatterpolar(
            r=[*ranks, ranks[0]],
            theta=[*angles, 0],
            name=label(name),
            mode="lines+markers",
            line=line,
            marker={"size": 5},
            fill="toself",
            fillcolor=translucent(line["color"], 0.06),
            hoveron="points",
            hovertemplate="Rank %{r:.3g}",
        )
    lines = {"gridcolor": _FAINT, "showline": False, "ticks": ""}
    spokes = {
        "tickvals": angles,
        "ticktext": list(map(_wrapped, profile)),
        "rotation": 90,
        "direction": "clockwise",
    }
    rings = {"range": [count + 0.7, 0.8], "tick0": 1, "dtick": math.ceil(count / 6), "tickangle": 90}
    polar = {
        "bgcolor": "rgba(0, 0, 0, 0)",
        "angularaxis": lines | spokes | {"tickfont": {"size": 12 if len(profile) < 10 else 10}},
        "radialaxis": lines | rings | {"angle": 90, "tickfont": {"size": 10}},
    }
    return plot.update_layout(polar=polar, margin={"l": 75, "r": 75, "t": 70, "b": 80})


def _wrapped(name: str) -> str:
    return "<br>".join(map(label, textwrap.wrap(name, 16, max_lines=3, placeholder="…")))


def mean_ranks(analysis: Analysis) -> go.Figure:
    """Each algorithm hangs from its mean rank, and bars join those that the deciding test cannot tell apart."""
    ranks, order, bars = analysis.mean_ranks, analysis.by_rank, analysis.indistinct()
    count, test = len(order), analysis.deciding_test
    plot = figure(f"Mean rank over {analysis.blocks_in_words}", "", "", height=max(_HEIGHT, 26 * count))
    legend = f"A bar joins those not told apart ({TEST_NAMES[test] if test else 'too few problems'})"
    plain = {"mode": "lines", "hoverinfo": "skip"}
    rows = [-(1.2 + 0.45 * len(bars) + row) for row in range(count)]
    for name, row in zip(order, rows, strict=True):
        line = {"color": line_style(analysis.labels.index(name))["color"], "width": 2}
        plot.add_scatter(
            x=[ranks[name], ranks[name], 0.7], y=[0, row, row], line=line, showlegend=False, **plain
        )
    for level, (first, last) in enumerate(bars):
        x, y = [ranks[first] - 0.05, ranks[last] + 0.05], [-0.6 - 0.45 * level] * 2
        plot.add_scatter(
            x=x, y=y, line={"color": GREY, "width": 6}, name=legend, showlegend=not level, **plain
        )
    bottom = rows[-1] - 0.8
    if test == "nemenyi":
        reach = analysis.critical_difference
        plot.add_scatter(
            x=[1, min(1 + reach, count + 0.3)],
            y=[bottom] * 2,
            mode="lines+markers",
            marker={"symbol": "line-ns-open", "size": [10, 10 * (1 + reach <= count + 0.3)], "color": GREY},
            line={"color": GREY, "width": 2},
            hoverinfo="skip",
            showlegend=False,
        )
        words = f"Critical difference {reach:.2f}"
        plot.add_annotation(x=1, y=bottom, text=words, showarrow=False, xanchor="left", yshift=-16)
        bottom -= 1.2
    plot.update_xaxes(range=[0.7, count + 0.3], side="top", tick0=1, dtick=math.ceil(count / 12))
    plot.update_xaxes(showline=True, linecolor=GREY, ticks="outside", showgrid=False, fixedrange=True)
    names = [f"{label(name)}  {ranks[name]:.2f}" for name in order]
    plot.update_yaxes(range=[bottom, 0], tickvals=rows, ticktext=names, showgrid=False, fixedrange=True)
    return plot.update_layout(showlegend=bool(bars), margin={"t": 70})
