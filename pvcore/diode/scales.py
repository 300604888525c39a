"""The size of a curve, from which automatic bounds and first guesses are made."""

from typing import NamedTuple, TypeAlias

import numpy as np

from pvcore.arrays import Array
from pvcore.diode.circuit import Value
from pvcore.diode.specs import Bounds

Guesses: TypeAlias = dict[str, Value]

GUESSES = 50  # of each kind
_CLEAR_VOC = 0.2  # of the sweep: a lower Voc is the barrier's doing, and says little of the cell
_LEAST_PHOTOCURRENT = 0.02  # of a dark curve's forward current
_BRIGHTER = 1.2
_NEAR_VOC = 0.3  # of Isc: a sweep that ends at a higher current says little of Voc


class Scales(NamedTuple):
    """About a curve's ``isc`` [A] and ``voc`` [V], and whether the points show that voltage clearly.

    A barrier can block all the ``photocurrent`` [A] at 0 V, so that a lit curve looks dark.
    """

    isc: float
    voc: float
    clear: bool
    photocurrent: float

    @classmethod
    def of(cls, voltage: Array, current: Array, light: bool) -> "Scales":
        """From points sorted by voltage. A dark curve has its largest current in place of Isc."""
        plateau = current[voltage >= -0.25 * abs(voltage[-1])]
        isc, top = float(np.quantile(plateau, 0.97)) if plateau.size else 0.0, float(current.max())
        if plateau.size and (bright := float(plateau[:2].min())) > _BRIGHTER * isc:
            isc = bright  # one module of a long string in the sun makes a step of a few points
        voc, sweep = float(knee_voltage(voltage, current, light)), float(voltage[-1] - voltage[0])
        if light and isc > 0.5 * top > 0 and voc > _CLEAR_VOC * sweep:
            return cls(isc, voc, bool(current.min() < _NEAR_VOC * isc), isc)
        lit = top > (0 if light else -_LEAST_PHOTOCURRENT * current.min())
        return cls(top if lit else float(np.abs(current).max()) or 1.0, sweep / 2 or 1.0, False, top * lit)

    def knee(self, low: float, high: float) -> tuple[float, float]:
        """Bounds [V] on the voltage at which the cell's diode carries ``isc``, from bounds in units of Voc."""
        return (low * self.voc, high * self.voc) if self.clear else (0.0, 3 * self.voc)


class Guesser(NamedTuple):
    """What a model makes its first guesses from: the points in order of voltage, and the fit's ``bounds``."""

    voltage: Array
    current: Array
    vt: float
    bounds: Bounds
    scales: Scales
    rng: np.random.Generator

    def spread(self, low: float, high: float) -> Array:
        """A value for each guess, uniform on a logarithmic scale."""
        return low * (high / low) ** self.rng.random(GUESSES)

    def usual_cell(self, knee: Value) -> Guesses:
        """Ordinary single-diode circuits whose diode carries Isc at ``knee`` [V]."""
        isc, voc = self.scales.isc, self.scales.voc
        a = voc * self.spread(1 / 30, 1 / 12)
        rs, gsh = voc / isc * self.spread(0.01, 0.12), isc / voc * self.spread(1e-3, 5e-2)
        iph = self.scales.photocurrent * self.spread(1, 1.01)
        return {"iph": iph, "i01": isc * np.exp(-knee / a), "n1": a / self.vt, "rs": rs, "rsh": 1 / gsh}


def knee_voltage(voltage: Array, current: Array, light: bool) -> Array:
    """About each row's Voc [V]; the highest voltage, for a curve that has none or stops short of it."""
    highest = voltage[..., -1]
    if light:
        delivering = np.where(current > 0, voltage, 0.0).max(axis=-1, keepdims=True)
        beyond = np.where(voltage > delivering, voltage, highest[..., None]).min(axis=-1)
        highest = np.where(delivering[..., 0] > 0, beyond, highest)
    return np.where(highest > 0, highest, highest - voltage[..., 0])


def rounded(value: float) -> float:
    """To two digits, as a person would write a bound."""
    return float(f"{value:.2g}")
