"""A module's curves, efficiency and errors over irradiance and temperature."""

import numpy as np
import plotly.graph_objects as go

from pvcore.curves import Curve
from pvcore.drawing.curves import VOLTAGE, current_title, shown
from pvcore.drawing.theme import BLUE, FITTED, GREEN, MEASURED, ORANGE, PINK, SKY, VERMILION, figure, label
from pvcore.module.laws import STC_IRRADIANCE, STC_TEMPERATURE
from pvcore.module.result import Module

_IRRADIANCE_AXIS = "Irradiance (W/m²)"
_IRRADIANCES = {200: SKY, 400: BLUE, 600: GREEN, 800: ORANGE, 1000: VERMILION}
_TEMPERATURES = {-10: SKY, 15: BLUE, 25: GREEN, 50: ORANGE, 75: VERMILION}
_NEAR = 2.5  # K from a line's temperature, for a measurement to be drawn with it
_MOST_LABELLED, _MOST_POINTS = 30, 4000


def families(module: Module, by_temperature: bool) -> go.Figure:
    """I-V curves above P-V curves, each with its maximum power point."""
    members: list[tuple[str, float, float, str]]
    if by_temperature:
        title = "Curves at 1000 W/m²"
        members = [(f"{t} °C", STC_IRRADIANCE, t, colour) for t, colour in _TEMPERATURES.items()]
    else:
        title = "Curves at 25 °C"
        members = [(f"{g} W/m²", g, STC_TEMPERATURE, colour) for g, colour in _IRRADIANCES.items()]
    plot = figure(title, VOLTAGE, "Power (W)", height=405)  # with the legend, a laptop's first screen
    for name, irradiance, temperature, colour in members:
        curve = module.curve(irradiance, temperature)
        peak = module.predict(irradiance, temperature)
        for axis, y, top, unit in (
            ("y2", curve.current, peak["imp"], "A"),
            ("y", curve.voltage * curve.current, peak["pmp"], "W"),
        ):
            hover = f"%{{x:.4g}} V, %{{y:.4g}} {unit}"
            shared = {"name": name, "legendgroup": name, "yaxis": axis, "hovertemplate": hover}
            plot.add_scatter(x=curve.voltage, y=y, line_color=colour, showlegend=axis == "y", **shared)
            plot.add_scatter(
                x=peak["vmp"], y=top, mode="markers", marker_color=colour, showlegend=False, **shared
            )
    plot.update_yaxes(domain=[0, 0.47], rangemode="nonnegative").update_xaxes(rangemode="nonnegative")
    upper = plot.layout.yaxis.to_plotly_json() | {"domain": [0.53, 1], "anchor": "x"}
    return plot.update_layout(yaxis2=upper, yaxis2_title_text="Current (A)")


def efficiency(module: Module) -> go.Figure:
    """Pmp over irradiance, as a share of that at STC: the model's lines, and the measurements near them."""
    plot = figure("Efficiency, relative to STC", _IRRADIANCE_AXIS, "Relative efficiency (%)")
    irradiance, scale = np.arange(50, 1201, 10), 100 * STC_IRRADIANCE / module.stc["pmp"]
    measured = module.errors.query("used")
    for temperature, colour in _TEMPERATURES.items():
        name = f"{temperature} °C"
        shared = {"name": name, "legendgroup": name, "hovertemplate": "%{x:.4g} W/m²: %{y:.1f} %"}
        power = module.predict(irradiance, temperature)["pmp"]
        plot.add_scatter(x=irradiance, y=scale * power / irradiance, line_color=colour, **shared)
        if len(measured) and len(near := measured[(measured["temperature"] - temperature).abs() <= _NEAR]):
            near = near.iloc[shown(len(near), _MOST_POINTS)]
            plot.add_scatter(
                x=near["irradiance"],
                y=scale * near["pmp"] / near["irradiance"],
                mode="markers",
                marker={"color": colour, "size": 7 if len(near) < _MOST_LABELLED else 3},
                showlegend=False,
                **shared,
            )
    return plot.update_xaxes(rangemode="tozero")


def errors(module: Module, name: str) -> go.Figure:
    """The model's error in one figure, at the conditions of each measurement."""
    plot = figure(f"Model minus measured {name.capitalize()} (%)", _IRRADIANCE_AXIS, "Temperature (°C)")
    table = module.errors
    table = table.iloc[shown(len(table), _MOST_POINTS)]
    used, few = table["used"], len(table) <= _MOST_LABELLED
    limit = max(float(table.loc[used, f"{name}_error"].abs().quantile(0.98)), 1.0)
    coloured = {
        "color": table.loc[used, f"{name}_error"],
        "colorscale": [BLUE, "#BBBBBB", VERMILION],
        "cmin": -limit,
        "cmax": limit,
        "colorbar": {"thickness": 10, "outlinewidth": 0},
        "size": 14 if few else 8 if len(table) < 300 else 4,
    }
    crossed = {"color": PINK, "symbol": "x", "size": 9 if few else 7}
    for rows, title, marker in ((table[used], "Fitted", coloured), (table[~used], "Left out", crossed)):
        plot.add_scatter(
            x=rows["irradiance"],
            y=rows["temperature"],
            name=title,
            mode="markers+text" if few else "markers",
            marker=marker,
            text=[f"{error:+z.1f}" for error in rows[f"{name}_error"]],
            textposition="top center",
            textfont_size=11,
            hovertext=[label(text) for text in rows["name"]],
            hovertemplate="%{hovertext}: %{text} % at %{x:.4g} W/m², %{y:.3g} °C<extra></extra>",
            showlegend=title != "Fitted",
            cliponaxis=False,
        )
    return plot.update_layout(showlegend=not used.all())


def against(title: str, measured: Curve, name: str, other: Curve) -> go.Figure:
    """The points of a ``measured`` curve, and a line for the ``other``, under its ``name``."""
    plot = figure(title, VOLTAGE, current_title(measured), height=340)
    kept = shown(len(measured.voltage), _MOST_POINTS)
    marker = {"color": MEASURED, "size": 4}
    plot.add_scatter(
        x=measured.voltage[kept], y=measured.current[kept], mode="markers", name="Measured", marker=marker
    )
    order = np.argsort(other.voltage)[shown(len(other.voltage), _MOST_POINTS)]
    plot.add_scatter(
        x=other.voltage[order], y=other.current[order], mode="lines", name=name, line_color=FITTED
    )
    return plot.update_xaxes(rangemode="nonnegative").update_yaxes(rangemode="nonnegative")
