"""The pictures of the background page. Each curve is computed, and each fault is one that a fit names."""

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

import pvcore
from pvcore.diode import thermal_voltage
from pvcore.drawing.theme import BLUE, ORANGE, VERMILION

CELL = {"iph": 0.76, "i01": 3e-8, "n1": 1.3, "rs": 0.02, "rsh": 200.0}  # in A and ohms
VOLTAGE = np.linspace(0, 0.72, 145)
# Which parameter is changed, what that does, and its other values.
CHANGES = {
    "iph": ("Less iph lowers Isc", 0.6, 0.44),
    "i01": ("More i0 lowers Voc", 3e-7, 3e-6),
    "n1": ("More n rounds the knee (at the same Voc)", 2.0, 3.0),
    "rs": ("More rs tilts the steep end", 0.12, 0.3),
    "rsh": ("Less rsh tilts the plateau", 5.0, 2.0),
}


def panels(titles: list[str], x_title: str, y_title: str) -> go.Figure:
    """Six empty plots, in two rows."""
    figure = make_subplots(2, 3, subplot_titles=titles, horizontal_spacing=0.07, vertical_spacing=0.17)
    figure.update_xaxes(title=x_title, row=2).update_yaxes(title=y_title, col=1)
    figure.update_annotations(font_size=14)
    return figure.update_layout(height=540, showlegend=False, margin={"l": 60, "r": 15, "t": 35, "b": 50})


def place(index: int) -> dict[str, int]:
    return {"row": index // 3 + 1, "col": index % 3 + 1}


def parameters() -> go.Figure:
    figure = panels(
        ["The curve's landmarks", *(title for title, *_ in CHANGES.values())], "Voltage (V)", "Current (A)"
    )
    current = pvcore.current(VOLTAGE, CELL)
    voc, peak = np.interp(0, -current, VOLTAGE), (VOLTAGE * current).argmax()
    vmp, imp = VOLTAGE[peak], current[peak]
    for index in range(6):
        figure.add_scatter(x=VOLTAGE, y=current, line_color=BLUE, **place(index))
    figure.add_shape(type="rect", x0=0, y0=0, x1=vmp, y1=imp, fillcolor=BLUE, opacity=0.12, line_width=0)
    figure.add_scatter(
        x=[0, vmp, voc, vmp / 2],
        y=[current[0], imp, 0, imp / 2],
        text=[" Isc", "Vmp, Imp", " Voc", "Pmp"],
        textposition=["top right", "top right", "top right", "middle center"],
        mode="markers+text",
        marker={"color": BLUE, "size": [8, 8, 8, 0]},
        cliponaxis=False,
    )
    for index, (name, (_, *values)) in enumerate(CHANGES.items(), 1):
        for value, colour in zip(values, (ORANGE, VERMILION), strict=True):
            changed = CELL | {name: value}
            if name == "n1":
                changed["i01"] = CELL["iph"] / np.expm1(voc / (value * thermal_voltage(25, 1)))
            figure.add_scatter(
                x=VOLTAGE, y=pvcore.current(VOLTAGE, changed), line_color=colour, **place(index)
            )
    return figure.update_xaxes(range=[0, 0.7]).update_yaxes(range=[0, 0.88])


def faults() -> go.Figure:
    voltage, reverse = np.linspace(0, 0.58, 50), np.linspace(-0.6, 0.58, 60)
    healthy = pvcore.current(voltage, CELL) + np.random.default_rng(0).normal(0, 0.001, len(voltage))
    spikes = 0.15 * np.isin(np.arange(len(voltage)), [12, 27])
    breakdown = pvcore.current(reverse, CELL) + 0.6 * np.exp(-(reverse + 0.6) / 0.07)
    shorted = pvcore.current(voltage, CELL | {"rsh": 0.6})
    curves = {
        "step": ("A step", pvcore.read_curve(pvcore.sample_path("synthetic_shaded"))),
        "s_shape": ("An S-shape", pvcore.read_curve(pvcore.sample_path("synthetic_s_shaped"))),
        "breakdown": ("Breakdown", pvcore.Curve(reverse, breakdown)),
        "line": ("A straight line", pvcore.Curve(voltage, shorted)),
        "outliers": ("Outliers", pvcore.Curve(voltage, healthy - spikes)),
        "extrapolated": ("A sweep that ends early", pvcore.Curve(voltage[:-4], healthy[:-4])),
    }
    figure = panels([title for title, _ in curves.values()], "Voltage (V)", "Current / Isc")
    for index, (code, (_, curve)) in enumerate(curves.items()):
        fit = pvcore.fit(curve)
        assert code in (each.code for each in fit.diagnostics if each.severity != "note"), fit.verdict
        isc, line = fit.measured["isc"], np.linspace(curve.voltage.min(), 1.1 * curve.voltage.max(), 200)
        points = {"x": curve.voltage, "y": curve.current / isc, "marker": {"color": BLUE, "size": 5}}
        figure.add_scatter(**points, mode="markers", **place(index))
        figure.add_scatter(x=line, y=fit.current(line) / isc, line_color=ORANGE, **place(index))
        figure.update_yaxes(range=[-0.25, 1.1 * points["y"].max()], **place(index))
    return figure


def evolution() -> go.Figure:
    """Classic DE over rs and n of the RTC France cell, with the best values of the three linear parameters."""
    curve = pvcore.read_curve(pvcore.sample_path("rtc_france"))

    def rmse(rs: float, n: float) -> float:
        vd = curve.voltage + curve.current * rs
        diode = np.expm1(vd / (n * thermal_voltage(curve.temperature, 1)))
        terms = np.column_stack([np.ones_like(vd), diode / diode.max(), vd])
        return float(np.sqrt(np.linalg.lstsq(terms, curve.current)[1][0] / len(vd)))

    def cost(points: np.ndarray) -> np.ndarray:
        return np.array([rmse(*point) for point in points])

    run = list(pvcore.search(cost, [(0, 0.1), (1, 2)], algorithm="de", population=20, evaluations=420))
    shown = [run[0], run[5], run[20]]
    titles = [f"Generation {each.generation}: best RMSE {1000 * each.cost:.2f} mA" for each in shown]
    figure = make_subplots(1, 3, subplot_titles=titles, shared_yaxes=True, horizontal_spacing=0.04)
    rs, n = np.linspace(0, 0.1, 80), np.linspace(1, 2, 80)
    heights = np.log([[rmse(x, y) for x in rs] for y in n])
    look = {
        "colorscale": [[0, "white"], [1, "#6f93b3"]],
        "showscale": False,
        "line_width": 0,
        "ncontours": 12,
    }
    for index, each in enumerate(shown):
        figure.add_contour(x=rs, y=n, z=heights, **look, **place(index))
        x, y = each.population.T
        figure.add_scatter(x=x, y=y, mode="markers", marker={"color": VERMILION, "size": 8}, **place(index))
    figure.update_xaxes(title="rs (Ω)", range=[0, 0.1]).update_yaxes(range=[1, 2]).update_yaxes(
        title="n", col=1
    )
    figure.update_annotations(font_size=14)
    return figure.update_layout(height=320, showlegend=False, margin={"l": 60, "r": 15, "t": 35, "b": 50})
