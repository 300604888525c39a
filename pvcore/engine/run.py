"""The searches of one fit, a model each, and the plain solutions that they leave."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from pvcore.curves import Curve
from pvcore.diode import DIODE_MODELS, Diodes
from pvcore.engine.general_search import GeneralSearch
from pvcore.engine.problem import Problem, Solution, pose
from pvcore.engine.search import DiodeSearch, Search, Step
from pvcore.engine.settings import PUBLISHED_EVALUATIONS, Settings
from pvcore.engine.stack_search import solve_models
from pvcore.errors import InputError


class Run:
    """A fit in progress. Iterate over its steps; ``solutions`` gives the best so far if you stop early."""

    def __init__(self, curve: Curve, settings: Settings) -> None:
        settings.check_algorithm()
        self._stacked = settings if settings.stacks else None
        self._settings = settings.single_way
        self._searches = _searches(curve, self._settings)

    @property
    def models(self) -> list[str]:
        return [search.problem.model for search in self._searches]

    def __iter__(self) -> Iterator[Step]:
        for search in self._searches:
            yield from search

    def complete(self) -> list[Solution]:
        """Run to the end. A stack has no steps to show, so only this uses one, if the settings ask for it."""
        if self._stacked and (solutions := solve_models([self._searches[0].problem.curve], self._stacked)[0]):
            return solutions
        for _ in self:
            pass
        return self.solutions()

    def solutions(self) -> list[Solution]:
        """One for each model whose search has begun."""
        first, *others = self._searches
        stopped = not all(search.ended for search in self._searches)
        return [
            Solution(each.problem, self._settings, each.best(), each.evaluations, each.convergence, stopped)
            for each in (first, *(search for search in others if search.convergence))
        ]


def search_for(problem: Problem, settings: Settings) -> Search:
    """The search of this one problem, with no simpler model before it and no choice after it."""
    return (DiodeSearch if issubclass(problem.kind, Diodes) else GeneralSearch)(problem, settings)


def _searches(curve: Curve, settings: Settings) -> list[Search]:
    """One for each model or form among which the fit will choose, the simplest first."""
    first, *others = DIODE_MODELS if settings.model == "auto" else [settings.model]
    problems = [pose(curve, settings, first)]
    for model in others:
        with suppress(InputError):  # too few points for more diodes
            problems.append(pose(curve, settings, model))
    if not (largest := problems[-1]).kind.absent:
        return [search_for(problem, settings) for problem in problems]

    # The single diode comes first, and each form builds on the one before it.
    forms = [form for form in largest.kind.forms() if len(form) <= len(largest.bounds)]
    if settings.evaluations or settings.mode == "published":
        total = settings.evaluations or PUBLISHED_EVALUATIONS
        settings = replace(settings, evaluations=max(total // (1 + len(forms)), 1))
    searches = [search_for(pose(curve, settings, "single"), settings)]
    for form in forms:
        problem = replace(largest, bounds={name: largest.bounds[name] for name in form})
        searches.append(GeneralSearch(problem, settings, searches[-1], form is forms[-1]))
    return searches
