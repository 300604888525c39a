"""``check`` and its result."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any, Literal, cast, overload

from pvcore.curves import Curve
from pvcore.diagnostics import Diagnosed, Diagnostic, note, warning
from pvcore.diode import DIODE_MODELS, Bounds
from pvcore.engine.problem import Problem, pose
from pvcore.engine.settings import Settings
from pvcore.errors import InputError, check_name
from pvcore.fitting.literature import recognise
from pvcore.proof.bound import OBJECTIVES, LowerBound, printed_floor, prove
from pvcore.studies.check.claims import IDEALITIES, RMSE, Claim, claim_of, read_claims
from pvcore.studies.check.evaluation import (
    Reading,
    best_within,
    likeliest_reading,
    rmse_of,
    rmse_range,
)
from pvcore.studies.printed import cuts_to, rounds_to
from pvcore.wording import listed

Outcome = Literal["confirmed", "mismatch", "impossible", "possible", "evaluated"]

_ROUNDING = 1e-13  # of the largest current: what two programs' RMSEs of the same circuit may differ by
_ASSUMED = {
    "temperature": "The curve states no temperature, so {:g} C is assumed. n depends on it: give the paper's.",
    "cells": "The curve states no cell count, so {} is estimated. n depends on it: give the paper's.",
}
_CUT = note("digits_cut", "The figures agree only if their last digits were cut off, not rounded.")


@dataclass(frozen=True)
class Check(Diagnosed):
    """What a published claim comes to. Every RMSE is in the curve's unit of current.

    Attributes
    ----------
    outcome : str
        ``"confirmed"`` if the parameters give the claimed RMSE, within the printed digits of both; ``"impossible"``
        if the claim is below the proven bounds of both objectives; otherwise ``"mismatch"``. An RMSE alone that is
        not impossible is ``"possible"``, and parameters alone are ``"evaluated"``.
    objective : str or None
        ``"residual"`` or ``"current"``: the one in which the claim is confirmed, or the only one in which it is
        possible.
    verdict : str
        The outcome and its reasons, in sentences.
    name, model : str
        The claim's row in its table, and the model that it was checked for.
    claimed : float or None
        The published RMSE.
    parameters : dict
        The published parameters as `fit` gives them: in amperes and ohms at the terminals, with n per cell.
    rmse, rmse_range : dict
        By objective: the RMSE of the parameters as printed, and the lowest and highest that their digits allow.
    lower_bounds : dict
        By objective: the proven bound, where the outcome needed one.
    diagnostics : list of Diagnostic
        How the figures were read, and a likely misprint.
    """

    outcome: Outcome
    objective: str | None
    verdict: str
    name: str
    model: str
    claimed: float | None
    parameters: dict[str, float] = field(default_factory=dict)
    rmse: dict[str, float] = field(default_factory=dict)
    rmse_range: Bounds = field(default_factory=dict, repr=False)
    lower_bounds: dict[str, LowerBound] = field(default_factory=dict, repr=False)
    diagnostics: list[Diagnostic] = field(default_factory=list, repr=False)


class Checker:
    """Checks claims on one curve, and proves each bound only once. ``model`` is for an RMSE without parameters."""

    def __init__(
        self, curve: Curve, bounds: Mapping[str, Any] | None = None, model: str | None = None
    ) -> None:
        if model is not None:
            check_name("model for a claim", model, DIODE_MODELS)
        self._model = model
        self._problem = cache(partial(_posed, _in_known_conditions(curve), bounds or {}))
        self._bound = cache(lambda model, objective: prove(self._problem(model, objective)))

    def check(self, claim: Claim) -> Check:
        found = self.evaluate(claim)
        if found.outcome in ("confirmed", "evaluated"):
            return found
        bounds = {objective: self._bound(found.model, objective) for objective in OBJECTIVES}
        highest = rounds_to(claim.rmse)[1]
        allowed = [objective for objective, bound in bounds.items() if highest >= bound]
        found = replace(found, lower_bounds=bounds)
        floors = (
            f"a {name} RMSE below {printed_floor(bound)}"
            for name, bound in bounds.items()
            if name not in allowed
        )
        proof = f"no {bounds['residual'].scope} has {' or '.join(floors)}"
        if not allowed:
            return replace(
                found, outcome="impossible", verdict=f"An RMSE of {claim.shown} cannot be reached: {proof}."
            )
        if claim.parameters:
            return found
        verdict = f"An RMSE of {claim.shown} is not ruled out in either objective."
        if len(allowed) == 1:
            verdict = f"An RMSE of {claim.shown} can hold only in the {allowed[0]} objective: {proof}."
        if highest < (best := min(bounds[objective].best for objective in allowed)):
            verdict += (
                f" The claim is below the best RMSE found, {best:.6e}, in the gap that the proof leaves open."
            )
        return replace(found, objective=allowed[0] if len(allowed) == 1 else None, verdict=verdict)

    def evaluate(self, claim: Claim, reading: Reading | None = None) -> Check:
        """The check as far as it goes without a proof, so nothing is ``impossible``.

        The ``reading`` of the parameters is recognised unless it is given.
        """
        model = claim.model or self._model or "single"
        problems = {objective: self._problem(model, objective) for objective in OBJECTIVES}
        posed = problems["current"]
        assumed = [
            note(f"assumed_{name}", _ASSUMED[name].format(getattr(posed, name)))
            for name in _ASSUMED
            if getattr(posed.curve, name) is None
        ]
        claimed = float(claim.rmse) if claim.rmse else None
        found = Check("possible", None, "", claim.name, model, claimed, diagnostics=assumed)
        if not claim.parameters:
            return found

        reading = reading or likeliest_reading(posed, claim)
        values = reading.values(claim.parameters)
        parameters = {name: values[name] for name in posed.bounds}
        rmse = {objective: rmse_of(problem, parameters) for objective, problem in problems.items()}
        found = replace(found, parameters=parameters, rmse=rmse, diagnostics=[*reading.notes, *assumed])
        return _held_against(claim, found, problems, reading)


def _held_against(claim: Claim, found: Check, problems: Mapping[str, Problem], reading: Reading) -> Check:
    """Whether the parameters that were ``found`` in a ``claim`` give its RMSE, as rounded or else as cut off."""
    gives = (
        f"a residual RMSE of {found.rmse['residual']:.4e} and a current RMSE of {found.rmse['current']:.4e}"
    )
    slack = _ROUNDING * float(problems["current"].objective.scale)
    for digits, remarks in ((rounds_to, []), (cuts_to, [_CUT])):
        box = reading.box(claim.parameters, digits)
        ranges = {objective: rmse_range(problem, box) for objective, problem in problems.items()}
        found = replace(found, rmse_range=found.rmse_range or ranges)
        if not claim.rmse:
            return replace(found, outcome="evaluated", verdict=f"The parameters give {gives}.")
        low, high = digits(claim.rmse)
        if within := [
            name for name, ends in ranges.items() if ends[0] - slack <= high and low <= ends[1] + slack
        ]:
            lowest, highest = ranges[within[0]]
            verdict = (
                f"The parameters give the claimed {claim.shown} in the {within[0]} objective, "
                f"where their digits allow {lowest:.4e} to {highest:.4e}."
            )
            verdict += " They allow it in the current objective too." * (len(within) > 1)
            verdict += " With so few digits, that shows little." * (highest > 2 * high > 1e3 * slack)
            found = replace(found, rmse_range=ranges, diagnostics=found.diagnostics + remarks)
            return replace(found, outcome="confirmed", objective=within[0], verdict=verdict)

    misprint = _misprint(problems, claim, reading, found.rmse_range)
    fault = f"The parameters do not give the claimed {claim.shown} in either objective: they give {gives}."
    verdict = " ".join([fault, *(each.message for each in misprint)])
    return replace(found, outcome="mismatch", verdict=verdict, diagnostics=misprint + found.diagnostics)


def _in_known_conditions(curve: Curve) -> Curve:
    """A curve of the literature has the conditions of its case, unless it states its own."""
    if not isinstance(curve, Curve):
        raise InputError(
            "A check needs a Curve: use pvcore.read_curve(file) or pvcore.Curve(voltage, current)."
        )
    if not (case := recognise(curve)):
        return curve
    temperature = case.temperature if curve.temperature is None else curve.temperature
    return replace(curve, temperature=temperature, cells=curve.cells or case.cells)


def _posed(curve: Curve, bounds: Mapping[str, Any], model: str, objective: str) -> Problem:
    return pose(curve, Settings(model, objective=objective, bounds=bounds), model)


def _misprint(
    problems: Mapping[str, Problem], claim: Claim, reading: Reading, ranges: Bounds
) -> list[Diagnostic]:
    """The one parameter, if there is one, with another value of which the others give the claimed RMSE."""
    box, highest = reading.box(claim.parameters, rounds_to), rounds_to(claim.rmse)[1]
    for objective, problem in problems.items():
        if ranges[objective][1] < highest:
            break  # they fit better than is claimed, which no slip of the pen brings about
        freed = {
            name: best_within(problem, {k: ends for k, ends in box.items() if k != name}) for name in box
        }
        culprits = [name for name, (rmse, _) in freed.items() if rmse <= highest]
        if len(culprits) > 1:
            return [
                warning(
                    "misprint",
                    f"One of {listed(culprits)} may be a misprint: another value of it reaches that RMSE.",
                )
            ]
        for name in culprits:
            value = freed[name][1][name] / reading.factors.get(name, 1)
            slip = f"The {name} of {claim.parameters[name]} looks like a misprint"
            message = f"{slip}: with {value:.5g}, the others reach that RMSE."
            if name in IDEALITIES and math.isclose(value, float(claim.parameters[name]), rel_tol=0.05):
                message += " Another temperature, or rounded physical constants, would explain it too."
            return [Diagnostic("misprint", "warning", message, {name: value})]
    return []


@overload
def check(
    curve: Curve,
    parameters: Mapping[str, Any] | None = ...,
    rmse: float | str | None = ...,
    *,
    model: str | None = ...,
    bounds: Mapping[str, Any] | None = ...,
) -> Check: ...
@overload
def check(
    curve: Curve,
    parameters: str,
    rmse: None = ...,
    *,
    model: str | None = ...,
    bounds: Mapping[str, Any] | None = ...,
) -> list[Check]: ...
def check(
    curve: Curve,
    parameters: Mapping[str, Any] | str | None = None,
    rmse: float | str | None = None,
    *,
    model: str | None = None,
    bounds: Mapping[str, Any] | None = None,
) -> Check | list[Check]:
    """Check published parameters, a published RMSE, or both, against the curve that they were fitted to.

    A number counts with the digits that it has, so give text such as ``"0.3230"`` to keep a last zero.

    Parameters
    ----------
    curve : Curve
        The measured points, with the temperature and the cell count that the paper used.
    parameters : dict, Series, DataFrame or str, optional
        Those of one to three diodes, by pvcore's names or the papers' (``Isd``, ``a``, ``Rp``). I0 in µA, n times
        the cell count, and resistances per cell are recognised. Or a table, or its text, with a claim in each row.
    rmse : float or str, optional
        The published RMSE, in amperes.
    model : str, optional
        ``"single"``, ``"double"`` or ``"triple"``, for an RMSE alone; one diode by default. Parameters tell their own.
    bounds : dict, optional
        As for `fit`. An ``impossible`` claim is proven so within those on rs and n, which are wide by default.

    Returns
    -------
    Check or list of Check
        With ``outcome``, ``objective``, ``rmse`` and ``verdict``. A table gives a list.

    Raises
    ------
    InputError
        If there is nothing to check, a parameter is missing, or a figure is not a number.

    Examples
    --------
    >>> import pvcore
    >>> curve = pvcore.read_curve(pvcore.sample_path("rtc_france"))
    >>> published = {"iph": 0.7608, "i0": "0.3230", "n": 1.4812, "rs": 0.0364, "rsh": 53.7185}
    >>> found = pvcore.check(curve, published, rmse=9.8602e-4)
    >>> found.outcome, found.objective
    ('confirmed', 'residual')
    >>> pvcore.check(curve, rmse=7.0e-4).outcome
    'impossible'
    """
    checker = Checker(curve, bounds, model)
    if hasattr(parameters, "columns"):  # a DataFrame
        parameters = cast(Any, parameters).to_csv(sep="\t")
    if isinstance(parameters, str) and rmse is None:
        return [checker.check(claim) for claim in read_claims(parameters)]
    if isinstance(parameters, str) or not (parameters is None or hasattr(parameters, "items")):
        raise InputError("Give the parameters by name, or else a table that has the RMSE as a column.")
    return checker.check(claim_of([*(() if parameters is None else parameters.items()), (RMSE, rmse)]))
