"""What is said of the parameters of a fit, each finding with its cure."""

import math
from collections.abc import Iterator, Mapping

from pvcore.curves import Curve
from pvcore.curves.figures import efficiency_of
from pvcore.diagnostics import Diagnostic, note, warning
from pvcore.diode import DIODE_MODELS, Bounds, ParameterSpec, expand_bounds, spec_of, unit_of
from pvcore.diode.figures import HIGHEST_VOC_OF_ONE_CELL
from pvcore.diode.hull import climb_of
from pvcore.diode.models.diodes import diodes_in
from pvcore.diode.specs import RS, RSH, Domain, Transform, reciprocal
from pvcore.engine.cells import HIGHEST_N_OF_ONE_DEVICE
from pvcore.engine.problem import Problem
from pvcore.engine.settings import Settings
from pvcore.trust.evidence import Evidence
from pvcore.trust.noise import resolution_of
from pvcore.trust.remarks import subject
from pvcore.wording import counted, percent

IMPOSSIBLE_N = 0.6
_USUAL_N = (0.75, 3.0)
_N_OF_A_GUESS = (0.45, 6.0)  # what other cells than silicon's, or another temperature, can explain
_HIGHEST_EFFICIENCY = 0.5
# A value that may be this many times higher is not determined: an i0, and an n.
_WIDE = {Transform.LOG: 1000.0, Transform.RECIPROCAL: 2.0}
# The share of Pmp that a resistance may cost at the far end of its interval, and still be too small to matter.
_HARMLESS_LOSS = {"rsh": 0.02, "rs": 0.05}
_COARSE = 0.01  # a meter's step, as a share of Imp, that hides the slope of the plateau
_RISE = 0.002  # of Isc, along the plateau


def on_given_bounds(problem: Problem, parameters: Mapping[str, float], given: Bounds) -> Iterator[Diagnostic]:
    """The parameters that a bound ``given`` by the user holds back."""
    for name in given:
        if side := _side(problem, parameters, name):
            bound = f"{parameters[name]:g} {unit_of(name, problem.curve.current_unit)}".rstrip()
            message = f"The best {name} lies on its {side} bound of {bound}: widen the bound."
            others = {other: ends for other, ends in given.items() if other != name}
            yield warning("on_bound", message, remedy={"bounds": others}, **{name: parameters[name]})


def pins_ideality(problem: Problem, settings: Settings, parameters: Mapping[str, float]) -> bool:
    """Whether the user's bounds fix an n or hold it back, so that it cannot make up for a wrong thermal voltage."""
    given = expand_bounds(settings.bounds, problem.model)
    names = [spec.name for spec in problem.specs if spec.unit.thermal and spec.name in given]
    return any(given[name][0] == given[name][1] or _side(problem, parameters, name) for name in names)


def _side(problem: Problem, parameters: Mapping[str, float], name: str) -> str | None:
    """The bound that a parameter lies on, unless it is fixed, is an idle diode's n, or has nothing physical beyond."""
    (low, high), value = problem.bounds[name], parameters[name]
    side = "upper" if value >= high * (1 - 1e-6) else "lower" if value <= low * (1 + 1e-6) else None
    if not side or low == high or not 0 < value < math.inf:
        return None
    return None if any(n == name and not parameters[i0] for i0, n in diodes_in(parameters)) else side


def undetermined(
    problem: Problem, parameters: Mapping[str, float], intervals: Bounds, given: Bounds, evidence: Evidence
) -> Iterator[Diagnostic]:
    """The parameters whose interval is open or very wide, or that ran to one of the wide automatic bounds."""
    loose = [
        name
        for spec in problem.kind.specs
        if (ends := intervals.get(name := spec.name))
        and (
            _is_wide(spec, parameters[name], *ends)
            or (name not in given and _side(problem, parameters, name))
        )
    ]
    if not loose:
        return
    if "rsh" in loose and (rise := _rise_of_plateau(evidence, parameters["rsh"])) > _RISE:
        loose.remove("rsh")
        message = (
            f"The best rsh is infinite, on its upper bound, and not determined, since the current rises by "
            f"{percent(rise)} along the plateau: hold the light steady during the sweep."
        )
        yield warning("rising_plateau", message, rise=rise)
    if {"rs", "rsh"}.issuperset(loose) and not any(_side(problem, parameters, name) for name in loose):
        plain = dict(zip(intervals, evidence.plain, strict=True))
        for spec in (spec for spec in (RS, RSH) if spec.name in loose):
            unwidened = spec.interval(parameters[spec.name], plain[spec.name])
            yield _open_resistance(problem, spec, intervals[spec.name], unwidened, evidence)
        return
    diodes, remedy = diodes_in(parameters), None
    if len(diodes) > 1 and any(name in diode for name in loose for diode in diodes):
        idle = [number for number, (i0, _) in enumerate(diodes, 1) if parameters[i0] == 0 and i0 in intervals]
        cure = f"diode {idle[0]} carries no current, so " if idle else ""
        cure += "use fewer diodes" + ", or fix each n (1 and 2 are usual)" * any(
            n in intervals for _, n in diodes
        )
        remedy = None if given else {"model": DIODE_MODELS[len(diodes) - 2]}
    elif evidence.light:
        cure = "measure more points with less noise, from 0 V to beyond Voc, or fix what you know"
    else:
        cure = "measure more points in forward bias, over several decades of current, or fix what you know"
    message = f"{subject(loose)} not determined by the data: {cure}."
    yield warning("undetermined", message, remedy=remedy, **{name: parameters[name] for name in loose})


def _is_wide(spec: ParameterSpec, value: float, low: float, high: float) -> bool:
    if spec.transform is Transform.LINEAR:
        return low <= 0
    if spec.domain is Domain.POSITIVE_OR_INFINITE:
        return math.isinf(high)
    return not high < value * _WIDE[spec.transform]


def _rise_of_plateau(evidence: Evidence, rsh: float) -> float:
    """By how much the points climb above a level fit from 0 V to Vmp, as a share of Isc, if beyond doubt."""
    isc, vmp = evidence.figures["isc"], evidence.figures["vmp"]
    if not (math.isinf(rsh) and isc and vmp) or (flat := evidence.voltage < 0.8 * vmp).sum() < 5:
        return 0.0
    v, current = evidence.voltage[flat], evidence.current[flat]
    excess = current - evidence.fitted[flat]
    v, excess = v - v.mean(), excess - excess.mean()
    if not v @ excess > 0.8 * math.sqrt((v @ v) * (excess @ excess)):
        return 0.0
    # Level points climb above a fit too, if its knee begins too early.
    return float(min(v @ excess / (v @ v) * vmp, climb_of(current).max()) / isc)


def _open_resistance(
    problem: Problem,
    spec: ParameterSpec,
    ends: tuple[float, float],
    unwidened: tuple[float, float],
    evidence: Evidence,
) -> Diagnostic:
    """A resistance with one limit. That is enough if it costs little power, or if only a pattern opened it."""
    name, unit, shunt = spec.name, problem.curve.current_unit, spec is RSH
    limit, plain = (each[0 if shunt else 1] for each in (ends, unwidened))
    finding = f"{name} is not determined by the data"
    if 0 < limit < math.inf:
        finding += (
            f", which only show it to be {'above' if shunt else 'below'} {limit:.3g} {unit_of(name, unit)}"
        )
    if (vmp := evidence.figures["vmp"]) and (imp := evidence.figures["imp"]):
        if shunt and (step := resolution_of(evidence.current).item()) > _COARSE * imp:
            return warning(
                "undetermined",
                f"{finding}: the current is rounded to {step:.2g} {unit}, so use a finer range.",
                **{name: limit},
            )
        harmless = (reciprocal(plain) * vmp / imp if shunt else plain * imp / vmp) < _HARMLESS_LOSS[name]
    else:
        harmless = shunt and plain > 0  # in the dark, a shunt that does not show is a good diode's
    if harmless or (unwidened[1] < math.inf if shunt else unwidened[0] > 0):
        return note("undetermined", f"{finding}.", **{name: limit})
    cure = "more finely near 0 V and in reverse bias" if shunt else "on to higher forward currents"
    return warning("undetermined", f"{finding}: measure {cure}.", **{name: limit})


def unlikely_ideality(
    problem: Problem, parameters: Mapping[str, float], intervals: Bounds, evidence: Evidence
) -> Iterator[Diagnostic]:
    """Judged by the diodes' joint slope where they carry most: a weak second diode may have any n."""
    diodes = [(parameters[i0], parameters[n]) for i0, n in diodes_in(parameters) if parameters[i0]]
    if all(_USUAL_N[0] <= n <= _USUAL_N[1] for _, n in diodes):
        return
    vd = evidence.figures["voc"] or float(evidence.voltage[-1] + evidence.current[-1] * parameters["rs"])
    ends = intervals.get("n1") if len(diodes_in(parameters)) == 1 else None
    if not vd > 0 or (ends and _is_wide(spec_of("n1"), parameters["n1"], *ends)):
        return
    logs = [math.log(i0) + vd / (n * problem.vt) for i0, n in diodes]
    shares = [math.exp(log - max(logs)) for log in logs]
    n = sum(shares) / sum(share / n for share, (_, n) in zip(shares, diodes, strict=True))
    one_device = problem.cells == 1 and (vd < HIGHEST_VOC_OF_ONE_CELL or not evidence.light)
    if (sharpest := min(each for _, each in diodes)) < min(IMPOSSIBLE_N, 0.8 * n):
        yield warning(
            "sharp_diode",
            f"One diode has an n of {sharpest:.2g}, which no junction has, and only bends the end of the "
            "curve: use fewer diodes, or bound n, such as from 1 to 2.",
            n=sharpest,
        )
        return
    if _USUAL_N[0] <= n <= (HIGHEST_N_OF_ONE_DEVICE if one_device else _USUAL_N[1]):
        return
    cells = counted(problem.cells, "cell")
    low, high = (max(1, round(problem.cells * n / usual)) for usual in (2, 1))
    hint = f"{low} to {high} cells" if low < high else "1 cell"
    cure = f"{hint} would give the usual 1 to 2" if (low, high) != (problem.cells,) * 2 else "1 to 2 is usual"
    # Our own guess at the count is no fault of the curve, and n is marked as resting on it.
    explained = problem.curve.cells is None and _N_OF_A_GUESS[0] <= n <= _N_OF_A_GUESS[1]
    yield (note if explained else warning)(
        "unusual_ideality",
        f"An ideality factor n of {n:.3g} is unusual for {cells} at {problem.temperature:g} C ({cure}): "
        "check the cell count and the temperature, which scale n and change nothing else.",
        n=n,
    )


def unlikely_efficiency(curve: Curve, pmp: float | None) -> Iterator[Diagnostic]:
    efficiency = efficiency_of(curve, pmp)
    if efficiency and efficiency > _HIGHEST_EFFICIENCY:
        yield warning(
            "impossible_efficiency",
            f"An efficiency of {percent(efficiency)} is beyond any solar cell: check the unit of the current, "
            "the irradiance and the area, which is that of the whole device.",
            efficiency=efficiency,
        )
