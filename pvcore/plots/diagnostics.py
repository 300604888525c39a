"""What a device physicist looks at, and how well the parameters are determined."""

import numpy as np
import plotly.graph_objects as go

from pvcore.arrays import Array
from pvcore.diode import Diodes, spec_of, thermal_voltage, unit_of
from pvcore.diode.circuit import diode_currents, junction
from pvcore.diode.specs import Domain, Transform
from pvcore.drawing.curves import VOLTAGE, line_voltages, pretty
from pvcore.drawing.theme import BLUE, FITTED, GREEN, GREY, MEASURED, ORANGE, VERMILION, figure
from pvcore.engine.signal import averaged
from pvcore.fitting.result import Fit, circuit_of, diodes_of
from pvcore.trust.profile import Profile

_DASHES = ("solid", "dash", "dashdot")
_SLOPE_POINTS = 60


def _forward_bias(fit: Fit) -> tuple[Array, Array]:
    """Terminal and junction voltages [V] where the junction is in forward bias."""
    voltage = line_voltages(fit.curve)
    vd = voltage + fit.current(voltage) * fit.parameters["rs"]
    forward = (vd > 0) & (voltage > 0)
    return voltage[forward], vd[forward]


@np.errstate(all="ignore")
def branches(fit: Fit) -> go.Figure:
    """The share of the lost current that each diode and the shunt carry."""
    plot = figure("Where the current is lost", VOLTAGE, "Share of the junction current", log_y=True)
    circuit = diodes_of(fit)
    voltage, vd = _forward_bias(fit)
    total = junction(vd, circuit)[0]
    for d, through in enumerate(diode_currents(vd, circuit), start=1):
        name = f"Diode {d}, n = {fit.parameters[f'n{d}']:.3g}"
        plot.add_scatter(x=voltage, y=through / total, mode="lines", name=name, line={"dash": _DASHES[d - 1]})
    shunt = {"color": GREY, "dash": "dot"}
    plot.add_scatter(x=voltage, y=circuit.gsh * vd / total, mode="lines", name="Shunt", line=shunt)
    return plot.update_yaxes(range=[-4, 0.15], dtick=1)


@np.errstate(all="ignore")
def local_ideality(fit: Fit) -> go.Figure:
    """``dV / d ln(iph - I) / Vt``: flat at n where one diode rules, higher where rs or the shunt does."""
    plot = figure("Local ideality factor", VOLTAGE, "Local ideality factor")
    circuit, vt = diodes_of(fit), thermal_voltage(fit.temperature, fit.cells)

    order = fit.curve.voltage.argsort()
    v, lost = fit.curve.voltage[order], circuit.iph - fit.curve.current[order]
    clear = (v > 0) & (lost > (10 * fit.rmse["current"] if fit.curve.light else 0))
    v, logarithm = averaged(v[clear], _SLOPE_POINTS), averaged(np.log(lost[clear]), _SLOPE_POINTS)
    slopes = np.diff(v) / np.diff(logarithm) / vt
    marker = {"color": MEASURED, "size": 6}
    plot.add_scatter(x=(v[1:] + v[:-1]) / 2, y=slopes, mode="markers", name="Measured", marker=marker)

    voltage, vd = _forward_bias(fit)
    total, conductance = junction(vd, circuit)
    inside = total / conductance / vt
    at_terminals = inside * (1 + circuit.rs * conductance)
    plot.add_scatter(x=voltage, y=at_terminals, mode="lines", name="Fitted", line={"color": FITTED})
    plot.add_scatter(
        x=voltage, y=inside, mode="lines", name="Without rs", line={"color": GREEN, "dash": "dash"}
    )
    top = min(4 * float(max(circuit.a)) / vt, 1.5 * np.nanmax(at_terminals, initial=1))
    return plot.update_yaxes(range=[0, top])


def of_the_junction(fit: Fit) -> list[go.Figure]:
    """The plots for diodes in parallel. In other circuits the junction does not see the terminals' voltage."""
    return [branches(fit), local_ideality(fit)] if isinstance(circuit_of(fit), Diodes) else []


def correlation(fit: Fit) -> go.Figure:
    names = list(fit.correlation)
    plot = figure("Correlation of the parameters", "", "")
    plot.add_heatmap(
        x=names,
        y=names,
        z=[list(row.values()) for row in fit.correlation.values()],
        zmin=-1,
        zmax=1,
        colorscale=[[0, ORANGE], [0.5, "#EEEEEE"], [1, BLUE]],
        texttemplate="%{z:.2f}",
        textfont={"color": "#111111"},
        hovertemplate="%{x} and %{y}: %{z:.4f}<extra></extra>",
        colorbar={"thickness": 12},
        xgap=2,
        ygap=2,
    )
    return plot.update_xaxes(showgrid=False).update_yaxes(showgrid=False, autorange="reversed")


def profile_likelihood(fit: Fit, profile: Profile) -> go.Figure:
    name = profile.name
    unit = pretty(unit_of(name, fit.curve.current_unit))
    plot = figure(f"Profile likelihood of {name}", f"{name} ({unit})" if unit else name, "Rise in χ²")
    plot.add_scatter(x=profile.values, y=profile.rise, mode="lines", name="The others refitted")
    ends, limit = profile.values[[0, -1]], {"color": VERMILION, "dash": "dash"}
    plot.add_scatter(x=ends, y=[profile.threshold] * 2, mode="lines", name="95 % limit", line=limit)
    if spec_of(name).transform is Transform.LOG or spec_of(name).domain is Domain.POSITIVE_OR_INFINITE:
        plot.update_xaxes(type="log")
    return plot.update_yaxes(range=[-0.1 * profile.threshold, 3 * profile.threshold])
