"""Numbers that cannot be right, and the slip that each most likely is."""

import math
from collections.abc import Mapping
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from pvcore.arrays import Array
from pvcore.errors import InputError
from pvcore.module.laws import TYPICAL
from pvcore.wording import listed

# In %/K. The limits enclose the CEC library.
_POSSIBLE = {"alpha_isc": (-0.15, 0.6), "beta_voc": (-0.9, -0.05), "gamma_pmp": (-0.9, -0.05)}
# The figure that each coefficient is of, and the other unit in which datasheets give it.
SLOPE_OF = {"alpha_isc": ("Isc", "mA/K"), "beta_voc": ("Voc", "mV/K"), "gamma_pmp": ("Pmp", "W/K")}

COLDEST, HOTTEST = -100.0, 150.0  # C
BRIGHTEST = 1e4  # W/m2
MOST_AMPERES = 60.0  # three times the Isc of the largest modules


def optional_number(name: str, value: object) -> float | None:
    """``value`` as a float. NaN, which is how a table leaves a cell empty, is ``None``."""
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Real) or abs(value) > 1e30:  # type: ignore[operator]
        raise InputError(f"{name} is {value!r}: give one number, without its unit.")
    return None if math.isnan(value) else float(value)


def checked_coefficients(given: Mapping[str, object]) -> dict[str, float]:
    """Those of ``alpha_isc``, ``beta_voc`` and ``gamma_pmp`` [%/K] that are given, if they can be right."""
    values = {name: x for name, value in given.items() if (x := optional_number(name, value)) is not None}
    for other in ("beta_voc", "gamma_pmp"):
        if values.get("alpha_isc", 0) < 0 < values.get(other, 0):
            raise InputError(
                f"alpha_isc is {values['alpha_isc']:g} and {other} is {values[other]:g} %/K, but heat raises "
                f"Isc and lowers {SLOPE_OF[other][0]}: the two look swapped. Exchange them."
            )
    for name, value in values.items():
        low, high = _POSSIBLE[name]
        if not low <= value <= high:
            raise InputError(f"{name} is {value:g} %/K, {_slip(name, value)}.")
    return values


def in_percent_per_kelvin(coefficients: Mapping[str, float]) -> str:
    return listed([f"{name} = {value:.3g}" for name, value in coefficients.items()]) + " %/K"


def _slip(name: str, value: float) -> str:
    figure, unit = SLOPE_OF[name]
    usual = f"where {TYPICAL[name]:g} is usual"
    if name != "alpha_isc" and value > 0:
        return f"but {figure} falls with heat: the sign is wrong. Give it in %/K with a minus sign, {usual}"
    if name == "alpha_isc" and value < 0:
        return f"{usual}: the sign is wrong, or this is the coefficient of Voc or Pmp"
    if abs(value) > 0.5:
        return f"{usual}. It looks like {unit}: convert it to percent of {figure} per kelvin"
    return f"{usual}. It looks like a fraction or an absolute value: give percent of {figure} per kelvin"


def checked_conditions(irradiance: ArrayLike, temperature: ArrayLike) -> tuple[Array, Array]:
    """Irradiance [W/m2] and temperature [C] as flat arrays of one length. NaN passes."""
    try:
        if irradiance is None or temperature is None:
            raise TypeError
        pair = np.broadcast_arrays(np.asarray(irradiance, float), np.asarray(temperature, float))
    except (TypeError, ValueError):
        raise InputError(
            "Give the irradiance in W/m2 and the temperature in degrees Celsius as numbers, "
            "or as lists of the same length."
        ) from None
    irradiances, temperatures = (values.ravel() for values in pair)
    if (wrong := irradiances[(irradiances < 0) | (irradiances > BRIGHTEST)]).size:
        raise InputError(
            f"An irradiance is {wrong[0]:g}: give W/m2 from 0 to {BRIGHTEST:g}, and 0 for the night."
        )
    if (wrong := temperatures[(temperatures < COLDEST) | (temperatures > HOTTEST)]).size:
        raise InputError(
            f"A temperature is {wrong[0]:g}: give the cells' degrees Celsius (not kelvin), "
            f"from {COLDEST:g} to {HOTTEST:g}."
        )
    return irradiances, temperatures


def one_condition(irradiance: float, temperature: float) -> tuple[float, float]:
    """One irradiance [W/m2] above zero and one temperature [C]."""
    irradiances, temperatures = checked_conditions(irradiance, temperature)
    if irradiances.size != 1 or not irradiances[0] > 0 or np.isnan(temperatures[0]):
        raise InputError("Give one irradiance above 0 W/m2, and one temperature in degrees Celsius.")
    return float(irradiances[0]), float(temperatures[0])
