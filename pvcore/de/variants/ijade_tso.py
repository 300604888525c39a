"""IJADE-TSO: improved JADE with moves from tuna swarm optimisation."""

import math

import numpy as np

from pvcore.arrays import Array
from pvcore.de.adaptation import arithmetic_mean, cauchy_scale_factors, lehmer_mean, normal_rates
from pvcore.de.operators import Indices, crossover_mask, elite_size, others_among_best, random_indices
from pvcore.de.optimizer import POPULATION_SIZE, Adapting, Optimizer
from pvcore.de.options import option


def spiral_move(x: Array, ahead: Array, reference: Array, g: Array, t: float, a: float) -> Array:
    """Around a ``reference`` point, following the fish ``ahead``. ``g`` is a column of uniform draws."""
    beta = np.exp(g * math.exp(3 * math.cos(math.pi * (1 - t)))) * np.cos(2 * math.pi * g)
    return (a + (1 - a) * t) * (reference + beta * np.abs(reference - x)) + (1 - a) * (1 - t) * ahead


class IJADETSO(Optimizer):
    """JADE with sorted and repaired CR, an elite r1 and a shrinking population; some mutants are TSO's."""

    label = "IJADE-TSO"
    summary = "A sharpened JADE in which one mutant in ten is a tuna swarm's spiral or parabolic move."
    citation = "Tan et al., Mathematical Problems in Engineering, 2022, doi:10.1155/2022/7726548"

    tso_probability = option(0.1, "Probability of a tuna-swarm move in place of JADE's mutation.", 0, 1)
    cr_sorting = option(True, "Give the low crossover rates to the good individuals.")
    cr_repair = option(True, "Learn from the share of coordinates that crossed, not from the drawn CR.")
    alpha = option(0.5, "Share of the population from which r1 is drawn.", 0, 1)
    p = option(0.11, "Share of the population from which pbest is drawn.", 0, 1)
    c = option(0.1, "Learning rate of the means of F and CR.", 0, 1)
    a = option(0.7, "Weight of the spiral's reference point at the start.", 0, 1)
    shrink = option(True, "Shrink the population over the budget.")
    final_population = option(50, "Population size at the end; a smaller population keeps its size.", 4)

    @classmethod
    def default_population(cls, dimension: int) -> int:
        return max(18 * dimension, 50)

    def start(self) -> None:
        self.mean_f = self.mean_cr = 0.5
        self.archive = np.empty((0, self.box.dimension))
        self.archive_costs = np.empty(0)

    def ask(self) -> Array:
        self.rank(keep=self.shrunk_size(self.final_population) if self.shrink else None)
        rng, x, size = self.rng, self.population, self.size
        kept = self.archive_costs.argsort(kind="stable")[:size]
        self.archive, self.archive_costs = self.archive.take(kept, 0), self.archive_costs[kept]

        self.f = cauchy_scale_factors(rng, self.mean_f, size)
        self.cr = normal_rates(rng, self.mean_cr, size)
        if self.cr_sorting:
            self.cr.sort()
        self.mutants = self.jade_mutants()
        self.swims = rng.random(size) < self.tso_probability
        self.swims[0] = False
        if len(swimmers := self.swims.nonzero()[0]):
            self.mutants[swimmers] = self.tuna_moves(swimmers)

        mask = crossover_mask(rng, self.cr, self.box.dimension)
        if self.cr_repair:
            self.cr = mask.sum(1) / self.box.dimension
        return np.where(mask, self.box.midpoint_repair(self.mutants, x), x)

    def jade_mutants(self) -> Array:
        """current-to-pbest/1, with r1 from the better part of the population."""
        rng, x, size = self.rng, self.population, self.size
        own = np.arange(size)
        pbest = random_indices(rng, elite_size(self.p, size), size)
        r1 = others_among_best(rng, size, max(2, int(self.alpha * size)))
        r2 = random_indices(rng, size + len(self.archive) - 2, size)
        r2 += r2 >= np.minimum(own, r1)
        r2 += r2 >= np.maximum(own, r1)
        z_r2 = np.concatenate((x, self.archive)).take(r2, 0)
        return x + self.f[:, None] * (x.take(pbest, 0) - x + x.take(r1, 0) - z_r2)

    def tuna_moves(self, swimmers: Indices) -> Array:
        """A spiral or, with equal odds, a parabolic move: around the best point, or towards the origin."""
        rng, t, best = self.rng, self.progress, self.population[0]
        x, ahead = self.population.take(swimmers, 0), self.population.take(swimmers - 1, 0)
        u = rng.random((5, len(x), 1))
        reference = np.where(u[0] < t, best, self.box.sample(rng, len(x)))
        spiral = spiral_move(x, ahead, reference, u[1], t, self.a)
        signed_q2 = np.copysign((1 - t) ** (2 * t), u[2] - 0.5)
        parabolic = np.where(u[3] < 0.5, best + (rng.random(x.shape) + signed_q2) * (best - x), signed_q2 * x)
        return np.where(u[4] < 0.5, spiral, parabolic)

    def tell(self, trials: Array, costs: Array) -> None:
        better = costs < self.costs
        self.archive = np.concatenate((self.archive, self.population.compress(better, 0)))
        self.archive_costs = np.concatenate((self.archive_costs, self.costs[better]))
        self.accept(costs <= self.costs, trials, costs)
        teaches = better & ~self.swims
        if len(f := self.f[teaches]):
            self.mean_f += self.c * (lehmer_mean(f) - self.mean_f)
            self.mean_cr += self.c * (arithmetic_mean(self.cr[teaches]) - self.mean_cr)

    def adapting(self) -> Adapting:
        return {"mean F": self.f, "mean CR": self.cr, POPULATION_SIZE: self.size, "TSO share": self.swims}
