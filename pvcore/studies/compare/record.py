"""A comparison as plain data: the JSON format, and a row for each run."""

from itertools import combinations
from typing import Any

from pvcore.fitting.fields import plain
from pvcore.studies.compare.analysis import Analysis, Duels
from pvcore.studies.compare.diagnostics import diagnose
from pvcore.studies.compare.imported import Imported
from pvcore.studies.compare.problems import AnyProblem
from pvcore.studies.compare.results import Results, published
from pvcore.studies.compare.statistics import LEVEL
from pvcore.studies.compare.study import AnyEntrant
from pvcore.studies.compare.verdict import verdict
from pvcore.version import VERSION

FORMAT = 1


def to_record(results: Results, analysis: Analysis | None) -> dict[str, Any]:
    study = results.study
    settings = study.problems[0].settings
    record = {
        "format": FORMAT,
        "algorithms": [_entry(results, problem, entrant) for problem, entrant in results.cells()],
        "problems": [_problem(problem) for problem in study.problems],
        "mode": settings.mode,
        "population": settings.population,
        "seeds": list(study.seeds),
        "complete": results.complete,
        "verdict": verdict(results, analysis),
        "diagnostics": [each.to_dict() for each in diagnose(results)],
        "tests": _tests(analysis) if analysis else None,
        "version": VERSION,
    }
    return plain(record)


def run_rows(results: Results) -> list[dict[str, Any]]:
    """The same keys in each row, with ``None`` for a parameter that a model lacks."""
    fullest_first = sorted({tuple(run.parameters) for run in results.runs}, key=lambda it: (-len(it), it))
    names = dict.fromkeys(name for parameters in fullest_first for name in parameters)
    return [
        {"problem": problem.label, "algorithm": entrant.label, "seed": run.seed, "measure": problem.quantity}
        | {"value": run.value, "evaluations": run.evaluations, "evaluations_to_best": run.reached_at}
        | {"seconds": run.seconds}
        | {name: run.parameters.get(name) for name in names}
        | {"imported": isinstance(entrant, Imported), "below_bound": results.is_below_bound(run)}
        for problem, entrant in results.cells()
        for run in results.of(problem, entrant)
    ]


def _entry(results: Results, problem: AnyProblem, entrant: AnyEntrant) -> dict[str, Any]:
    runs = results.of(problem, entrant)
    return {
        "algorithm": entrant.name,
        "label": entrant.label,
        "options": dict(entrant.options),
        "imported": isinstance(entrant, Imported),
        "problem": problem.label,
        problem.measure: [run.value for run in runs],
        "seeds": [run.seed for run in runs],
        "evaluations": [run.evaluations for run in runs],
        "evaluations_to_best": [run.reached_at for run in runs],
        "seconds": [run.seconds for run in runs],
        "parameters": [run.parameters for run in runs],
        "below_bound": [results.is_below_bound(run) for run in runs],
        "summary": results.summary(problem, entrant)._asdict(),
        "published": [
            {"source": row.source, "runs": row.protocol.runs}
            | {"min": row.minimum or None, "mean": row.mean or None, "sd": row.sd or None}
            for row in published(problem, entrant)[0]
        ],
    }


def _problem(problem: AnyProblem) -> dict[str, Any]:
    return {
        "problem": problem.label,
        **problem.describe(),
        "budget": problem.budget,
        "best_known": problem.best_known,
        "best_from": problem.best_from,
        "lower_bound": problem.lower_bound and float(problem.lower_bound),
        "success_from": problem.success_from,
        "target": problem.target,
        "notes": problem.notes,
    }


def _tests(analysis: Analysis) -> dict[str, Any]:
    def listed(duels: Duels) -> list[dict[str, Any]]:
        pairs = list(duels.items())[::2]  # each pair is followed by its mirror image
        return [{"first": a, "second": b, **duel._asdict(), "sign": duel.sign} for (a, b), duel in pairs]

    return {
        "level": LEVEL,
        "runs": analysis.rounds,
        "blocks": "seeds" if analysis.by_seed else "problems",
        "decided_by": analysis.deciding_test,
        "answers": [
            {"first": a, "second": b, "sign": analysis.answers[a, b]}
            for a, b in combinations(analysis.labels, 2)
        ],
        "rank_sum": [
            {"problem": name, **row} for name, duels in analysis.rank_sums.items() for row in listed(duels)
        ],
        "signed_rank": listed(analysis.signed_ranks),
        "mean_ranks": analysis.mean_ranks,
        "friedman": analysis.friedman._asdict() if analysis.friedman else None,
        "critical_difference": analysis.critical_difference,
    }
