"""The search for any model, which may have many local optima. Without guesses, DE misses one shaded fit in four."""

from collections.abc import Iterator, Mapping

import numpy as np

from pvcore.arrays import Array
from pvcore.diode.scales import Guesser
from pvcore.engine.general_space import GeneralSpace
from pvcore.engine.polish import polish, polish_robustly
from pvcore.engine.problem import Problem
from pvcore.engine.search import Effort, Search, Step
from pvcore.engine.settings import Settings
from pvcore.engine.spaces import thinned

_MOST_LEFT, _LEAST_GAIN = 0.7, 0.002
_SHOW_NOISE = 60  # points: between fewer, the errors of a poor fit jump as noise does
_POPULATION = 40
_GENERATIONS = {"quick": 12, "thorough": 60}
_SEARCH_POINTS = 120
# Evaluations, at most: to rank the guesses and polish the best briefly, and for each later polish.
_ROUND, _BRIEF, _FINAL = 500, 25, 150
_FURTHER_ROUNDS, _REWEIGHTINGS = 3, 5
_BRIEF_STEPS, _FINAL_STEPS = 4, 10  # of Newton's method


class GeneralSearch(Search):
    """DE from the best guesses. Its best point and the best guess of each kind are polished, and the winner again.

    It may build on the search of a ``simpler`` circuit, and is left out if that leaves nothing to gain. The
    ``last`` form goes on with fresh guesses while its errors are more than noise.
    """

    _space: GeneralSpace

    def __init__(
        self, problem: Problem, settings: Settings, simpler: Search | None = None, last: bool = True
    ) -> None:
        own_i0 = not settings.bounds.keys().isdisjoint({"i0", "i01"})
        points = problem.objective
        self._whole = GeneralSpace(problem, points, own_i0, _FINAL_STEPS)
        sample = points if settings.mode == "published" else thinned(points, _SEARCH_POINTS)
        space = GeneralSpace(problem, sample, own_i0, _BRIEF_STEPS)
        size = settings.population or _POPULATION
        rest = _ROUND * (1 + _FURTHER_ROUNDS * last) + 2 * _FINAL
        super().__init__(
            problem, settings, space, Effort(size, size * _GENERATIONS.get(settings.mode, 0), rest)
        )
        self._simpler = simpler
        self._guesser = Guesser(
            points.voltage,
            points.current,
            problem.vt,
            problem.bounds,
            space.scales,
            np.random.default_rng(settings.seed),
        )
        self._rivals = np.empty((0, len(space.box)))
        self._spent = 0  # outside the generations

    def __iter__(self) -> Iterator[Step]:
        if self._is_worthwhile():
            yield from super().__iter__()
        self.ended = True

    def _is_worthwhile(self) -> bool:
        if self._simpler is None or self._settings.levels:
            return True
        return bool(self._simpler.convergence) and _leaves_something(
            self._simpler.problem, self._simpler.best()
        )

    def _guesses(self) -> Array | None:
        if self._total - self._budget <= _ROUND:
            return None
        ranked = self._ranked(self._simpler.best() if self._simpler else {})
        self._rivals = ranked[:, 0]
        return np.concatenate(ranked.swapaxes(0, 1))

    @np.errstate(all="ignore")
    def _ranked(self, fitted: Mapping[str, float]) -> Array:
        """(kinds, guesses, coordinates), the best of each kind first."""
        kinds = [self._space.point(kind) for kind in self.problem.kind.guesses(self._guesser, fitted)]
        self._spent += sum(map(len, kinds))
        return np.array([x[np.argsort(self._space.cost(x))] for x in kinds])

    def _best_of(self, space: GeneralSpace, starts: Array, budget: int) -> Array:
        found = polish(space, starts, budget)
        self._spent += int(found.evaluations.sum())
        return found.z[np.fmin(found.squares, np.inf).argmin()]

    def _finish(self, budget: int) -> tuple[dict[str, float], float, int]:
        problem, space, x = self.problem, self._space, self._x
        if x.size and len(self._rivals):
            x = self._best_of(space, np.vstack([x, self._rivals]), _BRIEF)
        while x.size and budget - self._spent > _ROUND + 2 * _FINAL:
            if not _leaves_something(problem, best := space.parameters_at(x)):
                break
            x = self._best_of(space, np.vstack([x, self._ranked(best)[:, 0]]), _BRIEF)
        if x.size and budget - self._spent > 2 * _FINAL:
            nearby = map(space.point, problem.kind.neighbours(space.parameters_at(x)))
            x = self._best_of(space, np.vstack([x, *nearby]), _BRIEF // 2)
        if x.size:
            x = self._best_of(self._whole, x[None], min(_FINAL, budget - self._spent))
        if x.size and self._settings.loss == "robust":
            left = min(_FINAL, budget - self._spent)
            found = polish_robustly(self._whole, x[None], left, _REWEIGHTINGS, max(left // _REWEIGHTINGS, 1))
            x, self._spent = found.z[0], self._spent + int(found.evaluations[0])
        best = space.parameters_at(x)
        return best, float(problem.objective.rmse(problem.circuit(best))), self._spent


def gains_enough(rmse: float, simpler: float, scale: float) -> bool:
    """Whether a larger form's ``rmse`` earns it the place of a ``simpler`` one, on a signal of size ``scale``.

    By the BIC alone, half of all clean outdoor curves would have a step.
    """
    return rmse < _MOST_LEFT * simpler and simpler**2 - rmse**2 > (_LEAST_GAIN * scale) ** 2


@np.errstate(all="ignore")
def _leaves_something(problem: Problem, parameters: Mapping[str, float]) -> bool:
    """Whether a fit that left only the noise would gain enough on these ``parameters``."""
    objective = problem.objective
    errors = objective.errors(problem.circuit(parameters))
    noise = 1.4826 * np.median(np.abs(np.diff(errors))) / np.sqrt(2) if len(errors) >= _SHOW_NOISE else 0
    return gains_enough(0.85 * float(noise), float(np.sqrt(np.mean(errors**2))), float(objective.scale))
