"""How the five parameters of one diode follow irradiance and temperature in each model.

Parameters go by the keywords of ``pvlib.pvsystem.calcparams_desoto``, ``_cec`` and ``_pvsyst``.
"""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pvcore.arrays import Array
from pvcore.diode import FIGURE_NAMES, Circuit, figures_of_each
from pvcore.diode.circuit import BOLTZMANN, ELEMENTARY_CHARGE, ZERO_CELSIUS
from pvcore.errors import InputError

Parameters: TypeAlias = Mapping[str, float]

STC_IRRADIANCE, STC_TEMPERATURE = 1000.0, 25.0
STC_KELVIN = STC_TEMPERATURE + ZERO_CELSIUS
LOW_LIGHT = 200.0  # W/m2
K = BOLTZMANN / ELEMENTARY_CHARGE  # V/K
SILICON_GAP = 1.121  # eV
GAP_SLOPE = -0.0002677  # 1/K
SHUNT_EXPONENT = 5.5
POINTS = {"isc": "A", "voc": "V", "imp": "A", "vmp": "V"}  # what a datasheet or a matrix must give
FIGURES = (*POINTS, "pmp")
REFERENCE = {"irrad_ref": STC_IRRADIANCE, "temp_ref": STC_TEMPERATURE}

MODEL_TITLES = {"pvsyst": "PVsyst", "desoto": "De Soto", "cec": "CEC"}
_SHARED = ("I_L_ref", "I_o_ref", "R_s", "R_sh_ref", "alpha_sc", "EgRef", *REFERENCE)
KEYWORDS = {
    "pvsyst": (*_SHARED, "gamma_ref", "mu_gamma", "R_sh_0", "R_sh_exp", "cells_in_series"),
    "desoto": (*_SHARED, "a_ref", "dEgdT"),
    "cec": (*_SHARED, "a_ref", "dEgdT", "Adjust"),
}
_SIGNED = ("alpha_sc", "mu_gamma", "dEgdT", "Adjust", "temp_ref", "EgRef")
TYPICAL = {"alpha_isc": 0.05, "beta_voc": -0.3, "gamma_pmp": -0.38}  # %/K
USUAL_A = 0.045  # a / Voc at STC


def circuit_at(p: Parameters, irradiance: ArrayLike, temperature: ArrayLike) -> Circuit:
    """The circuit at ``irradiance`` [W/m2] and cell ``temperature`` [C], which broadcast."""
    suns = np.asarray(irradiance) / p["irrad_ref"]
    kelvin, reference = np.asarray(temperature) + ZERO_CELSIUS, p["temp_ref"] + ZERO_CELSIUS
    warming = kelvin - reference
    if "gamma_ref" in p:
        n = p["gamma_ref"] + p["mu_gamma"] * warming
        a = n * p["cells_in_series"] * K * kelvin
        barrier = p["EgRef"] / (n * K) * (1 / reference - 1 / kelvin)
        fading = np.exp(-p["R_sh_exp"])
        bright = max(0.0, (p["R_sh_ref"] - p["R_sh_0"] * fading) / (1 - fading))
        gsh = 1 / (bright + (p["R_sh_0"] - bright) * fading**suns)
    else:
        a = p["a_ref"] * kelvin / reference
        barrier = p["EgRef"] / K * (1 / reference - (1 + p["dEgdT"] * warming) / kelvin)
        gsh = suns / p["R_sh_ref"]
    i0 = p["I_o_ref"] * (kelvin / reference) ** 3 * np.exp(barrier)
    return Circuit(suns * (p["I_L_ref"] + _alpha(p) * warming), [i0], [a], p["R_s"], gsh)


def _alpha(p: Parameters) -> float:
    """The slope of the photocurrent [A/K]."""
    return p["alpha_sc"] * (1 - p.get("Adjust", 0.0) / 100)


def points_at(p: Parameters, irradiance: ArrayLike, temperature: ArrayLike) -> dict[str, Array]:
    """The ``FIGURES`` [A, V, W] at each ``irradiance`` [W/m2] and ``temperature`` [C], in flat arrays."""
    irradiance, temperature = (np.reshape(x, (-1, 1)) for x in np.broadcast_arrays(irradiance, temperature))
    figures = np.where(irradiance == 0, 0.0, figures_of_each(circuit_at(p, irradiance, temperature)))
    return {name: figures[:, FIGURE_NAMES.index(name)] for name in FIGURES}


def point_at(
    p: Parameters, irradiance: float = STC_IRRADIANCE, temperature: float = STC_TEMPERATURE
) -> dict[str, float]:
    """As `points_at`, for one condition."""
    return {name: float(x[0]) for name, x in points_at(p, irradiance, temperature).items()}


def rough_stc_voc(
    voc: ArrayLike, irradiance: ArrayLike, temperature: ArrayLike, beta_voc: float | None
) -> Array:
    """Voc [V] at STC from that at other conditions, for a usual diode and ``beta_voc`` [%/K]."""
    warming, slope = np.subtract(temperature, STC_TEMPERATURE), (beta_voc or TYPICAL["beta_voc"]) / 100
    dimming = USUAL_A * (1 + warming / STC_KELVIN) * np.log(np.divide(irradiance, STC_IRRADIANCE))
    return np.asarray(voc / np.maximum(1 + slope * warming + dimming, 0.2))


def check_signs(p: Parameters) -> None:
    for name, value in p.items():
        if not np.isfinite(value) or not (name in _SIGNED or value > 0 or (name == "R_s" and value == 0)):
            raise InputError(f"{name} is {value:g}, which no module has: correct it.")


@np.errstate(all="ignore")
def check_parameters(p: Parameters) -> None:
    """Refuse parameters from a file that give no curve."""
    check_signs(p)
    if not (
        all(0 < x < np.inf for x in point_at(p).values()) and np.isfinite([*coefficients(p).values()]).all()
    ):
        raise InputError("The parameters give no curve at STC: correct them.")


def coefficients(p: Parameters) -> dict[str, float]:
    """The temperature coefficients at STC [%/K], and the change of efficiency at 200 W/m2 [%]."""
    irradiance = [STC_IRRADIANCE] * 3 + [LOW_LIGHT]
    points = points_at(p, irradiance, STC_TEMPERATURE + np.array([0, -0.5, 0.5, 0]))
    slopes = {name: float(100 * (x[2] - x[1]) / x[0]) for name, x in points.items()}
    efficiency = points["pmp"] / irradiance
    return {
        "alpha_isc": slopes["isc"],
        "beta_voc": slopes["voc"],
        "gamma_pmp": slopes["pmp"],
        "low_light": float(100 * (efficiency[3] / efficiency[0] - 1)),
    }


def temperature_slope(p: Parameters, stc: Mapping[str, float], name: str) -> float:
    """``beta_voc`` or ``gamma_pmp`` [%/K] in closed form, for parameters at STC whose points are ``stc``."""
    if "gamma_ref" in p:
        a = p["gamma_ref"] * p["cells_in_series"] * K * STC_KELVIN
        a_growth = 1 / STC_KELVIN + p["mu_gamma"] / p["gamma_ref"]
        barrier = p["EgRef"] / p["gamma_ref"]
    else:
        a, a_growth, barrier = p["a_ref"], 1 / STC_KELVIN, p["EgRef"] * (1 - p["dEgdT"] * STC_KELVIN)
    i0_growth = 3 / STC_KELVIN + barrier / (K * STC_KELVIN**2)
    vd = stc["voc"] if name == "beta_voc" else stc["vmp"] + stc["imp"] * p["R_s"]
    through = p["I_o_ref"] * np.exp(vd / a)
    gain = _alpha(p) - (through - p["I_o_ref"]) * i0_growth + through * vd / a * a_growth  # A/K at this vd
    conductance = through / a + 1 / p["R_sh_ref"]
    scale = conductance * vd if name == "beta_voc" else (1 + p["R_s"] * conductance) * stc["imp"]
    return float(100 * gain / scale)


def solved_for(p: Parameters, keyword: str, miss: Callable[[Parameters], float]) -> dict[str, float]:
    """``p`` with the value of ``keyword`` at which ``miss``, a linear function of it, is zero."""
    at_zero, at_one = (miss({**p, keyword: value}) for value in (0.0, 1.0))
    return {**p, keyword: at_zero / (at_zero - at_one)}


def with_slope(p: Parameters, stc: Mapping[str, float], name: str, value: float) -> dict[str, float]:
    """``p`` with this ``beta_voc`` or ``gamma_pmp`` [%/K]. The curve at STC stays as it is."""
    keyword = "mu_gamma" if "gamma_ref" in p else "EgRef"
    return solved_for(p, keyword, lambda trial: temperature_slope(trial, stc, name) - value)


def with_gap(p: Parameters, gap: float) -> dict[str, float]:
    """PVsyst's parameters ``p`` with another band ``gap`` [eV], and the same curve and gamma_pmp at STC."""
    if gap == p["EgRef"]:
        return dict(p)
    stc = point_at(p)
    return with_slope({**p, "EgRef": gap}, stc, "gamma_pmp", temperature_slope(p, stc, "gamma_pmp"))


def from_circuit(
    model: str, circuit: Circuit, alpha: float, cells: int, gap: float, dark_shunt: float
) -> dict[str, float]:
    """Parameters with this ``circuit`` at STC.

    ``alpha`` is in A/K. Only PVsyst uses ``cells``, the band ``gap`` [eV] and ``dark_shunt``, the ratio of
    the shunt resistance in the dark to that at STC.
    """
    a, rsh = float(circuit.a[0]), 1 / float(circuit.gsh)
    shared = {
        "I_L_ref": float(circuit.iph),
        "I_o_ref": float(circuit.i0[0]),
        "R_s": float(circuit.rs),
        "R_sh_ref": rsh,
        "alpha_sc": alpha,
        **REFERENCE,
    }
    if model != "pvsyst":
        adjust = {"Adjust": 0.0} if model == "cec" else {}
        return shared | {"a_ref": a, "EgRef": SILICON_GAP, "dEgdT": GAP_SLOPE} | adjust
    return shared | {
        "gamma_ref": a / (cells * K * STC_KELVIN),
        "mu_gamma": 0.0,
        "R_sh_0": dark_shunt * rsh,
        "R_sh_exp": SHUNT_EXPONENT,
        "EgRef": gap,
        "cells_in_series": cells,
    }
