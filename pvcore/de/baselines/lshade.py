"""L-SHADE: SHADE with a shrinking population."""

from pvcore.arrays import Array
from pvcore.de.adaptation import cauchy_scale_factors, normal_rates
from pvcore.de.baselines.shade import SHADE
from pvcore.de.operators import binomial_crossover, current_to_pbest, elite_size, random_indices
from pvcore.de.optimizer import POPULATION_SIZE, Adapting
from pvcore.de.options import option


class LSHADE(SHADE):
    """SHADE with a fixed p, a Lehmer mean for CR, and a population that falls linearly."""

    label = "L-SHADE"
    summary = "SHADE with a population that starts large and shrinks over the budget."
    citation = "Tanabe and Fukunaga, 2014"
    pv_population = None

    memory_size = option(6, "Slots H of the success history.", 1, 1000)
    archive_rate = option(2.6, "Archive capacity over population size; 0 for no archive.", 0, 10)
    p = option(0.11, "Share of the population from which pbest is drawn.", 0, 1)
    final_population = option(4, "Population size at the end of the budget.", 4)

    @classmethod
    def default_population(cls, dimension: int) -> int:
        return 18 * dimension

    def ask(self) -> Array:
        self.rank(keep=self.shrunk_size(self.final_population))
        rng, x, size = self.rng, self.population, self.size
        self.archive.trim(rng, round(self.archive_rate * size))
        slots = self.history.pick_slots(rng, size)
        self.f = cauchy_scale_factors(rng, self.history.f[slots], size)
        self.cr = normal_rates(rng, self.history.cr[slots], size)
        pbest = random_indices(rng, elite_size(self.p, size), size)
        self.mutants = current_to_pbest(rng, x, self.archive.points, pbest, self.f)
        return binomial_crossover(rng, x, self.box.midpoint_repair(self.mutants, x), self.cr)

    def learn(self, f: Array, cr: Array, weights: Array) -> None:
        self.history.learn(f, cr, weights)

    def adapting(self) -> Adapting:
        return super().adapting() | {POPULATION_SIZE: self.size}
