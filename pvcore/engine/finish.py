"""The end of a fit of diodes in parallel: from the search's best circuit to the optimum."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.diode import Circuit, as_columns, expand_bounds
from pvcore.diode.circuit import diode_currents
from pvcore.diode.jacobian import to_coordinates
from pvcore.engine.diode_polish import Polished, PolishedStack, polish_each, polish_one
from pvcore.engine.objectives import Objective
from pvcore.engine.problem import Problem
from pvcore.engine.projection import project
from pvcore.engine.settings import Settings
from pvcore.engine.spaces import thinned

FIRST_STEPS = 100  # evaluations of the first polish, at most
_LAST_STEPS = 600
_STEPS_ON_LONG_CURVES = 60
_LONG_CURVE = 5000
_POINTS_OF_A_LONG_CURVE = 1000

_MISFIT, _LOG_MISFIT = 0.04, 0.5  # the first is a share of the signal
_CLEAR = 3  # times the RMSE
_POINTS_ON_THE_KNEE = 4  # one more than the values that shape it

_ROUNDS = 3
_POINTS_OF_A_RACE = 400
_OFFERED_N = 8
_OFFERED_SHARE = 0.03
_HEAT_STEPS, _FINALISTS, _FINAL_STEPS = 30, 4, 120
_WORTHWHILE = 1e-6  # of the mean square error, for a step
_PROGRESS = 1e-4  # of the RMSE, for a round


@np.errstate(all="ignore")
def finish(problem: Problem, settings: Settings, start: Circuit, budget: int) -> Polished:
    """Polish, and try other basins where they may compete, within ``budget`` evaluations."""
    limits, objective = problem.coordinate_limits, problem.objective
    long = len(objective.voltage) > _LONG_CURVE
    sample = thinned(objective, _POINTS_OF_A_LONG_CURVE) if long and budget > 2 * FIRST_STEPS else objective
    first = polish_each(sample, as_columns([start]), limits, min(budget, FIRST_STEPS))
    best = first.best()
    hard = len(start.a) > 1 or not settled(sample, first, limits, automatic(problem, settings))[0]
    if hard:
        best = _other_basins(problem, thinned(objective, _POINTS_OF_A_RACE), best, budget - FIRST_STEPS)
    spent = best.evaluations
    if (hard or long) and spent < budget:
        steps = min(budget - spent, _STEPS_ON_LONG_CURVES if long else _LAST_STEPS)
        best = polish_one(objective, best.circuit, limits, steps)
        spent += best.evaluations
    if settings.loss == "robust":
        best = polish_each(objective, as_columns([best.circuit]), limits, budget - spent, robust=True).best()
        spent += best.evaluations
    return best._replace(evaluations=spent)


def automatic(problem: Problem, settings: Settings) -> NDArray[np.bool_]:
    """Which parameters are free within bounds that the user did not choose."""
    given = expand_bounds(settings.bounds, problem.model)
    return problem.free & [name not in given for name in problem.bounds]


def settled(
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


def _other_basins(problem: Problem, objective: Objective, best: Polished, budget: int) -> Polished:
    """Race other starts through a short polish and the best of them through a longer one, while that gains."""
    limits, spent = problem.coordinate_limits, best.evaluations
    best = best._replace(rmse=float(objective.rmse(best.circuit)))
    for _ in range(_ROUNDS):
        starts = _offers(problem, objective, best.circuit)
        if spent + np.size(starts.rs) * _HEAT_STEPS + _FINALISTS * _FINAL_STEPS > budget:
            break
        small = _WORTHWHILE * best.rmse**2
        heat = polish_each(objective, starts, limits, _HEAT_STEPS, negligible=small)
        unfinished = np.lexsort((heat.rmse, heat.converged))[:_FINALISTS]
        final = polish_each(objective, heat.circuit.take(unfinished), limits, _FINAL_STEPS, negligible=small)
        spent += int(heat.evaluations.sum() + final.evaluations.sum())
        before, best = best.rmse, min(best, heat.best(), final.best(), key=lambda it: it.rmse)
        if not best.rmse < before * (1 - _PROGRESS):
            break
    return best._replace(evaluations=spent)


def _offers(problem: Problem, objective: Objective, best: Circuit) -> Circuit:
    """``best`` with each diode in turn moved across its range of n, or for one diode also across that of rs."""
    low, high = problem.limits
    diodes = range(len(best.a))
    resistances = [best.rs] if len(diodes) > 1 else [low.rs, low.rs + 0.4 * (high.rs - low.rs)]
    rows = dict.fromkeys(
        (rs, *best.a[:d], a, *best.a[d + 1 :])
        for d, rs in product(diodes, resistances)
        for a in np.geomspace(low.a[d], high.a[d], _OFFERED_N)
    )
    table = np.array(list(rows))
    offers = project(objective, problem.limits, table[:, :1], table[:, 1:])
    # A diode that is off has no gradient, so each starts with a share of the current at the last point.
    vd = objective.voltage[-1] + objective.current[-1] * offers.rs
    share = _OFFERED_SHARE * np.abs(offers.iph - objective.current[-1])
    i0 = [np.fmax(i0, share / np.expm1(vd / a)) for i0, a in zip(offers.i0, offers.a, strict=True)]
    return offers._replace(i0=i0)
