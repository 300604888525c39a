"""From the engine's solutions to findings: choose a model, and assess it. One fit is a stack of one."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from pvcore.diagnostics import doubts
from pvcore.diode import SERIES_MODELS, Chain, Circuit, any_circuit, as_columns, residual, to_circuit
from pvcore.engine.objectives import side_by_side
from pvcore.engine.polish import polish
from pvcore.engine.problem import Solution
from pvcore.engine.stack import Stack, shape_of
from pvcore.fitting.findings import Findings
from pvcore.trust.assessment import assess
from pvcore.trust.evidence import Evidence, gather
from pvcore.trust.linearised import interval, linearise
from pvcore.trust.selection import choose_model, score
from pvcore.trust.series.assessment import NOT_FOUND, assess_chain
from pvcore.trust.series.choice import choose_form
from pvcore.trust.series.linearised import linearise_chain
from pvcore.trust.verdict import verdict_of
from pvcore.version import VERSION

Found = TypeVar("Found", bound=Findings)

_SHORT_OF_OPTIMUM = 1.01


def judge(solutions: list[Solution], kind: type[Found]) -> Found:
    """The findings on one curve. ``solutions`` has one for each model that was searched."""
    settings = solutions[0].settings
    if settings.model in SERIES_MODELS:
        return _judge_series(solutions, kind)
    if settings.model != "auto":
        return judge_each(solutions, kind)[0]
    robust = settings.loss == "robust"
    scores = {each.problem.model: score(each.problem, each.circuit, robust) for each in solutions}
    model, reason = choose_model(scores)
    (result,) = judge_each([solutions[list(scores).index(model)]], kind)
    spent = sum(each.evaluations for each in solutions)
    return replace(result, models=scores, evaluations=spent, notes=[*result.notes, reason])


@np.errstate(all="ignore")
def _judge_series(solutions: list[Solution], kind: type[Found]) -> Found:
    chosen = choose_form(solutions)
    problem, settings = chosen.problem, chosen.settings
    if isinstance(chosen.circuit, Chain):
        points, parameters = side_by_side([problem.objective]), problem.parameters_of(chosen.circuit)
        fitted = linearise_chain(problem, points, parameters)
        (evidence,) = gather(points, fitted, problem.curve.light, settings.loss == "robust")
        circuit, names = any_circuit(parameters, problem.vt), dict.fromkeys(["current", points.name])
        rmse = {name: float(replace(problem.objective, name=name).rmse(circuit)) for name in names}
        free = [name for name, is_free in zip(parameters, problem.free, strict=True) if is_free]
        result = _findings(kind, chosen, parameters, free, rmse, evidence)
    else:
        (result,) = judge_each([chosen], kind)
        if settings.levels != 1 and not chosen.stopped:
            note = f"The {settings.model} model gains too little on the single diode, whose fit this is."
            result = replace(result, notes=[*result.notes, note])
    return replace(result, model=settings.model, evaluations=sum(each.evaluations for each in solutions))


@np.errstate(all="ignore")
def judge_each(solutions: Sequence[Solution], kind: type[Found]) -> list[Found]:
    """The findings on each solution, which do not depend on the others."""
    alike: dict[Hashable, list[int]] = {}
    for place, solution in enumerate(solutions):
        alike.setdefault((shape_of(solution.problem), solution.settings.loss), []).append(place)
    found: dict[int, Found] = {}
    for places in alike.values():
        found.update(zip(places, _judge_stack([solutions[place] for place in places], kind), strict=True))
    return [found[place] for place in range(len(solutions))]


def _judge_stack(solutions: list[Solution], kind: type[Found]) -> Iterator[Found]:
    stack = Stack.of([solution.problem for solution in solutions])
    points, parameters = stack.objective, [each.problem.parameters_of(each.circuit) for each in solutions]
    circuit = as_columns(
        [to_circuit(*pair) for pair in zip(parameters, stack.vt[:, 0].tolist(), strict=True)]
    )
    fitted = linearise(stack, circuit)
    errors = {
        "current": fitted.current - points.current,
        "residual": residual(points.voltage, points.current, circuit),
        points.name: fitted.errors,
    }
    table = np.where(points.real, np.stack(list(errors.values())), 0)  # type: ignore[arg-type]
    rmses = np.fmin(np.sqrt(np.vecdot(table, table) / points.count), np.inf).T.tolist()
    evidence = gather(points, fitted, stack.light, solutions[0].settings.loss == "robust")
    free = [name for name, is_free in zip(stack.names, stack.free, strict=True) if is_free]
    for solution, values, rmse, seen in zip(solutions, parameters, rmses, evidence, strict=True):
        yield _findings(kind, solution, values, free, dict(zip(errors, rmse, strict=True)), seen)


def _findings(
    kind: type[Found],
    solution: Solution,
    parameters: dict[str, float],
    free: list[str],
    rmse: dict[str, float],
    evidence: Evidence,
) -> Found:
    problem, settings, stopped = solution.problem, solution.settings, solution.stopped
    intervals = {
        name: interval(name, parameters[name], half, problem.vt)
        for name, half in zip(free, evidence.half_widths, strict=True)
    }
    warnings = ["The search was stopped, so this is the best so far: run it to the end."] if stopped else []
    judged = evidence
    if optimum := _nearby_optimum(solution):
        # The points are not to blame for the search.
        stack = Stack.of([problem])
        (judged,) = gather(stack.objective, linearise(stack, as_columns([optimum])), stack.light, False)
        warnings = warnings or [
            f"The search ended short of the optimum, whose RMSE is {problem.objective.rmse(optimum):.4e} or less: "
            "give it more evaluations, or use quick mode with its own budget."
        ]
    if isinstance(solution.circuit, Chain):
        assessment = assess_chain(problem, settings, parameters, judged)
    else:
        assessment = assess(problem, settings, parameters, intervals, judged)
    simple = "" if assessment.suspect or settings.levels == 1 else NOT_FOUND.get(settings.model, "")
    misfit, finding = evidence.misfit, assessment.finding or simple
    warnings += [*(each.message for each in doubts(problem.curve.diagnostics)), *assessment.warnings]
    rows = zip(free, evidence.correlation, strict=True)
    return kind(
        curve=problem.curve,
        model=problem.model,
        parameters=parameters,
        rmse=rmse,
        verdict=verdict_of(misfit.rms, misfit.of, warnings, assessment.suspect, stopped, finding),
        warnings=warnings,
        measured=evidence.measured,
        shape=assessment.shape,
        settings=settings,
        objective=problem.objective.name,
        temperature=problem.temperature,
        cells=problem.cells,
        bounds=problem.bounds,
        intervals=intervals,
        correlation={name: dict(zip(free, row, strict=True)) for name, row in rows},
        figures=evidence.figures,
        outliers=[] if assessment.suspect else sorted(int(problem.order[place]) for place in judged.outliers),
        notes=[*problem.curve.notes, *problem.notes, *assessment.notes],
        suspect=assessment.suspect,
        stopped=stopped,
        evaluations=solution.evaluations,
        convergence=solution.convergence,
        models={},
        version=VERSION,
    )


def _nearby_optimum(solution: Solution) -> Circuit | None:
    """A clearly better circuit, if a polish of an unpolished one finds it. It never becomes the result."""
    settings, objective = solution.settings, solution.problem.objective
    unpolished = (
        solution.stopped or settings.mode == "published" or solution.evaluations == settings.evaluations
    )
    if not unpolished or settings.loss == "robust" or isinstance(solution.circuit, Chain):
        return None
    nearby = polish(objective, solution.circuit, solution.problem.coordinate_limits, 60)
    reached = float(objective.rmse(solution.circuit))
    return nearby.circuit if reached > _SHORT_OF_OPTIMUM * nearby.rmse + 1e-9 * objective.scale else None
