"""The base class of every optimiser, the user's own included."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.de.box import Box
from pvcore.de.operators import Indices, Mask
from pvcore.de.options import OptionValue

Adapting: TypeAlias = dict[str, float | NDArray]
POPULATION_SIZE = "population size"  # the one count among those, which are otherwise about 0 to 1


class Optimizer(ABC):
    """The base class of an algorithm. It proposes points in `ask` and learns their costs in `tell`.

    `search` owns the loop, so a subclass needs only `ask`.

    Attributes
    ----------
    population : ndarray
        One point a row.
    costs : ndarray
        Their costs, in which whatever was not finite is ``inf``.
    box : Box
        The bounds, as ``low`` and ``high``.
    rng : numpy.random.Generator
        Draw all random numbers from it, so that a seed repeats a run.
    """

    label: ClassVar[str]
    summary: ClassVar[str] = ""
    citation: ClassVar[str] = ""
    pv_population: ClassVar[int | None] = None  # in the papers' PV experiments; None: the default rule
    smallest_population: ClassVar[int] = 4

    # What the latest trials were made from, where an optimiser cares to show it.
    mutants: Array | None = None
    donors: Indices | None = None

    def __init_subclass__(cls) -> None:
        cls.label = vars(cls).get("label", cls.__name__)

    def __init__(
        self,
        box: Box,
        population: Array,
        costs: Array,
        rng: np.random.Generator,
        budget: int,
        options: Mapping[str, OptionValue],
    ) -> None:
        vars(self).update(options)
        self.box = box
        self.population = population
        self.costs = costs
        self.rng = rng
        self.budget = budget
        self.initial_size = len(population)
        self.evaluations = len(population)
        self.start()

    @classmethod
    def default_population(cls, dimension: int) -> int:
        return 100

    def start(self) -> None:  # noqa: B027
        """Set up any further state. The initial population has been evaluated."""

    @abstractmethod
    def ask(self) -> Array:
        """The next points to evaluate, one a row."""

    def tell(self, trials: Array, costs: Array) -> None:
        """Learn the ``costs`` of the ``trials``. By default each replaces its parent unless it is worse."""
        self.accept(costs <= self.costs, trials, costs)

    def adapting(self) -> Adapting:
        """What is being adapted, by label. An array stands for its mean, which is taken only if read."""
        return {}

    @property
    def size(self) -> int:
        return len(self.costs)

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        return self.evaluations / self.budget

    def accept(self, won: Mask, trials: Array, costs: Array) -> None:
        """Replace the individuals whose trials ``won``."""
        self.population = np.where(won[:, None], trials, self.population)
        self.costs = np.where(won, costs, self.costs)

    def rank(self, keep: int | None = None) -> Indices:
        """Sort the population, best first, and ``keep`` that many. Returns the rows they came from."""
        order = self.costs.argsort(kind="stable")[:keep]
        self.population = self.population.take(order, 0)
        self.costs = self.costs[order]
        return order

    def shrunk_size(self, final_size: int) -> int:
        """The population size on a straight line from the initial to the final one over the budget."""
        return int(self.initial_size - max(self.initial_size - final_size, 0) * self.progress + 0.5)
