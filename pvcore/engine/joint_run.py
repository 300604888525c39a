"""A joint fit in progress: each curve is fitted alone, which gives its weight, and then all are searched together."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from pvcore.arrays import Array
from pvcore.curves import Curve
from pvcore.diode import DIODE_MODELS, as_numbers, expand_bounds, to_circuit, to_parameters
from pvcore.diode.catalogue import MODELS
from pvcore.diode.jacobian import to_coordinates
from pvcore.diode.models.diodes import diodes_in
from pvcore.diode.specs import I0, IPH, N
from pvcore.engine.diode_polish import circuit_at
from pvcore.engine.joint_curves import made_alike
from pvcore.engine.joint_space import JointSpace, merged
from pvcore.engine.polish import polish, polish_robustly, robust_weights
from pvcore.engine.problem import Problem, Solution, pose
from pvcore.engine.run import Run
from pvcore.engine.search import Search, Step, effort_for
from pvcore.engine.settings import Settings
from pvcore.errors import InputError, check_name

_FINEST = 1e-4  # of the signal: a lower RMSE gives a curve no more weight, or an exact one would take it all
_ROUGH = 0.01  # of the signal
_BRIEF, _FINAL = 60, 600  # evaluations of the polish


class JointRun:
    """Iterate over its generations, with a step for each curve; ``solutions`` gives the best so far at any time.

    A step's cost is the RMSE of all errors, each in units of its curve's own RMSE, so 1 is the best there can be.
    """

    def __init__(self, curves: Iterable[Curve], settings: Settings, separate: Iterable[str] = ()) -> None:
        settings.check_algorithm()
        self.settings = settings = settings.single_way
        if settings.model not in DIODE_MODELS:
            raise InputError(
                f"A joint fit has no {settings.model} model: choose from {', '.join(DIODE_MODELS)}."
            )
        if settings.mode == "published":
            raise InputError(
                "No paper fits curves jointly, so there is no published mode: use quick or thorough."
            )
        self.separate = _separate_names(separate, settings.model)
        self.problems = _posed(made_alike(curves), settings, self.separate)
        alone = [_fitted_alone(problem, settings) for problem in self.problems]
        self.least = [self._least(solution) for solution in alone]
        weights = [1 / self.rmse(solution) for solution in alone]
        self.space = JointSpace(self.problems, self.separate, weights)
        self._search = _JointSearch(self.space, settings, alone)

    def __iter__(self) -> Iterator[list[Step]]:
        views = [self.space.of_curve(number) for number in range(len(self.problems))]
        for step in self._search:
            yield [replace(step, problem=view.problem, space=view) for view in views]

    @np.errstate(all="ignore")
    def solutions(self) -> list[Solution]:
        """One for each curve. They have the evaluations and the convergence of the whole search."""
        search, found = self._search, []
        search.best()  # refuses a search that found nothing
        # Sorting the diodes by n would part a shared i0 from its own separate n.
        in_order = all(
            name not in self.separate for diode in diodes_in(self.problems[0].bounds) for name in diode
        )
        for problem, at in zip(self.problems, self.space.places, strict=True):
            (circuit,) = as_numbers(circuit_at(search.coordinates[:, at]))
            parameters = problem.tidied(to_parameters(circuit, problem.vt), in_order)
            outcome = search.evaluations, search.convergence, not search.ended
            found.append(Solution(problem, replace(self.settings, evaluations=None), parameters, *outcome))
        return found

    @np.errstate(all="ignore")
    def rmse(self, solution: Solution) -> float:
        """A curve's RMSE in its own objective, as far as it counts in a joint fit."""
        objective = solution.problem.objective
        errors = objective.errors(solution.circuit)
        if self.settings.loss == "robust":
            errors = errors * robust_weights(errors, objective.scale)
        return max(float(np.sqrt(np.mean(errors**2))), _FINEST * float(objective.scale))

    def _least(self, alone: Solution) -> float:
        """The RMSE from which a curve's growth is measured. Bounds that spoil its own fit must not hide growth."""
        rmse, rough = self.rmse(alone), _ROUGH * float(alone.problem.objective.scale)
        if not self.settings.bounds or rmse < rough:
            return rmse
        free = Settings(objective=self.settings.objective, loss=self.settings.loss)
        return min(rmse, max(self.rmse(Run(alone.problem.curve, free).complete()[0]), rough))


class _JointSearch(Search):
    """DE's best point and each curve's own fit are polished briefly, and the winner to the end."""

    _space: JointSpace

    def __init__(self, space: JointSpace, settings: Settings, alone: Sequence[Solution]) -> None:
        effort = effort_for(space, settings)._replace(polish=(len(alone) + 1) * _BRIEF + 2 * _FINAL)
        super().__init__(space.problem, settings, space, effort)
        own = [to_coordinates(to_circuit(each.parameters, each.problem.vt)) for each in alone]
        last = (np.roll(range(len(own)), -1 - k) for k in range(len(own)))
        self._rivals = np.array([merged([own[k] for k in order], space.places[order]) for order in last])
        self._z: Array | None = None

    @property
    def coordinates(self) -> Array:
        """(1, p): those of the best circuits so far."""
        return self._space.coordinates(self._x[None]) if self._z is None else self._z

    @np.errstate(all="ignore")
    def _finish(self, budget: int) -> tuple[dict[str, float], float, int]:
        space, starts = self._space, np.vstack([self.coordinates, self._rivals])[:budget]
        found = polish(space, starts, min(_BRIEF, budget // len(starts)))
        z, spent = found.z[np.fmin(found.squares, np.inf).argmin(), None], int(found.evaluations.sum())
        for finish in (polish, polish_robustly)[: 1 + (self._settings.loss == "robust")]:
            if spent < budget:
                found = finish(space, z, min(_FINAL, budget - spent))
                z, spent = found.z, spent + int(found.evaluations[0])
        self._z = z
        return {}, float(np.sqrt(np.mean(space.errors(z, slice(None)) ** 2))), spent


def _separate_names(separate: Iterable[str], model: str) -> list[str]:
    """Those that each curve has for itself, in the model's order. ``i0`` and ``n`` stand for all diodes."""
    specs, asked = MODELS[model].specs, [separate] if isinstance(separate, str) else list(separate or ())
    known = [*(spec.name for spec in specs), I0.name, N.name]
    for name in asked:
        check_name("parameter to keep separate", name, known)
    return [spec.name for spec in specs if spec is IPH or spec.name in asked or spec.family in asked]


def _posed(curves: Sequence[Curve], settings: Settings, separate: Sequence[str]) -> list[Problem]:
    """Each curve's problem, all with one temperature, one cell count and the same bounds on what they share."""
    first = _pose(min(curves, key=lambda curve: not curve.light), settings)  # light tells the cell count best
    alike = [replace(curve, temperature=first.temperature, cells=first.cells) for curve in curves]
    problems = [
        replace(_pose(each, settings), curve=curve) for each, curve in zip(alike, curves, strict=True)
    ]
    given, shared = expand_bounds(settings.bounds, settings.model), {}
    for name in (name for name in first.bounds if name not in (*separate, *given)):
        lows, highs = zip(*(problem.bounds[name] for problem in problems), strict=True)
        # Each curve's high bound on rs is a proof, and the others are only wide guesses.
        shared[name] = min(lows), min(highs) if name == "rs" else max(highs)
    return [replace(problem, bounds=problem.bounds | shared) for problem in problems]


def _pose(curve: Curve, settings: Settings) -> Problem:
    if not curve.light:  # a bound on iph is meant for the lit curves
        settings = replace(settings, bounds={**settings.bounds, IPH.name: (0, 0)})
    try:
        return pose(curve, settings, settings.model)
    except InputError as error:
        raise InputError(f"{curve.name or curve.source or 'One curve'}: {error}") from None


def _fitted_alone(problem: Problem, settings: Settings) -> Solution:
    curve = replace(problem.curve, temperature=problem.temperature, cells=problem.cells)
    own = Settings(problem.model, objective=problem.objective.name, bounds=problem.bounds, loss=settings.loss)
    return Run(curve, own).complete()[0]
