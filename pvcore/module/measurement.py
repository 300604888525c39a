"""A measured curve with its conditions and its figures, and what a set of conditions can tell apart."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from pvcore.arrays import Array
from pvcore.curves import Curve, measured_figures
from pvcore.diagnostics import Diagnostic
from pvcore.errors import InputError
from pvcore.fitting.result import Fit, fit
from pvcore.module.checks import one_condition
from pvcore.module.laws import FIGURES
from pvcore.trust.shapes import shape_fault

WEAK_LIGHT = 400.0  # W/m2: below it, a curve says little about STC
LEAST_DIMMING = 1.4  # the brightest over the dimmest, to show how the light acts
_FEWEST_CURVES_OF_A_DEVICE = 3  # a label on fewer may only number the files


@dataclass(frozen=True)
class Measurement:
    """A lit ``curve`` at an ``irradiance`` [W/m2] and ``temperature`` [C], with its ``figures`` [A, V, W].

    Its ``dent`` is a step or an S-shape, if it has one. ``fit`` is its single-diode fit, if one was made.
    """

    curve: Curve
    irradiance: float
    temperature: float
    figures: dict[str, float]
    dent: Diagnostic | None
    fit: Fit | None

    @classmethod
    def of(cls, curve: Curve, fitted: Fit | None = None) -> "Measurement":
        """From what a finished fit has found, or else from the points: those are fitted only if they miss an axis."""
        conditions = conditions_of(curve)
        if fitted:
            measured = fitted.measured
            dent = next((each for each in fitted.diagnostics if each.code in ("step", "s_shape")), None)
        else:
            measured, dent = measured_figures(curve), shape_fault(curve)
            if measured["pmp"] and not (measured["isc"] and measured["voc"]):
                with suppress(InputError):
                    fitted = fit(curve)
        return cls(curve, *conditions, _figures(measured, fitted), dent, fitted)

    @property
    def dented(self) -> bool:
        return self.dent is not None

    @property
    def step_height(self) -> float:
        """The share of Isc that the current has lost at the foot of the dent, or 0 without one."""
        if self.dent is None:
            return 0.0
        nearest = np.abs(self.curve.voltage - self.dent.numbers["voltage"]).argsort()[:3]
        return 1 - float(np.median(self.curve.current[nearest])) / self.figures["isc"]


def conditions_of(curve: Curve) -> tuple[float, float]:
    """The irradiance [W/m2] and the temperature [C] of a lit curve that states both."""
    if not isinstance(curve, Curve):
        raise InputError(f"A {type(curve).__name__} is no curve: give a Curve, as read_curve returns it.")
    if not curve.light:
        raise InputError(
            "The curve gives no power, as in the dark: give one under light, or look for an open circuit."
        )
    if not curve.irradiance or curve.temperature is None:
        unknown = {"irradiance": not curve.irradiance, "temperature": curve.temperature is None}
        names = " and ".join(name for name, lacking in unknown.items() if lacking)
        raise InputError(f"The curve does not state its {names}: give the measured {names}.")
    return one_condition(curve.irradiance, curve.temperature)


def devices_among(curves: Iterable[Curve]) -> list[str]:
    """The devices that several of the ``curves`` are labelled with."""
    counts = Counter(curve.labels.get("device") for curve in curves)
    return [device for device, count in counts.items() if device and count >= _FEWEST_CURVES_OF_A_DEVICE]


def own_warming(irradiance: Array, temperature: Array) -> float:
    """The RMS change of temperature [K] that the irradiance does not explain."""
    line = np.column_stack([np.ones_like(irradiance), irradiance])
    return float(np.std(temperature - line @ np.linalg.lstsq(line, temperature)[0]))


def _figures(measured: Mapping[str, float | None], fitted: Fit | None) -> dict[str, float]:
    """The points' own figures. A diode fit supplies an axis that they do not reach."""
    figures = dict(measured)
    if fitted and not fitted.suspect:
        figures |= {name: measured[name] or fitted.figures[name] for name in ("isc", "voc")}
    known = {name: value for name in FIGURES if (value := figures[name])}
    if len(known) < len(FIGURES):
        raise InputError(
            "The curve does not show Isc, Voc and the maximum power point: sweep from 0 V to open circuit."
        )
    return known
