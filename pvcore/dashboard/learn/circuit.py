"""Lesson: what each part of the circuit, the light and the temperature do to the I-V and P-V curves."""

import math
from collections.abc import Mapping

import numpy as np
import streamlit as st
from scipy.constants import zero_Celsius

from pvcore.dashboard.frame import panels
from pvcore.dashboard.learn.cell import slider_for
from pvcore.dashboard.learn.drawing import draw_circuit
from pvcore.dashboard.learn.layout import lay_out, show_curves
from pvcore.dashboard.learn.settings import Choice, Lesson, Settings, Slider, steps
from pvcore.diode import Circuit, curve_figures, exact_current, parameter_names, thermal_voltage, to_circuit
from pvcore.diode.circuit import diode_currents
from pvcore.diode.models.diodes import diodes_in
from pvcore.module.laws import SILICON_GAP, STC_IRRADIANCE, STC_KELVIN, STC_TEMPERATURE, TYPICAL, K

_START = {"iph": 0.8, "rs": 0.04, "rsh": 100.0}
_START |= {"i01": 1e-9, "n1": 1.1, "i02": 1e-6, "n2": 2.0, "i03": 1e-5, "n3": 2.6}
_SETTINGS = Settings(
    "circuit",
    {
        "model": Choice("Diodes", "single", {"single": "One diode", "double": "Two", "triple": "Three"}),
        "irradiance": Slider("Irradiance (W/m²)", STC_IRRADIANCE, steps(0, 1200, 10)),
        "temperature": Slider("Temperature (°C)", STC_TEMPERATURE, steps(-20, 85, 1)),
        **{name: slider_for(name, start) for name, start in _START.items()},
    },
)


def circuit_under(parameters: Mapping[str, float], irradiance: float, temperature: float) -> Circuit:
    """A silicon cell with these ``parameters`` at STC, at an ``irradiance`` [W/m2] and a ``temperature`` [C]."""
    kelvin, moved = temperature + zero_Celsius, dict(parameters)
    moved["iph"] *= irradiance / STC_IRRADIANCE * (1 + TYPICAL["alpha_isc"] / 100 * (kelvin - STC_KELVIN))
    for i0, n in diodes_in(parameters):
        barrier = SILICON_GAP / (moved[n] * K) * (1 / STC_KELVIN - 1 / kelvin)
        moved[i0] *= (kelvin / STC_KELVIN) ** 3 * math.exp(barrier)
    return to_circuit(moved, thermal_voltage(temperature, 1))


def _show() -> None:
    controls, stage = lay_out("circuit")
    with controls:
        model = _SETTINGS.draw("model", label_visibility="collapsed", width="stretch")
        diodes = diodes_in(dict.fromkeys(parameter_names(model)))
        values: dict[str, float] = {}
        for pair in [("irradiance", "temperature"), *diodes, ("rs", "rsh")]:
            with st.container(horizontal=True, wrap=False):
                values |= {name: _SETTINGS.draw(name) for name in pair}
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            values["iph"] = _SETTINGS.draw("iph")
            sliders = [name for name in _SETTINGS.declared if name != "model"]
            st.button(
                "Reset", icon=":material/undo:", on_click=_SETTINGS.reset, args=(sliders,), width="stretch"
            )
        st.caption("The parameters hold at 1000 W/m² and 25 °C.")
    irradiance, temperature = values.pop("irradiance"), values.pop("temperature")
    circuit = circuit_under(values, irradiance, temperature)
    start = circuit_under({name: _START[name] for name in values}, STC_IRRADIANCE, STC_TEMPERATURE)
    figures = {name: value or 0.0 for name, value in curve_figures(circuit).items()}
    with stage:
        _explain(circuit, figures, len(diodes))
        # The axes stand still unless the curve outgrows them, so that the eye sees the curve move.
        voltage = np.linspace(0, max(0.8, math.ceil(figures["voc"] * 5 + 0.1) / 5), 240)
        currents = {"Now": exact_current(voltage, circuit), "At the start": exact_current(voltage, start)}
        tops = max(1, math.ceil(figures["isc"] * 5) / 5), max(0.5, math.ceil(figures["pmp"] * 2) / 2)
        left, right = show_curves("circuit", voltage, currents, figures, tops)
    left.markdown(f"$I_{{sc}}$ **{figures['isc']:.3f} A** &emsp; $V_{{oc}}$ **{figures['voc']:.3f} V**")
    right.markdown(f"Maximum power **{figures['pmp']:.3f} W** &emsp; Fill factor **{figures['ff']:.3f}**")


def _explain(circuit: Circuit, figures: Mapping[str, float], diodes: int) -> None:
    words, drawing = panels("circuit-words")
    words.markdown(
        "Light drives the photocurrent $I_{ph}$. Part of it is lost in the junction, which acts as a diode, and "
        "part leaks through the shunt $R_{sh}$. The rest leaves through the series resistance $R_s$."
        + " Further diodes stand for further ways in which carriers recombine."
        * (diodes > 1)
    )
    one = r"I_{01}\left(e^{V_d / n_1 V_t} - 1\right)"
    several = rf"\sum_{{k=1}}^{diodes} I_{{0k}}\left(e^{{V_d / n_k V_t}} - 1\right)"
    words.latex(rf"I = I_{{ph}} - {several if diodes > 1 else one} - \frac{{V_d}}{{R_{{sh}}}}")
    words.markdown("Here $V_d = V + I R_s$ and $V_t = kT/q$. Heat raises $I_0$, so $V_{oc}$ falls.")
    junction = np.array([figures["vmp"] + figures["imp"] * circuit.rs])
    lost = [float(current[0]) for current in diode_currents(junction, circuit)]
    drawing.markdown(
        draw_circuit(float(circuit.iph), lost, float((junction * circuit.gsh)[0])), unsafe_allow_html=True
    )
    drawing.caption("Where the current goes at the maximum power point.", text_alignment="center")


LESSON = Lesson("The circuit", _SETTINGS, _show)
