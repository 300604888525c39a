"""Elements in series share one current, so their voltages add up. The current follows by inversion.

Everything broadcasts: a circuit holds numbers, or ``(n, 1)`` columns for a whole population.
"""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import NamedTuple, Self

import numpy as np
from scipy.special import wrightomega

from pvcore.arrays import Array
from pvcore.diode.circuit import Value
from pvcore.diode.model import Model

NEWTON_STEPS = 80
_LEAST_LEAK = 1e-12  # of iph at Voc: with no shunt at all, no voltage drives more than iph through a cell


class Drop(NamedTuple):
    """A ``voltage`` [V] at some current, and its ``slope`` dV/dI [ohm]."""

    voltage: Array
    slope: Array


class Cell(NamedTuple):
    """A single-diode circuit, seen from its current. ``a`` is n times the thermal voltage [V]."""

    iph: Value
    i0: Value
    a: Value
    rs: Value
    gsh: Value

    @classmethod
    def of(cls, parameters: Mapping[str, Value], vt: Value) -> Self:
        iph, i0, a = parameters["iph"], parameters["i01"], parameters["n1"] * vt
        gsh = np.maximum(np.divide(1, parameters["rsh"]), _LEAST_LEAK * (iph + i0) / (25 * a))
        return cls(iph, i0, a, parameters["rs"], gsh)

    @property
    def voc(self) -> Array:
        """Voc [V], were there no shunt."""
        return np.asarray(self.a * np.log1p(np.divide(self.iph, self.i0)))

    @np.errstate(divide="ignore")  # omega is 0 far in reverse, where its logarithm is not used
    def drop(self, current: Array) -> Drop:
        log_factor = np.log(self.i0 / (self.a * self.gsh))
        without_diode = (self.iph + self.i0 - current) / self.gsh
        omega = wrightomega(log_factor + without_diode / self.a)
        vd = np.where(omega > 1, self.a * (np.log(omega) - log_factor), without_diode - self.a * omega)
        return Drop(vd - current * self.rs, -1 / (self.gsh * (1 + omega)) - self.rs)

    def current_at(self, vd: Array) -> Array:
        """The current [A] at junction voltage ``vd`` [V]."""
        return self.iph - self.i0 * np.expm1(np.minimum(vd / self.a, 300)) - self.gsh * vd


class Chain(Model):
    """A model of elements in series, built around the ``cell`` of ``iph, i01, n1, rs, rsh``."""

    def __init__(self, parameters: Mapping[str, Value], vt: Value) -> None:
        super().__init__(parameters, vt)
        self.cell = Cell.of(parameters, vt)

    @abstractmethod
    def elements(self, current: Array) -> list[Drop]:
        """What each element adds to the voltage at ``current`` [A]. It falls as the current rises."""

    @abstractmethod
    def labels(self) -> list[str]:
        """What to call each element."""

    @abstractmethod
    def nodes(self, voltage: Array) -> list[Array]:
        """Places along every knee and plateau that ``voltage`` [V] reaches: an even grid has none there."""

    def drop(self, current: Array) -> Drop:
        first, *others = self.elements(current)
        return Drop(
            sum((x.voltage for x in others), first.voltage), sum((x.slope for x in others), first.slope)
        )

    def current(self, voltage: Array) -> Array:
        return self.rough_current(voltage, NEWTON_STEPS)

    @np.errstate(all="ignore")
    def rough_current(self, voltage: Array, steps: int) -> Array:
        """The current is read from a table, and refined by Newton's method."""
        floor = 1e-4 * (self.cell.iph + self.cell.i0)
        return invert(self.drop, self.nodes(voltage), voltage, steps, floor)

    def slope(self, voltage: Array, current: Array) -> Array:
        return 1 / self.drop(current).slope

    def current_changes(self, voltage: Array, current: Array) -> Array:
        """The voltage is explicit in the current, so dI = -dV / (dV/dI) needs no inversion."""
        across, slope = self.drop(current)
        return (across[..., :1, :] - across[..., 1:, :]) / slope[..., :1, :]

    def open_circuit(self) -> Array:
        return np.where(np.greater(self.cell.iph, 0), self.drop(np.zeros(1)).voltage, np.nan)

    @np.errstate(all="ignore")
    def element_curves(self, voltage: Array) -> dict[str, tuple[Array, Array]]:
        current = self.current(voltage)
        return {
            k: (drop.voltage, current) for k, drop in zip(self.labels(), self.elements(current), strict=True)
        }


def invert(
    drop: Callable[[Array], Drop], nodes: list[Array], voltage: Array, steps: int, floor: Value
) -> Array:
    """Where a falling ``drop`` has each ``voltage``: from its table at the ``nodes``, and ``rising_root``."""
    places = np.sort(np.concatenate(nodes, axis=-1))
    falling = -drop(places).voltage
    tables = falling.reshape(-1, places.shape[-1])
    wanted = np.broadcast_to(-voltage, (*places.shape[:-1], voltage.shape[-1]))
    rows = zip(tables, wanted.reshape(len(tables), -1), strict=True)
    after = np.reshape([table.searchsorted(row) for table, row in rows], wanted.shape)
    inner = np.clip(after, 1, places.shape[-1] - 1)
    low, high, left, right = (
        np.take_along_axis(table, index, -1) for table in (places, falling) for index in (inner - 1, inner)
    )
    start = low + (high - low) * np.clip(np.nan_to_num((-voltage - left) / (right - left)), 0, 1)
    low, high = np.where(after < inner, -np.inf, low), np.where(after > inner, np.inf, high)

    def shortfall(x: Array) -> tuple[Array, Array]:
        there = drop(x)
        return voltage - there.voltage, -there.slope

    return rising_root(shortfall, start, low, high, steps, floor)


def rising_root(
    function: Callable[[Array], tuple[Array, Array]],
    x: Array,
    low: Array,
    high: Array,
    steps: int,
    floor: Value = 0,
) -> Array:
    """Where a rising ``function``, which gives its value and slope, is 0 between ``low`` and ``high``.

    Newton's method, with a halving wherever it would leave the bracket or stops gaining. A step is small against
    ``x`` plus ``floor``.
    """
    before: Value = np.inf
    for _ in range(steps):
        value, slope = function(x)
        low, high = np.where(value < 0, x, low), np.where(value > 0, x, high)
        step = value / slope
        size = np.abs(step)
        unsettled = size > 1e-11 * (np.abs(x) + floor)
        astray = (x - step < low) | (x - step > high) | (size > 0.9 * before)
        halved = unsettled & astray & np.isfinite(high - low)
        x, before = np.where(halved, (low + high) / 2, x - step), np.where(halved, np.inf, size)
        if not unsettled.any():
            break
    return x
