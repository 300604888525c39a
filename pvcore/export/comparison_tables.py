"""A comparison in words and formatted numbers, the same for the command, the page and the downloads."""

import math

from pvcore.export.markup import MISSING, Part, Table, formatted
from pvcore.studies.compare.analysis import FEWEST_PROBLEMS, TEST_NAMES, Analysis, Duel
from pvcore.studies.compare.entrants import Entrant
from pvcore.studies.compare.problems import SUCCESS_MARGIN, AnyProblem, CurveProblem
from pvcore.studies.compare.results import Results, published
from pvcore.studies.compare.statistics import LEVEL
from pvcore.studies.compare.study import Study
from pvcore.wording import counted, listed

_RESULTS = {"+": "better", "=": "not told apart", "-": "worse"}


def setup_sentence(study: Study) -> str:
    first, seeds = study.problems[0], study.seeds
    where = first.label if len(study.problems) == 1 else counted(len(study.problems), "problem")
    imported = counted(len(study.imported), "algorithm")
    if not study.entrants:
        return f"{imported} on {where}: all runs are imported."
    budget = f"{first.budget:,} evaluations" if first.budget else "a budget that convergence ends"
    if len({problem.budget for problem in study.problems}) > 1:
        budget = "each problem's own budget"
    how = (
        f"{first.settings.mode} mode"
        if isinstance(first, CurveProblem)
        else counted(first.function.dimension, "dimension")
    )
    which = f"seeds {seeds[0]} to {seeds[-1]}" if len(seeds) > 1 else f"seed {seeds[0]}"
    runs = f"{counted(len(seeds), 'run')} each with {budget}"
    who = counted(len(study.entrants), "algorithm")
    if len(swept := study.swept) == len(study.entrants):
        who = f"{Entrant(swept[0].algorithm).label} with {len(swept)} values of {swept[0].swept}"
    beside = f", beside the imported runs of {imported}" if study.imported else ""
    return f"{who} on {where}: {runs} ({how}, {which}){beside}."


def success_sentence(results: Results, problem: AnyProblem) -> str:
    columns = "Evaluations is the median that successful runs needed, and Time the mean CPU time of a run."
    if not isinstance(problem, CurveProblem):
        return f"A run succeeds if it ends with an error of {problem.target:g} or less. {columns}"
    within = f"A run succeeds if it ends within {100 * SUCCESS_MARGIN:g} % of"
    bound = problem.lower_bound
    if bound and problem.success_from == "lower_bound":
        return f"{within} the proven lower bound. {bound.statement} {columns}"
    best = f"{problem.best_known:.5e} {problem.unit}".strip()
    goal = f"{within} the best known value, {best} (from {problem.best_from})"
    lowest = min((run.value for run in results.runs if run.problem == problem.label), default=math.inf)
    if problem.best_known - lowest > problem.target - problem.best_known:
        goal += f", or below it, as the lowest run here does with {lowest:.5e}"
    if not bound:
        return f"{goal}. No lower bound is proven for this problem. {columns}"
    gap = f"So a success is at most {math.ceil(1e4 * (problem.target / bound - 1)) / 100:g} % above the optimum."
    return f"{goal}. {bound.statement} {gap} {columns}"


def summary_table(results: Results, problem: AnyProblem) -> Table:
    """A row for every algorithm, even before its first run, so that a live table keeps its shape."""
    columns = ("Runs", "Min", "Median", "Mean", "Max", "SD", "Success", "Evaluations", "Time (s)")
    rows = []
    for entrant in results.study.algorithms:
        cells = ["0", *[MISSING] * (len(columns) - 1)]
        if results.of(problem, entrant):
            summary = results.summary(problem, entrant)
            cells = [
                str(summary.runs),
                *(f"{value:.4e}" for value in (summary.min, summary.median, summary.mean, summary.max)),
                formatted(summary.sd, ".1e"),
                f"{summary.success_rate:.0%}",
                formatted(summary.evaluations_to_best, ",.0f"),
                formatted(summary.seconds, ".2f" if (summary.seconds or 0) >= 0.1 else ".3f"),
            ]
        below = len(results.below_bound(problem, entrant))
        remark = f"{below} below the bound" if below else ""
        rows.append({"Algorithm": entrant.label, **dict(zip(columns, cells, strict=True)), "Remark": remark})
    unit = f" ({problem.unit})" if problem.unit else ""
    return Table(f"{problem.label}: {problem.quantity}{unit}", rows).trimmed()


def papers_table(results: Results, problem: AnyProblem) -> Table:
    rows = []
    for entrant in results.entrants_on(problem):
        for row in published(problem, entrant)[0]:
            ours = results.summary(problem, entrant)
            rows.append(
                {"Algorithm": entrant.label, "Paper": f"{row.source} ({row.protocol.runs} runs)"}
                | {"Min, paper": row.minimum.lower() or MISSING, "Min, here": f"{ours.min:.4e}"}
                | {"Mean, paper": row.mean.lower() or MISSING, "Mean, here": f"{ours.mean:.4e}"}
                | {"SD, paper": row.sd.lower() or MISSING, "SD, here": formatted(ours.sd, ".1e")}
            )
    return Table(f"{problem.label}: beside the papers with the same set-up", rows)


def other_budgets(results: Results, problem: AnyProblem) -> list[str]:
    """A sentence for each other budget that would bring an algorithm's published figures."""
    labels: dict[int, list[str]] = {}
    for entrant in results.entrants_on(problem):
        same, others = published(problem, entrant)
        if others and not same:
            labels.setdefault(others[0].protocol.evaluations, []).append(entrant.label)
    return [
        f"Published figures for {listed(names)} appear with {budget:,} evaluations a run."
        for budget, names in labels.items()
    ]


def tests(analysis: Analysis, reference: str) -> list[Part]:
    """The deciding test's answers for ``reference``, and then the other tests that papers report."""
    parts: list[Part] = [answers_table(analysis, reference)]
    if not analysis.by_seed:
        parts += [rank_sum_table(analysis, reference)]
    if analysis.deciding_test != "signed_rank":
        parts += [signed_rank_table(analysis, reference), others_sentence(analysis)]
    return parts


def answers_table(analysis: Analysis, reference: str) -> Table:
    test, duels = analysis.deciding_test, analysis.deciding_duels

    def against(other: str) -> dict[str, str]:
        cells = {}
        if not analysis.by_seed:
            cells["Rank-sum +/=/-"] = "/".join(map(str, analysis.counts(reference, other)))
        if duels:
            duel = duels[reference, other]
            cells |= _signed_ranks(duel) if test == "signed_rank" else _p(duel)
        if test:
            cells[f"{reference} is"] = _RESULTS[analysis.answers[reference, other]]
        return cells

    others = {label: against(label) for label in analysis.labels if label != reference}
    blank = dict.fromkeys(next(iter(others.values())), "")
    rows = [
        {"Algorithm": label, "Mean rank": f"{analysis.mean_ranks[label]:.2f}"} | others.get(label, blank)
        for label in analysis.by_rank
    ]
    basis = TEST_NAMES[test] if test else f"no general answer from fewer than {FEWEST_PROBLEMS}"
    over = "" if analysis.by_seed else f", over {analysis.blocks_in_words}"
    return Table(f"{reference} against the others{over}: {basis}", rows)


def signed_rank_table(analysis: Analysis, reference: str) -> Table:
    rows = [
        {"Algorithm": label} | _signed_ranks(analysis.signed_ranks[reference, label])
        for label in analysis.by_rank
        if label != reference
    ]
    return Table(f"For the record: signed-rank test of {reference} over {analysis.blocks_in_words}", rows)


def _signed_ranks(duel: Duel) -> dict[str, str]:
    return {"R+": f"{duel.wins:g}", "R-": f"{duel.losses:g}"} | _p(duel)


def _p(duel: Duel) -> dict[str, str]:
    return {"p": f"{duel.p:.2g}", "p, Holm": f"{duel.p_holm:.2g}"}


def rank_sum_table(analysis: Analysis, reference: str) -> Table:
    others = [label for label in analysis.labels if label != reference]
    rows = [
        {"Problem": name}
        | {
            other: f"{duels[reference, other].sign} ({duels[reference, other].p_holm:.2g})"
            for other in others
        }
        for name, duels in analysis.rank_sums.items()
    ]
    return Table(
        f"Rank-sum test of {reference} on each problem: + where it is better, - where worse (p, Holm)", rows
    )


def others_sentence(analysis: Analysis) -> str:
    """Why the signed-rank test does not decide, and Friedman's test."""
    over, test = analysis.blocks_in_words, analysis.friedman
    words = "Papers often report the signed-rank test, but it does not decide the verdict here."
    least = 2.0 ** (1 - len(analysis.blocks)) * math.comb(len(analysis.labels), 2)
    if least >= LEVEL:
        words += f" With {over} it cannot reach {100 * LEVEL:g} % at all: its least p, Holm, is {min(least, 1):.2g}."
    if test is None:
        return words
    f = f"{test.f:.3g}" if math.isfinite(test.f) else "infinite, as all rankings agree"
    return (
        f"{words} Friedman's test over {over}: chi-squared {test.chi2:.3g}, p = {test.p_chi2:.2g}; "
        f"Iman-Davenport F {f}, p = {test.p:.2g}. Nemenyi's critical difference: {analysis.critical_difference:.2f}."
    )


def unfinished_sentence(results: Results) -> str:
    if results.complete:
        return ""
    seeds = len(results.common_seeds)
    tested = f" The tests use the {counted(seeds, 'seed')} that all finished." if seeds else ""
    return f"Stopped after {len(results.runs):,} of {results.study.size:,} runs.{tested}"
