"""Variable projection: for given rs and diode voltages, the best of the parameters that enter linearly."""

import numpy as np

from pvcore.arrays import Array
from pvcore.diode import Circuit
from pvcore.diode.circuit import Value, junction
from pvcore.engine.objectives import Objective
from pvcore.engine.quadratic import solve_bounded

_LARGEST_EXPONENT = 300.0  # its square must stay a float


def project(objective: Objective, limits: tuple[Circuit, Circuit], rs: Array, a: Array) -> Circuit:
    """Circuits with the best iph, 1/rsh and i0s within ``limits``, for ``rs`` (n, 1) and ``a`` (n, diodes).

    For a stack, with ``limits`` as columns, ``rs`` is (n, k, 1) and ``a`` is (n, k, diodes).
    """
    low, high = linear_limits(limits)

    def solve(conductance: Array) -> Circuit:
        return with_linear(solve_bounded(*normal_equations(objective, rs, a, conductance), low, high), rs, a)

    circuit = solve(first_conductance(objective, limits, a))
    if a.shape[-1] > 1 and objective.name != "residual":
        circuit = solve(np.fmin(junction(objective.voltage + objective.current * rs, circuit)[1], 1e100))
    return circuit


def linear_limits(limits: tuple[Circuit, Circuit]) -> list[Array]:
    """The lowest and the highest of the linear unknowns, which are iph, 1/rsh and each i0."""
    return [np.array([limit.iph, limit.gsh, *limit.i0]).T.reshape(-1, len(limit.i0) + 2) for limit in limits]


def first_conductance(objective: Objective, limits: tuple[Circuit, Circuit], a: Array) -> Array:
    """The junction's conductance [S] without a fit: the current that has gone missing flows through the diode."""
    top = np.minimum(objective.current.max(axis=-1, keepdims=True), limits[1].iph)
    return np.maximum(top - objective.current, 0.0) / a.min(axis=-1, keepdims=True)


def normal_equations(objective: Objective, rs: Array, a: Array, conductance: Array) -> tuple[Array, Array]:
    """The Gram matrix and the right side for the linear unknowns, with the residual weighted to be the objective."""
    vd, weights = objective.voltage + objective.current * rs, objective.residual_weights(rs, conductance)
    # current = iph * 1 + gsh * -vd + sum(i0 * -expm1(vd / a))
    diodes = (-np.expm1(np.minimum(vd / a[..., d, None], _LARGEST_EXPONENT)) for d in range(a.shape[-1]))
    terms: list[Value] = [1.0, -vd, *diodes, objective.current]
    rows = np.empty((len(terms), *vd.shape))
    for row, term in zip(rows, terms, strict=True):
        np.multiply(weights, term, out=row)
    rows = rows.transpose(*range(1, vd.ndim), 0, -1)
    products = np.vecdot(rows[..., None, :], rows[..., None, :, :])
    return products[..., :-1, :-1], products[..., :-1, -1]


def searched(circuit: Circuit) -> Array:
    """(k, 1 + diodes): the values that do not enter linearly, rs and each log(a), of a circuit of columns."""
    return np.hstack([np.asarray(circuit.rs), *map(np.log, circuit.a)])


def with_linear(unknowns: Array, rs: Array, a: Array) -> Circuit:
    """The circuits of the linear ``unknowns`` and the searched values."""
    iph, gsh, *i0 = (unknowns[..., column, None] for column in range(unknowns.shape[-1]))
    return Circuit(iph, i0, [a[..., d, None] for d in range(len(i0))], rs, gsh)
