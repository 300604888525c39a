"""One, two or three diodes in parallel. Their physics is in `circuit`, and they are fitted by variable projection."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pvcore.arrays import Array
from pvcore.diode.circuit import Circuit, Value, exact_current, junction, residual
from pvcore.diode.figures import figures_and_losses
from pvcore.diode.jacobian import current_jacobian, residual_jacobian
from pvcore.diode.model import Model
from pvcore.diode.netlist import Netlist
from pvcore.diode.scales import knee_voltage, rounded
from pvcore.diode.specs import DIODES, IPH, RS, RSH, Bounds

# Voc / (n * Vt) is about 20 for silicon and 70 for a cold cell, whatever the temperature and count given.
_LOWEST_EXPONENT = 1.5
_HIGHEST_EXPONENT = 150.0
_HIGHEST_DARK_EXPONENT = 400.0  # most of a dark curve's voltage can drop across rs
_N_OF_ANY_DIODE = 0.7  # below every junction's: behind a resistor, the highest voltage says nothing of n
_LOWEST_I0 = 1e-70  # as a share of the largest current


class Diodes(Model):
    """A photocurrent, diodes and a shunt in parallel, behind a series resistance."""

    objectives = ("current", "residual", "log", "effective")

    def __init__(self, parameters: Mapping[str, Value], vt: Value) -> None:
        super().__init__(parameters, vt)
        self.circuit = to_circuit(parameters, vt)

    def current(self, voltage: Array) -> Array:
        return exact_current(voltage, self.circuit)

    def residual(self, voltage: Array, current: Array) -> Array:
        return residual(voltage, current, self.circuit)

    def slope(self, voltage: Array, current: Array) -> Array:
        conductance = junction(voltage + current * self.circuit.rs, self.circuit)[1]
        return -conductance / (1 + self.circuit.rs * conductance)

    def damping(self, voltage: Array, current: Array) -> Array:
        """By how many times the residual exceeds the error in the ``current``, to first order."""
        return 1 + self.circuit.rs * junction(voltage + current * self.circuit.rs, self.circuit)[1]

    def jacobian(self, voltage: Array, current: Array) -> Array:
        return self._in_coordinates(current_jacobian(voltage, current, self.circuit))

    def residual_jacobian(self, voltage: Array, current: Array) -> Array:
        """Like `jacobian`, of the residual at a measured ``current`` [A]."""
        return self._in_coordinates(residual_jacobian(voltage, current, self.circuit)[0])

    def _in_coordinates(self, jacobian: Array) -> Array:
        """From derivatives by 1 / (n * Vt) and 1 / rsh to those by -1 / n and -1 / rsh."""
        jacobian[..., 2:-2:2, :] /= -np.asarray(self.vt)[..., None]
        jacobian[..., -1, :] *= -1
        return jacobian

    def figures(self) -> tuple[Array, Array]:
        return figures_and_losses(self.circuit, self.vt)

    def netlist(self, spice: Netlist) -> list[str]:
        return spice.cell("plus")

    @classmethod
    @np.errstate(all="ignore")
    def automatic_bounds(cls, voltage: Array, current: Array, light: bool, vt: Array) -> list[Bounds]:
        highest, lowest = current.max(axis=1), current.min(axis=1)
        largest = np.maximum(highest, -lowest)
        knee = knee_voltage(voltage, current, light)
        lowest_n = knee / ((_HIGHEST_EXPONENT if light else _HIGHEST_DARK_EXPONENT) * vt)
        ends = [
            2 * np.where(highest > 0, highest, largest) * light,
            _LOWEST_I0 * largest,
            largest,
            lowest_n if light else np.minimum(lowest_n, _N_OF_ANY_DIODE),
            knee / (_LOWEST_EXPONENT * vt),
            2 * _steepest_chord(voltage, current),
            0.1 * ((voltage[:, -1] - voltage[:, 0]) / (highest - lowest)),
        ]
        names, diodes = cls.forms()[0], (len(cls.specs) - 3) // 2
        rows = (map(rounded, row) for row in np.array(ends).T.tolist())
        pairs = (
            [(0.0, iph), *[(least_i0, i0), (least_n, n)] * diodes, (0.0, rs), (rsh, math.inf)]
            for iph, least_i0, i0, least_n, n, rs, rsh in rows
        )
        return [dict(zip(names, each, strict=True)) for each in pairs]

    @classmethod
    def in_order(cls, parameters: dict[str, float], bounds: Bounds) -> dict[str, float]:
        """Diodes that have the same bounds are numbered in order of rising n."""
        if cls is SingleDiode:
            return parameters
        alike: dict[object, list[tuple[str, str]]] = {}
        for i0, n in diodes_in(parameters):
            alike.setdefault((bounds[i0], bounds[n]), []).append((i0, n))
        for names in alike.values():
            diodes = sorted((parameters[n], parameters[i0]) for i0, n in names)
            for (i0, n), diode in zip(names, diodes, strict=True):
                parameters[n], parameters[i0] = diode
        return parameters


class SingleDiode(Diodes):
    name, title, larger = "single", "single-diode", "double"
    specs = (IPH, *DIODES[0], RS, RSH)


class DoubleDiode(Diodes):
    name, title, larger = "double", "double-diode", "triple"
    specs = (IPH, *DIODES[0], *DIODES[1], RS, RSH)


class TripleDiode(Diodes):
    name, title = "triple", "triple-diode"
    specs = (IPH, *DIODES[0], *DIODES[1], *DIODES[2], RS, RSH)


def diodes_in(parameters: Mapping[str, object]) -> list[tuple[str, str]]:
    """The names of the saturation current and the ideality factor of each diode in parallel."""
    return [(i0.name, n.name) for i0, n in DIODES if n.name in parameters]


@np.errstate(divide="ignore")
def to_circuit(parameters: Mapping[str, Any], vt: Value) -> Circuit:
    """The diodes in parallel among named ``parameters``, at thermal voltage ``vt`` [V]."""
    diodes = diodes_in(parameters)
    i0, a = [parameters[i0] for i0, _ in diodes], [parameters[n] * vt for _, n in diodes]
    return Circuit(parameters["iph"], i0, a, parameters["rs"], np.divide(1, parameters["rsh"]))


@np.errstate(divide="ignore")
def to_parameters(circuit: Circuit, vt: Value) -> dict[str, Any]:
    """The named parameters of a ``circuit`` at thermal voltage ``vt`` [V]."""
    parameters = {"iph": circuit.iph}
    for (i0, n), saturation, a in zip(DIODES, circuit.i0, circuit.a, strict=False):
        parameters |= {i0.name: saturation, n.name: a / vt}
    return parameters | {"rs": circuit.rs, "rsh": np.divide(1, circuit.gsh)}


def limits_of(bounds: Mapping[str, Any], vt: Value) -> tuple[Circuit, Circuit]:
    """The circuits of the lowest and of the highest values within ``bounds``: pairs of numbers or of columns."""
    low, high = (to_circuit({name: ends[end] for name, ends in bounds.items()}, vt) for end in (0, 1))
    return low._replace(gsh=high.gsh), high._replace(gsh=low.gsh)


def limits_of_each(bounds: Sequence[Bounds], vt: Array) -> tuple[Circuit, Circuit]:
    """``limits_of`` as circuits of (k, 1) columns, for ``k`` sets of bounds on the same parameters."""
    table = np.array([list(each.values()) for each in bounds]).transpose(1, 2, 0)[..., None]
    return limits_of(dict(zip(bounds[0], table, strict=True)), vt)


def _steepest_chord(voltage: Array, current: Array) -> Array:
    """-dV/dI [ohm] over the last half of the fall in current; no chord can be below rs."""
    # Running medians, so that one wild point cannot narrow the bound.
    before, here, after = current[:, :-2], current[:, 1:-1], current[:, 2:]
    median = np.maximum(np.minimum(before, here), np.minimum(np.maximum(before, here), after))
    top, last, rows = median.max(axis=1), median[:, -1], np.arange(len(median))
    height = top - median.min(axis=1)
    whole = (voltage[:, -1] - voltage[:, 0]) / np.where(height > 0, height, np.ptp(current, axis=1))
    if median.shape[1] < 6:
        return whole
    from_end = (median[:, ::-1] >= ((top + last) / 2)[:, None]).argmax(axis=1)
    run, fall = voltage[:, -2] - voltage[rows, -2 - from_end], median[rows, -1 - from_end] - last
    # Where the points stop short of the knee, the chord above is mostly noise.
    resolved = fall > 10 * np.abs(np.diff(current[:, : current.shape[1] // 2])).mean(axis=1)
    return np.where(resolved & (run > 0), np.minimum(run / fall, whole), whole)
