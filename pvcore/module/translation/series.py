"""The coefficients of procedure 1 from a series of curves of one module, and which curves belong to it."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.diode.circuit import ZERO_CELSIUS
from pvcore.engine.settings import Settings
from pvcore.engine.stack_search import solve_in_stacks
from pvcore.module.laws import STC_IRRADIANCE, STC_KELVIN, STC_TEMPERATURE, rough_stc_voc
from pvcore.module.measurement import LEAST_DIMMING, WEAK_LIGHT, Measurement, own_warming
from pvcore.module.translation.procedures import Procedure

Mask = NDArray[np.bool_]

_FEWEST_CURVES, _MOST_CURVES = 8, 200
_LEAST_OWN_WARMING = 2.0  # K RMS
_MOST_SCATTER = 0.01  # of Pmp: beyond it, the curves are not those of one sound module
# How far a curve may lie from the series' median. For Pmp the limit follows the series' scatter, between two ends.
_ISC_APART, _VOC_APART, _POWER_APART = 0.1, 0.03, (0.01, 0.025)
_MEDIAN_DEVIATIONS = 6  # four standard deviations


def find_series(
    curves: Sequence[Measurement], alpha_isc: float, beta_voc: float | None, rs: float | None
) -> tuple[Procedure, list[bool]] | None:
    """Procedure 1 to STC and whether each curve belongs to its series, or ``None`` if there is no series.

    ``alpha_isc`` and ``beta_voc`` are in %/K and ``rs`` in ohms. Those that are ``None`` come from the curves.
    """
    if not _determine_a_series(curves):
        return None
    # First by their own fits: odd curves at conditions that no other has would bend the coefficients their way.
    alike = _of_like_resistance(curves)
    if not (procedure := _least_scatter([*compress(curves, alike)], alpha_isc, beta_voc, rs)):
        return None
    belongs = alike & _of_like_figures(curves, procedure)
    if (belongs != alike).any():
        procedure = _least_scatter([*compress(curves, belongs)], alpha_isc, beta_voc, rs)
    return (procedure, belongs.tolist()) if procedure else None


def _is_telling(curve: Measurement) -> bool:
    return curve.irradiance >= WEAK_LIGHT and not curve.dented


def _conditions(curves: Iterable[Measurement]) -> Array:
    """The irradiances [W/m2] and the temperatures [C]."""
    return np.reshape([(each.irradiance, each.temperature) for each in curves], (-1, 2)).T


def _determine_a_series(curves: Sequence[Measurement]) -> bool:
    """Whether there are enough curves, and their irradiance and temperature vary apart."""
    irradiance, temperature = _conditions(filter(_is_telling, curves))
    return (
        len(irradiance) >= _FEWEST_CURVES
        and irradiance.max() >= LEAST_DIMMING * irradiance.min()
        and own_warming(irradiance, temperature) >= _LEAST_OWN_WARMING
    )


def _least_scatter(
    curves: Sequence[Measurement], alpha_isc: float, beta_voc: float | None, rs: float | None
) -> Procedure | None:
    """The procedure under which Pmp scatters least, if the conditions vary enough to determine it."""
    from scipy.optimize import least_squares

    series = [*filter(_is_telling, curves)]
    series = series[:: len(series) // _MOST_CURVES + 1]
    if not _determine_a_series(series):
        return None
    irradiance, temperature = _conditions(series)
    dimming = (temperature + ZERO_CELSIUS) / STC_KELVIN * np.log(irradiance / STC_IRRADIANCE)
    terms = np.column_stack([np.ones_like(temperature), temperature - STC_TEMPERATURE, dimming])
    vocs = np.array([each.figures["voc"] for each in series])
    size = float(np.median(vocs))
    voc, beta, _ = least_squares(
        lambda x: terms @ x - vocs, [size, 0, 0], loss="cauchy", f_scale=size / 200
    ).x
    beta = beta if beta_voc is None else beta_voc / 100 * voc
    ohms = voc / np.median([each.figures["isc"] * STC_IRRADIANCE / each.irradiance for each in series])
    start = Procedure(STC_IRRADIANCE, STC_TEMPERATURE, alpha_isc, voc, beta, 0.0, 0.0)

    def procedure(x: Array) -> Procedure:
        return replace(start, rs=x[0] * ohms if rs is None else rs, kappa=x[1] * ohms / STC_KELVIN)

    def scatter(x: Array) -> Array:
        power = _power_at_stc(series, procedure(x))
        return power / np.median(power) - 1

    if beta >= 0:
        return None
    found = least_squares(scatter, [0.05, 0.05], bounds=([0, -1], 1), loss="cauchy", f_scale=0.005, ftol=1e-4)
    return procedure(found.x) if np.median(np.abs(found.fun)) < _MOST_SCATTER / 1.5 else None


def _power_at_stc(curves: Sequence[Measurement], procedure: Procedure) -> Array:
    moved = (procedure.moved(each.curve.voltage, each.curve.current, each) for each in curves)
    return np.array([(voltage * current.clip(0)).max() for voltage, current in moved])


def _of_like_resistance(curves: Sequence[Measurement]) -> Mask:
    """Whether each curve's fitted rs is that of most others. One that no stack fits is not ruled out."""
    rs = np.full(len(curves), np.nan)
    with suppress(ArithmeticError, ValueError):  # one curve can break a stack
        solutions = solve_in_stacks([each.curve for each in curves], Settings.for_batch())
        rs = np.array([each.parameters["rs"] if each else np.nan for each in solutions])
    usable = np.isfinite(rs) & [not each.dented for each in curves]
    if not (telling := usable & [*map(_is_telling, curves)]).any():
        return np.ones(len(curves), bool)
    loads = np.array([each.figures["vmp"] / each.figures["imp"] for each in curves])
    return ~usable | _within_scatter(np.abs(rs - np.median(rs[telling])) / loads, telling)


def _of_like_figures(curves: Sequence[Measurement], procedure: Procedure) -> Mask:
    """Whether each curve agrees with most others in Isc, Voc and Pmp at STC."""
    irradiance, temperature = _conditions(curves)
    isc, voc = np.array([(each.figures["isc"], each.figures["voc"]) for each in curves]).T
    telling = np.array([*map(_is_telling, curves)])

    def apart(values: Array) -> Array:
        return np.abs(values / np.median(values[telling]) - 1)

    isc = isc / irradiance / (100 + procedure.alpha_isc * (temperature - STC_TEMPERATURE))
    voc = rough_stc_voc(voc, irradiance, temperature, 100 * procedure.beta / procedure.voc)
    # An error in the irradiance moves Isc but leaves the coefficients valid, so Pmp is taken over Isc.
    power = apart(_power_at_stc(curves, procedure) / isc)
    return (apart(isc) < _ISC_APART) & (apart(voc) < _VOC_APART) & _within_scatter(power, telling)


def _within_scatter(power_apart: Array, telling: Mask) -> Mask:
    """Whether each of these shares of Pmp is within what the ``telling`` curves show."""
    return power_apart < np.clip(_MEDIAN_DEVIATIONS * np.median(power_apart[telling]), *_POWER_APART)
