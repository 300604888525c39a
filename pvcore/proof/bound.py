"""The lower bound of a fit's problem, with the words for what it proves."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any, Literal, Self

import numpy as np

from pvcore.diode import DIODE_MODELS, to_circuit, unit_of
from pvcore.diode.models.diodes import diodes_in
from pvcore.diode.specs import IPH, RS
from pvcore.engine.problem import Problem
from pvcore.engine.run import Run
from pvcore.engine.settings import Settings
from pvcore.errors import InputError, whole_number
from pvcore.proof.branching import Proof
from pvcore.proof.certificate import Box
from pvcore.wording import listed

OBJECTIVES = ("residual", "current")
BOXES = 6000  # the default budget on a short curve
_WORK = 2_000_000  # boxes times points, which sets the default budget on a long one
_CLOSED = 1e-4  # a relative gap that counts as none
_ROUNDING = 1e-9  # of the largest current: an RMSE below this is no longer the model's error

Ending = Literal["optimum", "budget", "bounds", "method"]


@dataclass(frozen=True, eq=False, repr=False)
class LowerBound(float):
    """An RMSE [A] that no circuit of a model goes below. It is a float, with these attributes.

    Attributes
    ----------
    value : float
        The bound as a plain float.
    best : float
        The RMSE [A] of the best circuit that a fresh fit found. The true optimum lies between the two.
    ending : str
        What is left of the gap to ``best``, and why: ``"optimum"`` if it is below 0.01 %; ``"budget"`` if the
        budget ran out; ``"bounds"`` if the best circuit lies on a bound of iph, i0 or rsh, which the proof leaves
        out; or ``"method"`` if the proof can get no closer.
    boxes : int
        How many ranges of rs and n were given a certificate.
    scope : str
        The circuits that the bound holds for, with their ranges of rs and n.
    statement : str
        Whole sentences that say what is proven, within which bounds, and why any gap is left.
    """

    value: float
    best: float
    ending: Ending
    boxes: int
    scope: str
    statement: str

    def __new__(cls, value: float, *_: Any, **__: Any) -> Self:
        return super().__new__(cls, value)

    def closeness(self, rmse: float) -> str:
        """A sentence on how close a fit with this ``rmse`` [A] is to the best possible.

        Examples
        --------
        >>> LowerBound(1e-3, 1.004e-3, "method", 100, "", "").closeness(1.004e-3)
        'The RMSE is at most 0.4 % above the lowest possible.'
        """
        if not self:
            return "No floor above 0 was proven for the RMSE."
        if rmse >= 2 * self:
            return f"The RMSE is at most {_rounded(rmse / self, 2, up=True):g} times the lowest possible."
        excess = _rounded(max(100 * (rmse / self - 1), 1e-4), 2, up=True)
        return (
            f"The RMSE is at most {np.format_float_positional(excess, trim='-')} % above the lowest possible."
        )


def provable(model: str, objective: str) -> bool:
    """Whether `prove` has a bound for this model in this objective."""
    return model in DIODE_MODELS and objective in OBJECTIVES


def check_provable(model: str, objective: str) -> None:
    """Refuse, by name, a model or an objective that has no bound."""
    if model not in DIODE_MODELS:
        raise InputError(
            f"No lower bound is known for the {model} model: choose from {', '.join(DIODE_MODELS)}."
        )
    if objective not in OBJECTIVES:
        raise InputError(
            f"No lower bound is known for the {objective} objective: fit with {' or '.join(OBJECTIVES)}."
        )


def prove(problem: Problem, budget: int | None = None) -> LowerBound:
    """The bound on the RMSE of every circuit within the ``problem``'s bounds on rs and n.

    ``budget`` is the most boxes to certify. It is no time, so the same problem always gives the same bound.
    """
    points = problem.objective
    check_provable(problem.model, points.name)
    usual = min(BOXES, max(_WORK // len(points.current), 300))
    budget = usual if budget is None else whole_number("budget", budget)

    # The fit in hand may be poor, and the search needs a near goal to know where to stop.
    settings = Settings(problem.model, objective=points.name, bounds=problem.bounds)
    (optimum,) = Run(problem.curve, settings).complete()
    best = float(points.rmse(to_circuit(optimum.parameters, problem.vt)))
    low, high = problem.limits
    box = Box(np.array([low.rs, high.rs], float), 1 / np.array([high.a, low.a], float).T)
    exact = points.name == "current"
    # In the exact current the gap does not close, so its last digits are not worth their boxes.
    tolerance = 1e-3 if exact else 1e-6 if len(box.t) == 1 else 1e-5
    bound, boxes, exhausted = 0.0, 0, False
    if _ROUNDING * points.scale < best < np.inf:
        bound, boxes, exhausted = Proof(points.voltage, points.current, exact, best, tolerance).bound(
            box, budget
        )

    held = _held_by_bounds(problem, optimum.parameters)
    closed = bound >= best * (1 - _CLOSED)
    ending: Ending = "optimum" if closed else "budget" if exhausted else "bounds" if held else "method"
    scope, unit = _scope(problem), problem.curve.current_unit
    proven = f"No {scope} has a {points.name} RMSE below {printed_floor(bound)} {unit}."
    statement = proven if bound else "No bound above 0 was proven."
    statement += f" The best circuit found has an RMSE of {best:.6e} {unit}."
    if held and not closed:
        statement += (
            f" It lies on a bound of {listed(held)}, which the proof leaves out, so the proof may be loose."
        )
    if ending == "budget":
        statement += (
            f" The budget of {budget:,} boxes ran out: the bound holds, and a larger budget may raise it."
        )
    if ending == "method":
        statement += " The proof leaves the gap between them open."
    return LowerBound(bound, best, ending, boxes, scope, statement)


def printed_floor(bound: float) -> str:
    """A ``bound`` in seven digits, rounded down."""
    return f"{_rounded(bound, 7, up=False):.6e}"


def _branched(problem: Problem) -> list[str]:
    return [*(n for _, n in diodes_in(problem.bounds)), RS.name]


def _held_by_bounds(problem: Problem, parameters: dict[str, float]) -> list[str]:
    """The parameters on a bound that the proof drops. It keeps i0 >= 0 and 1 / rsh >= 0."""
    return [
        name
        for name, value in parameters.items()
        if name not in _branched(problem)
        and value in problem.bounds[name]
        and (0 < value < np.inf or name == IPH.name)
    ]


def _scope(problem: Problem) -> str:
    ranges: dict[tuple[float, float], list[str]] = {}
    *idealities, rs = _branched(problem)
    for name in idealities:
        ranges.setdefault(problem.bounds[name], []).append(name)
    within = [f"{rs} {_range(*problem.bounds[rs])} {unit_of(rs, problem.curve.current_unit)}"]
    within += [f"{', '.join(names)} {_range(*ends)}" for ends, names in ranges.items()]
    return f"{problem.model}-diode circuit with {listed(within)}"


def _range(low: float, high: float) -> str:
    return f"from {low:g} to {high:g}" if low < high else f"of {low:g}"


def _rounded(value: float, digits: int, up: bool) -> float:
    """To the safe side, so that a printed claim is still proven."""
    return float(Context(digits, ROUND_CEILING if up else ROUND_FLOOR).create_decimal(f"{value:.13g}"))
