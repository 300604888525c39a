"""Levenberg-Marquardt within bounds, on many problems at once. Each takes the steps that it would alone."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array, Rows, clip, rows_where
from pvcore.engine.quadratic import solve_bounded

Errors: TypeAlias = Callable[[Array, Rows], Array]
Jacobian: TypeAlias = Callable[[Array, Array, Rows], Array]

_FIRST_DAMPING, _SLIGHT_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 1e-7, 1e-9, 1e-15, 1e8
_GOOD_GAIN = 0.75  # of what the linear model promised
_CORRECTIONS = 4
# The factor on the damping after a step that gained nothing, under a quarter, under _GOOD_GAIN, and more.
_GAINS, _DAMPING_FACTORS = np.array([0.0, 0.25, _GOOD_GAIN]), np.array([10.0, 4.0, 1.0, 0.1])


class Descent(NamedTuple):
    """Where each problem ended. It has ``converged`` if no step promised more, within its budget."""

    z: Array
    squares: Array
    evaluations: NDArray[np.intp]
    converged: NDArray[np.bool_]


@np.errstate(all="ignore")
def least_squares(
    errors_at: Errors,
    jacobian_at: Jacobian,
    start: Array,
    limits: tuple[Array, Array],
    budget: int | NDArray[np.intp],
    negligible: float | Array = 0.0,
    tolerance: float = 1e-13,
) -> Descent:
    """Minimise each problem's sum of squared errors from ``start`` (k, p), in at most ``budget`` evaluations.

    ``errors_at(z, rows)`` gives (len(z), n) and ``jacobian_at(z, errors, rows)`` gives (len(z), p, n), where
    ``rows`` picks the problems that ``z`` belongs to. A ``negligible`` fall in the sum of squares is not pursued,
    nor one below the share ``tolerance`` of it.

    Each step is bent to follow the valley (geodesic acceleration; Transtrum and Sethna, 2012) when the straight
    one falls short, as it does in long curved valleys.
    """
    count = len(start)
    low, high = (limit + np.zeros_like(start) for limit in limits)
    z = clip(start, low, high)
    errors = errors_at(z, slice(None))
    squares = np.vecdot(errors, errors)
    damping, moved = np.full(count, _FIRST_DAMPING), np.ones(count, dtype=bool)
    evaluations, converged = np.ones(count, dtype=np.intp), np.zeros(count, dtype=bool)
    budgets, floor, numbers = budget + 0 * evaluations, negligible + np.zeros(count), np.arange(count)

    def step_for(aim: Array, jacobian: Array, gram: Array, rows: Rows) -> Array:
        descent, here = -(jacobian @ aim[..., None])[..., 0], z[rows]
        return solve_bounded(gram, descent, low[rows] - here, high[rows] - here, damping[rows, None, None])

    def visit(step: Array, rows: Rows) -> tuple[Array, Array, Array]:
        there = clip(z[rows] + step, low[rows], high[rows])
        found = errors_at(there, rows)
        evaluations[rows] += 1
        return there, found, np.vecdot(found, found)

    going = (evaluations < budgets) & (squares < np.inf)
    while (rows := rows_where(going)) is not None:
        jacobian = jacobian_at(z[rows], errors[rows], rows)
        gram = jacobian @ jacobian.mT
        if not np.isfinite(gram).all():
            going[rows] = np.isfinite(gram).all(axis=(1, 2))
            continue
        step = step_for(errors[rows], jacobian, gram, rows)
        change = (step[:, None] @ jacobian)[:, 0]
        promised = -np.vecdot(change, 2 * errors[rows] + change)
        worthwhile = promised > tolerance * squares[rows] + floor[rows]
        if not worthwhile.all():
            # Damping alone may have made the promise small, unless a longer step has just failed.
            going[rows] = worthwhile = worthwhile | (moved[rows] & (damping[rows] >= _SLIGHT_DAMPING))
            converged[rows] = ~worthwhile
            if (rest := rows_where(worthwhile)) is None:
                break
            jacobian, gram, step, promised = jacobian[rest], gram[rest], step[rest], promised[rest]
            rows = numbers[rows][rest]

        before = squares[rows]
        trial, trial_errors, trial_squares = visit(step, rows)
        hoped, improving = before - _GOOD_GAIN * promised, trial_squares < np.inf
        for _ in range(_CORRECTIONS):
            improving &= (hoped < trial_squares) & (evaluations[rows] < budgets[rows])
            if (short := rows_where(improving)) is None:
                break
            # What the step failed to foresee is the curvature: aim again, allowing for it.
            own, own_jacobian = numbers[rows][short], jacobian[short]
            aim = trial_errors[short] - ((trial[short] - z[own])[:, None] @ own_jacobian)[:, 0]
            bent = visit(step_for(aim, own_jacobian, gram[short], own), own)
            improving[short] = better = bent[2] < trial_squares[short]
            for old, new in zip((trial, trial_errors, trial_squares), bent, strict=True):
                old[improving] = new[better]

        moved[rows] = better = trial_squares < before
        gain = np.where(better, (before - trial_squares) / np.maximum(promised, 1e-300), 0.0)
        damping[rows] = np.maximum(
            damping[rows] * _DAMPING_FACTORS[_GAINS.searchsorted(gain)], _LEAST_DAMPING
        )
        z[rows] = np.where(better[:, None], trial, z[rows])
        errors[rows] = np.where(better[:, None], trial_errors, errors[rows])
        squares[rows] = np.fmin(trial_squares, before)
        going &= (evaluations < budgets) & (damping < _MOST_DAMPING)
    return Descent(z, squares, evaluations, converged)
