"""How the runs of several algorithms converged, and where they ended. An algorithm's place gives its colour."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.drawing.theme import GREY, PALETTE, VERMILION, figure, label

_DASHES = ("solid", "dash", "dot")
_HEIGHT = 400
_BOUND = {"name": "Proven lower bound", "line": {"color": GREY, "dash": "dot", "width": 1.5}}


class Course(NamedTuple):
    """The ``values`` after so many ``evaluations``, with the low and the high edge of a ``band`` around them."""

    evaluations: Array
    values: Array
    band: tuple[Array, Array] | None = None


class Ends(NamedTuple):
    """Each run's final value, its name, and whether it is below the proven lower bound."""

    values: Array
    names: list[str]
    impossible: NDArray[np.bool_]


def style(index: int) -> dict[str, str]:
    """The colour and dashes of the algorithm at this place, the same in every plot."""
    return {"color": PALETTE[index % len(PALETTE)], "dash": _DASHES[index // len(PALETTE) % len(_DASHES)]}


def translucent(colour: str, opacity: float) -> str:
    return f"rgba({', '.join(map(str, bytes.fromhex(colour[1:])))}, {opacity})"


def courses(
    title: str, quantity: str, lines: Mapping[str, Course | None], bound: float | None = None
) -> go.Figure:
    plot = figure(title, "Evaluations", quantity, log_y=True, height=_HEIGHT)
    for index, (name, course) in enumerate(lines.items()):
        if course is None:
            continue
        spent, name, line = course.evaluations, label(name), style(index)
        if course.band:
            plot.add_scatter(
                x=np.append(spent, spent[::-1]),
                y=np.append(course.band[0], course.band[1][::-1]),
                mode="none",
                fill="toself",
                fillcolor=translucent(line["color"], 0.18),
                legendgroup=name,
                showlegend=False,
                hoverinfo="skip",
            )
        plot.add_scatter(x=spent, y=course.values, mode="lines", name=name, legendgroup=name, line=line)
    if bound:
        last = max((course.evaluations[-1] for course in lines.values() if course), default=1)
        plot.add_scatter(x=[0, last], y=[bound, bound], mode="lines", **_BOUND)
    plot.update_xaxes(tickformat=",d")
    return plot.update_yaxes(hoverformat=".4e").update_layout(showlegend=True, legend_tracegroupgap=0)


def cpu_times(seconds: Mapping[str, float | None]) -> go.Figure:
    plot = figure("Mean CPU time of a run", "Time (s)", "", height=_HEIGHT)
    for index, (name, time) in enumerate(seconds.items()):
        if time is not None:
            colour = style(index)["color"]
            plot.add_bar(x=[time], y=[label(name)], name="", orientation="h", marker_color=colour, width=0.6)
    plot.update_xaxes(hoverformat=".3g")
    return plot.update_yaxes(autorange="reversed", showgrid=False).update_layout(showlegend=False)


def boxes(quantity: str, samples: Mapping[str, Ends], bound: float | None = None) -> go.Figure:
    plot = figure("Where the runs ended", quantity, "", height=_HEIGHT)
    for index, (name, ends) in enumerate(samples.items()):
        if ends.names:
            plot.add_box(
                x=ends.values,
                name=label(name),
                marker={"color": style(index)["color"], "size": 5},
                line={"width": 1.5},
                boxpoints="all",
                pointpos=0,
                jitter=0.6,
                text=ends.names,
                showlegend=False,
            )
    if crossed := [(x, label(name)) for name, ends in samples.items() for x in ends.values[ends.impossible]]:
        x, y = zip(*crossed, strict=True)
        cross = {"symbol": "x", "size": 11, "color": VERMILION}
        plot.add_scatter(
            x=x, y=y, mode="markers", marker=cross, name="Below the proven bound", showlegend=True
        )
    if bound:
        plot.add_vline(x=bound, showlegend=True, **_BOUND)
    plot.update_xaxes(type="log", hoverformat=".4e")
    return plot.update_yaxes(autorange="reversed", showgrid=False)
