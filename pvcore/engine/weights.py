"""Weights by effective variance: noise in the voltage counts as far as the curve is steep."""

import numpy as np

from pvcore.arrays import Array
from pvcore.diode import Circuit
from pvcore.diode.circuit import junction
from pvcore.diode.jacobian import coordinate_limits
from pvcore.engine.diode_polish import polish_each
from pvcore.engine.objectives import Objective
from pvcore.engine.projection import project
from pvcore.engine.quadratic import solve_bounded

_GRID = np.array([(rs, a) for rs in np.linspace(0, 0.5, 6) for a in np.linspace(0.05, 0.8, 8)])
_PILOT_STEPS = 40
_SCORING_STEPS = 8
_LEAST_VARIANCE = 0.01  # of the mean, so that no point takes over


@np.errstate(all="ignore")
def effective_weights(voltage: Array, current: Array, limits: tuple[Circuit, Circuit]) -> Array:
    """Factors on the errors of each row of points (k, n), sorted by voltage. The errors keep their overall size.

    A pilot fit of one diode within ``limits``, which are columns, gives the slope and shows the noise. So the
    weights are the same for every model, algorithm and seed.
    """
    points = Objective("current", voltage, current, np.ones((len(voltage), 1)), np.ones_like(voltage))
    pilot = polish_each(
        points, _best_on_grid(points, limits), coordinate_limits(limits), _PILOT_STEPS
    ).circuit
    errors = points.errors(pilot)
    conductance = junction(voltage + (current + errors) * pilot.rs, pilot)[1]
    slope = conductance / (1 + pilot.rs * conductance)
    # Noise that is even, that is in the voltage, and that grows with the current.
    kinds = np.stack([np.ones_like(slope), slope, current], axis=1) ** 2
    weights = _variance(errors, kinds / kinds.mean(axis=-1, keepdims=True)) ** -0.5
    return np.where(np.isfinite(weights).all(axis=1, keepdims=True), weights, 1.0)


def _best_on_grid(points: Objective, limits: tuple[Circuit, Circuit]) -> Circuit:
    low, high = limits
    rs, a = _GRID.T[..., None, None]
    grid = project(points, limits, rs * high.rs, low.a[0] * (high.a[0] / low.a[0]) ** a)
    best = np.fmin(points.rough_rmse(grid), np.inf).argmin(axis=0)
    return grid.map(lambda values: values[best, np.arange(len(best))])


def _variance(errors: Array, kinds: Array) -> Array:
    """The likeliest sum of the (k, kinds, n) variances, with a mean of 1, by Fisher's scoring."""
    # Of the whole errors, not of their differences: a slow drift harms the estimate as much as scatter does.
    squares = errors**2 / np.mean(errors**2, axis=1, keepdims=True)
    low, high = np.array([_LEAST_VARIANCE, 0, 0]), np.full(3, np.inf)
    shares = np.full((len(errors), 3), 1 / 3)
    for _ in range(_SCORING_STEPS):
        variance = shares[:, None] @ kinds
        scaled = kinds / variance
        found = solve_bounded(scaled @ scaled.mT, np.vecdot(scaled, squares[:, None] / variance), low, high)
        shares = (shares + found) / 2  # whole steps may cycle
    return ((shares / shares.sum(axis=1, keepdims=True))[:, None] @ kinds)[:, 0]
