"""Quick mode on a whole stack: a small DE gives each curve a start, and the end is that of a single fit."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from pvcore.arrays import Array
from pvcore.curves import Curve
from pvcore.de.stacked import stacked_de
from pvcore.diode import DIODE_MODELS, Circuit, to_parameters
from pvcore.engine.finish import EVALUATIONS_A_DIODE, finish
from pvcore.engine.objectives import Objective
from pvcore.engine.problem import Problem, Solution, pose_alike
from pvcore.engine.projection import project, searched
from pvcore.engine.settings import Settings
from pvcore.engine.stack import Stack, alike, shape_of

_POPULATION = 10
_GENERATIONS = 6  # the first population counts
_SEARCH_POINTS = 16


def solve_models(curves: Sequence[Curve], settings: Settings) -> list[list[Solution]]:
    """For each curve, a solution for each model among which its fit will choose; none if it must be fitted alone."""
    found: dict[int, list[Solution]] = {place: [] for place in range(len(curves))}
    for model in DIODE_MODELS if settings.model == "auto" else [settings.model]:
        solutions = zip(found, solve_in_stacks([curves[k] for k in found], settings, model), strict=True)
        found = {place: [*found[place], solution] for place, solution in solutions if solution}
    return [found.get(place, []) for place in range(len(curves))]


def solve_in_stacks(
    curves: Sequence[Curve], settings: Settings, model: str = "single"
) -> list[Solution | None]:
    """A solution of the ``model`` for each curve, or ``None`` for one that must be fitted alone, with MLSHADE.

    That is a curve that is refused, or on which a single diode may have several local minima.
    """
    problems: dict[int, Problem] = {}
    for places in alike(dict(enumerate(curves)), lambda curve: (len(curve.voltage), curve.light)):
        posed = pose_alike([curves[place] for place in places], settings, model)
        problems |= {place: it for place, it in zip(places, posed, strict=True) if isinstance(it, Problem)}
    solutions: dict[int, Solution | None] = {}
    for places in alike(problems, shape_of):
        stack = Stack.of([problems[place] for place in places])
        solutions.update(zip(places, _solve(stack, settings), strict=True))
    return [solutions.get(place) for place in range(len(curves))]


@np.errstate(all="ignore")
def _solve(stack: Stack, settings: Settings) -> list[Solution | None]:
    start, costs = _search(stack, settings.seed)
    diodes = len(start.a)
    found = finish(stack, settings, start, EVALUATIONS_A_DIODE * diodes, give_up=diodes == 1)
    sure, spent = np.isfinite(found.rmse), _POPULATION * _GENERATIONS + found.evaluations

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

    low, high = map(searched, stack.limits)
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
