"""The choice among the models or forms that a fit has searched."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pvcore.diagnostics import Diagnostic, note
from pvcore.diode.hull import LEAST_DENT, depth_below_hull
from pvcore.diode.models.diodes import diodes_in
from pvcore.engine.general_search import gains_enough
from pvcore.engine.polish import robust_weights
from pvcore.engine.problem import Solution
from pvcore.trust.advice import IMPOSSIBLE_N
from pvcore.trust.shapes import dent

# A difference in BIC above 10 is "very strong" evidence (Kass and Raftery, 1995).
_EVIDENCE = 10.0
_RESOLUTION = 1e-7  # a share of the signal: no instrument resolves more, and rounding must not add diodes
_POINTS_TO_SPARE_ONE = 20
_GRID = 300


class Choice(NamedTuple):
    """The chosen ``solution``, and why. After ``auto``, ``models`` has the figures of each model."""

    solution: Solution
    reasons: list[Diagnostic]
    models: dict[str, dict[str, float]]


class _Score(NamedTuple):
    """The ``rmse`` that counts in the choice, the Bayesian information criterion, and the sharpest diode's n."""

    solution: Solution
    rmse: float
    bic: float
    lowest_n: float


@np.errstate(all="ignore")
def choose(solutions: Sequence[Solution]) -> Choice:
    """The simplest plausible one of the ``solutions`` that no other clearly beats. The first is the simplest."""
    settings = solutions[0].settings
    auto = settings.model == "auto"
    if not auto and solutions[0].problem.model == settings.model:
        return Choice(solutions[0], [], {})
    scores = [_score(each, auto) for each in solutions]
    if settings.levels:
        return Choice(min(scores[-1], scores[0], key=lambda each: each.rmse).solution, [], {})
    # A diode far sharper than any junction is the search bending the curve's end. Comparing it with the
    # single diode too keeps a wrong cell count from ruling out a real one.
    sharp, plausible = min(IMPOSSIBLE_N, scores[0].lowest_n / 2), scores[:1]
    for score in scores[1:]:
        if score.lowest_n >= sharp if auto else _explains_more(score, plausible[-1]):
            plausible.append(score)
    lowest = min(each.bic for each in plausible)
    chosen = next(each for each in plausible if not each.bic > lowest + _EVIDENCE * auto)
    if not auto:
        reason = f"The {settings.model} model gains too little on the single diode, whose fit this is."
        passed_over = chosen is scores[0] and not chosen.solution.stopped
        return Choice(chosen.solution, [note("model_not_needed", reason)] * passed_over, {})

    title = chosen.solution.problem.kind.title
    reason = f"The {title} model is the simplest that no other beats by more than {_EVIDENCE:g} in BIC"
    if any(each.bic < chosen.bic - _EVIDENCE for each in scores):
        reason += f", leaving out those that need an n below {sharp:.2g}, which no junction has"
    models = {
        each.problem.model: {
            "rmse": float(each.problem.objective.rmse(each.circuit)),
            "bic": bic,
            "lowest_n": n,
        }
        for each, _, bic, n in scores
    }
    return Choice(chosen.solution, [note("model_choice", f"{reason}.")], models)


def _score(solution: Solution, auto: bool) -> _Score:
    problem, parameters, objective = solution.problem, solution.parameters, solution.problem.objective
    errors = objective.errors(solution.circuit)
    if solution.settings.loss == "robust":
        errors = errors * robust_weights(errors, objective.scale)
    elif len(errors) >= _POINTS_TO_SPARE_ONE and not (auto or solution.settings.levels):
        errors = np.sort(np.abs(errors))[:-1]  # no single point makes a step
    rmse = float(np.fmin(np.sqrt(np.mean(errors**2)), np.inf))
    points, free = len(errors), int(problem.free.sum())
    bic = 2 * points * math.log(max(rmse, _RESOLUTION * float(objective.scale))) + free * math.log(points)
    # With hardly more points than parameters, any curve fits and the criterion means nothing.
    judged = points >= (2 * free if auto else free + 4) or problem.model == "single"
    lowest_n = min(parameters[n] for _, n in diodes_in(parameters))
    return _Score(solution, rmse, bic if judged else math.inf, lowest_n)


def _explains_more(new: _Score, old: _Score) -> bool:
    problem = new.solution.problem
    if not (new.bic < old.bic and gains_enough(new.rmse, old.rmse, float(problem.objective.scale))):
        return False
    if not problem.kind.must_show:
        return True
    voltage = np.linspace(max(problem.objective.voltage[0], 0), problem.objective.voltage[-1], _GRID)
    current = new.solution.circuit.current(voltage)
    return bool(depth_below_hull(voltage, current) > LEAST_DENT * current[0] or dent(voltage, current, True))
