"""The outcome of a sweep of one algorithm, against the value of its option."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from pvcore.arrays import Array
from pvcore.drawing.comparison import translucent
from pvcore.drawing.theme import BLUE, GREY, ORANGE, VERMILION, figure, label

_HEIGHT = 380
_WIDE = 30  # values that span a larger factor get a log axis


def outcome(
    option: str, quantity: str, samples: Mapping[Any, Array], drawn: Callable[[Array], Array]
) -> go.Figure:
    """Each value's runs with their mean and median, all as they are ``drawn`` on a log axis."""
    plot = figure("Where the runs ended", label(option), quantity, log_y=True, height=_HEIGHT)
    places = _lay_out(plot, samples)
    plot.add_scatter(
        x=[x for value, x in places.items() for _ in samples[value]],
        y=drawn(np.array([end for value in places for end in samples[value]])),
        name="Runs",
        mode="markers",
        marker={"color": translucent(GREY, 0.6), "size": 6},
    )
    for name, average, colour in (("Mean", np.mean, ORANGE), ("Median", np.median, BLUE)):
        y = drawn(np.array([average(samples[value]) for value in places]))
        plot.add_scatter(x=list(places.values()), y=y, name=name, mode="lines+markers", line_color=colour)
    return plot.update_yaxes(hoverformat=".4e")


def mean_ranks(
    title: str, option: str, ranks: Mapping[Any, tuple[float, bool]], count: int, beaten: str
) -> go.Figure:
    """``ranks`` has each value's mean rank among ``count``, and whether to mark it with the words ``beaten``."""
    plot = figure(title, label(option), "Rank, 1 is best", height=_HEIGHT)
    points = [(x, *ranks[value]) for value, x in _lay_out(plot, ranks).items()]
    x, y, _ = zip(*points, strict=True)
    plot.add_scatter(x=x, y=y, name="Mean rank", mode="lines+markers", line_color=BLUE)
    if marked := [(x, y) for x, y, is_beaten in points if is_beaten]:
        x, y = zip(*marked, strict=True)
        ring = {"symbol": "circle-open", "size": 14, "color": VERMILION, "line": {"width": 2}}
        plot.add_scatter(x=x, y=y, name=beaten, mode="markers", marker=ring)
    return plot.update_yaxes(range=[0.7, count + 0.3], hoverformat=".2f")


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
