"""From the engine's solutions to the attributes of a Fit: choose a model, and assess it. One fit is a stack of one."""

import math
from collections.abc import Sequence
from itertools import compress
from typing import Any, TypeAlias

import numpy as np

from pvcore.curves.curve import findings_on
from pvcore.diagnostics import Diagnostic, by_weight, warning
from pvcore.diode import Diodes, ParameterSpec, to_parameters
from pvcore.diode.figures import LOSS_NAMES
from pvcore.engine.diode_polish import polish_one
from pvcore.engine.problem import Solution
from pvcore.engine.stack import Stack, alike, shape_of
from pvcore.trust.advice import pins_ideality
from pvcore.trust.assessment import assess, verdict_of
from pvcore.trust.evidence import Evidence, gather
from pvcore.trust.linearisation import linearise
from pvcore.trust.remarks import QUICK_MODE
from pvcore.trust.selection import choose
from pvcore.trust.uncertainty import Uncertainty
from pvcore.version import VERSION

Attributes: TypeAlias = dict[str, Any]

_SHORT_OF_OPTIMUM = 1.01


def judge_runs(runs: Sequence[Sequence[Solution]]) -> list[Attributes]:
    """The fit of each run, which has a solution for each model or form that it searched."""
    choices = [choose(solutions) for solutions in runs]
    fits = judge_each([choice.solution for choice in choices])
    for found, (chosen, reasons, models), solutions in zip(fits, choices, runs, strict=True):
        found.update(
            model=chosen.problem.model if models else chosen.settings.model,
            diagnostics=found["diagnostics"] + reasons,
            models=models,
            evaluations=sum(each.evaluations for each in solutions),
        )
    return fits


@np.errstate(all="ignore")
def judge_each(
    solutions: Sequence[Solution], uncertainty: Uncertainty | None = None, joint: Sequence[Diagnostic] = ()
) -> list[Attributes]:
    """The fit of each solution, which does not depend on the others.

    One curve of a joint fit brings that fit's ``uncertainty`` and its ``joint`` diagnostics.
    """
    found: dict[int, Attributes] = {}
    for places in alike(dict(enumerate(solutions)), lambda x: (shape_of(x.problem), x.settings.loss)):
        own = [solutions[place] for place in places]
        stack = Stack.of([solution.problem for solution in own])
        points, circuits = stack.objective, stack.circuits([solution.parameters for solution in own])
        fitted = linearise(stack, circuits)
        errors = {"current": fitted.current - points.current}
        if "residual" in circuits.objectives:
            errors["residual"] = circuits.residual(points.voltage, points.current)
        errors[points.name] = fitted.errors
        table = np.where(np.asarray(points.mask), list(errors.values()), 0)
        rmses = np.fmin(np.sqrt(np.vecdot(table, table) / points.count), np.inf).T.tolist()
        evidence = gather(points, fitted, stack.light, own[0].settings.loss == "robust", uncertainty)
        free = list(compress(stack.problems[0].specs, stack.free))
        for place, rmse, seen, losses in zip(places, rmses, evidence, fitted.losses.tolist(), strict=True):
            found[place] = _attributes(solutions[place], free, seen, named_losses(losses), joint)
            found[place]["rmse"] = dict(zip(errors, rmse, strict=True))
    return [found[place] for place in range(len(solutions))]


def named_losses(losses: list[float]) -> dict[str, float] | None:
    """One row of a model's losses by name, unless they mean nothing."""
    return dict(zip(LOSS_NAMES, losses, strict=True)) if math.isfinite(sum(losses)) else None


def _attributes(
    solution: Solution,
    free: list[ParameterSpec],
    evidence: Evidence,
    losses: dict[str, float] | None,
    joint: Sequence[Diagnostic],
) -> Attributes:
    problem, settings, parameters = solution.problem, solution.settings, solution.parameters
    intervals = {
        spec.name: spec.interval(parameters[spec.name], half)
        for spec, half in zip(free, evidence.half_widths, strict=True)
    }
    of_search, judged = _on_the_search(solution, evidence)
    assessed, shape, finding = assess(problem, settings, parameters, intervals, judged)
    pinned = bool(settings.bounds) and pins_ideality(problem, settings, parameters)
    assumed = problem.assumptions(pinned)
    said = [*joint, *findings_on(problem.curve), *(assessed + assumed if pinned else assumed + assessed)]
    diagnostics = of_search + by_weight(said)
    return {
        "curve": problem.curve,
        "model": problem.model,
        "parameters": parameters,
        "verdict": verdict_of(diagnostics, evidence.misfit.rms, evidence.misfit.of, finding),
        "diagnostics": diagnostics,
        "settings": settings,
        "objective": problem.objective.name,
        "temperature": problem.temperature,
        "cells": problem.cells,
        "bounds": problem.bounds,
        "intervals": intervals,
        "correlation": {
            name: dict(zip(intervals, row, strict=True))
            for name, row in zip(intervals, evidence.correlation, strict=True)
        },
        "figures": evidence.figures,
        "measured": judged.measured,
        "losses": None if any(each.severity == "suspect" for each in said) else losses,
        "outliers": sorted(map(problem.order.item, judged.outliers)),
        "shape": shape,
        "stopped": solution.stopped,
        "evaluations": solution.evaluations,
        "convergence": solution.convergence,
        "models": {},
        "version": VERSION,
    }


def _on_the_search(solution: Solution, evidence: Evidence) -> tuple[list[Diagnostic], Evidence]:
    """A warning if the search ended early, and the evidence by which to judge the points.

    The points are not to blame for the search. So where a polish finds a clearly better circuit, they are judged
    by that, though it never becomes the result.
    """
    problem, settings = solution.problem, solution.settings
    stopped = "The search was stopped, so this is the best so far: run it to the end."
    said = [warning("stopped", stopped)] if solution.stopped else []
    unpolished = (
        solution.stopped or settings.mode == "published" or solution.evaluations == settings.evaluations
    )
    if not unpolished or settings.loss == "robust" or not isinstance(solution.circuit, Diodes):
        return said, evidence
    objective = problem.objective
    nearby, rmse, _ = polish_one(objective, solution.circuit.circuit, problem.coordinate_limits, 60)
    if not objective.rmse(solution.circuit) > _SHORT_OF_OPTIMUM * rmse + 1e-9 * objective.scale:
        return said, evidence
    stack = Stack.of([problem])
    fitted = linearise(stack, stack.circuits([to_parameters(nearby, problem.vt)]))
    message = (
        f"The search ended short of the optimum, whose RMSE is {rmse:.4e} or less: "
        f"give it more evaluations, or {QUICK_MODE.text}."
    )
    short = warning("short_of_optimum", message, remedy=QUICK_MODE.remedy, rmse=rmse)
    return said or [short], gather(stack.objective, fitted, stack.light, False)[0]
