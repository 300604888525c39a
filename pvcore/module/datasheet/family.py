"""The circuits whose curve has a datasheet's Isc, Voc and maximum power point.

Four conditions leave one of five parameters free: the diode voltage ``a = n * cells * k * T / q``. For given
``a`` and ``rs`` the three points are linear in the other parameters, and the maximum of the power settles
``rs``. Both ``rs`` and the shunt's conductance fall as ``a`` grows, so every root has a bracket and none needs
a start.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from pvcore.diode import Circuit
from pvcore.errors import InputError

_SHARPEST = 1 / 300  # a / voc; a silicon cell has 1 / 25


def root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq

    return float(brentq(function, low, high, xtol=1e-13 * high))


@dataclass(frozen=True)
class Family:
    """The four points, in amperes and volts."""

    isc: float
    voc: float
    imp: float
    vmp: float

    def span(self, highest_shunt: float) -> tuple[float, float]:
        """The range of ``a`` [V] in which rs is not negative and the shunt at most ``highest_shunt`` [ohm]."""
        low, high = _SHARPEST * self.voc, self.voc

        def excess_conductance(a: float) -> float:
            return float(self.circuit(a).gsh) - 1 / highest_shunt

        if self._past_maximum(low, 0.0) >= 0 or excess_conductance(low) <= 0:
            raise InputError(
                f"imp is {self.imp / self.isc:.1%} of isc and vmp {self.vmp / self.voc:.1%} of voc: no diode "
                "has so sharp a knee. Check the four values."
            )
        if self._past_maximum(high, 0.0) > 0:
            high = root(lambda a: self._past_maximum(a, 0.0), low, high)
        return low, high if excess_conductance(high) >= 0 else root(excess_conductance, low, high)

    def circuit(self, a: float) -> Circuit:
        rs = 0.0
        if self._past_maximum(a, rs) < 0:
            rs = root(
                lambda rs: self._past_maximum(a, rs), 0.0, (1 - 1e-9) * (self.voc - self.vmp) / self.imp
            )
        at_voc, gsh = self._linear_part(a, rs)
        i0 = at_voc * math.exp(-self.voc / a)
        return Circuit(at_voc - i0 + gsh * self.voc, [i0], [a], rs, gsh)

    def _linear_part(self, a: float, rs: float) -> tuple[float, float]:
        """``i0 * exp(voc / a)`` [A] and the shunt's conductance [S] that meet the three points."""
        short, knee = self.voc - self.isc * rs, self.voc - self.vmp - self.imp * rs
        at_short, at_knee = -math.expm1(-short / a), -math.expm1(-knee / a)
        determinant = at_short * knee - at_knee * short
        return (
            (self.isc * knee - self.imp * short) / determinant,
            (at_short * self.imp - at_knee * self.isc) / determinant,
        )

    def _past_maximum(self, a: float, rs: float) -> float:
        """Positive if the power already falls at vmp."""
        at_voc, gsh = self._linear_part(a, rs)
        conductance = at_voc / a * math.exp((self.vmp + self.imp * rs - self.voc) / a) + gsh
        return conductance * (self.vmp - self.imp * rs) - self.imp
