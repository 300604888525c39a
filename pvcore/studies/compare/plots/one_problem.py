"""How the runs of several algorithms converged, where they ended, and how long they took."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from pvcore.arrays import Array
from pvcore.drawing.curves import pretty
from pvcore.drawing.theme import GREY, VERMILION, figure, label, line_style, translucent
from pvcore.studies.compare.entrants import Entrant
from pvcore.studies.compare.problems import AnyProblem, CurveProblem
from pvcore.studies.compare.results import Results
from pvcore.studies.compare.statistics import RELATIVE_ROUNDING

_HEIGHT = 400
_BOUND = {"name": "Proven lower bound", "line": {"color": GREY, "dash": "dot", "width": 1.5}}


class Scale(NamedTuple):
    """A problem's values for a log axis: as they are, or as the ``gap`` above the best known one."""

    problem: AnyProblem
    gap: bool = True

    @property
    def title(self) -> str:
        unit = f" ({pretty(self.problem.unit)})" if self.problem.unit else ""
        is_gap = self.gap and isinstance(self.problem, CurveProblem)
        return ("RMSE above the best known" if is_gap else self.problem.quantity) + unit

    @property
    def floor(self) -> float:
        """The level of rounding, at which anything lower is drawn."""
        return max(self.problem.resolution, RELATIVE_ROUNDING * self.problem.best_known)

    @property
    def bound(self) -> float | None:
        """The proven lower bound, where this axis can show it."""
        return None if self.gap else float(self.problem.lower_bound or 0)

    def of(self, values: Array) -> Array:
        return np.maximum(values - self.problem.best_known * self.gap, self.floor)


def convergence(results: Results, scale: Scale, mean: bool = False) -> go.Figure:
    """The best value so far: the runs' ``mean``, as the papers draw it, or their median and quartiles."""
    plot = _courses(results, scale.problem, "convergence", scale.title, scale.of, mean)
    if scale.bound:
        last = max((line.x[-1] for line in plot.data), default=1)
        plot.add_scatter(x=[0, last], y=[scale.bound] * 2, mode="lines", **_BOUND)
    return plot


def diversity(results: Results, problem: AnyProblem, mean: bool = False) -> go.Figure:
    above_zero = partial(np.maximum, np.finfo(float).eps)
    return _courses(results, problem, "diversity", "Spread, as a share of the first", above_zero, mean)


def _courses(
    results: Results, problem: AnyProblem, of: str, quantity: str, drawn: Callable[[Array], Array], mean: bool
) -> go.Figure:
    title = f"{of.capitalize()}: {'mean' if mean else 'median and quartiles'}"
    plot = figure(title, "Evaluations", quantity, log_y=True, height=_HEIGHT)
    for index, entrant in enumerate(results.study.entrants):
        if not results.of(problem, entrant):
            continue
        name, line = label(entrant.label), line_style(index)
        spent, rows = results.courses(problem, entrant, of)
        if mean:
            middle = drawn(rows.mean(0))
        else:
            low, middle, high = drawn(np.quantile(rows, [0.25, 0.5, 0.75], axis=0))
            plot.add_scatter(
                x=np.append(spent, spent[::-1]),
                y=np.append(low, high[::-1]),
                mode="none",
                fill="toself",
                fillcolor=translucent(line["color"], 0.18),
                legendgroup=name,
                showlegend=False,
                hoverinfo="skip",
            )
        plot.add_scatter(x=spent, y=middle, mode="lines", name=name, legendgroup=name, line=line)
    plot.update_xaxes(tickformat=",d")
    return plot.update_yaxes(hoverformat=".4e").update_layout(showlegend=True, legend_tracegroupgap=0)


def boxes(results: Results, scale: Scale) -> go.Figure:
    plot, crossed = figure("Where the runs ended", scale.title, "", height=_HEIGHT), []
    for index, entrant in enumerate(results.study.algorithms):
        if not (runs := results.of(scale.problem, entrant)):
            continue
        name, ends = label(entrant.label), scale.of(results.values(scale.problem, entrant))
        plot.add_box(
            x=ends,
            name=name,
            marker={"color": line_style(index)["color"], "size": 5},
            line={"width": 1.5},
            boxpoints="all",
            pointpos=0,
            jitter=0.6,
            text=[f"{'seed' if isinstance(entrant, Entrant) else 'run'} {run.seed}" for run in runs],
            showlegend=False,
        )
        crossed += [(end, name) for end, run in zip(ends, runs, strict=True) if results.is_below_bound(run)]
    if crossed:
        x, y = zip(*crossed, strict=True)
        cross = {"symbol": "x", "size": 11, "color": VERMILION}
        plot.add_scatter(
            x=x, y=y, mode="markers", marker=cross, name="Below the proven bound", showlegend=True
        )
    if scale.bound:
        plot.add_vline(x=scale.bound, showlegend=True, **_BOUND)
    plot.update_xaxes(type="log", hoverformat=".4e")
    return plot.update_yaxes(autorange="reversed", showgrid=False)


def cpu_times(results: Results, problem: AnyProblem) -> go.Figure:
    plot = figure("Mean CPU time of a run", "Time (s)", "", height=_HEIGHT)
    for index, entrant in enumerate(results.study.entrants):
        if results.of(problem, entrant):
            x, y = [results.summary(problem, entrant).seconds], [label(entrant.label)]
            plot.add_bar(
                x=x, y=y, name="", orientation="h", marker_color=line_style(index)["color"], width=0.6
            )
    plot.update_xaxes(hoverformat=".3g")
    return plot.update_yaxes(autorange="reversed", showgrid=False).update_layout(showlegend=False)
