"""What the algorithms of a comparison run on: a curve with a model, or a test function."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from pathlib import PurePath
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pvcore.arrays import Array
from pvcore.curves import Curve
from pvcore.de.driver import EVALUATIONS_PER_DIMENSION, search
from pvcore.diode import DIODE_MODELS, Diodes
from pvcore.diode.catalogue import MODELS
from pvcore.engine.problem import Problem, pose
from pvcore.engine.run import search_for
from pvcore.engine.settings import PUBLISHED_EVALUATIONS, Settings
from pvcore.engine.spaces import Space
from pvcore.errors import InputError
from pvcore.fitting.literature import CASES, recognise
from pvcore.fitting.result import fit
from pvcore.proof.bound import LowerBound, provable, prove
from pvcore.studies.compare.diversity import Diversity
from pvcore.studies.compare.entrants import Entrant
from pvcore.studies.compare.paper_setup import as_in_the_papers, literature_optimum
from pvcore.studies.suites import SOLVED, SuiteFunction

SUCCESS_MARGIN = 1e-4  # above the proven lower bound or the best known RMSE, as a share of it
_ROUNDING = 1e-12  # of an RMSE, as a share of the signal
_ABBREVIATIONS = dict(zip(DIODE_MODELS, ("SDM", "DDM", "TDM"), strict=True))
_CENTRED = (
    "The minimum lies at the centre of the box, which flatters an algorithm that is drawn there: "
    "check the result on the shifted functions."
)


class Found(NamedTuple):
    """The end of a run. ``convergence`` pairs each improvement's evaluations with its value.

    ``diversity`` pairs evaluations with the population's diversity, at some of the generations.
    """

    value: float
    evaluations: int
    convergence: list[tuple[int, float]]
    parameters: dict[str, float]
    diversity: list[tuple[int, float]]


@dataclass(frozen=True, eq=False)
class CurveProblem:
    """Values are the RMSE of the objective. ``best_from`` says where ``best_known`` comes from."""

    label: str
    posed: Problem
    settings: Settings
    best_known: float
    best_from: str
    notes: tuple[str, ...]

    measure = "rmse"
    below_bound_advice = (
        "No circuit within these bounds gives that RMSE: check that the runs had the same points, objective and "
        "bounds, and that they divide by the number of points."
    )

    @property
    def names(self) -> list[str]:
        """What a table of imported runs may call this problem: the curve, the model, or both."""
        curve, model, case = self.posed.curve, self.posed.model, recognise(self.posed.curve)
        curves = ["", curve.name, curve.source, PurePath(curve.source).stem]
        curves += [name for key, known in CASES.items() if known is case for name in (key, known.name)]
        models = ["", model, f"{model} diode", f"{model} model", f"{model} diode model"]
        return [f"{a} {b}" for a, b in product(curves, [*models, _ABBREVIATIONS.get(model, "")])]

    @property
    def quantity(self) -> str:
        return f"RMSE, {self.posed.objective.name}"

    @property
    def unit(self) -> str:
        return "" if self.posed.objective.name == "log" else self.posed.curve.current_unit

    @property
    def budget(self) -> int | None:
        """``None`` where each run ends on convergence."""
        published = self.settings.mode == "published"
        return self.settings.evaluations or (PUBLISHED_EVALUATIONS if published else None)

    @property
    def resolution(self) -> float:
        return _ROUNDING * float(self.posed.objective.scale)

    @cached_property
    def lower_bound(self) -> LowerBound | None:
        """The RMSE that no circuit goes below, where one above 0 can be proven. It may take some seconds."""
        return (prove(self.posed) or None) if provable(self.posed.model, self.posed.objective.name) else None

    @property
    def success_from(self) -> str:
        """A bound that leaves a gap may lie out of every circuit's reach, so the best known RMSE stands in."""
        is_tight = (self.lower_bound or 0) >= self.best_known * (1 - SUCCESS_MARGIN / 2) > 0
        return "lower_bound" if is_tight else "best_known"

    @property
    def target(self) -> float:
        return getattr(self, self.success_from) * (1 + SUCCESS_MARGIN) + self.resolution

    def landscape(self) -> tuple[Callable[[Array], Array], Array]:
        """The cost and the box of published mode."""
        space = _whole_space(self.posed, self.settings)
        return space.cost, space.box

    def solve(self, entrant: Entrant, seed: int) -> Found:
        settings = replace(self.settings, algorithm=entrant.algorithm, options=entrant.options, seed=seed)
        return _fit(self.posed, settings)

    def has_rmse(self, parameters: dict[str, float], rmse: float) -> bool:
        """Whether these are parameters of this model, and give this RMSE on these points."""
        posed = self.posed
        if parameters.keys() != posed.bounds.keys():
            return False
        return math.isclose(float(posed.objective.rmse(posed.circuit(parameters))), rmse, rel_tol=1e-12)

    def describe(self) -> dict[str, Any]:
        posed = self.posed
        return {
            "source": posed.curve.source,
            "name": posed.curve.name,
            "model": posed.model,
            "objective": posed.objective.name,
            "temperature": posed.temperature,
            "cells": posed.cells,
            "current_unit": posed.curve.current_unit,
            "bounds": posed.bounds,
        }


@dataclass(frozen=True, eq=False)
class FunctionProblem:
    """Values are the error f - f*."""

    function: SuiteFunction
    settings: Settings

    measure, quantity, unit = "cost", "Error, f − f*", ""
    best_known, best_from = 0.0, "the function's minimum"
    resolution = target = SOLVED
    lower_bound, success_from = 0.0, "lower_bound"
    below_bound_advice = "An error cannot be negative: check that the runs give f − f* of the same function."

    @property
    def names(self) -> list[str]:
        """What a table of imported runs may call this problem."""
        function = self.function
        return [function.name, f"{function.suite} {function.name}", function.title]

    @property
    def label(self) -> str:
        return self.function.label

    @property
    def notes(self) -> tuple[str, ...]:
        return (_CENTRED,) if self.function.suite == "classic" else ()

    @property
    def budget(self) -> int:
        return self.settings.evaluations or EVALUATIONS_PER_DIMENSION * self.function.dimension

    def landscape(self) -> tuple[Callable[[Array], Array], Array]:
        return self.function.cost(), np.array(self.function.bounds)

    def solve(self, entrant: Entrant, seed: int) -> Found:
        convergence: list[tuple[int, float]] = []
        diversity = Diversity()
        for snapshot in search(
            self.function.cost(seed),
            self.function.bounds,
            algorithm=entrant.algorithm,
            evaluations=self.budget,
            seed=seed,
            population=self.settings.population,
            options=entrant.options,
        ):
            diversity.note(snapshot, self.budget)
            if snapshot.cost < (convergence[-1][1] if convergence else np.inf):
                convergence.append((snapshot.evaluations, snapshot.cost))
        if not convergence:
            raise InputError(f"{self.label} overflows at every point tried: choose a lower dimension.")
        return Found(snapshot.cost, snapshot.evaluations, convergence, {}, diversity.history)

    def describe(self) -> dict[str, Any]:
        function = self.function
        return {"suite": function.suite, "function": function.name, "dimension": int(function.dimension)}


AnyProblem: TypeAlias = CurveProblem | FunctionProblem


def curve_problem(curve: Curve, settings: Settings, paper_setup: bool = True) -> CurveProblem:
    """Pose ``settings.model`` on a curve. With ``paper_setup``, a literature curve is set up as in the papers."""
    notes: list[str] = []
    kind = MODELS[settings.model]
    has_diodes = issubclass(kind, Diodes)
    if paper_setup and has_diodes:
        curve, settings, notes = as_in_the_papers(curve, settings)
    if kind.most_levels and not settings.levels:  # all runs must search the same box
        found = fit(curve, kind.name, bounds=settings.bounds)
        settings = replace(settings, levels=max(2, len(found.levels)))
        notes.append(f"The {kind.title} model has {settings.levels} light levels here.")
    posed = pose(curve, settings, settings.model)
    if settings.mode == "published":
        _whole_space(posed, settings)  # refuses here, and not in a worker, the bounds that it cannot search
    best_known, best_from = literature_optimum(posed), "the literature"
    if best_known is None:
        best_known, best_from = _fit(posed, Settings(posed.model)).value, "a fit in quick mode"
    name = " ".join((curve.name or curve.source or "Curve").split())
    notes = [*notes, *curve.notes, *(each.message for each in posed.assumptions())]
    label = f"{name}, {posed.model} {'diode' if has_diodes else 'model'}"
    return CurveProblem(label, posed, settings, best_known, best_from, tuple(notes))


@np.errstate(all="ignore")
def _whole_space(posed: Problem, settings: Settings) -> Space:
    return next(
        iter(search_for(posed, Settings(posed.model, mode="published", bounds=settings.bounds)))
    ).space


@np.errstate(all="ignore")
def _fit(posed: Problem, settings: Settings) -> Found:
    """The search of ``pvcore.fit`` and its RMSE, without the assessment that follows them."""
    model_search = search_for(posed, settings)
    diversity = Diversity()
    for step in model_search:
        diversity.note(step.snapshot, step.budget)
    parameters = model_search.best()
    rmse = float(posed.objective.rmse(posed.circuit(parameters)))
    return Found(rmse, model_search.evaluations, model_search.convergence, parameters, diversity.history)
