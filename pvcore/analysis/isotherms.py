"""Readings of Voc grouped by temperature, each group with its outliers and its fitted junction."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pvcore.analysis.open_circuit import Junction, fit_junction, outliers_among
from pvcore.analysis.voc_readings import LEAST_RANGE, Readings
from pvcore.arrays import Array
from pvcore.diagnostics import Diagnostic, note

_STEADY, _WIDEST = 2.0, 5.0  # K: readings this close are at one temperature, and none is wider than this
_USUAL_DRIFT = -2e-3  # V/K of one cell's Voc
_FITTED_RANGE = 100.0  # of the brightest light that is fitted over the dimmest
NEAR = 2.0  # a factor on the light over which Voc is extrapolated, and up to which one sun is exceeded
_LEAST_OUTLIER = 3e-3  # V for each cell


class Isotherm(NamedTuple):
    """The readings at one ``temperature`` [C], in order of ``light``, with their ``voc`` [V].

    Those that are not ``sound`` are outliers. ``reference`` is the light of one sun, or else the brightest. Under
    only one light there is no ``junction``.
    """

    temperature: float
    light: Array
    voc: Array
    sound: NDArray[np.bool_]
    reference: float
    junction: Junction | None

    @property
    def used(self) -> NDArray[np.bool_]:
        """Which readings the junction was fitted to."""
        lowest, highest = (self.junction.lowest, self.junction.highest) if self.junction else (0, math.inf)
        return self.sound & (lowest <= self.light) & (self.light <= highest)


def isotherms_of(readings: Readings, cells: int, found: list[Diagnostic]) -> list[Isotherm]:
    """From cold to warm, for so many ``cells`` in series. What has to be assumed is added to ``found``."""
    return [_isotherm(readings, rows, cells, found) for rows in _by_temperature(readings.temperature)]


def _by_temperature(temperature: Array) -> Iterator[NDArray[np.intp]]:
    """The indices of the readings at each temperature, from cold to warm."""
    order = np.argsort(temperature, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(temperature[order]) > _STEADY) + 1):
        above = temperature[rows] - temperature[rows[0]]
        bins = np.floor(above / (above[-1] + 1e-9) * math.ceil(above[-1] / _WIDEST))
        yield from np.split(rows, np.flatnonzero(np.diff(bins)) + 1)


def _isotherm(readings: Readings, rows: NDArray[np.intp], cells: int, found: list[Diagnostic]) -> Isotherm:
    rows = rows[np.argsort(readings.light[rows], kind="stable")]
    voc, light, suns, temperature = (column[rows] for column in readings[:4])
    mean = round(float(temperature.mean()), 6)
    if np.ptp(temperature) > _STEADY:
        voc = voc + _USUAL_DRIFT * cells * (mean - temperature)
        message = (
            "The temperature drifts, so each Voc was moved to its row's temperature by -2 mV/K for each cell."
        )
        found.append(note("temperature_drift", message))
    sound = ~_outliers(light, voc, NEAR * (_one_sun(light, suns) or math.inf), cells)
    one_sun = _one_sun(light[sound], suns[sound])
    brightest = float(light[light <= NEAR * light[sound][-1]][-1])
    junction = _junction(light[sound], voc[sound], NEAR * (one_sun or math.inf))
    junction = junction or _junction(light[sound], voc[sound], math.inf)
    if junction and junction.conductance:
        sound |= light < junction.lowest  # there the shunt rules, and Voc falls away for that reason
    if junction and not one_sun:
        message = (
            "No reading is known to be near one sun, so the pseudo fill factor is that of the brightest."
        )
        found.append(note("brightest_reference", message))
    return Isotherm(mean, light, voc, sound, (junction and one_sun) or brightest, junction)


def _outliers(light: Array, voc: Array, highest: float, cells: int) -> NDArray[np.bool_]:
    """Among the readings that would be fitted. A second look goes by a junction, whose shunt may explain a bend."""
    fitted, outliers = _fitted_range(light, highest), np.zeros(len(light), bool)
    outliers[fitted] = outliers_among(light[fitted], voc[fitted], _LEAST_OUTLIER * cells)
    if outliers.any() and (junction := _junction(light[~outliers], voc[~outliers], highest)):
        fitted &= outliers | (light >= junction.lowest)
        residuals = voc[fitted] - junction.voc(light[fitted])
        outliers[fitted] = outliers_among(light[fitted], residuals, _LEAST_OUTLIER * cells)
    return outliers


def _one_sun(light: Array, suns: Array) -> float | None:
    """The light of one sun, if the readings tell it and come near it."""
    if (stated := suns > 0).any():
        low, one_sun, high = np.percentile(light[stated] / suns[stated], [10, 50, 90])
        # An irradiance that does not follow the current is the lamp's, behind filters.
        if high < LEAST_RANGE * low and light[0] / NEAR <= one_sun <= NEAR * light[-1]:
            return float(one_sun)
    return None


def _fitted_range(light: Array, highest: float) -> NDArray[np.bool_]:
    """The brightest two decades up to ``highest``, or the brightest three lights; none if the light hardly varies."""
    lights = np.unique(light[light <= highest])
    if not (dimmer := lights[lights <= lights[-1] / LEAST_RANGE]).size:
        return np.zeros(len(light), bool)
    return (min(0.999 * lights[-1] / _FITTED_RANGE, lights[-3:][0], dimmer[-1]) <= light) & (light <= highest)


def _junction(light: Array, voc: Array, highest: float) -> Junction | None:
    """None if Voc does not rise over a range of light up to ``highest``."""
    fitted = _fitted_range(light, highest)
    junction = fit_junction(light[fitted], voc[fitted]) if fitted.any() else None
    return junction if junction and junction.a > 0 else None
