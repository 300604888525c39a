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
    current, diodes = objective.current, a.shape[-1]
    vd = objective.voltage + current * rs
    each_a = [a[..., d, None] for d in range(diodes)]
    # current = iph * 1 + gsh * -vd + sum(i0 * -expm1(vd / a))
    terms: list[Value] = [
        1.0,
        -vd,
        *(-np.expm1(np.minimum(vd / each, _LARGEST_EXPONENT)) for each in each_a),
        current,
    ]
    low, high = (np.array([limit.iph, limit.gsh, *limit.i0]).T.reshape(-1, diodes + 2) for limit in limits)

    def solve(conductance: Array) -> Circuit:
        weights = objective.residual_weights(rs, conductance)
        rows = np.empty((len(terms), *vd.shape))
        for row, term in zip(rows, terms, strict=True):
            np.multiply(weights, term, out=row)
        rows = rows.transpose(*range(1, vd.ndim), 0, -1)
        products = np.vecdot(rows[..., None, :], rows[..., None, :, :])
        x = solve_bounded(products[..., :-1, :-1], products[..., :-1, -1], low, high)
        iph, gsh, *i0 = (x[..., column, None] for column in range(diodes + 2))
        return Circuit(iph, i0, each_a, rs, gsh)

    # The current that has gone missing flows through the diode, which tells its conductance without a fit.
    missing = np.maximum(np.minimum(current.max(axis=-1, keepdims=True), high[:, :1]) - current, 0.0)
    circuit = solve(missing / a.min(axis=-1, keepdims=True))
    if diodes > 1 and objective.name != "residual":
        circuit = solve(np.fmin(junction(vd, circuit)[1], 1e100))
    return circuit
