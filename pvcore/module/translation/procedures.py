"""The standard's formulas, and the points that carry a translated curve on to the axes."""

from dataclasses import dataclass

import numpy as np

from pvcore.arrays import Array
from pvcore.diode.circuit import ZERO_CELSIUS
from pvcore.module.laws import STC_KELVIN, STC_TEMPERATURE
from pvcore.module.measurement import Measurement

_GAP = 0.005  # the share of Isc or Voc by which a curve may stop short of an axis
_STEP = 0.04  # of Isc, between added points


@dataclass(frozen=True)
class Procedure:
    """To ``irradiance`` [W/m2] and ``temperature`` [C]: procedure 1 if there is a ``kappa`` [ohm/K], else 4.

    ``alpha_isc`` is in %/K and ``rs`` in ohms. ``voc`` [V] and its slope ``beta`` [V/K] are those at STC.
    """

    irradiance: float
    temperature: float
    alpha_isc: float
    voc: float
    beta: float
    rs: float
    kappa: float | None

    def moved(self, voltage: Array, current: Array, start: Measurement) -> tuple[Array, Array]:
        """Points [V, A] of the curve that was measured at ``start``, at the new conditions."""
        by_light, by_heat = self._gains(start)
        new_current, warming = current + by_light + by_heat, self.temperature - start.temperature
        if self.kappa is not None:
            drop = self.rs * (by_light + by_heat)
            return voltage - drop + (self.beta - self.kappa * new_current) * warming, new_current
        relit = voltage - self.rs * by_light
        at_zero_kelvin = self.voc - self.beta * STC_KELVIN  # the standard's 1.232 V for each cell of silicon
        return relit + (relit - at_zero_kelvin) * warming / (start.temperature + ZERO_CELSIUS), new_current

    def whole_curve(self, start: Measurement) -> tuple[Array, Array]:
        """All points moved, with more at either end if the move has drawn that away from its axis."""
        old_voltage, old_current = start.curve.voltage, start.curve.current
        voltage, current = self.moved(old_voltage, old_current, start)
        gain = sum(self._gains(start))
        isc = start.figures["isc"] + gain
        before = after = np.zeros((2, 0))
        if voltage.min() > max(old_voltage.min(), 0) + _GAP * start.figures["voc"]:
            before = np.array([[0.0], [isc]])
        if current.min() > max(old_current.min(), 0) + _GAP * isc:
            count = int(np.ceil(current.min() / (_STEP * isc)))
            currents = np.linspace(old_current.min(), -gain, count + 1)[1:]
            after = np.array(self.moved(self._beyond(currents, start), currents, start))
            after[1, -1] = 0.0
        if old_voltage[0] > old_voltage[-1]:
            before, after = after[:, ::-1], before
        voltage, current = np.hstack([before, [voltage, current], after])
        return voltage, current

    def _gains(self, start: Measurement) -> tuple[float, float]:
        """What Isc gains [A] by the change of light, and then by that of temperature."""
        relit = start.figures["isc"] * (self.irradiance / start.irradiance)
        alpha = relit * self.alpha_isc / (100 + self.alpha_isc * (start.temperature - STC_TEMPERATURE))
        return relit - start.figures["isc"], alpha * (self.temperature - start.temperature)

    def _beyond(self, current: Array, start: Measurement) -> Array:
        """The measured curve's voltage [V] past its end: that of a diode behind rs, through its Voc and knee."""
        isc, voc, imp, vmp, _ = start.figures.values()
        a = max((vmp + imp * self.rs - voc) / np.log(max(1 - imp / isc, 1e-3)), 0)
        return voc + a * np.log1p(-current / isc) - self.rs * current
