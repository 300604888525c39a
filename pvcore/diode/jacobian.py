"""The Jacobian of the circuit equation, in the coordinates where fitting is nearly linear.

The coordinates follow the order of the parameter names: ``iph``, then ``log(i0)`` and ``1/a`` for each
diode, then ``rs`` and ``1/rsh``. A fixed Voc ties ``log(i0)`` to ``1/a`` along a straight line.
"""

import numpy as np

from pvcore.arrays import Array
from pvcore.diode.circuit import Circuit, diode_currents


@np.errstate(divide="ignore")
def to_coordinates(circuit: Circuit) -> Array:
    """(p,) for a circuit of numbers, and (k, p) for one of (k, 1) columns."""
    diodes = [x for i0, a in zip(circuit.i0, circuit.a, strict=True) for x in (np.log(i0), 1 / a)]
    return np.hstack([circuit.iph, *diodes, circuit.rs, circuit.gsh])


def from_coordinates(z: Array) -> Circuit:
    z = z if z.ndim == 1 else np.ascontiguousarray(z.T)[..., None]
    return Circuit(z[0], list(np.exp(z[1:-2:2])), list(1 / z[2:-2:2]), z[-2], z[-1])


def coordinate_limits(limits: tuple[Circuit, Circuit]) -> tuple[Array, Array]:
    """The lowest and the highest coordinates between two circuits."""
    ends = [to_coordinates(circuit) for circuit in limits]
    return np.minimum(*ends), np.maximum(*ends)


def residual_jacobian(voltage: Array, current: Array, circuit: Circuit) -> tuple[Array, Array]:
    """Derivatives of the residual, a row for each coordinate, and the junction conductance [S]."""
    vd = voltage + current * circuit.rs
    jacobian = np.empty((*vd.shape[:-1], 3 + 2 * len(circuit.a), vd.shape[-1]))
    conductance = circuit.gsh
    for d, through in enumerate(diode_currents(vd, circuit)):
        exponential = through + circuit.i0[d]
        jacobian[..., 1 + 2 * d, :] = -through
        jacobian[..., 2 + 2 * d, :] = -exponential * vd
        conductance = conductance + exponential / circuit.a[d]
    jacobian[..., 0, :] = 1.0
    jacobian[..., -2, :] = -conductance * current
    jacobian[..., -1, :] = -vd
    return jacobian, np.asarray(conductance)


def current_jacobian(voltage: Array, current: Array, circuit: Circuit) -> Array:
    """Derivatives of the exact ``current``, a row for each coordinate, by the implicit function theorem."""
    jacobian, conductance = residual_jacobian(voltage, current, circuit)
    return jacobian / (1 + circuit.rs * conductance)[..., None, :]
