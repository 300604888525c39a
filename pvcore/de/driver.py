"""The one loop that runs every optimiser."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pvcore.arrays import Array
from pvcore.de.box import Box
from pvcore.de.catalogue import Algorithm, configure
from pvcore.de.optimizer import Optimizer
from pvcore.de.options import OptionValue
from pvcore.de.snapshot import Snapshot
from pvcore.errors import InputError, whole_number

Cost: TypeAlias = Callable[[Array], ArrayLike]

EVALUATIONS_PER_DIMENSION = 10_000  # the budget of the CEC competitions
_MOST_COORDINATES = 10**8  # in a population: 800 MB, of which a generation holds several


def minimize(
    cost: Cost,
    bounds: Sequence[Sequence[float]] | Array,
    *,
    algorithm: Algorithm = "mlshade",
    evaluations: int | None = None,
    seed: int = 0,
    population: int | None = None,
    options: Mapping[str, object] | None = None,
) -> Snapshot:
    """Minimise any function within bounds.

    Parameters
    ----------
    cost, bounds, algorithm, evaluations, seed, population, options
        As for `search`.

    Returns
    -------
    Snapshot
        The last one of the search, with the best point ``x``, its ``cost``, and the number of ``evaluations``.

    Raises
    ------
    InputError
        If an argument is wrong, or the cost was not finite at any point.

    Examples
    --------
    >>> import pvcore
    >>> best = pvcore.minimize(lambda x: ((x - 1) ** 2).sum(axis=1), [(-5, 5)] * 2, evaluations=2000)
    >>> best.x.round(3)
    array([1., 1.])
    """
    snapshots = search(
        cost,
        bounds,
        algorithm=algorithm,
        evaluations=evaluations,
        seed=seed,
        population=population,
        options=options,
    )
    best = deque(snapshots, maxlen=1).pop()
    if best.cost == np.inf:
        raise InputError(
            f"The cost was not finite at any of the {best.evaluations} points tried: "
            "check the cost function, or narrow the bounds to where it is defined."
        )
    return best


def search(
    cost: Cost,
    bounds: Sequence[Sequence[float]] | Array,
    *,
    algorithm: Algorithm = "mlshade",
    evaluations: int | None = None,
    seed: int = 0,
    population: int | None = None,
    options: Mapping[str, object] | None = None,
    _start: Array | None = None,
) -> Iterator[Snapshot]:
    """Minimise any function within bounds, one generation at a time.

    Parameters
    ----------
    cost : callable
        Maps an (n, dimension) array to n values. A value that is not finite counts as infinite.
    bounds : sequence
        A (low, high) pair for each coordinate.
    algorithm : str or Optimizer subclass
        A variant's name, one of its ablations, or your own class.
    evaluations : int, optional
        The budget, by default 10,000 for each coordinate.
    seed : int
        The same seed gives the same run.
    population : int, optional
        The initial size, by default that of the algorithm's paper.
    options : dict, optional
        The algorithm's constants, by name.

    Yields
    ------
    Snapshot
        One of the initial population, and then one whenever each individual has had a trial.

    Examples
    --------
    >>> import pvcore
    >>> run = pvcore.search(lambda x: x[:, 0] ** 2, [(-5, 5)], algorithm="de", evaluations=30, population=10)
    >>> [snapshot.evaluations for snapshot in run]
    [10, 20, 30]
    """
    if not callable(cost):
        raise InputError("The cost must be a function that maps an (n, dimension) array to n values.")
    box = Box.from_bounds(bounds)
    kind, values = configure(algorithm, options)
    if evaluations is None:
        evaluations = EVALUATIONS_PER_DIMENSION * box.dimension
    if population is None:
        population = kind.default_population(box.dimension)
    budget = whole_number("number of evaluations", evaluations, 1)
    size = min(whole_number(f"population of {kind.label}", population, kind.smallest_population), budget)
    if size * box.dimension > _MOST_COORDINATES:
        raise InputError(
            f"A population of {size} in {box.dimension} dimensions would not fit in memory: "
            f"give at most {_MOST_COORDINATES // box.dimension}."
        )
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    points = box.sample(rng, size)
    if _start is not None:  # internal: the engine's own guesses replace the first rows
        points[: len(_start)] = _start[:size]
    return _generations(cost, box, kind, values, points, budget, rng)


def _generations(
    cost: Cost,
    box: Box,
    kind: type[Optimizer],
    options: Mapping[str, OptionValue],
    points: Array,
    budget: int,
    rng: np.random.Generator,
) -> Iterator[Snapshot]:
    costs = _evaluate(cost, points)
    leader = costs.argmin()
    best_x, best_cost = _frozen(points[leader]), float(costs[leader])
    generation, spent = 0, len(points)
    yield Snapshot(generation, spent, best_x, best_cost, _frozen(points), _frozen(costs))
    if spent == budget:
        return

    optimizer = kind(box, points, costs, rng, budget, options)
    shown_at = spent
    while spent < budget:
        trials = _ask(optimizer)
        parents = _frozen(optimizer.population)
        evaluated = _frozen(trials[: budget - spent])
        costs = _evaluate(cost, evaluated)
        trial_costs, count = _frozen(costs), len(costs)
        leader = costs.argmin()
        if costs[leader] < best_cost:
            best_x, best_cost = evaluated[leader], float(costs[leader])
        if count < len(trials):  # the budget ran out: the rest lose to any parent
            costs = np.concatenate((costs, np.full(len(trials) - count, np.inf)))
        optimizer.evaluations = spent = spent + count
        optimizer.tell(trials, costs)

        if spent - shown_at < len(parents) and spent < budget:
            continue
        generation, shown_at = generation + 1, spent
        state = (_frozen(optimizer.population), _frozen(optimizer.costs), optimizer.adapting())
        workings = {}
        if len(trials) == len(parents):
            workings = {"parents": parents[:count], "trials": evaluated, "trial_costs": trial_costs}
            if optimizer.mutants is not None:
                workings["mutants"] = _frozen(optimizer.mutants[:count])
            if optimizer.donors is not None and count == len(parents):
                workings["donors"] = _frozen(optimizer.donors.T)
        yield Snapshot(generation, spent, best_x, best_cost, *state, **workings)


def _ask(optimizer: Optimizer) -> Array:
    trials, box = np.asarray(optimizer.ask()), optimizer.box
    if trials.ndim != 2 or trials.shape[1] != box.dimension or not len(trials) or trials.dtype.kind in "US":
        raise InputError(
            f"{optimizer.label}.ask() returned shape {trials.shape} of {trials.dtype}: "
            f"return one or more points as an array of shape (n, {box.dimension})."
        )
    return box.clip(trials)


def _evaluate(cost: Cost, points: Array) -> Array:
    values = np.asarray(cost(points.copy()))  # a copy, since a cost may shift or scale its input in place
    if values.shape != (len(points),) or values.dtype.kind not in "fiub":
        raise InputError(
            f"The cost returned shape {values.shape} of type {values.dtype} for {len(points)} points: "
            "it gets one point a row and must return one real number for each, as (x**2).sum(axis=1) does."
        )
    return np.where(np.isfinite(values), values, np.inf).astype(float, copy=False)


def _frozen(array: Any) -> Any:
    copy = array.copy()
    copy.setflags(write=False)
    return copy
