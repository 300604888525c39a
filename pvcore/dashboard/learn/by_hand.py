"""Lesson: fit a measured cell or a mystery cell with the sliders, then let differential evolution try."""

from collections.abc import Mapping
from functools import lru_cache, partial

import numpy as np
import streamlit as st

from pvcore.arrays import Array
from pvcore.curves import Curve
from pvcore.dashboard.frame import panels
from pvcore.dashboard.learn.cell import (
    CURRENT_AXIS,
    MYSTERY_NOISE,
    VOLTAGE_AXIS,
    measured_cell,
    mystery_cell,
    slider_for,
    symbol_of,
)
from pvcore.dashboard.learn.layout import lay_out
from pvcore.dashboard.learn.settings import Lesson, Settings, Whole
from pvcore.dashboard.visit import desk
from pvcore.diode import current
from pvcore.drawing.curves import line_voltages
from pvcore.drawing.theme import FITTED, GREEN, MEASURED, PINK
from pvcore.fitting.result import Fit, fit
from pvcore.plots import echarts

_START = {"iph": 0.7, "i01": 1e-7, "n1": 1.5, "rs": 0.1, "rsh": 10.0}
_MYSTERY = "Any number makes a cell with hidden parameters. Everyone with that number gets the same cell."
_SETTINGS = Settings(
    "hand",
    {
        "cell": Whole("Mystery cell", None, _MYSTERY),
        **{k: slider_for(k, start) for k, start in _START.items()},
    },
)
_COLOURS = {"Yours": FITTED, "DE": GREEN, "True": PINK}
_HEIGHT, _TABLE_HEIGHT = 365, 110


@lru_cache(maxsize=64)
def _evolved(cell: Curve) -> Fit:
    return fit(cell)


def _show() -> None:
    controls, stage = lay_out("hand")
    with controls:
        number = _SETTINGS.draw("cell", placeholder="Type any number, such as 7")
        yours = {name: _SETTINGS.draw(name) for name in _START}
        cell, truth = (measured_cell(), None) if number is None else mystery_cell(number)
        row = st.container(horizontal=True)
        row.button("Reset", icon=":material/undo:", on_click=_SETTINGS.reset, args=(list(_START),))
        name, points = f"{cell.name}.csv".replace(" ", "-").lower(), partial(points_csv, cell)
        row.download_button("Points", points, name, icon=":material/download:", on_click="ignore")
    # Neither the tries nor the answers that were asked for go into the address, or on to another cell.
    tries, asked = desk().values.setdefault(f"learn.progress.{number}", ({}, set()))
    tries[tuple(yours.values())] = rmse = _rmse(cell, yours)

    with stage:
        _explain(cell, number)
        row = st.container(horizontal=True, vertical_alignment="center")
        row.metric("Your RMSE", f"{rmse:.2e} A", width=140)
        counted = f"{len(tries)} {'try' if len(tries) == 1 else 'tries'}"
        row.metric(f"Your best, after {counted}", f"{min(tries.values()):.2e} A", width=170)
        fits = {"Yours": yours}
        if "DE" in asked:
            fits["DE"] = (best := _evolved(cell)).parameters
            how = "As on the Fit page, MLSHADE tries only $R_s$ and $n_1$. The other three follow from them exactly."
            row.metric(
                f"DE, after {best.evaluations} tries", f"{best.rmse['current']:.2e} A", width=170, help=how
            )
            row.button("Hide DE's fit", on_click=asked.discard, args=("DE",))
        else:
            row.button(
                "Let DE try", type="primary", icon=":material/play_arrow:", on_click=asked.add, args=("DE",)
            )
        if truth and "True" in asked:
            fits["True"] = truth
            row.button("Hide the true values", on_click=asked.discard, args=("True",))
        elif truth:
            row.button(
                "Show the true values", icon=":material/visibility:", on_click=asked.add, args=("True",)
            )
        _show_fits(cell, fits)


def points_csv(cell: Curve) -> str:
    rows = (f"{volts:g},{amperes:g}" for volts, amperes in zip(cell.voltage, cell.current, strict=True))
    facts = f"# Name: {cell.name}", f"# Temperature (C): {cell.temperature:g}", "# Cells in series: 1"
    return "\n".join([*facts, "Voltage (V),Current (A)", *rows, ""])


def _explain(cell: Curve, number: int | None) -> None:
    words, equation = panels("hand", [3, 2])
    origin = (
        "were measured on the RTC France cell"
        if number is None
        else f"are those of **mystery cell {number}**, with {1e3 * MYSTERY_NOISE:g} mA of noise"
    )
    words.markdown(
        f"These {len(cell.voltage)} points {origin}, at {cell.temperature:g} °C. Move the sliders until your curve "
        "runs through them. Match the flat part first, with $I_{ph}$ and $R_{sh}$. The knee is harder: "
        "$I_{01}$, $n_1$ and $R_s$ each undo what the others do."
    )
    equation.latex(r"\mathrm{RMSE} = \sqrt{\frac{1}{N}\sum_{i=1}^{N}\bigl(I(V_i) - I_i\bigr)^2}")


def _current(cell: Curve, parameters: Mapping[str, float], voltage: Array) -> Array:
    return np.asarray(current(voltage, parameters, cell.temperature or 25.0))


def _rmse(cell: Curve, parameters: Mapping[str, float]) -> float:
    return float(np.sqrt(np.mean((_current(cell, parameters, cell.voltage) - cell.current) ** 2)))


def _show_fits(cell: Curve, fits: Mapping[str, Mapping[str, float]]) -> None:
    voltage = line_voltages(cell)
    curves, misses = [echarts.dots("Measured", cell.voltage, cell.current, MEASURED)], []
    for who, parameters in fits.items():
        curves.append(echarts.line(who, voltage, _current(cell, parameters, voltage), _COLOURS[who]))
        miss = 1e3 * (_current(cell, parameters, cell.voltage) - cell.current)
        marks = {"symbol": "circle", "symbolSize": 7}
        misses.append(echarts.line(who, cell.voltage, miss, _COLOURS[who], width=1) | marks)
    curve = echarts.chart("The curve", VOLTAGE_AXIS, CURRENT_AXIS, curves)
    errors = echarts.axis("Model minus measured (mA)", scale=False)
    missed = echarts.chart("The error at each point", VOLTAGE_AXIS, errors, misses)
    left, right = panels("fits")
    height = _HEIGHT - _TABLE_HEIGHT * (len(fits) > 1)
    left.echarts_chart(curve, key="learn-hand", height=height, alt="Measured points and your curve")
    right.echarts_chart(missed, key="learn-misses", height=height, alt="The error at each point")
    if len(fits) > 1:
        rows = [
            {"Fit": who} | {symbol_of(k): f"{values[k]:.4g}" for k in _START} for who, values in fits.items()
        ]
        st.table(rows, border="horizontal", hide_index=True)


LESSON = Lesson("Fit it by hand", _SETTINGS, _show)
