"""Which algorithms of a comparison differ, by the rank tests."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import combinations, permutations
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from pvcore.arrays import Array
from pvcore.studies.compare import statistics
from pvcore.studies.compare.problems import AnyProblem
from pvcore.studies.compare.results import Results
from pvcore.studies.compare.statistics import LEVEL, Friedman, RankTest, merge_ties, ranks
from pvcore.wording import counted

SIGNS = "+=-"
FEWEST_PROBLEMS = 6  # with fewer, not even a clean sweep passes the signed-rank test

Test: TypeAlias = Literal["rank_sum", "signed_rank", "nemenyi"]
TEST_NAMES: dict[Test, str] = {
    "rank_sum": "rank-sum test",
    "signed_rank": "signed-rank test",
    "nemenyi": "Nemenyi's test",
}


class Duel(NamedTuple):
    """One algorithm against another. ``p_holm`` is adjusted for all the pairs of algorithms."""

    wins: float
    losses: float
    p: float
    p_holm: float

    @property
    def sign(self) -> str:
        """``+`` if the first is significantly better, ``-`` if worse, else ``=``."""
        return "=" if self.p_holm >= LEVEL else "+" if self.wins > self.losses else "-"


Duels: TypeAlias = dict[tuple[str, str], Duel]


class Analysis:
    """Tests on the seeds that all algorithms finished, and on all imported runs. Everything goes by its label.

    The rank-sum test compares runs on each problem. The signed-rank and Friedman tests compare ``blocks``:
    the problems' means or, if there is one problem, its runs seed by seed. One of them, the ``deciding_test``,
    gives the ``answers`` that the verdict, the tables and the plots all show.
    """

    def __init__(self, results: Results) -> None:
        problems = results.study.problems
        self.results = results
        self.labels = [algorithm.label for algorithm in results.study.algorithms]
        self.by_seed = len(problems) == 1
        self.samples: dict[str, list[Array]] = {}
        means = []
        for problem in problems:
            samples = _as_rounded(results, problem)
            tied = merge_ties(np.concatenate(samples), problem.resolution)
            self.samples[problem.label] = np.split(tied, np.cumsum([len(each) for each in samples])[:-1])
            means.append(merge_ties([each.mean() for each in samples], problem.resolution))
        sizes = [len(each) for samples in self.samples.values() for each in samples]
        self.rounds, self.most_runs = min(sizes), max(sizes)
        by_seed = [each[: self.rounds] for each in self.samples[problems[0].label]]
        self.blocks = np.transpose(by_seed) if self.by_seed else np.array(means)
        self.mean_ranks = dict(zip(self.labels, ranks(self.blocks).mean(axis=0).tolist(), strict=True))

    @property
    def deciding_test(self) -> Test | None:
        """``None`` where the problems are several, but too few for a general conclusion."""
        if self.by_seed:
            return "rank_sum"
        if len(self.blocks) < FEWEST_PROBLEMS:
            return None
        return "nemenyi" if self.friedman else "signed_rank"

    @cached_property
    def answers(self) -> dict[tuple[str, str], str]:
        """For each pair, ``+`` if the first is significantly better, ``-`` if worse, and otherwise ``=``."""
        if duels := self.deciding_duels:
            return {pair: duel.sign for pair, duel in duels.items()}
        answers = dict.fromkeys(permutations(self.labels, 2), "=")
        if self.deciding_test and self.friedman and self.friedman.p < LEVEL:
            for a, b in answers:
                if self.mean_ranks[b] - self.mean_ranks[a] > self.critical_difference:
                    answers[a, b], answers[b, a] = "+", "-"
        return answers

    @property
    def deciding_duels(self) -> Duels:
        """Empty unless the deciding test gives each pair a p-value."""
        if self.deciding_test == "rank_sum":
            return next(iter(self.rank_sums.values()))
        return self.signed_ranks if self.deciding_test == "signed_rank" else {}

    def rivals(self, label: str, sign: str) -> list[str]:
        """Those against which the algorithm ``label`` has this answer."""
        return [other for other in self.labels if other != label and self.answers[label, other] == sign]

    @property
    def by_rank(self) -> list[str]:
        return sorted(self.labels, key=self.mean_ranks.__getitem__)

    @property
    def leader(self) -> str:
        """The algorithm that beats the most others, and among equals has the best mean rank."""
        return max(self.by_rank, key=lambda label: len(self.rivals(label, "+")))

    def indistinct(self) -> list[tuple[str, str]]:
        """The ends of each longest stretch of `by_rank` in which no two algorithms are told apart."""
        order = self.by_rank
        stretches: dict[int, int] = {}
        first = 0
        for last, label in enumerate(order):
            apart = [k for k in range(first, last) if self.answers[order[k], label] != "="]
            first = max(apart) + 1 if apart else first
            if first < last:
                stretches[first] = last
        return [(order[first], order[last]) for first, last in stretches.items()]

    @property
    def blocks_in_words(self) -> str:
        return counted(len(self.blocks), "seed" if self.by_seed else "problem")

    @cached_property
    def rank_sums(self) -> dict[str, Duels]:
        return {name: self._duels(statistics.rank_sum, sample) for name, sample in self.samples.items()}

    @cached_property
    def signed_ranks(self) -> Duels:
        return self._duels(statistics.signed_rank, self.blocks.T)

    @cached_property
    def friedman(self) -> Friedman | None:
        return statistics.friedman(self.blocks) if len(self.labels) > 2 and len(self.blocks) > 1 else None

    @cached_property
    def critical_difference(self) -> float:
        return statistics.critical_difference(len(self.labels), len(self.blocks))

    def counts(self, first: str, second: str) -> tuple[int, ...]:
        """The problems on which ``first`` is better than, not told from, and worse than ``second``."""
        signs = Counter(duels[first, second].sign for duels in self.rank_sums.values())
        return tuple(signs[sign] for sign in SIGNS)

    def profile(self) -> dict[str, Array]:
        """The algorithms' ranks on each problem or, with fewer than three, by each figure of the table."""
        if len(self.samples) >= 3:
            return dict(zip(self.samples, ranks(self.blocks), strict=True))
        study, by_problem = self.results.study, []
        figures: dict[str, Callable[[Array], float]]
        figures = {"Min": np.min, "Median": np.median, "Mean": np.mean, "Max": np.max, "SD": _spread}
        for problem in study.problems:
            samples = self.samples[problem.label]
            summaries = [self.results.summary(problem, algorithm) for algorithm in study.algorithms]
            row = {name: merge_ties([*map(of, samples)], problem.resolution) for name, of in figures.items()}
            row["Success"] = np.array([-summary.success_rate for summary in summaries])
            if not study.imported:
                row["Evaluations"] = np.array([each.evaluations_to_best or np.inf for each in summaries])
            by_problem.append(row)
        return {name: ranks([row[name] for row in by_problem]).mean(axis=0) for name in by_problem[0]}

    def _duels(self, test: Callable[[Array, Array], RankTest], rows: Iterable[Array]) -> Duels:
        samples = dict(zip(self.labels, rows, strict=True))
        tests = {(a, b): test(samples[a], samples[b]) for a, b in combinations(self.labels, 2)}
        adjusted = statistics.holm([result.p for result in tests.values()]).tolist()
        duels = {}
        for ((a, b), (wins, losses, p)), p_holm in zip(tests.items(), adjusted, strict=True):
            duels[a, b], duels[b, a] = Duel(wins, losses, p, p_holm), Duel(losses, wins, p, p_holm)
        return duels


def _spread(values: Array) -> float:
    """The standard deviation by hypot, since the square of 1e-200 or of 1e200 is not a float."""
    return math.hypot(*values - values.mean()) / math.sqrt(len(values))


def _as_rounded(results: Results, problem: AnyProblem) -> list[Array]:
    """Each algorithm's values. One that rounds to an imported value becomes that value, so that neither wins."""
    study = results.study
    samples = [results.tested_values(problem, algorithm) for algorithm in study.algorithms]
    for imported in sorted(study.imported, key=lambda each: -each.digits):
        for value in sorted(set(imported.values[problem.label].values())):
            for sample in samples:
                sample[np.abs(sample - value) <= imported.rounding(value)] = value
    return samples


def analyse(results: Results) -> Analysis | None:
    """The tests, if two or more algorithms have a run on every problem."""
    study = results.study
    has_runs = results.common_seeds or not study.entrants
    return Analysis(results) if len(study.algorithms) > 1 and has_runs else None
