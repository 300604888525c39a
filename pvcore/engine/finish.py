"""The end of a fit of diodes in parallel, alone or in a stack: from the search's best circuit to the optimum."""

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.diode import Circuit, expand_bounds
from pvcore.diode.circuit import diode_currents
from pvcore.diode.jacobian import to_coordinates
from pvcore.engine.basins import EXACT, QUICK, race
from pvcore.engine.diode_polish import PolishedStack, polish_each
from pvcore.engine.objectives import Objective
from pvcore.engine.problem import Problem
from pvcore.engine.settings import Settings
from pvcore.engine.stack import Stack

EVALUATIONS_A_DIODE = 1500  # at most, unless the user gives a budget
_FIRST_STEPS = 100  # evaluations of the first polish, at most
_LAST_STEPS = 600
_STEPS_ON_LONG_CURVES = 60
_LONG_CURVE = 5000
_POINTS_OF_A_LONG_CURVE = 1000
_POINTS_OF_A_RACE = 400

_CLOSE = 0.005  # of the signal: below this RMSE, errors to first order tell the basins apart
_MISFIT, _LOG_MISFIT = 0.04, 0.5  # the first is a share of the signal
_CLEAR = 3  # times the RMSE
_POINTS_ON_THE_KNEE = 4  # one more than the values that shape it


@np.errstate(all="ignore")
def finish(
    stack: Stack, settings: Settings, start: Circuit, budget: int, give_up: bool = False
) -> PolishedStack:
    """Polish each row of ``start``, and try other basins where they may compete, within ``budget`` evaluations.

    With ``give_up``, a curve that would need the exact race gets an RMSE of NaN instead.
    """
    all_points, robust = stack.objective, settings.loss == "robust"
    if robust:  # one wild point can pull least squares so far off that no reweighting finds the way back
        stack = stack.without_outliers()
    objective, limits = stack.objective, stack.coordinate_limits
    long, several = objective.voltage.shape[-1] > _LONG_CURVE, len(start.a) > 1
    if several:
        none = np.zeros(len(stack.problems), dtype=np.intp)
        best = PolishedStack(start, np.full(len(none), np.inf), none, none > 0)
        best = race(stack.thinned(_POINTS_OF_A_RACE), stack.limits, best, budget - _FIRST_STEPS, QUICK)
        hard = ~(best.rmse < _CLOSE * objective.scale) | (objective.name == "log")
    else:
        sample = stack.thinned(_POINTS_OF_A_LONG_CURVE) if long and budget > 2 * _FIRST_STEPS else objective
        best = polish_each(sample, start, limits, min(budget, _FIRST_STEPS))
        hard = ~_settled(sample, best, limits, _automatic(stack.problems[0], settings))

    raced = hard & (not give_up)
    if raced.any():
        best = race(
            stack.thinned(_POINTS_OF_A_RACE), stack.limits, best, raced * (budget - _FIRST_STEPS), EXACT
        )
    if (unfinished := (raced | long | several) & (best.evaluations < budget)).any():
        steps = np.minimum(budget - best.evaluations, _STEPS_ON_LONG_CURVES if long else _LAST_STEPS)
        last = polish_each(objective, best.circuit, limits, unfinished * steps)
        best = last._replace(evaluations=best.evaluations + unfinished * last.evaluations)
    if robust:
        last = polish_each(all_points, best.circuit, limits, budget - best.evaluations, robust=True)
        best = last._replace(evaluations=best.evaluations + last.evaluations)
    return best._replace(rmse=np.where(hard & give_up, np.nan, best.rmse))


def _automatic(problem: Problem, settings: Settings) -> NDArray[np.bool_]:
    """Which parameters are free within bounds that the user did not choose."""
    given = expand_bounds(settings.bounds, problem.model)
    return problem.free & [name not in given for name in problem.bounds]


def _settled(
    objective: Objective, found: PolishedStack, limits: tuple[Array, Array], automatic: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Whether each row's single diode has no rival.

    Other basins compete where the fit is bad, the diode shows at few points, or an automatic bound is reached.
    """
    circuit, rmse = found.circuit, found.rmse
    z = to_coordinates(circuit)
    at_low, at_high = (np.abs(z - limit) <= 1e-9 * np.abs(z) for limit in limits)
    at_low[:, -2:] = False  # no series resistance and no shunt are ordinary values
    (through,) = diode_currents(objective.voltage + objective.current * circuit.rs, circuit)
    if objective.name == "log":
        fits, noise = rmse < _LOG_MISFIT, rmse[:, None] * np.hypot(objective.current, objective.floor)
    else:
        fits, noise = rmse < _MISFIT * objective.scale, rmse[:, None]
    shown = (through > _CLEAR * noise) * (1 if objective.mask is None else objective.mask)
    resolved = shown.sum(axis=1) >= _POINTS_ON_THE_KNEE
    return found.converged & fits & resolved & ~((at_low | at_high) & automatic).any(axis=1)
