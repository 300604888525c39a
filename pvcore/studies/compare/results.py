"""The finished runs of a comparison, and their summary for each problem and algorithm."""

import math
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from pvcore.arrays import Array
from pvcore.studies.compare.entrants import Entrant
from pvcore.studies.compare.imported import Imported
from pvcore.studies.compare.paper_setup import published_for_curve, published_for_function
from pvcore.studies.compare.problems import AnyProblem, CurveProblem
from pvcore.studies.compare.study import AnyEntrant, Run, Study, best_so_far, checkpoints
from pvcore.studies.published import Published


class Summary(NamedTuple):
    """``evaluations_to_best`` is the median of the successful runs, and ``seconds`` the mean CPU time."""

    runs: int
    min: float
    median: float
    mean: float
    max: float
    sd: float | None
    success_rate: float
    evaluations_to_best: float | None
    seconds: float | None


class Results:
    """Any number of a study's ``runs``, from none to all and in any order, beside its ``imported_runs``."""

    def __init__(self, study: Study, runs: Iterable[Run]) -> None:
        cells = product(study.problems, study.entrants)
        place = {(problem.label, entrant.label): k for k, (problem, entrant) in enumerate(cells)}
        self.study = study
        self.runs = tuple(sorted(runs, key=lambda run: (run.seed, place[run.problem, run.entrant])))
        self.imported_runs = tuple(
            Run(problem, imported.label, number, value)
            for imported in study.imported
            for problem, values in imported.values.items()
            for number, value in sorted(values.items())
        )
        self._problems = {problem.label: problem for problem in study.problems}
        self._imported = {imported.label: imported for imported in study.imported}
        self._cells: dict[tuple[str, str], list[Run]] = {}
        for run in (*self.runs, *self.imported_runs):
            self._cells.setdefault((run.problem, run.entrant), []).append(run)

    @property
    def complete(self) -> bool:
        return len(self.runs) == self.study.size

    @cached_property
    def common_seeds(self) -> set[int]:
        """Those that every algorithm has finished on every problem."""
        cells = len(self.study.problems) * len(self.study.entrants)
        return {seed for seed, count in Counter(run.seed for run in self.runs).items() if count == cells}

    def of(self, problem: AnyProblem, entrant: AnyEntrant) -> list[Run]:
        return self._cells.get((problem.label, entrant.label), [])

    def values(self, problem: AnyProblem, entrant: AnyEntrant) -> Array:
        return np.array([run.value for run in self.of(problem, entrant)])

    def tested_values(self, problem: AnyProblem, entrant: AnyEntrant) -> Array:
        """Those of the common seeds, or of all imported runs."""
        if isinstance(entrant, Imported):
            return self.values(problem, entrant)
        return np.array([run.value for run in self.of(problem, entrant) if run.seed in self.common_seeds])

    def entrants_on(self, problem: AnyProblem) -> list[AnyEntrant]:
        """Those with a finished run."""
        return [entrant for entrant in self.study.algorithms if self.of(problem, entrant)]

    def cells(self) -> list[tuple[AnyProblem, AnyEntrant]]:
        return [
            (problem, entrant) for problem in self.study.problems for entrant in self.entrants_on(problem)
        ]

    def is_below_bound(self, run: Run) -> bool:
        """Whether an imported run's value is impossible, even allowing for the rounding of its digits."""
        problem, imported = self._problems[run.problem], self._imported.get(run.entrant)
        if not imported:
            return False
        return run.value + imported.rounding(run.value) + problem.resolution < (problem.lower_bound or 0)

    def below_bound(self, problem: AnyProblem, entrant: AnyEntrant) -> list[Run]:
        return list(filter(self.is_below_bound, self.of(problem, entrant)))

    def succeeded(self, run: Run) -> bool:
        rounding = imported.rounding(run.value) if (imported := self._imported.get(run.entrant)) else 0
        return run.value - rounding <= self._problems[run.problem].target and not self.is_below_bound(run)

    @cached_property
    def identical(self) -> list[list[Entrant]]:
        """Groups of algorithms whose runs took the same course, with every seed and on every problem."""
        groups: dict[int, list[Entrant]] = {}
        for entrant in self.study.entrants if self.common_seeds else ():
            runs = (run for problem in self.study.problems for run in self.of(problem, entrant))
            courses = tuple(
                (run.value, run.convergence.tobytes(), run.diversity.tobytes())
                for run in runs
                if run.seed in self.common_seeds
            )
            groups.setdefault(hash(courses), []).append(entrant)
        return [group for group in groups.values() if len(group) > 1]

    def summary(self, problem: AnyProblem, entrant: AnyEntrant) -> Summary:
        runs, values = self.of(problem, entrant), self.values(problem, entrant)
        successes = [run for run in runs if self.succeeded(run)]
        reached = [run.reached_at for run in successes if run.reached_at is not None]
        seconds = [run.seconds for run in runs if run.seconds is not None]
        return Summary(
            runs=len(runs),
            min=float(values.min()),
            median=float(np.median(values)),
            mean=float(values.mean()),
            max=float(values.max()),
            # hypot, since the square of an error of 1e-200 is not a float.
            sd=math.hypot(*values - values.mean()) / math.sqrt(len(runs) - 1) if len(runs) > 1 else None,
            success_rate=len(successes) / len(runs),
            evaluations_to_best=float(np.median(reached)) if reached else None,
            seconds=float(np.mean(seconds)) if seconds else None,
        )

    def courses(self, problem: AnyProblem, entrant: Entrant, of: str = "convergence") -> tuple[Array, Array]:
        """Counts of evaluations, and each run's ``convergence`` or ``diversity`` there, a row a run."""
        runs = [(run.evaluations or 0, getattr(run, of)) for run in self.of(problem, entrant)]
        at = checkpoints(max(spent for spent, _ in runs))
        rows = np.array([best_so_far(checkpoints(spent), course, at) for spent, course in runs])
        begun = ~np.isnan(rows).any(axis=0)
        return at[begun], rows[:, begun]


def published(problem: AnyProblem, entrant: AnyEntrant) -> tuple[list[Published], list[Published]]:
    """The papers' rows for exactly this set-up, and those that differ from it only in their budget."""
    if isinstance(entrant, Imported):
        return [], []
    if isinstance(problem, CurveProblem):
        rows = published_for_curve(problem.posed, problem.settings, entrant)
    else:
        rows = published_for_function(problem.function, problem.settings, entrant)
    same = [row for row in rows if row.protocol.evaluations == problem.budget]
    return same, [row for row in rows if row not in same]
