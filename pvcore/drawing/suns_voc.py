"""Voc against the light, and against temperature."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import sample_colorscale
from plotly.subplots import make_subplots

from pvcore.curves.curve import ABSOLUTE_ZERO
from pvcore.drawing.theme import BLUE, FITTED, GREEN, MEASURED, ORANGE, VERMILION, figure

# By the unit of the light: its axis, and the factor to that axis.
_AXES = {
    "A": ("Isc (A)", 1),
    "A/cm2": ("Jsc (mA/cm²)", 1e3),
    "suns": ("Light (suns)", 1),
    "relative": ("Light (relative)", 1),
}
_COLD_TO_WARM = [[0, BLUE], [0.35, GREEN], [0.7, ORANGE], [1, VERMILION]]
_MOST_IN_LEGEND, _MOST_DRAWN = 5, 400


def against_light(isotherms: Sequence[Any], unit: str) -> go.Figure:
    """Each isotherm's readings, hollow where they were not used, and its fitted line."""
    title, scale = _AXES[unit]
    plot = figure("Voc against the light", title, "Voc (V)", height=420).update_xaxes(type="log")
    count = len(isotherms)
    colours = sample_colorscale(_COLD_TO_WARM, np.linspace(0, 1, count).tolist()) if count > 1 else [MEASURED]
    named = np.linspace(0, count - 1, min(count, _MOST_IN_LEGEND)).round()
    for k, (each, colour) in enumerate(zip(isotherms, colours, strict=True)):
        name, drawn = f"{each.temperature:.3g} °C", slice(None, None, len(each.light) // _MOST_DRAWN + 1)
        marker = _marker(colour, each.used[drawn])
        x, y = scale * each.light[drawn], each.voc[drawn]
        plot.add_scatter(x=x, y=y, mode="markers", marker=marker, name=name, showlegend=False)
        if each.junction:
            light = np.geomspace(each.junction.lowest, each.junction.highest, 40)
            line = {"color": colour if count > 1 else FITTED, "width": 1.5 if count > 1 else 2.5}
            x, y = scale * light, each.junction.voc(light)
            plot.add_scatter(x=x, y=y, mode="lines", line=line, name=name, showlegend=bool(k in named))
    spread = max(each.light[-1] for each in isotherms) / min(each.light[0] for each in isotherms)
    return plot.update_xaxes(dtick=1 if spread > 300 else "D2", tickformat="~g").update_layout(
        showlegend=True
    )


def against_temperature(line: Any) -> go.Figure:
    """An extrapolation's Voc at each temperature, hollow where it was not used, and its line to 0 K."""
    plot = figure("Voc against temperature", "Temperature (K)", "Voc (V)", height=420)
    kelvin = line.temperature - ABSOLUTE_ZERO
    ends = np.array([0, kelvin[-1]])
    dashed = {"color": FITTED, "dash": "dash"}
    name = f"Line to {line.intercept:.3f} V at 0 K"
    plot.add_scatter(x=ends, y=line.intercept + line.slope * ends, mode="lines", line=dashed, name=name)
    marker = _marker(MEASURED, np.arange(len(kelvin)) >= line.start)
    plot.add_scatter(x=kelvin, y=line.voc, mode="markers", marker=marker, name="Voc", showlegend=False)
    return plot.update_layout(showlegend=True)


def side_by_side(plots: Sequence[go.Figure]) -> go.Figure:
    """The ``plots`` as the panels of one figure."""
    if len(plots) == 1:
        return plots[0]
    both = make_subplots(1, len(plots), figure=figure("Suns-Voc", "", "", height=460), horizontal_spacing=0.1)
    for column, plot in enumerate(plots, 1):
        both.add_traces(plot.data, rows=1, cols=column)
        both.update_xaxes(plot.layout.xaxis, col=column).update_yaxes(plot.layout.yaxis, col=column)
    return both


def _marker(colour: str, used: np.ndarray) -> dict[str, Any]:
    return {"color": colour, "size": 7, "symbol": np.where(used, "circle", "circle-open")}
