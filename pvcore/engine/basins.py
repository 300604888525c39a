"""The race of other starts, for the curves of a stack whose errors may have several local minima."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.diode import Circuit
from pvcore.diode.jacobian import coordinate_limits
from pvcore.engine.diode_polish import PolishedStack, polish_each
from pvcore.engine.objectives import Objective
from pvcore.engine.projection import project, searched
from pvcore.engine.separable import descend

_ROUNDS = 3
_OFFERED_N = 8
_HIGH_RS = 0.4  # a share of its range, for one diode
_RAISED_RS = 1.3  # times the best one, for several
_OFFERED_CURRENT = 0.03  # a share of that at the last point
_WORTHWHILE = 1e-6  # of the mean square error, for a step
_PROGRESS = 1e-4  # of the RMSE, for a round


class Rules(NamedTuple):
    """How all starts run their ``heat``, and how many ``finalists`` are then polished. Steps are evaluations."""

    heat: Callable[[Objective, tuple[Circuit, Circuit], Array, Circuit, int], PolishedStack]
    heat_steps: int
    finalists: int
    final_steps: int


def race(
    objective: Objective,
    limits: tuple[Circuit, Circuit],
    best: PolishedStack,
    budget: int | NDArray[np.intp],
    rules: Rules,
) -> PolishedStack:
    """Race starts around each curve's ``best`` circuit while that gains, and its evaluations stay within ``budget``."""
    best = best._replace(rmse=np.fmin(objective.rmse(best.circuit), np.inf))
    going = np.ones(len(best.rmse), dtype=bool)
    for _ in range(_ROUNDS):
        offers = _offers(*map(searched, (best.circuit, *limits)))
        starts = offers.shape[1]
        going &= best.evaluations + starts * rules.heat_steps + rules.finalists * rules.final_steps <= budget
        if not len(curves := np.flatnonzero(going)):
            break
        rows = curves.repeat(starts)  # the curve of each start
        points, ends = objective.take(rows), (limits[0].take(rows), limits[1].take(rows))
        heat = rules.heat(
            points, ends, np.concatenate(offers[curves]), best.circuit.take(rows), rules.heat_steps
        )

        # Those that have not converged may still overtake the others.
        ranks = np.lexsort((heat.rmse, heat.converged, rows)).reshape(-1, starts)
        top = ranks[:, : rules.finalists].ravel()
        low, high = coordinate_limits(ends)
        small = _WORTHWHILE * np.fmin(best.rmse[rows[top]], heat.rmse[top]) ** 2
        final = polish_each(
            points.take(top), heat.circuit.take(top), (low[top], high[top]), rules.final_steps, small
        )
        winners = heat.continued(top, final).best_of_each(starts)
        going[curves] = (starts > 1) & (winners.rmse < best.rmse[curves] * (1 - _PROGRESS))
        best = best.continued(curves, winners)
    return best


def _offers(best: Array, low: Array, high: Array) -> Array:
    """(k, starts, 1 + diodes): ``best`` with each diode in turn moved across its range of n.

    The columns are rs and each log(a). A stack has the same ones fixed for every curve.
    """
    free, diodes = low[0] < high[0], range(1, best.shape[1])
    grid = np.linspace(low, high, _OFFERED_N)

    def moved(start: Array, column: int, values: Array) -> Array:
        return np.where(np.arange(len(free)) == column, values, start)

    if len(diodes) == 1:
        starts = [moved(best, 1, place) for place in grid] if free[1] else [best]
        resistances = [low, low + _HIGH_RS * (high - low)] if free[0] else [low]
        return np.stack([moved(start, 0, rs) for rs in resistances for start in starts], axis=1)
    starts = [best, *(moved(best, d, place) for d in diodes if free[d] for place in grid)]
    if free[0]:
        # A sharp diode may help only together with a higher rs, and would stay switched off at the present one.
        raised = moved(best, 0, np.minimum(_RAISED_RS * best, high))
        starts += [moved(raised, d, place) for d in diodes if free[d] for place in grid[: _OFFERED_N // 2]]
    return np.stack(starts, axis=1)


def _polish_briefly(
    objective: Objective, limits: tuple[Circuit, Circuit], start: Array, pilot: Circuit, budget: int
) -> PolishedStack:
    circuit = project(objective, limits, start[:, :1], np.exp(start[:, 1:]))
    # A diode that is off has no gradient, so each starts with a share of the current at the last point.
    voltage, current = objective.voltage[..., -1:], objective.current[..., -1:]
    vd, share = voltage + current * circuit.rs, _OFFERED_CURRENT * np.abs(circuit.iph - current)
    i0 = [np.fmax(i0, share / np.expm1(vd / a)) for i0, a in zip(circuit.i0, circuit.a, strict=True)]
    small = _WORTHWHILE * objective.rmse(pilot) ** 2
    return polish_each(objective, circuit._replace(i0=i0), coordinate_limits(limits), budget, small)


QUICK = Rules(descend, 12, 1, 30)  # on errors to first order
EXACT = Rules(_polish_briefly, 30, 4, 120)
