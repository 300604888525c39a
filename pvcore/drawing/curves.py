"""A curve's points, and a fitted curve over them with the error at each point."""

from collections.abc import Callable, Mapping, Sequence
from itertools import cycle

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.curves import Curve
from pvcore.drawing.theme import FITTED, GREEN, GREY, MEASURED, PALETTE, PINK, SKY, VERMILION, figure, label

VOLTAGE = "Voltage (V)"
ELEMENT_COLOURS = (GREEN, PINK, SKY, GREY)
_MOST_POINTS = 1500
_LINE_POINTS = 240
_OUTLIER = {"color": VERMILION, "symbol": "circle-open", "size": 15, "line": {"width": 2}}


def shown(count: int, most: int = _MOST_POINTS) -> NDArray[np.intp]:
    """Indices of the points to draw: a browser slows down on more, and the eye gains nothing."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)


def pretty(unit: str) -> str:
    return unit.replace("cm2", "cm²").replace("ohm", "Ω")


def current_title(curve: Curve) -> str:
    name = "Current" if curve.current_unit == "A" else "Current density"
    return f"{name}{'' if curve.light else ', absolute'} ({pretty(curve.current_unit)})"


def line_voltages(curve: Curve, count: int = _LINE_POINTS) -> Array:
    return np.linspace(curve.voltage.min(), curve.voltage.max(), count)


def as_drawn(curve: Curve, current: Array) -> Array:
    """Dark currents go on a log axis, by their size."""
    return current if curve.light else np.where(current == 0, np.nan, np.abs(current))


def add_points(
    plot: go.Figure, x: Array, y: Array, outliers: Sequence[int] = (), name: str = "Measured"
) -> None:
    drawn = shown(len(x))
    marker = {"color": MEASURED, "size": 7 if len(x) < 80 else 5 if len(x) < 400 else 3}
    plot.add_scatter(x=x[drawn], y=y[drawn], mode="markers", name=name, marker=marker)
    if marked := np.array(outliers)[shown(len(outliers))].tolist():
        plot.add_scatter(
            x=x[marked], y=y[marked], mode="markers", name="Outlier", marker=_OUTLIER, hoverinfo="skip"
        )


def measured(curve: Curve, outliers: Sequence[int] = (), title: str = "Measured points") -> go.Figure:
    plot = figure(title, VOLTAGE, current_title(curve), log_y=not curve.light)
    add_points(plot, curve.voltage, as_drawn(curve, curve.current), outliers)
    return plot


def fitted(curve: Curve, model: Callable[[Array], Array], outliers: Sequence[int], title: str) -> go.Figure:
    """The points under the line of a ``model``, which gives the current [A] at any voltage [V]."""
    plot = measured(curve, outliers, title)
    voltage = line_voltages(curve)
    line = {"color": FITTED, "width": 2}
    return plot.add_scatter(
        x=voltage, y=as_drawn(curve, model(voltage)), mode="lines", name="Fitted", line=line
    )


def with_elements(plot: go.Figure, curve: Curve, elements: Mapping[str, tuple[Array, Array]]) -> go.Figure:
    """``plot`` with a dashed line for each of the ``elements`` in series, from its voltage and current."""
    for (name, (voltage, current)), colour in zip(elements.items(), ELEMENT_COLOURS, strict=False):
        line = {"color": colour, "width": 1.5, "dash": "dash"}
        plot.add_scatter(x=voltage, y=as_drawn(curve, current), mode="lines", name=name, line=line)
    return plot


@np.errstate(all="ignore")
def fitted_with_errors(
    curve: Curve, model: Callable[[Array], Array], outliers: Sequence[int], title: str
) -> go.Figure:
    """Like ``fitted``, above a panel of the errors; in the dark they are relative, as the currents span decades."""
    plot = fitted(curve, model, outliers, title)
    drawn = shown(len(curve.voltage))
    voltage, current = curve.voltage[drawn], curve.current[drawn]
    errors = model(voltage) - current
    if not curve.light:
        errors = np.where(current == 0, np.nan, 100 * errors / current)
    marker = plot.data[0].marker
    plot.add_scatter(
        x=voltage, y=errors, yaxis="y2", mode="markers", name="Error", marker=marker, showlegend=False
    )
    below = plot.layout.yaxis.to_plotly_json() | {
        "title": {"text": f"Error ({pretty(curve.current_unit) if curve.light else '%'})"},
        "type": "linear",
        "domain": [0, 0.27],
        "zeroline": True,
        "zerolinecolor": GREY,
    }
    return plot.update_layout(yaxis_domain=[0.33, 1], yaxis2=below, xaxis_anchor="y2", height=520)


def lit_and_dark(
    curves: Sequence[Curve], models: Sequence[Callable[[Array], Array]], names: Sequence[str]
) -> go.Figure:
    """Each curve's points under the line of its model: the lit ones, and beside them the dark ones by their size."""
    plot = figure("Joint fit", VOLTAGE, "", height=420)
    kinds = sorted({curve.light: curve for curve in curves}.items(), reverse=True)
    axes = {light: "2" * place for place, (light, _) in enumerate(kinds)}
    x_axis, y_axis = plot.layout.xaxis.to_plotly_json(), plot.layout.yaxis.to_plotly_json()
    for (light, curve), domain in zip(
        kinds, [(0, 0.44), (0.56, 1)] if len(kinds) > 1 else [(0, 1)], strict=True
    ):
        axis, title = axes[light], {"text": current_title(curve)}
        plot.layout[f"xaxis{axis}"] = x_axis | {"domain": domain, "anchor": f"y{axis}"}
        plot.layout[f"yaxis{axis}"] = y_axis | {
            "title": title,
            "anchor": f"x{axis}",
            "type": "linear" if light else "log",
        }
    for curve, model, name, colour in zip(curves, models, names, cycle(PALETTE), strict=False):
        style = {
            "xaxis": f"x{axes[curve.light]}",
            "yaxis": f"y{axes[curve.light]}",
            "name": label(name),
            "legendgroup": name,
        }
        drawn, voltage = shown(len(curve.voltage)), line_voltages(curve)
        points = {"x": curve.voltage[drawn], "y": as_drawn(curve, curve.current[drawn])}
        plot.add_scatter(**points, mode="markers", marker={"color": colour, "size": 5}, opacity=0.6, **style)
        plot.add_scatter(
            x=voltage,
            y=as_drawn(curve, model(voltage)),
            mode="lines",
            line={"color": colour},
            showlegend=False,
            **style,
        )
    return plot
