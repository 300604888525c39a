"""The polish: bounded least squares on all free parameters, from a start in the right basin."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array, Rows
from pvcore.engine.levenberg import Descent, least_squares
from pvcore.engine.objectives import Objective

_ROUNDING = 1e-16  # a share of the signal
_CAUCHY_WIDTH = 2.385  # in standard deviations: 95 % as efficient as least squares on normal noise


class Coordinates(Protocol):
    """An ``objective`` as a smooth function of coordinates ``z`` (k, p) within ``limits``.

    ``rows`` picks the curves of a stack that ``z`` belongs to. A gain below the share ``tolerance`` of the sum of
    squares is not pursued.
    """

    objective: Objective
    limits: tuple[Array, Array]
    tolerance: float

    def errors(self, z: Array, rows: Rows) -> Array: ...

    def jacobian(self, z: Array, errors: Array, rows: Rows) -> Array: ...


@np.errstate(all="ignore")
def polish(
    coordinates: Coordinates,
    start: Array,
    budget: int | NDArray[np.intp],
    weights: Array | None = None,
    negligible: float | Array = 0.0,
) -> Descent:
    """Polish each row of ``start`` in at most ``budget`` evaluations: on its own curve of a stack, or all on one.

    ``weights`` multiply the errors. A ``negligible`` fall in the mean square error is not pursued.
    """

    def errors_at(z: Array, rows: Rows) -> Array:
        errors = coordinates.errors(z, rows)
        return errors if weights is None else errors * weights[rows]

    def jacobian_at(z: Array, errors: Array, rows: Rows) -> Array:
        if weights is None:
            return coordinates.jacobian(z, errors, rows)
        return coordinates.jacobian(z, errors / weights[rows], rows) * weights[rows, None]

    objective = coordinates.objective
    least = objective.count * ((_ROUNDING * objective.scale) ** 2 + negligible)
    return least_squares(
        errors_at, jacobian_at, start, coordinates.limits, budget, least, coordinates.tolerance
    )


@np.errstate(all="ignore")
def polish_robustly(
    coordinates: Coordinates, start: Array, budget: int | NDArray[np.intp], rounds: int = 30, steps: int = 20
) -> Descent:
    """Polish each row in ``rounds`` of ``steps``, each time giving less weight to the points that lie far off."""
    objective, z = coordinates.objective, start
    spent, going = np.zeros(len(z), dtype=np.intp), np.ones(len(z), dtype=bool)
    errors = coordinates.errors(z, slice(None))
    weights: Array = np.ones(1)
    for _ in range(rounds):
        previous, weights = weights, robust_weights(errors, objective.scale, objective.count)
        going &= (spent < budget) & ~(np.abs(weights - previous).max(axis=-1) < 1e-4)
        if not going.any():
            break
        found = polish(coordinates, z, going * np.minimum(budget - spent, steps), weights)
        spent += going * found.evaluations
        errors = coordinates.errors(z := found.z, slice(None))
    return Descent(z, np.vecdot(errors, errors), spent, ~going)


def robust_weights(errors: Array, scale: float | Array, count: NDArray[np.intp] | None = None) -> Array:
    """Factors on the errors that make least squares minimise Cauchy's loss.

    ``scale`` is the size of each curve's signal, and ``count`` the number of its errors that are not padding.
    """
    sizes = np.sort(np.abs(errors))  # the zeros of the padding come first
    own = np.full(errors.shape[:-1], errors.shape[-1] if count is None else count)[..., None]
    median = sum(np.take_along_axis(sizes, -1 - place, -1) for place in ((own - 1) // 2, own // 2)) / 2
    deviation = np.maximum(1.4826 * median, 1e-12 * np.asarray(scale)[..., None])
    return 1 / np.hypot(1, errors / (_CAUCHY_WIDTH * deviation))
