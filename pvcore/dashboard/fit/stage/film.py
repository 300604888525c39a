"""Curves, generations and results as the plain values that the stage draws."""

import base64
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pvcore.curves import Curve
from pvcore.dashboard.result import parameter_table
from pvcore.dashboard.symbols import model_title, subscript_of
from pvcore.diode import spec_of, unit_of
from pvcore.diode.catalogue import MODELS
from pvcore.diode.models.diodes import TripleDiode
from pvcore.diode.specs import DIODES, RS
from pvcore.drawing.curves import ELEMENT_COLOURS, line_voltages, pretty, shown
from pvcore.engine.problem import Solution
from pvcore.engine.search import Step
from pvcore.errors import InputError
from pvcore.export.quantities import quantity
from pvcore.fitting.result import Fit, circuit_of
from pvcore.plots.fits import is_polished

_MOST_POINTS = 300
_MOST_MEMBERS, _MOST_CURVES = 100, 16
_FRAME_VOLTAGES = 72
_EVERY_GENERATION = 90  # up to here; a longer search is filmed at intervals that grow with its length
_INTERVAL = 1 / 12
_GLIMPSES_KEPT = 20
_JOINT = "joint"  # the objective of a joint fit: each error is in units of its curve's RMSE when fitted alone

Moment = tuple[int, int]  # a take, and a generation of it


class _Shot(NamedTuple):
    """One generation: the ``frame`` that the stage draws, and what stays on the server."""

    moment: Moment
    frame: dict[str, Any]
    adapted: tuple[int, Mapping[str, float]]
    solutions: list[Solution]


def packed(values: ArrayLike, kind: str = "f") -> str:
    """Little-endian floats in base64, behind the letter of their ``kind``: shorter than JSON, and able to hold NaN."""
    with np.errstate(over="ignore"):
        return kind + base64.b64encode(np.asarray(values, dtype=f"<{kind}").tobytes()).decode()


def _drawn(curve: Curve) -> np.ndarray:
    return curve.voltage.argsort(kind="stable")[shown(len(curve.voltage), _MOST_POINTS)]


def points_of(curve: Curve) -> dict[str, Any]:
    drawn = _drawn(curve)
    return {
        "voltage": packed(curve.voltage[drawn]),
        "current": packed(curve.current[drawn]),
        "unit": pretty(curve.current_unit),
        "light": curve.light,
    }


class Film:
    """The generations of one fit. A worker adds to it while the page reads it.

    A take is one search from its generation 0: ``auto`` makes one for each model. A joint fit has several
    ``curves``, of which the first is shown in full.
    """

    def __init__(self, curves: Sequence[Curve]) -> None:
        curve, *self._partners = curves
        self._curve, self.id, self.is_cut = curve, uuid.uuid4().hex, False
        self._drawn = _drawn(curve)
        self._voltage = np.append(line_voltages(curve, _FRAME_VOLTAGES), curve.voltage[self._drawn])
        self._shots: list[_Shot] = []
        self._glimpses: deque[_Shot] = deque(maxlen=_GLIMPSES_KEPT)
        self._takes: list[dict[str, Any]] = []
        self._skipped: tuple[Sequence[Step], int, list[Solution]] | None = None
        self._spent_before = 0

    def add(self, steps: Sequence[Step], solutions: Callable[[], list[Solution]]) -> None:
        """A generation, as a step for each curve. ``solutions`` gives what the fit would be if it stopped there."""
        generation = steps[0].snapshot.generation
        if generation == 0:
            self.end()
            self._spent_before = self._shots[-1].frame["spent"] if self._shots else 0
            self._takes.append(self._take(steps[0]))
        so_far = []
        with suppress(InputError):  # every member may still overflow
            so_far = solutions()
        self._skipped = steps, len(self._takes) - 1, so_far
        if generation < _EVERY_GENERATION or generation >= self._shots[-1].moment[1] * (1 + _INTERVAL):
            self.end()

    def end(self) -> None:
        """The last generation of a take is always in the film."""
        if latest := self._skipped:
            self._shots.append(self._shoot(*latest))
            self._skipped = None

    def reel(self) -> dict[str, Any]:
        """The film so far, with a glimpse of the latest generation of a search that is still running."""
        shots, latest = self._shots.copy(), self._skipped
        if latest and shots and (latest[1], latest[0][0].snapshot.generation) > shots[-1].moment:
            shots.append(self._shoot(*latest))
            self._glimpses.append(shots[-1])
        return {"id": self.id, "frames": [shot.frame for shot in shots], "takes": self._takes.copy()}

    def until(self, moment: Moment) -> "Film":
        """A film that ends at a ``moment`` that this one has shown."""
        cut = Film([self._curve, *self._partners])
        glimpses = [shot for shot in list(self._glimpses) if shot.moment == moment]
        cut._shots = [shot for shot in self._shots if shot.moment <= moment]
        cut._shots += [shot for shot in glimpses[:1] if shot.moment > cut._shots[-1].moment]
        cut._takes, cut.is_cut = self._takes[: moment[0] + 1], True
        return cut

    def solutions(self) -> list[Solution]:
        """Those of a fit that stopped at the last frame."""
        if not (self._shots and self._shots[-1].solutions):
            raise InputError(
                "The search was stopped before it had found a circuit: press Fit to run it again."
            )
        return [  # the search went on adding to its list
            replace(each, convergence=[pair for pair in each.convergence if pair[0] <= each.evaluations])
            for each in self._shots[-1].solutions
        ]

    def take_of(self, fit: Fit) -> int:
        """The number of the take that led to ``fit``."""
        alike = [k for k, take in enumerate(self._takes) if list(take["terms"]) == list(fit.parameters)]
        return alike[-1] if alike else max(len(self._takes) - 1, 0)

    def adapted(self, fit: Fit) -> list[tuple[int, Mapping[str, float]]]:
        """What the optimiser adapted on its way to ``fit``, by evaluations."""
        return [shot.adapted for shot in self._shots_of(fit)]

    def trace(self, fit: Fit) -> list[tuple[int, float]]:
        """Evaluations and the best RMSE until then, of the search alone. A saved fit brings its own."""
        if not self._shots:
            return fit.convergence[:-1] if is_polished(fit) else fit.convergence
        return [(shot.frame["spent"], shot.frame["best"]) for shot in self._shots_of(fit)]

    def _shots_of(self, fit: Fit) -> list[_Shot]:
        wanted = self.take_of(fit)
        return [shot for shot in self._shots if shot.moment[0] == wanted]

    def _shoot(self, steps: Sequence[Step], take: int, solutions: list[Solution]) -> _Shot:
        snapshot = steps[0].snapshot
        adapted = snapshot.evaluations, snapshot.adapting
        return _Shot((take, snapshot.generation), self._frame(steps, take), adapted, solutions)

    @np.errstate(all="ignore")
    def _take(self, step: Step) -> dict[str, Any]:
        problem = step.problem
        specs = [spec_of(name) for name in problem.bounds]
        terms = {
            spec.name: {
                "letter": spec.letter,
                "subscript": subscript_of(spec.name, problem.model),
                "unit": pretty(spec.unit.text(self._curve.current_unit)),
                "free": bool(low < high) and spec.reported,
                "log": bool(low > 0 and high > 20 * low),
            }
            for spec, (low, high) in zip(specs, problem.bounds.values(), strict=True)
        }
        # The population is first shown in the parameters that set this model apart, or else in n and rs.
        own = [spec.name for spec in specs if spec.reported and spec not in TripleDiode.specs]
        member = {name: float(row[0]) for name, row in step.members.items()}
        levels = len(MODELS[problem.model].levels(member, problem.vt, True))
        return {
            "name": problem.model,
            "model": model_title(problem.model) + f", {levels} levels" * (levels > 1),
            "objective": _JOINT if self._partners else problem.objective.name,
            "terms": terms,
            "plane": [*own, DIODES[0][1].name, RS.name][:2],
        }

    @np.errstate(all="ignore")
    def _frame(self, steps: Sequence[Step], take: int) -> dict[str, Any]:
        step, *others = steps
        snapshot, members = step.snapshot, step.members
        ranked = np.argsort(snapshot.costs, kind="stable")
        some = ranked[shown(len(ranked), _MOST_CURVES)]
        currents = np.atleast_2d(step.currents(self._voltage))[some]
        partners = (
            np.atleast_2d(other.currents(line_voltages(curve, _FRAME_VOLTAGES)))[some[:: len(others)]]
            for other, curve in zip(others, self._partners, strict=True)
        )
        spread = ranked[shown(len(ranked), _MOST_MEMBERS)]
        unit = self._curve.current_unit
        best = {name: (quantity(row[ranked[0]], unit_of(name, unit), 5), "") for name, row in members.items()}
        return {
            "take": take,
            "generation": snapshot.generation,
            "spent": self._spent_before + snapshot.evaluations,
            "best": _finite(snapshot.cost),
            "median": _finite(snapshot.costs[ranked[len(ranked) // 2]]),
            "members": {name: packed(row[spread], "d") for name, row in members.items()},
            "curves": [packed(row[:_FRAME_VOLTAGES]) for row in currents],
            "partners": [{"curves": [packed(row) for row in rows]} for rows in partners],
            "errors": packed(np.abs(currents[0, _FRAME_VOLTAGES:] - self._curve.current[self._drawn])),
            "table": parameter_table(step.problem.model, best),
        }


def _finite(cost: float) -> float | None:
    return float(cost) if np.isfinite(cost) else None


@np.errstate(all="ignore")
def result_of(fit: Fit, film: Film, joint: Iterable[Fit] | None = None) -> dict[str, Any]:
    curve, partners = fit.curve, [each for each in joint or () if each is not fit]
    outliers = np.array(fit.outliers, dtype=int)[shown(len(fit.outliers), _MOST_POINTS)]
    marked = np.union1d(_drawn(curve), outliers)
    spent, costs = np.array(film.trace(fit), dtype=float).reshape(-1, 2).T
    voltage = curve.voltage[marked]
    elements = zip(
        circuit_of(fit).element_curves(line_voltages(curve)).items(), ELEMENT_COLOURS, strict=False
    )
    return {
        "line": packed(fit.current(line_voltages(curve))),
        "elements": [
            {"label": label, "colour": colour, "x": packed(x), "y": packed(y)}
            for (label, (x, y)), colour in elements
        ],
        "errors": {"x": packed(voltage), "y": packed(np.abs(fit.current(voltage) - curve.current[marked]))},
        "outliers": {"x": packed(curve.voltage[outliers]), "y": packed(curve.current[outliers])},
        "trace": {"x": packed(spent), "y": packed(costs, "d")},
        "parameters": {name: _finite(value) for name, value in fit.parameters.items()},
        "take": film.take_of(fit),
        "partners": [{"line": packed(each.current(line_voltages(each.curve)))} for each in partners],
        "objective": _JOINT if partners else fit.objective,
        "rmse": _finite(fit.convergence[-1][1] if partners else fit.rmse[fit.objective]),
        "evaluations": fit.evaluations,
        "polished": is_polished(fit),
        "stopped": fit.stopped,
    }
