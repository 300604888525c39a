"""Lesson: why the residual and the current RMSE differ on the same cell."""

from functools import cache

import numpy as np
import streamlit as st
from numpy.typing import ArrayLike

from pvcore.arrays import Array
from pvcore.dashboard.frame import panels
from pvcore.dashboard.learn.cell import CURRENT_AXIS, VOLTAGE_AXIS, measured_cell
from pvcore.dashboard.learn.layout import lay_out
from pvcore.dashboard.learn.settings import Choice, Lesson, Settings, Slider
from pvcore.diode import exact_current, residual
from pvcore.drawing.curves import line_voltages
from pvcore.drawing.theme import BLUE, GREEN, GREY, VERMILION
from pvcore.fitting.result import Fit, diodes_of, fit
from pvcore.plots import echarts

_OBJECTIVES = ("residual", "current")
_HEIGHT = 265
_MAGNIFIED = 100
_SETTINGS = Settings(
    "trap",
    {
        "objective": Choice(
            "The fit that minimises", "residual", {name: name.capitalize() for name in _OBJECTIVES}
        ),
        "point": Slider("The point to look at", 25, range(1, len(measured_cell().voltage) + 1)),
    },
)


@cache
def _best(objective: str) -> Fit:
    return fit(measured_cell(), objective=objective)


def _show() -> None:
    controls, stage = lay_out("trap")
    with controls:
        objective, point = _SETTINGS.draw("objective", width="stretch"), _SETTINGS.draw("point") - 1
        st.markdown("**RMSE (A) of the two best fits**")
        st.table([_scores(name) for name in _OBJECTIVES], border="horizontal", hide_index=True)
        st.caption("Each fit wins by its own measure. Compare RMSEs within one column only.")
    with stage:
        _show_errors(objective, point)


def _show_errors(objective: str, point: int) -> None:
    cell = measured_cell()
    words, equations = panels("trap", [3, 2])
    lowest = {name: f"**{_best(name).rmse[name]:.2e} A**" for name in _OBJECTIVES}
    words.markdown(
        "The current stands on both sides of the circuit equation, $I = f(V, I)$. Most DE papers put the *measured* "
        f"current into $f$: that :red[residual] has a best RMSE of {lowest['residual']} on the RTC France cell. "
        f"Solving for the model's own :green[current] gives {lowest['current']}. The lower number is another "
        "measure, not a better algorithm."
    )
    equations.latex(
        r"\begin{aligned} e_\text{current} &= I(V_i) - I_i \\ e_\text{residual} &= f(V_i, I_i) - I_i \\"
        r"&\approx (1 + R_s\, g)\; e_\text{current} \end{aligned}"
    )
    best = _best(objective)
    exact = 1e3 * (exact_current(cell.voltage, diodes_of(best)) - cell.current)
    residuals = 1e3 * residual(cell.voltage, cell.current, diodes_of(best))
    left, right = panels("errors")
    left.echarts_chart(
        _on_the_curve(best, point, exact, residuals),
        key="learn-trap",
        height=_HEIGHT,
        alt="Both errors on the curve",
    )
    right.echarts_chart(
        _close_up(best, point, exact[point], residuals[point]),
        key="learn-close",
        height=_HEIGHT,
        alt="One point's errors",
    )
    sizes, words = panels("sizes")
    sizes.echarts_chart(
        _sizes(exact, residuals), key="learn-sizes", height=150, alt="Both errors at each point"
    )
    words.markdown(
        f"At point {point + 1} the curve misses by **{abs(exact[point]):.2f} mA**, and the residual is "
        f"**{abs(residuals[point]):.2f} mA**, {residuals[point] / exact[point]:.2f} times as much.\n\n"
        "The junction's conductance $g$ is nearly 0 on the flat part, where the two errors agree. Beyond the knee "
        "it is large, so the residual gives the steep end more weight."
    )


def _scores(objective: str) -> dict[str, str]:
    scores = {name: f"{_best(objective).rmse[name]:.3e}" for name in _OBJECTIVES}
    scores[objective] = f"**{scores[objective]}**"
    return {"Fitted by": objective} | {name.capitalize(): score for name, score in scores.items()}


def _on_the_curve(best: Fit, point: int, exact: Array, residuals: Array) -> echarts.Spec:
    """Both errors [mA] as bars that stand on the measured points."""
    cell, voltage = best.curve, line_voltages(best.curve)
    series = [
        echarts.line("_model", voltage, best.current(voltage), GREY, width=1.5),
        echarts.dots("Measured", cell.voltage, cell.current, BLUE, 6),
    ]
    for name, errors, colour, width in (
        ("Residual", residuals, VERMILION, 3),
        ("Current error", exact, GREEN, 6),
    ):
        ends = cell.current + _MAGNIFIED * errors / 1e3
        series.append(_bars(name, cell.voltage, cell.current, ends, colour, width))
    ring = {"color": "transparent", "borderColor": GREY, "borderWidth": 2}
    series.append(echarts.dots("_chosen", cell.voltage[point], cell.current[point], GREY, 22, itemStyle=ring))
    title = f"Both errors, drawn {_MAGNIFIED} times their size"
    return echarts.chart(title, VOLTAGE_AXIS, CURRENT_AXIS, series)


def _close_up(best: Fit, point: int, exact: float, residual: float) -> echarts.Spec:
    """The neighbourhood of one point, in millivolts and milliamperes from it."""
    offsets = np.linspace(-0.3, 0.3, 13)
    model = 1e3 * (best.current(best.curve.voltage[point] + offsets / 1e3) - best.curve.current[point])
    series = [
        echarts.line("Model", offsets, model, GREY),
        echarts.dots("Measured", 0, 0, BLUE, 14),
        _bars("Residual", [0], [0], [residual], VERMILION, 4),
        _bars("Current error", [0], [0], [exact], GREEN, 10),
    ]
    x_axis = echarts.axis("Voltage from the point (mV)", -0.3, 0.3)
    return echarts.chart(
        f"Point {point + 1}, close up", x_axis, echarts.axis("Current from the point (mA)", -3, 3), series
    )


def _sizes(exact: Array, residuals: Array) -> echarts.Spec:
    series = [
        {"type": "bar", "name": name, "data": np.abs(errors).tolist(), "color": colour, "barGap": 0}
        for name, errors, colour in (("Current error", exact, GREEN), ("Residual", residuals, VERMILION))
    ]
    points = echarts.axis("Point", type="category", data=[str(n) for n in range(1, len(exact) + 1)])
    return echarts.chart("", points, echarts.axis("Error (mA)", 0, 3, interval=1), series, legend_rows=0)


def _bars(
    name: str, x: ArrayLike, start: ArrayLike, end: ArrayLike, colour: str, width: float
) -> echarts.Spec:
    """Upright bars, as one line with gaps."""
    strokes = zip(echarts.pairs(x, start), echarts.pairs(x, end), strict=True)
    data = [point for foot, tip in strokes for point in (foot, tip, [foot[0], None])]
    return echarts.line(name, [], [], colour, width=width) | {"data": data}


LESSON = Lesson("The trap", _SETTINGS, _show)
