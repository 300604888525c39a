"""Quick mode for one diode on a whole stack: a small DE finds each curve's basin, and the polish its optimum."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from pvcore.arrays import Array
from pvcore.curves import Curve
from pvcore.de.stacked import stacked_de
from pvcore.diode import Circuit, to_parameters
from pvcore.engine.diode_polish import polish_each
from pvcore.engine.finish import FIRST_STEPS, automatic, settled
from pvcore.engine.objectives import Objective
from pvcore.engine.problem import Problem, Solution, pose_alike
from pvcore.engine.projection import project
from pvcore.engine.settings import Settings
from pvcore.engine.stack import Stack, alike, shape_of

_POPULATION = 10
_GENERATIONS = 6  # the first population counts
_SEARCH_POINTS = 16
_ROBUST_EVALUATIONS = 1400


def solve_in_stacks(curves: Sequence[Curve], settings: Settings) -> list[Solution | None]:
    """A solution for each curve, or ``None`` for one that is refused or may have several local minima.

    Such a curve is then fitted alone, with MLSHADE.
    """
    problems: dict[int, Problem] = {}
    for places in alike(dict(enumerate(curves)), lambda curve: (len(curve.voltage), curve.light)):
        posed = pose_alike([curves[place] for place in places], settings, settings.model)
        problems |= {place: it for place, it in zip(places, posed, strict=True) if isinstance(it, Problem)}
    solutions: dict[int, Solution | None] = {}
    for places in alike(problems, shape_of):
        stack = Stack.of([problems[place] for place in places])
        solutions.update(zip(places, _solve(stack, settings), strict=True))
    return [solutions.get(place) for place in range(len(curves))]


@np.errstate(all="ignore")
def _solve(stack: Stack, settings: Settings) -> list[Solution | None]:
    start, costs = _search(stack, settings.seed)
    found = polish_each(stack.objective, start, stack.coordinate_limits, FIRST_STEPS)
    sure = settled(stack.objective, found, stack.coordinate_limits, automatic(stack.problems[0], settings))
    spent = _POPULATION * _GENERATIONS + found.evaluations
    if settings.loss == "robust":
        found = polish_each(
            stack.objective, found.circuit, stack.coordinate_limits, _ROBUST_EVALUATIONS, robust=True
        )
        spent += found.evaluations

    columns = to_parameters(found.circuit, stack.vt)
    values, rmses, evaluations = np.hstack([*columns.values()]).tolist(), found.rmse.tolist(), spent.tolist()

    def solution(row: int, searched: list[float]) -> Solution:
        falls = zip([np.inf, *searched], searched, strict=False)
        convergence = [(_POPULATION * g, cost) for g, (before, cost) in enumerate(falls, 1) if cost < before]
        convergence.append((evaluations[row], rmses[row]))
        problem = stack.problems[row]
        parameters = problem.tidied(dict(zip(columns, values[row], strict=True)))
        return Solution(problem, settings, parameters, evaluations[row], convergence, False)

    return [solution(row, searched) if sure[row] else None for row, searched in enumerate(costs.tolist())]


def _search(stack: Stack, seed: int) -> tuple[Circuit, Array]:
    """The best circuits that DE finds over rs and log(a), and (k, generations) of their RMSEs to first order."""
    objective = _thinned(stack.objective)

    def projected(x: Array) -> Circuit:
        return project(objective, stack.limits, x[..., :1], np.exp(x[..., 1:]))

    low, high = (np.hstack([limit.rs, np.log(limit.a[0])]) for limit in stack.limits)
    search = stacked_de(lambda x: objective.rough_rmse(projected(x)), low, high, _POPULATION, seed)
    best, costs = zip(*islice(search, _GENERATIONS), strict=True)
    return projected(best[-1]), np.array(costs).T


def _thinned(objective: Objective) -> Objective:
    """As many points of each curve: half spread over the voltage range, half as densely as they were measured."""
    voltage, half = objective.voltage, _SEARCH_POINTS // 2
    by_index = (np.linspace(0, 1, half) * (objective.count[:, None] - 1)).round().astype(np.intp)
    grid = voltage[:, :1] + (voltage[:, -1:] - voltage[:, :1]) * ((np.arange(half) + 0.5) / half)
    by_voltage = np.count_nonzero(voltage[:, None] < grid[..., None], axis=-1)
    return objective.on((np.arange(len(voltage))[:, None], np.hstack([by_index, by_voltage])))
