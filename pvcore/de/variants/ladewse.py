"""LADEwSE: ADEwSE with a shrinking population."""

from pvcore.de.optimizer import POPULATION_SIZE, Adapting
from pvcore.de.options import option
from pvcore.de.variants.adewse import ADEwSE


class LADEwSE(ADEwSE):
    """ADEwSE whose population falls linearly over the budget (eq. 33)."""

    summary = "ADEwSE with a population that starts large and shrinks over the budget."

    final_population = option(4, "Population size at the end of the budget.", 4)

    @classmethod
    def default_population(cls, dimension: int) -> int:
        return 10 * dimension

    def next_size(self) -> int:
        return self.shrunk_size(self.final_population)

    def adapting(self) -> Adapting:
        return super().adapting() | {POPULATION_SIZE: self.size}
