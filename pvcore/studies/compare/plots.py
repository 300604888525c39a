"""The numbers of each plot of a comparison, handed to its figure in ``drawing``. This module loads Plotly."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from pvcore.arrays import Array
from pvcore.drawing import comparison as draw
from pvcore.drawing import ranks, sweeps
from pvcore.drawing.curves import pretty
from pvcore.studies.compare.analysis import TEST_NAMES, Analysis
from pvcore.studies.compare.entrants import Entrant
from pvcore.studies.compare.problems import AnyProblem, CurveProblem
from pvcore.studies.compare.results import Results
from pvcore.studies.compare.statistics import RELATIVE_ROUNDING
from pvcore.studies.compare.study import AnyEntrant, Study


class Scale(NamedTuple):
    """A problem's values for a log axis: as they are, or as the ``gap`` above the best known one."""

    problem: AnyProblem
    gap: bool = True

    @property
    def title(self) -> str:
        unit = f" ({pretty(self.problem.unit)})" if self.problem.unit else ""
        is_gap = self.gap and isinstance(self.problem, CurveProblem)
        return ("RMSE above the best known" if is_gap else self.problem.quantity) + unit

    @property
    def floor(self) -> float:
        """The level of rounding, at which anything lower is drawn."""
        return max(self.problem.resolution, RELATIVE_ROUNDING * self.problem.best_known)

    @property
    def bound(self) -> float | None:
        """The proven lower bound, where this axis can show it."""
        return None if self.gap else float(self.problem.lower_bound or 0)

    def of(self, values: Array) -> Array:
        return np.maximum(values - self.problem.best_known * self.gap, self.floor)


def convergence(results: Results, scale: Scale, mean: bool = False) -> go.Figure:
    """The best value so far: the runs' ``mean``, as the papers draw it, or their median and quartiles."""
    lines = _courses(results, scale.problem, "convergence", scale.of, mean)
    return draw.courses(f"Convergence: {_average(mean)}", scale.title, lines, scale.bound)


def diversity(results: Results, problem: AnyProblem, mean: bool = False) -> go.Figure:
    lines = _courses(results, problem, "diversity", partial(np.maximum, np.finfo(float).eps), mean)
    return draw.courses(f"Diversity: {_average(mean)}", "Spread, as a share of the first", lines)


def _average(mean: bool) -> str:
    return "mean" if mean else "median and quartiles"


def _courses(
    results: Results, problem: AnyProblem, of: str, drawn: Callable[[Array], Array], mean: bool
) -> dict[str, draw.Course | None]:
    def course(entrant: Entrant) -> draw.Course:
        spent, rows = results.courses(problem, entrant, of)
        low, median, high = drawn(np.quantile(rows, [0.25, 0.5, 0.75], axis=0))
        return draw.Course(spent, drawn(rows.mean(0))) if mean else draw.Course(spent, median, (low, high))

    return {it.label: course(it) if results.of(problem, it) else None for it in results.study.entrants}


def boxes(results: Results, scale: Scale) -> go.Figure:
    def ends(entrant: AnyEntrant) -> draw.Ends:
        runs, word = results.of(scale.problem, entrant), "seed" if isinstance(entrant, Entrant) else "run"
        return draw.Ends(
            scale.of(results.values(scale.problem, entrant)),
            [f"{word} {run.seed}" for run in runs],
            np.array([results.is_below_bound(run) for run in runs], dtype=bool),
        )

    return draw.boxes(scale.title, {it.label: ends(it) for it in results.study.algorithms}, scale.bound)


def cpu_times(results: Results, problem: AnyProblem) -> go.Figure:
    return draw.cpu_times(
        {
            entrant.label: results.summary(problem, entrant).seconds if results.of(problem, entrant) else None
            for entrant in results.study.entrants
        }
    )


def mean_ranks(analysis: Analysis) -> go.Figure:
    test = analysis.deciding_test
    return ranks.mean_ranks(
        f"Mean rank over {analysis.blocks_in_words}",
        analysis.mean_ranks,
        analysis.indistinct(),
        f"A bar joins those not told apart ({TEST_NAMES[test] if test else 'too few problems'})",
        analysis.critical_difference if test == "nemenyi" else None,
    )


def radar(analysis: Analysis) -> go.Figure:
    return ranks.radar(analysis.labels, analysis.profile())


def swept(study: Study) -> list[Entrant]:
    """The entrants of the first algorithm that is swept, one for each value."""
    varied = [entrant for entrant in study.entrants if entrant.swept]
    return [entrant for entrant in varied if entrant.algorithm == varied[0].algorithm]


def sweep_outcome(results: Results, scale: Scale) -> go.Figure:
    entrants = swept(results.study)
    samples = {it.options[it.swept]: results.values(scale.problem, it) for it in entrants}
    begun = {value: sample for value, sample in samples.items() if len(sample)}
    return sweeps.outcome(entrants[0].swept, scale.title, begun, scale.of)


def sweep_ranks(analysis: Analysis) -> go.Figure:
    entrants, test = swept(analysis.results.study), analysis.deciding_test
    beaten = analysis.rivals(analysis.leader, "+")
    return sweeps.mean_ranks(
        f"Mean rank over {analysis.blocks_in_words}",
        entrants[0].swept,
        {it.options[it.swept]: (analysis.mean_ranks[it.label], it.label in beaten) for it in entrants},
        len(analysis.labels),
        f"Worse than the best ({TEST_NAMES[test]})" if test else "",
    )
