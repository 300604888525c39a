"""Measured against fitted curves, their errors, and the search that led there."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from pvcore.curves import Curve
from pvcore.diode.catalogue import MODELS
from pvcore.drawing.curves import (
    VOLTAGE,
    add_points,
    fitted,
    line_voltages,
    measured,
    pretty,
    shown,
    with_elements,
)
from pvcore.drawing.theme import FITTED, GREEN, GREY, MEASURED, figure
from pvcore.fitting.fields import shown_figures
from pvcore.fitting.result import Fit, circuit_of, point_columns, problem_of


def point_picker(curve: Curve, left_out: Sequence[int]) -> go.Figure:
    """The points, each with its number from 1 as ``customdata``."""
    plot = measured(curve, left_out, "Click a point to leave it out, or pick many with the box tool")
    numbers = (shown(len(curve.voltage)) + 1).tolist()
    hover = "Point %{customdata}: %{x:.5g} V, %{y:.5g}<extra></extra>"
    plot.update_traces(selector=0, customdata=numbers, hovertemplate=hover)
    plot.update_traces(selector={"name": "Outlier"}, name="Left out")
    return plot.update_layout(height=320)


def current_voltage(fit: Fit) -> go.Figure:
    plot = fitted(fit.curve, fit.current, fit.outliers, "I-V curve")
    return with_elements(plot, fit.curve, circuit_of(fit).element_curves(line_voltages(fit.curve)))


def power_voltage(fit: Fit) -> go.Figure:
    curve, voltage = fit.curve, line_voltages(fit.curve)
    plot = figure("P-V curve", VOLTAGE, f"Power ({pretty(curve.current_unit.replace('A', 'W'))})")
    add_points(plot, curve.voltage, curve.voltage * curve.current, fit.outliers)
    power = voltage * fit.current(voltage)
    plot.add_scatter(x=voltage, y=power, mode="lines", name="Fitted", line={"color": FITTED, "width": 2})
    figures = shown_figures(fit)
    if pmp := figures["pmp"]:
        marker = {"color": GREEN, "symbol": "diamond", "size": 11}
        plot.add_scatter(x=[figures["vmp"]], y=[pmp], mode="markers", name="Maximum power", marker=marker)
        if power.min() < -pmp:  # far beyond Voc, the power drawn would dwarf the power delivered
            plot.update_yaxes(range=[-0.6 * pmp, 1.15 * pmp])
    return plot


def curve_figures(fit: Fit) -> list[go.Figure]:
    return [current_voltage(fit), power_voltage(fit)] if fit.curve.light else [current_voltage(fit)]


def iae(fit: Fit) -> go.Figure:
    points = point_columns(fit)
    unit = pretty(fit.curve.current_unit)
    plot = figure("Absolute error at each point", VOLTAGE, f"IAE ({unit})", log_y=not fit.curve.light)
    drawn = points["voltage"].argsort()[shown(len(points["voltage"]))]
    for column, name, colour, symbol in (
        ("iae", "Exact current", MEASURED, "circle"),
        ("iae_residual", "Residual, as in the papers", FITTED, "diamond-open"),
    ):
        if column not in points:
            continue
        style = {"marker": {"color": colour, "symbol": symbol, "size": 6}, "line": {"width": 1}}
        mode = "lines+markers" if len(drawn) < 200 else "lines"
        plot.add_scatter(x=points["voltage"][drawn], y=points[column][drawn], mode=mode, name=name, **style)
    return plot


def residuals(fit: Fit) -> go.Figure:
    """The signed errors of the objective that was minimised."""
    problem = problem_of(fit)
    errors = np.empty(len(problem.order))
    with np.errstate(all="ignore"):
        errors[problem.order] = problem.objective.errors(circuit_of(fit))
    unit = "log ratio" if fit.objective == "log" else pretty(fit.curve.current_unit)
    plot = figure(f"Signed residuals, {fit.objective} objective", VOLTAGE, f"Fitted minus measured ({unit})")
    add_points(plot, fit.curve.voltage, errors, fit.outliers, "Residual")
    return plot.add_hline(0, line={"color": GREY, "width": 1})


def is_polished(fit: Fit) -> bool:
    """Whether a polish followed the search, and so gave the last pair of ``fit.convergence``."""
    return fit.settings.mode != "published" and not fit.stopped


def convergence(fit: Fit) -> go.Figure:
    unit = "" if fit.objective == "log" else f" ({pretty(fit.curve.current_unit)})"
    plot = figure("Convergence", "Evaluations", f"Best RMSE, {fit.objective}{unit}", log_y=True)
    spent, costs = np.array(fit.convergence, dtype=float).reshape(-1, 2).T
    polished = is_polished(fit) and len(spent) > 1
    searched = costs[:-1] if polished else costs
    end = spent[-1:] if polished or fit.models or MODELS[fit.model].absent else [fit.evaluations]
    x, y = np.append(spent[: len(searched)], end), np.append(searched, searched[-1:])
    plot.add_scatter(x=x, y=y, mode="lines", name="Search", line={"color": MEASURED, "shape": "hv"})
    if polished:
        marker = {"color": FITTED, "symbol": "diamond", "size": 10}
        plot.add_scatter(x=spent[-1:], y=costs[-1:], mode="markers", name="After the polish", marker=marker)
    return plot


def adaptation(trace: Sequence[tuple[int, Mapping[str, float]]], labels: Sequence[str]) -> go.Figure:
    """What an optimiser adapted, from pairs of evaluations and values by label. Counts get their own axis."""
    plot = figure("What the algorithm adapted", "Evaluations", "Rate or share")
    for name in labels:
        pairs = np.array([(spent, values[name]) for spent, values in trace if name in values]).reshape(-1, 2)
        x, y = pairs[shown(len(pairs))].T
        large = bool(y.max(initial=0) > 4)
        dash = "dash" if large else "solid"
        plot.add_scatter(x=x, y=y, mode="lines", name=name, yaxis="y2" if large else "y", line={"dash": dash})
    right = {
        "overlaying": "y",
        "side": "right",
        "title": "Dashed lines",
        "showgrid": False,
        "rangemode": "tozero",
    }
    return plot.update_layout(yaxis2=right | {"automargin": True, "tickmode": "auto"}, showlegend=True)
