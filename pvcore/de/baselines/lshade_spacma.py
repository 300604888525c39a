"""LSHADE-SPACMA: L-SHADE with semi-adaptive F, sharing its population with CMA-ES."""

import numpy as np
from numpy.random import Generator

from pvcore.arrays import Array
from pvcore.de.adaptation import SuccessHistory, normal_rates, semi_adaptive_scale_factors, successes
from pvcore.de.archive import Archive
from pvcore.de.cma import START_HELP, STARTS, Gaussian
from pvcore.de.operators import (
    Indices,
    Mask,
    binomial_crossover,
    current_to_pbest,
    elite_size,
    random_indices,
)
from pvcore.de.optimizer import POPULATION_SIZE, Adapting, Optimizer
from pvcore.de.options import option


class ClassHistory(SuccessHistory):
    """A success history whose slots also hold the probability of a DE mutant rather than a CMA-ES sample."""

    def __init__(self, slots: int, inertia: float) -> None:
        super().__init__(slots)
        self.de_probability = np.full(slots, 0.5)
        self.inertia = inertia

    def pick_sampled(self, rng: Generator, slots: Indices) -> Mask:
        """Which individuals take a sample of CMA-ES."""
        return rng.random(len(slots)) > self.de_probability[slots]

    def learn_class(self, sampled: Mask, weights: Array) -> None:
        """Move the slot that is written next towards DE's share of the gain."""
        de_share = 1 - weights.dot(sampled)
        learned = self.inertia * self.de_probability[self.position] + (1 - self.inertia) * de_share
        self.de_probability[self.position] = min(max(learned, 0.2), 0.8)


class LSHADESPACMA(Optimizer):
    """Each individual takes a DE mutant or a CMA-ES sample, with odds that follow their gains."""

    label = "LSHADE-SPACMA"
    summary = "L-SHADE and CMA-ES share one population, in proportion to their success."
    citation = "Mohamed, Hadi, Fattouh and Jambi, 2017"

    p = option(0.11, "Share of the population from which pbest is drawn.", 0, 1)
    memory_size = option(5, "Slots H of the success history.", 1, 1000)
    class_inertia = option(0.8, "Weight of its old value when the DE probability learns.", 0, 1)
    archive_rate = option(1.4, "Archive capacity over population size.", 0, 10)
    final_population = option(4, "Population size at the end of the budget.", 4)
    cma_start = option("unit-cube", START_HELP, choices=STARTS)

    @classmethod
    def default_population(cls, dimension: int) -> int:
        return 18 * dimension

    def start(self) -> None:
        self.history = ClassHistory(self.memory_size, self.class_inertia)
        self.archive = Archive(self.box.dimension)
        self.gaussian = Gaussian(self.rng, self.population, self.cma_start)
        self.next_size = self.size

    def ask(self) -> Array:
        self.rank(keep=self.next_size)
        rng, x, size = self.rng, self.population, self.size
        self.archive.trim(rng, round(self.archive_rate * size))
        slots = self.history.pick_slots(rng, size)
        self.f = semi_adaptive_scale_factors(rng, self.history.f[slots], self.progress)
        self.cr = normal_rates(rng, self.history.cr[slots], size)
        pbest = random_indices(rng, elite_size(self.p, size), size)
        self.mutants = current_to_pbest(rng, x, self.archive.points, pbest, self.f)
        self.sampled = self.history.pick_sampled(rng, slots) & self.gaussian.sound
        if self.gaussian.sound:
            self.mutants[self.sampled] = self.gaussian.sample(rng, int(self.sampled.sum()))
        return binomial_crossover(rng, x, self.box.midpoint_repair(self.mutants, x), self.cr)

    def tell(self, trials: Array, costs: Array) -> None:
        better, weights = successes(self.costs, costs)
        if len(weights):
            self.archive.add(self.population.compress(better, 0))
            self.accept(better, trials, costs)
            if self.gaussian.sound:
                self.history.learn_class(self.sampled[better], weights)
            self.history.learn(self.f[better], self.cr[better], weights)
        self.next_size = self.shrunk_size(self.final_population)
        if self.gaussian.sound:
            survivors = self.costs.argsort(kind="stable")[: self.next_size]
            self.gaussian.update(self.population.take(survivors, 0), self.evaluations - self.size)

    def adapting(self) -> Adapting:
        return {
            "mean F": self.f,
            "mean CR": self.cr,
            POPULATION_SIZE: self.size,
            "CMA-ES share": self.sampled,
        }
