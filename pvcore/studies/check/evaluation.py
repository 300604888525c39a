"""What printed parameters give on a curve: read by the papers' habits, and within their last digits."""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from pvcore.diagnostics import Diagnostic, note
from pvcore.diode import Bounds, spec_of, to_circuit
from pvcore.engine.diode_polish import polish_one
from pvcore.engine.problem import Problem
from pvcore.engine.run import Run
from pvcore.engine.settings import Settings
from pvcore.errors import InputError
from pvcore.studies.check.claims import I0S, IDEALITIES, Claim

Digits: TypeAlias = Callable[[str], tuple[float, float]]

_CONSTANTS = 2e-6  # how far k / q has moved since 1998, whose values most papers use
_POLISH_BUDGET = 400
_WIDE = 2
_FITS = 0.2  # of the largest current: an RMSE that parameters in the wrong units do not reach


class Reading(NamedTuple):
    """The ``factors`` that turn printed parameters into pvcore's, by name, and a note on each habit behind them."""

    factors: Mapping[str, float]
    notes: tuple[Diagnostic, ...] = ()

    def values(self, printed: Mapping[str, str]) -> dict[str, float]:
        return {name: float(text) * self.factors.get(name, 1) for name, text in printed.items()}

    def box(self, printed: Mapping[str, str], digits: Digits) -> Bounds:
        """All the values that would be printed so."""
        box = {}
        for name, text in printed.items():
            low, high = digits(text)
            if name in IDEALITIES:
                # A bare 1 or 2 is a value that was fixed or lies on its bound.
                low, high = (float(text),) * 2 if text in ("1", "2") else (low, high)
                low, high = low * (1 - _CONSTANTS), high * (1 + _CONSTANTS)
            box[name] = (low * self.factors.get(name, 1), high * self.factors.get(name, 1))
        return box


def likeliest_reading(problem: Problem, claim: Claim) -> Reading:
    """The one that fits best, of those that the figures' sizes allow: a misprint must not choose the units."""
    printed, cells, strings = claim.parameters, problem.cells, problem.curve.strings or 1
    i0 = max(float(printed.get(name, 0)) for name in I0S) / float(problem.objective.scale)
    n = max(float(printed.get(name, 0)) for name in IDEALITIES)

    def habit(code: str, words: str, factors: Mapping[str, float]) -> Reading:
        return Reading(factors, (note(code, f"{words}."),))

    plain = Reading({})
    micro = habit("microamperes", "I0 is read in µA", dict.fromkeys(I0S, 1e-6))
    whole = habit(
        "n_of_module", f"n is read as that of all {cells} cells", dict.fromkeys(IDEALITIES, 1 / cells)
    )
    per_cell = habit(
        "per_cell",
        f"The resistances{' and currents' * (strings > 1)} are read as those of one cell",
        {name: 1 / spec_of(name).per_cell(1, cells, strings) for name in printed},
    )
    units = [plain] * (i0 < 0.01) + [micro] * (i0 > 1e-5)
    if labelled := {name: 1 / factor for name, factor in claim.units.items() if name in I0S}:
        units = [plain] + [habit("amperes", "I0 is read in A, against its heading", labelled)] * (i0 < 0.01)
    choices = (
        [Reading(claim.units)],
        units,
        [plain] + [whole] * (cells > 1 and n > 0.4 * cells),
        [plain] + [per_cell] * (cells * strings > 1),
    )
    readings = [
        Reading(
            {name: math.prod(each.factors.get(name, 1) for each in habits) for name in printed},
            sum((each.notes for each in habits), ()),
        )
        for habits in itertools.product(*choices)
    ]
    as_printed = Reading(claim.units)
    if rmse_of(problem, as_printed.values(printed)) < _FITS * problem.objective.scale:
        readings.insert(0, as_printed)  # a poor fit, as of a shaded module, can have an I0 that large
    return min(readings, key=lambda reading: rmse_of(problem, reading.values(printed)))


@np.errstate(all="ignore")
def rmse_of(problem: Problem, parameters: Mapping[str, float]) -> float:
    """The RMSE [A] in the problem's objective; infinite where it overflows."""
    return float(np.fmin(problem.objective.rmse(to_circuit(parameters, problem.vt)), np.inf))


@np.errstate(all="ignore")
def rmse_range(problem: Problem, box: Bounds) -> tuple[float, float]:
    """The lowest RMSE [A] in a small ``box``, by least squares, and the highest of those at its corners."""
    box = {name: box[name] for name in problem.bounds}
    middle = {name: (low + high) / 2 for name, (low, high) in box.items()}
    corners = (dict(zip(box, corner, strict=True)) for corner in itertools.product(*box.values()))
    rmses = [rmse_of(problem, values) for values in (middle, *corners)]
    limits = replace(problem, bounds=box).coordinate_limits
    polished = polish_one(problem.objective, to_circuit(middle, problem.vt), limits, _POLISH_BUDGET).rmse
    lowest, highest = float(np.fmin(polished, min(rmses))), max(rmses)
    if highest > _WIDE * lowest > 0:  # few digits leave room for several local minima
        lowest = min(lowest, best_within(problem, box)[0])
    return lowest, highest


def best_within(problem: Problem, box: Bounds) -> tuple[float, dict[str, float]]:
    """The RMSE [A] and the parameters of a fit within ``box``, where those that it leaves out are free."""
    settings = Settings(problem.model, objective=problem.objective.name, bounds=box)
    try:
        (found,) = Run(problem.curve, settings).complete()
    except InputError:  # every circuit there overflows
        return math.inf, {}
    return rmse_of(problem, found.parameters), found.parameters
