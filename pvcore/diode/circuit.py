"""The circuit equation, ``I = iph - sum(i0 * expm1(Vd / a)) - gsh * Vd`` with ``Vd = V + I * rs``.

Everything broadcasts: a circuit holds numbers, or ``(n, 1)`` columns for a whole population or a stack of curves.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import wrightomega

from pvcore.arrays import Array

Value: TypeAlias = float | Array

# Exact by the definition of the SI units; importing scipy.constants for them would slow every start.
BOLTZMANN = 1.380649e-23  # J/K
ELEMENTARY_CHARGE = 1.602176634e-19  # C
ZERO_CELSIUS = 273.15  # K

_LARGEST_EXPONENT = 700.0
_NEWTON_STEPS = 50


class Circuit(NamedTuple):
    """Photocurrent [A], saturation currents [A], diode voltages ``a = n * Vt`` [V], rs [ohm], 1/rsh [S]."""

    iph: Value
    i0: Sequence[Value]
    a: Sequence[Value]
    rs: Value
    gsh: Value

    def map(self, change: Callable[[Any], Value]) -> "Circuit":
        """The circuit with ``change`` applied to each of its values."""
        iph, i0, a, rs, gsh = self
        return Circuit(change(iph), [change(x) for x in i0], [change(x) for x in a], change(rs), change(gsh))

    def current(self, voltage: Array) -> Array:
        """The current [A] at ``voltage`` [V]."""
        return exact_current(voltage, self)

    def residual(self, voltage: Array, current: Array) -> Array:
        return residual(voltage, current, self)

    def take(self, rows: NDArray[np.intp]) -> "Circuit":
        """Some rows of a circuit of columns."""
        return self.map(lambda column: column[rows])


def as_columns(circuits: Sequence[Circuit]) -> Circuit:
    """One circuit of (k, 1) columns, from ``k`` circuits of numbers."""
    table = np.array([(each.iph, each.rs, each.gsh, *each.i0, *each.a) for each in circuits], dtype=float)
    iph, rs, gsh, *diodes = np.ascontiguousarray(table.T)[..., None]
    return Circuit(iph, diodes[: len(diodes) // 2], diodes[len(diodes) // 2 :], rs, gsh)


def joined(first: Circuit, second: Circuit) -> Circuit:
    """The rows of two circuits of columns, one after the other."""
    pairs: Iterable[Any] = zip(first, second, strict=True)
    iph, i0, a, rs, gsh = (np.concatenate(pair, axis=-2) for pair in pairs)
    return Circuit(iph, list(i0), list(a), rs, gsh)


def as_numbers(circuit: Circuit) -> list[Circuit]:
    """The ``k`` circuits of numbers in one of (k, 1) columns."""
    diodes = len(circuit.a)
    table = np.hstack([circuit.iph, circuit.rs, circuit.gsh, *circuit.i0, *circuit.a]).tolist()
    return [Circuit(row[0], row[3 : 3 + diodes], row[3 + diodes :], row[1], row[2]) for row in table]


def thermal_voltage(temperature: float, cells: int) -> float:
    """``cells * k * T / q`` [V] at ``temperature`` [C]."""
    return float(cells * BOLTZMANN * (temperature + ZERO_CELSIUS) / ELEMENTARY_CHARGE)


def diode_currents(vd: Array, circuit: Circuit) -> list[Array]:
    """Current [A] through each diode at junction voltage ``vd`` [V]."""
    return [_diode_current(vd / a, i0) for i0, a in zip(circuit.i0, circuit.a, strict=True)]


def _diode_current(exponent: Array, i0: Value) -> Array:
    # expm1 keeps the digits that dark curves need near 0 V.
    if exponent.max(initial=0.0) < _LARGEST_EXPONENT:
        return i0 * np.expm1(exponent)
    # The exponential alone overflows, though its product with a tiny i0 need not.
    with np.errstate(all="ignore"):
        return np.where(exponent < _LARGEST_EXPONENT, i0 * np.expm1(exponent), np.exp(exponent + np.log(i0)))


def junction(vd: Array, circuit: Circuit) -> tuple[Array, Array]:
    """Current [A] lost in the diodes and the shunt at ``vd`` [V], and its slope, the conductance [S]."""
    lost, conductance = circuit.gsh * vd, circuit.gsh
    for through, i0, a in zip(diode_currents(vd, circuit), circuit.i0, circuit.a, strict=True):
        lost = lost + through
        conductance = conductance + (through + i0) / a
    return lost, np.asarray(conductance)


def residual(voltage: Array, current: Array, circuit: Circuit) -> Array:
    """Right side minus left side of the equation [A], with a measured ``current`` put into it."""
    vd = voltage + current * circuit.rs
    error = circuit.iph - current - circuit.gsh * vd
    for through in diode_currents(vd, circuit):
        error = error - through
    return error


@np.errstate(all="ignore")
def exact_current(voltage: Array, circuit: Circuit) -> Array:
    """Terminal current [A] at ``voltage`` [V]; ``-inf`` only where the true value is beyond a float."""
    iph, rs = circuit.iph, circuit.rs
    vd = _junction_voltage_from_above(voltage, circuit)
    lost, conductance = junction(vd, circuit)
    if len(circuit.a) > 1:
        # The equation is convex in vd, so Newton's method falls from above without overshooting.
        tolerance = 1e-7 * reduce(np.minimum, circuit.a)
        for _ in range(_NEWTON_STEPS):
            step = (vd - voltage - rs * (iph - lost)) / (1 + rs * conductance)
            if not (far := step > tolerance).any():
                break
            vd = np.where(far, vd - step, vd)  # the others stay, so that none depends on its neighbours
            lost, conductance = junction(vd, circuit)
    # A last Newton step, on the current: iph - lost is exact for a small rs, (vd - V) / rs for a large one.
    current = (iph - lost + conductance * (vd - voltage)) / (1 + rs * conductance)
    return current if np.isfinite(conductance).all() else np.where(np.isinf(conductance), -lost, current)


def _junction_voltage_from_above(voltage: Array, circuit: Circuit) -> Array:
    """Junction voltage [V] if only the strongest diode conducted: exact for one, an upper limit for more."""
    divider = 1 + circuit.rs * circuit.gsh
    without_diodes = (voltage + circuit.rs * (circuit.iph + sum(circuit.i0))) / divider
    alone = []
    for i0, a in zip(circuit.i0, circuit.a, strict=True):
        # Lambert's W of an exponential is Wright's omega of the exponent, which cannot overflow.
        log_factor = np.log(circuit.rs) + np.log(i0 / (a * divider))
        omega = wrightomega(log_factor + without_diodes / a)
        alone.append(np.where(omega > 1, a * (np.log(omega) - log_factor), without_diodes - a * omega))
    return reduce(np.minimum, alone)
