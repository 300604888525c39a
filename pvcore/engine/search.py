"""The search for one model's parameters, generation by generation."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pvcore.arrays import Array
from pvcore.de import Snapshot, optimizer_class, search
from pvcore.diode import Model, to_parameters
from pvcore.diode.models.diodes import diodes_in
from pvcore.engine.finish import EVALUATIONS_A_DIODE, finish
from pvcore.engine.problem import Problem
from pvcore.engine.settings import PUBLISHED_EVALUATIONS, Settings
from pvcore.engine.spaces import DiodeSpace, FullSpace, ProjectedSpace, Space
from pvcore.engine.stack import Stack
from pvcore.errors import InputError

# By the number of searched values: rs and each n. One diode has a single broad basin, which a few large
# generations find, and a large one takes hardly longer than a small one. Two and three have several narrow basins.
_QUICK_POPULATION = {1: 24, 2: 40, 3: 30, 4: 40}
_QUICK_EVALUATIONS = {1: 72, 2: 120, 3: 600, 4: 1200}
_BEFORE_A_RACE = 120  # evaluations in quick mode: the race that follows finds the basin of several diodes
_THOROUGH_POPULATION = {1: 20, 2: 30, 3: 40, 4: 50}
_THOROUGH_GENERATIONS = 150  # at most, at the first population's size
_CONVERGED = {"quick": 1e-3, "thorough": 1e-6}  # relative spread of the better half's costs


@dataclass(frozen=True)
class Step:
    """One generation of a fit in progress, of a search that may spend ``budget`` evaluations."""

    problem: Problem
    snapshot: Snapshot
    budget: int
    space: Space

    @property
    def members(self) -> dict[str, Array]:
        """Each parameter's value in every member of the population."""
        return {name: np.ravel(values) for name, values in self._population.parameters.items()}

    def currents(self, voltage: Array) -> Array:
        """The current [A] at ``voltage`` [V], a row for each member."""
        return self._population.current(voltage)

    @cached_property
    @np.errstate(all="ignore")
    def _population(self) -> Model:
        return self.problem.kind(self.space.parameters(self.snapshot.population), self.problem.vt)


class Effort(NamedTuple):
    """A search's own ``population``, and its evaluations for the ``generations`` and for the ``polish``."""

    population: int
    generations: int
    polish: int


class Search(ABC):
    """Iterate to search. At any time after the first step, ``best`` gives the outcome so far.

    A kind of circuit brings its space, its effort and its polish, and may bring first guesses.
    """

    def __init__(self, problem: Problem, settings: Settings, space: Space, effort: Effort) -> None:
        self.problem, self._settings = problem, settings
        self._space = space
        self._polishes = settings.mode != "published"
        self.convergence: list[tuple[int, float]] = []
        self.evaluations = 0
        self.ended = False
        self._x = np.empty(0)  # the best point of the latest generation
        self._polished: dict[str, float] = {}

        if self._polishes:
            self._total = settings.evaluations or effort.generations + effort.polish
            kept = min(effort.polish, self._total // 4) if settings.evaluations else effort.polish
            self._budget = self._total - kept
            self._population: int | None = settings.population or effort.population
        else:
            self._total = self._budget = settings.evaluations or PUBLISHED_EVALUATIONS
            self._population = settings.population or optimizer_class(settings.algorithm).pv_population

    @abstractmethod
    def _finish(self, budget: int) -> tuple[dict[str, float], float, int]:
        """The polished parameters, their RMSE, and the evaluations that they took of the ``budget``."""

    def _guesses(self) -> Array | None:
        """Points for the first population."""
        return None

    def __iter__(self) -> Iterator[Step]:
        for snapshot in self._snapshots():
            self._x = snapshot.x
            self._record(snapshot.evaluations, snapshot.cost)
            yield Step(self.problem, snapshot, self._budget, self._space)
            if self._polishes and snapshot.generation > 2 and _has_converged(snapshot, self._settings.mode):
                break
        if self._polishes and self.convergence and self.evaluations < self._total:
            self._polished, rmse, spent = self._finish(self._total - self.evaluations)
            self.evaluations += spent
            self.convergence.append((self.evaluations, rmse))
        self.ended = True

    def _snapshots(self) -> Iterator[Snapshot]:
        if not len(self._space.box):
            nothing = np.empty((1, 0))
            costs = self._space.cost(nothing)
            return iter([Snapshot(0, 1, nothing[0], float(np.fmin(costs[0], np.inf)), nothing, costs)])
        return search(
            self._space.cost,
            self._space.box,
            algorithm=self._settings.algorithm,
            evaluations=self._budget,
            seed=self._settings.seed,
            population=self._population,
            options=self._settings.options,
            _start=self._guesses(),
        )

    def _record(self, evaluations: int, cost: float) -> None:
        self.evaluations = evaluations
        if cost < (self.convergence[-1][1] if self.convergence else math.inf):
            self.convergence.append((evaluations, cost))

    def best(self) -> dict[str, float]:
        """The best parameters so far."""
        if not self.convergence:
            raise InputError(
                "No circuit within the bounds comes near this curve: its current overflows. The bounds of n are "
                f"per cell, so check the cell count ({self.problem.cells}), or leave the bounds automatic."
            )
        return self._polished or self._space.parameters_at(self._x)


class DiodeSearch(Search):
    """The search for one, two or three diodes, by variable projection unless the mode is ``published``."""

    _space: DiodeSpace

    def __init__(self, problem: Problem, settings: Settings) -> None:
        space = FullSpace(problem) if settings.mode == "published" else ProjectedSpace(problem, settings.mode)
        effort = effort_for(space, settings)
        if settings.mode == "quick":
            effort = effort._replace(generations=min(effort.generations, _BEFORE_A_RACE))
        super().__init__(problem, settings, space, effort)

    @np.errstate(all="ignore")
    def _finish(self, budget: int) -> tuple[dict[str, float], float, int]:
        stack, start = Stack([self.problem], self.problem.objective), self._space.circuits(self._x[None])
        circuit, rmse, spent = finish(stack, self._settings, start, budget).only()
        return self.problem.tidied(to_parameters(circuit, self.problem.vt)), rmse, spent


def effort_for(space: DiodeSpace, settings: Settings) -> Effort:
    searched = min(max(len(space.box), 1), 4)
    size, generations = _QUICK_POPULATION[searched], _QUICK_EVALUATIONS[searched]
    if settings.mode == "thorough":
        size = settings.population or _THOROUGH_POPULATION[searched]
        generations = size * _THOROUGH_GENERATIONS
    return Effort(size, generations, EVALUATIONS_A_DIODE * len(diodes_in(space.problem.bounds)))


def _has_converged(snapshot: Snapshot, mode: str) -> bool:
    middle = np.sort(snapshot.costs)[len(snapshot.costs) // 2]
    return bool(middle <= snapshot.cost * (1 + _CONVERGED[mode]) < np.inf)
