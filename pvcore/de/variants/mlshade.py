"""MLSHADE: multi-strategy success-history adaptive DE."""

import math

import numpy as np

from pvcore.arrays import Array
from pvcore.de.adaptation import normal_rates, semi_adaptive_scale_factors, successes
from pvcore.de.archive import Archive
from pvcore.de.baselines.lshade_spacma import ClassHistory
from pvcore.de.cma import START_HELP, STARTS, Gaussian
from pvcore.de.operators import binomial_crossover, current_to_pbest, elite_size, pbest_pull, random_indices
from pvcore.de.optimizer import POPULATION_SIZE, Adapting, Optimizer
from pvcore.de.options import option


class MLSHADE(Optimizer):
    """Alternates two phases of one trial an individual: L-SHADE beside CMA-ES, then guided DE."""

    summary = "Alternates L-SHADE and CMA-ES with guided DE, and adds escape moves when progress stalls."
    citation = "Hao, Zhou, Wei and Chen, IEEE Access 8, 2020, doi:10.1109/ACCESS.2020.2975078"
    pv_population = 50

    weighted_mutation = option(True, "Weaken the pull towards pbest early and strengthen it late.")
    inferior_search = option(True, "After a stall, give poor CMA-ES individuals an escape move.")
    gaussian_walk = option(True, "After a stall, replace guided DE by a walk along the covariance's axes.")
    p_start = option(0.3, "Share of the population from which pbest is drawn, at the start.", 0, 1)
    p_end = option(0.15, "Share of the population from which pbest is drawn, at the end.", 0, 1)
    guide_share = option(
        0.1, "Share of the population that counts as best, or worst, in phase 2.", 0.01, 0.25
    )
    memory_size = option(5, "Slots H of the success history.", 1, 1000)
    class_inertia = option(0.8, "Weight of its old value when the DE probability learns.", 0, 1)
    archive_rate = option(1.4, "Archive capacity over population size, until the first cut.", 0, 10)
    final_population = option(4, "Population size at the end of the budget.", 4)
    cma_start = option("population", START_HELP, choices=STARTS)

    @classmethod
    def default_population(cls, dimension: int) -> int:
        return 18 * dimension

    def start(self) -> None:
        self.history = ClassHistory(self.memory_size, self.class_inertia)
        self.archive = Archive(self.box.dimension)
        self.gaussian = Gaussian(self.rng, self.population, self.cma_start)
        self.phase = 2
        self.stalled = False
        self.p = self.p_start
        self.escaping: float | np.ndarray = 0.0
        self.walking = False

    def ask(self) -> Array:
        self.phase = 3 - self.phase
        if self.phase == 1 and self.evaluations > self.initial_size:
            self.p = self.p_start + (self.p_end - self.p_start) * self.progress
            self.rank(keep=self.shrunk_size(self.final_population))
        else:
            self.rank()
        rng, x, size = self.rng, self.population, self.size
        self.archive.drop_duplicates()
        self.archive.trim(rng, size if size < self.initial_size else int(self.archive_rate * size))
        self.slots = self.history.pick_slots(rng, size)
        self.f = semi_adaptive_scale_factors(rng, self.history.f[self.slots], self.progress)
        self.cr = normal_rates(rng, self.history.cr[self.slots], size)
        self.mutants = self.hybrid_mutants() if self.phase == 1 else self.guided_mutants()
        return binomial_crossover(rng, x, self.box.midpoint_repair(self.mutants, x), self.cr)

    def hybrid_mutants(self) -> Array:
        """Phase 1: weighted current-to-pbest for the DE class, and samples of CMA-ES for the others."""
        rng, x, size = self.rng, self.population, self.size
        pull = pbest_pull(self.progress) if self.weighted_mutation else 1.0
        pbest = random_indices(rng, elite_size(self.p, size), size)
        mutants = current_to_pbest(rng, x, self.archive.points, pbest, self.f, pull)
        self.escaping = 0.0
        if not self.gaussian.sound:
            self.sampled = np.zeros(size, bool)
            return mutants
        self.sampled = self.history.pick_sampled(rng, self.slots)
        samples = self.gaussian.sample(rng, size)
        if self.stalled and self.inferior_search:
            samples[size // 2 :] = self.escape_moves(samples[size // 2 :])
            self.escaping = self.sampled & (np.arange(size) >= size // 2)
        return np.where(self.sampled[:, None], samples, mutants)

    def escape_moves(self, samples: Array) -> Array:
        """For the worse half: a blend with a good individual plus noise, or a sample shifted towards one."""
        rng, half = self.rng, self.size // 2
        poor = self.population[half:]
        towards_good = self.population.take(random_indices(rng, half, len(poor)), 0) - poor
        u = rng.random((5, len(poor), 1))
        kept = u[0] * (1 - u[1] ** (1 - self.progress))
        spread = u[2] * np.sqrt(np.square(self.population[0] - poor).sum(1, keepdims=True))
        blended = poor + (1 - kept) * towards_good + spread * rng.standard_normal(poor.shape)
        return np.where(u[3] < 0.5, blended, samples + u[4] * towards_good)

    def guided_mutants(self) -> Array:
        """Phase 2: from a middling individual along best minus worst, or a Gaussian walk around a best."""
        rng, x, size = self.rng, self.population, self.size
        tail = math.ceil(self.guide_share * size - 1e-9)  # 0.1 * 30 is a little above 3
        best = x.take(random_indices(rng, tail, size), 0)
        middling = x[tail:].take(random_indices(rng, size - 2 * tail, size), 0)
        worst = x[-tail:].take(random_indices(rng, tail, size), 0)
        self.walking = self.stalled and self.gaussian_walk
        if not self.walking:
            return middling + rng.random((size, 1)) * (best - worst)
        u = rng.random((2, size, 1))
        return best + self.gaussian.step_like(rng, best - worst) + u[0] * best - u[1] * middling

    def tell(self, trials: Array, costs: Array) -> None:
        hybrid = self.phase == 1 and self.gaussian.sound
        better, weights = successes(self.costs, costs)
        if len(weights):
            if hybrid:
                self.history.learn_class(self.sampled[better], weights)
            self.history.learn(self.f[better], self.cr[better], weights)

        half, won = self.size // 2, costs <= self.costs
        better_half_before = self.costs[:half].tolist()
        self.archive.add(self.population.compress(won, 0))
        self.accept(won, trials, costs)
        order = self.costs.argsort(kind="stable")
        self.stalled = self.costs[order[:half]].tolist() == better_half_before  # no rank can get worse
        if hybrid:
            self.gaussian.update(self.population.take(order, 0), self.evaluations - self.size)

    def adapting(self) -> Adapting:
        return {
            "mean F": self.f,
            "mean CR": self.cr,
            POPULATION_SIZE: self.size,
            "CMA-ES share": self.sampled,
            "inferior-search share": self.escaping,
            "Gaussian-walk share": self.walking,
        }
