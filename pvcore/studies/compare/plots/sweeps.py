"""The outcome of a sweep of one algorithm, against the value of its option."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import plotly.graph_objects as go

from pvcore.drawing.theme import BLUE, GREY, ORANGE, VERMILION, figure, label, translucent
from pvcore.studies.compare.analysis import TEST_NAMES, Analysis
from pvcore.studies.compare.plots.one_problem import Scale
from pvcore.studies.compare.results import Results

_HEIGHT = 380
_WIDE = 30  # values that span a larger factor get a log axis


def outcome(results: Results, scale: Scale) -> go.Figure:
    """Each value's runs, with their mean and median."""
    entrants = results.study.swept
    plot = figure("Where the runs ended", label(entrants[0].swept), scale.title, log_y=True, height=_HEIGHT)
    samples = {it.options[it.swept]: results.values(scale.problem, it) for it in entrants}
    places = _lay_out(plot, [value for value, ends in samples.items() if len(ends)])
    plot.add_scatter(
        x=[x for value, x in places.items() for _ in samples[value]],
        y=scale.of(np.array([end for value in places for end in samples[value]])),
        name="Runs",
        mode="markers",
        marker={"color": translucent(GREY, 0.6), "size": 6},
    )
    for name, average, colour in (("Mean", np.mean, ORANGE), ("Median", np.median, BLUE)):
        y = scale.of(np.array([average(samples[value]) for value in places]))
        plot.add_scatter(x=list(places.values()), y=y, name=name, mode="lines+markers", line_color=colour)
    return plot.update_yaxes(hoverformat=".4e")


def mean_ranks(analysis: Analysis) -> go.Figure:
    """Each value's mean rank, with a ring around those that the leader beats."""
    entrants, test = analysis.results.study.swept, analysis.deciding_test
    title = f"Mean rank over {analysis.blocks_in_words}"
    plot = figure(title, label(entrants[0].swept), "Rank, 1 is best", height=_HEIGHT)
    labels = {it.options[it.swept]: it.label for it in entrants}
    places = _lay_out(plot, labels)
    points = {labels[value]: (x, analysis.mean_ranks[labels[value]]) for value, x in places.items()}
    x, y = zip(*points.values(), strict=True)
    plot.add_scatter(x=x, y=y, name="Mean rank", mode="lines+markers", line_color=BLUE)
    beaten = [point for name, point in points.items() if name in analysis.rivals(analysis.leader, "+")]
    if test and beaten:
        x, y = zip(*beaten, strict=True)
        ring = {"symbol": "circle-open", "size": 14, "color": VERMILION, "line": {"width": 2}}
        plot.add_scatter(
            x=x, y=y, name=f"Worse than the best ({TEST_NAMES[test]})", mode="markers", marker=ring
        )
    return plot.update_yaxes(range=[0.7, len(analysis.labels) + 0.3], hoverformat=".2f")


def _lay_out(plot: go.Figure, values: Iterable[Any]) -> dict[Any, Any]:
    """Each value's place on the x axis, from left to right: numbers by size, and words as they were given."""
    plot.update_layout(showlegend=True)
    values = list(values)
    if not values or isinstance(values[0], bool | str):
        plot.update_xaxes(type="category")
        return {value: label(str(value).lower()) for value in values}
    rising = sorted(values)
    kind = "log" if rising[-1] > _WIDE * rising[0] > 0 else "linear"
    plot.update_xaxes(type=kind, tickvals=rising, ticktext=[f"{value:g}" for value in rising])
    return {value: value for value in rising}
