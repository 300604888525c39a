"""A quick descent for several diodes, in which the linear parameters are solved for after every step.

Two diodes can trade current along a valley that is long and curved in the coordinates of the polish. Variable
projection (Golub and Pereyra, 1973) stays on the floor of that valley, and so needs few steps. The errors are
taken to first order, which serves where the circuit is close to the points.
"""

from typing import NamedTuple

import numpy as np

from pvcore.arrays import Array, Rows, rows_where
from pvcore.diode import Circuit
from pvcore.engine.diode_polish import PolishedStack
from pvcore.engine.objectives import Objective
from pvcore.engine.projection import linear_limits, normal_equations, searched, with_linear
from pvcore.engine.quadratic import solve_bounded

# A step of 1 in log(a) is charged this share of the sum of squares. Marquardt's scaling would let a weak diode leap.
_FIRST_DAMPING, _MOST_DAMPING = 0.1, 1e3
_RS_STIFFNESS = 10.0  # the same charge for a step across the range of rs, in units of that for log(a)
# The factor on the damping after a step that gained nothing, under a quarter of its promise, under 3/4, and more.
_GAINS, _DAMPING_FACTORS = np.array([0.0, 0.25, 0.75]), np.array([6.0, 4.0, 1.0, 0.25])
_WORTHWHILE = 1e-4  # of the sum of squares, for a step
_HOPE = 3.0  # a row gives up if it would not beat its pilot even with steps this many times as good
_TINY = 1e-200


class _Point(NamedTuple):
    """For each row: the ``searched`` and the ``linear`` values, the errors, and the junction's conductance [S]."""

    searched: Array
    linear: Array
    errors: Array
    conductance: Array

    @property
    def squares(self) -> Array:
        return np.vecdot(self.errors, self.errors)

    @property
    def circuit(self) -> Circuit:
        return with_linear(self.linear, self.searched[:, :1], np.exp(self.searched[:, 1:]))


def descend(
    objective: Objective, limits: tuple[Circuit, Circuit], start: Array, pilot: Circuit, budget: int
) -> PolishedStack:
    """Go downhill from each row of ``start``, which has rs and each log(a), for at most ``budget`` evaluations.

    The ``pilot`` circuits give the first weights, and are the ones to beat.
    No row counts as converged, since its errors were not exact.
    """
    count, size = start.shape
    low, high = (np.hstack(ends) for ends in zip(map(searched, limits), linear_limits(limits), strict=True))
    stiffness, identity = np.zeros_like(low), np.eye(low.shape[1])
    stiffness[:, 0], stiffness[:, 1:size] = _RS_STIFFNESS / ((high - low)[:, 0] ** 2 + _TINY), 1.0

    def visit(
        points: Objective, x: Array, conductance: Array, rows: Rows, guess: Array | None = None
    ) -> _Point:
        rs, a = x[:, :1], np.exp(x[:, 1:])
        gram, target = normal_equations(points, rs, a, np.fmin(conductance, 1e100))
        linear = solve_bounded(gram, target, low[rows, size:], high[rows, size:], guess=guess)
        return _Point(x, linear, *points.rough_errors(with_linear(linear, rs, a)))

    errors, conductance = objective.rough_errors(pilot)
    to_beat = np.fmin(np.vecdot(errors, errors), np.inf) * (1 - _WORTHWHILE)
    best = visit(objective, start.copy(), conductance, slice(None))
    damping, evaluations = np.full(count, _FIRST_DAMPING), np.ones(count, dtype=np.intp)
    going = best.squares < np.inf
    while (rows := rows_where(going & (evaluations < budget))) is not None:
        points, here = objective.take(rows), _Point(*(part[rows] for part in best))
        z, squares, jacobian = np.concatenate(here[:2], axis=1), here.squares, _jacobian(points, here)
        # A step in all parameters, so that it foresees where a diode switches off. Its linear part is dropped.
        charge = (damping[rows] * squares)[:, None, None] * stiffness[rows, None] * identity
        descent = -np.vecdot(jacobian, here.errors[:, None])
        gram = jacobian @ jacobian.mT + charge
        step = solve_bounded(gram, descent, low[rows] - z, high[rows] - z, guess=np.zeros(z.shape))
        change = (step[:, None] @ jacobian)[:, 0]
        promised = -np.vecdot(change, 2 * here.errors + change)

        there = z + step
        trial = visit(points, there[:, :size], here.conductance, rows, there[:, size:])
        better = trial.squares < squares
        gain = np.where(better, (squares - trial.squares) / np.maximum(promised, _TINY), 0.0)
        for part, old, new in zip(best, here, trial, strict=True):
            part[rows] = np.where(better[:, None], new, old)
        damping[rows] *= _DAMPING_FACTORS[_GAINS.searchsorted(gain)]
        evaluations[rows] += 1
        hopeful = squares - _HOPE * (budget - evaluations[rows]) * promised < to_beat[rows]
        going[rows] = hopeful & (promised > _WORTHWHILE * squares) & (damping[rows] < _MOST_DAMPING)
    return PolishedStack(best.circuit, objective.rmse(best.circuit), evaluations, np.zeros(count, dtype=bool))


def _jacobian(points: Objective, at: _Point) -> Array:
    """The errors' derivatives by the searched and the linear values, from those in the coordinates of the polish."""
    circuit = at.circuit
    i0 = [np.maximum(each, _TINY) for each in circuit.i0]  # a diode that is off has a derivative by i0 too
    jacobian, by_i0 = points.jacobian(circuit._replace(i0=i0), at.errors), range(1, 2 * len(i0), 2)
    for row, saturation, a in zip(by_i0, i0, circuit.a, strict=True):
        jacobian[:, row] /= saturation
        jacobian[:, row + 1] /= -a
    return jacobian.take([-2, *(row + 1 for row in by_i0), 0, -1, *by_i0], axis=1)
