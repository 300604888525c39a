"""What a comparison shows, in a sentence or two."""

import math

import numpy as np

from pvcore.studies.compare.analysis import FEWEST_PROBLEMS, Analysis
from pvcore.studies.compare.results import Results
from pvcore.studies.compare.statistics import LEVEL, runs_needed
from pvcore.wording import counted, listed


def verdict(results: Results, analysis: Analysis | None) -> str:
    """The answer of the deciding test, after a warning if it rests on runs that cannot be true."""
    impossible = [run for run in results.imported_runs if results.is_below_bound(run)]
    if not impossible:
        return _finding(analysis)
    whose = listed(list(dict.fromkeys(run.entrant for run in impossible)))
    return (
        f"Not to be trusted: {whose} reported {counted(len(impossible), 'run')} below the proven lower bound. "
        f"Taken as given: {_finding(analysis)}"
    )


def _finding(analysis: Analysis | None) -> str:
    if analysis is None:
        return (
            "There is nothing to test: that takes two or more algorithms, each with a run on every problem."
        )
    if any(len(group) == len(analysis.labels) for group in analysis.results.identical):
        return (
            "All gave identical runs, seed for seed, so the algorithms tie: in this set-up they are the same."
        )
    if not any(np.ptp(np.concatenate(samples)) for samples in analysis.samples.values()):
        return f"Every run ended at the same value, to rounding, so the algorithms tie{_soonest(analysis)}."
    if len(analysis.samples) < FEWEST_PROBLEMS and not _any_difference(analysis):
        needed, fewest = runs_needed(math.comb(len(analysis.labels), 2)), analysis.rounds
        if analysis.most_runs < needed:
            return (
                f"Too few runs to tell: with {_runs(analysis)} each, no difference between {len(analysis.labels)} "
                f"algorithms can be significant, so make at least {needed}."
            )
        if fewest < needed:
            return (
                f"Too few runs to tell: with {_runs(analysis)} each, none differ, so make at least {needed}."
            )
    return _on_one_problem(analysis) if analysis.by_seed else _on_several(analysis)


def _any_difference(analysis: Analysis) -> bool:
    return any(duel.sign != "=" for duels in analysis.rank_sums.values() for duel in duels.values())


def _runs(analysis: Analysis) -> str:
    return f"{analysis.rounds}" + f" to {analysis.most_runs}" * (analysis.most_runs > analysis.rounds)


def _on_one_problem(analysis: Analysis) -> str:
    basis = f"rank-sum test with Holm's correction, {_runs(analysis)} runs each"
    if not _any_difference(analysis):
        return f"On this problem no algorithm ends significantly lower than another ({basis}){_soonest(analysis)}."
    best = analysis.leader
    return f"On this problem {best} ends significantly lower than {_rivals(analysis, [best])} ({basis})."


def _on_several(analysis: Analysis) -> str:
    leader, mean_ranks, problems = analysis.leader, analysis.mean_ranks, analysis.blocks_in_words
    best = [label for label, rank in mean_ranks.items() if rank == mean_ranks[leader]]
    lead = (
        f"{listed(best)} {'share' if len(best) > 1 else 'has'} the best mean rank, {mean_ranks[leader]:.2f}"
    )
    if analysis.deciding_test is None:
        return (
            f"{lead}, but {problems} are too few to tell which algorithm is better in general: "
            f"read the tests problem by problem, or use {FEWEST_PROBLEMS} or more."
        )
    if analysis.friedman is None:
        other = next(label for label in analysis.labels if label != leader)
        finding = f"{leader} is significantly better than {other}"
        if analysis.answers[leader, other] == "=":
            finding = f"{leader} and {other} do not differ significantly"
        return (
            f"Over {problems} {finding} (signed-rank test, p = {analysis.signed_ranks[leader, other].p:.2g})."
        )
    basis = f"Iman-Davenport p = {analysis.friedman.p:.2g}"
    if analysis.friedman.p >= LEVEL:
        return f"{lead}, but over {problems} the algorithms do not differ significantly ({basis})."
    if not analysis.rivals(leader, "+"):
        return (
            f"{lead}, and the algorithms differ ({basis}), but {problems} are too few to tell which pairs do."
        )
    ahead = _rivals(analysis, best)
    return f"Over {problems} {lead}, significantly ahead of {ahead} ({basis}, Nemenyi's test)."


def _rivals(analysis: Analysis, leaders: list[str]) -> str:
    rest = [label for label in analysis.rivals(leaders[0], "=") if label not in leaders]
    return listed(analysis.rivals(leaders[0], "+")) + f", and cannot be told from {listed(rest)}" * bool(rest)


def _soonest(analysis: Analysis) -> str:
    """Where the ends do not differ, the speed may. It is described, not tested."""
    results = analysis.results
    summaries = {e.label: results.summary(results.study.problems[0], e) for e in results.study.entrants}
    sure = {label: s.evaluations_to_best or 0 for label, s in summaries.items() if s.success_rate == 1}
    if not analysis.by_seed or len(set(sure.values())) < 2:
        return ""
    first = min(sure, key=sure.__getitem__)
    those = "those run here" if results.study.imported else "those"
    return f"; of {those} that always succeeded, {first} needed the fewest evaluations, a median of {sure[first]:,.0f}"
