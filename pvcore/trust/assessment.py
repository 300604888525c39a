"""From the evidence on a fit of any model to its diagnostics and its verdict."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from pvcore.diagnostics import Diagnostic, doubts, verdict
from pvcore.diode import Bounds, Diodes, expand_bounds
from pvcore.diode.catalogue import MODELS, model_for
from pvcore.diode.hull import LEAST_DENT
from pvcore.diode.model import Observed
from pvcore.engine.problem import Problem
from pvcore.engine.settings import Settings
from pvcore.trust import advice, remarks, shapes
from pvcore.trust.evidence import Evidence
from pvcore.trust.remarks import Cure
from pvcore.wording import percent

_LINE_FILL_FACTOR = 0.4  # above this, a curve is no straight line
# Patterns in a dark curve's errors below which its shape, and the instrument, do no harm.
_DARK_MISFIT, _DARK_TRACE = 0.15, 0.005
_CELLS_OF_A_MODULE = 10
_NEAR_PEAK = 0.95  # of the highest power
_ROUGH = 0.05


class Assessment(NamedTuple):
    """``shape`` is the code of a fault in the curve's shape. A ``finding`` is a clause on the device."""

    diagnostics: list[Diagnostic]
    shape: str | None = None
    finding: str = ""


def assess(
    problem: Problem,
    settings: Settings,
    parameters: Mapping[str, float],
    intervals: Bounds,
    evidence: Evidence,
) -> Assessment:
    """The diagnostics of a fit. One cause gets one warning: beside a wrong shape, the rest would only distract."""
    kind, other = problem.kind, None
    if kind.explains:
        seen = shapes.dent(evidence.voltage, evidence.current, evidence.light, evidence.outlier_voltages)
        other = seen.code if seen and model_for(seen.code) not in (None, kind.name) else None
        evidence = _with_power_at_the_points(evidence)
    elif found := _shapes(evidence, settings.model):
        return Assessment(found, found[0].code)
    given = expand_bounds(settings.bounds, problem.model) if settings.bounds else {}
    given = {name: ends for name, ends in given.items() if name in parameters}
    said = list(advice.on_given_bounds(problem, parameters, given))
    held_back = bool(said) or any(low == high for low, high in given.values())
    cure = partial(_cure, problem, settings, held_back, other)  # few fits need it
    if far_off := remarks.far_off(evidence, cure, settings):
        return Assessment([far_off, *said], other)

    said += remarks.on_points(evidence, cure, settings)
    if not kind.explains:  # such a model claims only its finding, and not its parameters
        said += advice.undetermined(problem, parameters, intervals, given, evidence)
        said += advice.unlikely_ideality(problem, parameters, intervals, evidence)
    said += advice.unlikely_efficiency(problem.curve, evidence.figures["pmp"])
    if issubclass(kind, Diodes):  # which may have been chosen in place of the model that was asked for
        asked = MODELS.get(settings.model, kind)
        return Assessment(said, None, asked.absent if settings.levels != 1 else "")
    observed = Observed(evidence.voltage, evidence.figures, intervals, bool(settings.levels))
    finding, own, shape = problem.circuit(parameters).interpret(observed)
    said = [*doubts(own), *said, *(each for each in own if each.severity == "note")]
    remedies = (each.remedy for each in doubts(said) if each.remedy)
    advised = (MODELS[remedy["model"]].explains for remedy in remedies if "model" in remedy)
    return Assessment(said, next(filter(None, advised), shape or other) if kind.explains else None, finding)


def verdict_of(diagnostics: Sequence[Diagnostic], miss: float, of: str, finding: str = "") -> str:
    """One sentence on a fit whose RMS error is the share ``miss`` ``of`` something."""
    size = f"{percent(miss)} of {of} (RMS)" if miss >= 1e-6 else "next to nothing"
    found = doubts(diagnostics)
    code = found[0].code if found else None
    if code == "stopped":
        doubtful = "Unfinished fit, since"
    elif any(each.severity == "suspect" for each in found):
        doubtful = "Suspect fit, since"
    elif finding:
        doubtful = f"Fair fit{f', off by {size}' * (code != 'misfit')}: {finding}; but"
    elif code == "misfit":  # whose message gives the size
        doubtful = "Rough fit, since"
    else:
        doubtful = f"Rough fit, off by {size}, and" if miss > _ROUGH else f"Fair fit, off by {size}, but"
    good = f"Good fit: the model misses the points by {size}; that judges the fit, and not the device"
    return verdict(found, f"Good fit, off by {size}: {finding}" if finding else good, doubtful)


def _cure(problem: Problem, settings: Settings, held_back: bool, other_shape: str | None) -> Cure:
    """What may cure a misfit: looser bounds, more effort, or the models that may fit better and have not been tried."""
    kind = problem.kind
    if held_back:
        return Cure("loosen your bounds", {"bounds": {}})
    if kind.explains and (settings.mode == "published" or settings.evaluations):
        return remarks.QUICK_MODE
    models = [model_for(other_shape), None if settings.model == "auto" else kind.larger]
    if problem.curve.light and problem.cells >= _CELLS_OF_A_MODULE and not kind.explains:
        models.append(model_for("step"))
    if untried := [name for name in models if name and name != settings.model]:
        text = " or ".join(f"the {MODELS[name].title} model" for name in untried)
        return Cure(f"try {text}", {"model": untried[0]})
    if settings.levels and settings.levels < kind.most_levels:
        return Cure("allow more levels", {"levels": None})
    return Cure(kind.misfit_cure)


def _with_power_at_the_points(evidence: Evidence) -> Evidence:
    """A step's sharp peak can lie between two points, so the fit's Pmp is judged by the points near it."""
    pmp, power = evidence.figures["pmp"], evidence.voltage * evidence.fitted
    if not pmp or not power.max() > 0:
        return evidence
    near = power >= _NEAR_PEAK * power.max()
    ratio = float(evidence.current[near].sum() / evidence.fitted[near].sum())
    return evidence._replace(measured=evidence.measured | {"pmp": pmp * ratio})


def _shapes(evidence: Evidence, tried: str) -> list[Diagnostic]:
    """Looking at a shape is slow, and a close fit has already shown most curves to have a diode's."""
    light, points = evidence.light, (evidence.voltage, evidence.current)
    ff = evidence.measured["ff"] or evidence.figures["ff"]
    found = None
    if light and evidence.misfit.span > LEAST_DENT:
        found = shapes.instrument(*points, light) or shapes.dent(
            *points, light, evidence.outlier_voltages, tried
        )
    elif not light and evidence.misfit.pattern > _DARK_TRACE:
        found = shapes.instrument(*points, light)
        if not found and evidence.misfit.pattern > _DARK_MISFIT:
            found = shapes.dent(*points, light, evidence.outlier_voltages, tried) or shapes.non_ohmic_contact(
                *points
            )
    if not found and (ff or 0) < _LINE_FILL_FACTOR:
        found = shapes.straight_line(*points, evidence.fitted, light)
    return [shape for shape in (found, shapes.low_fill_factor(ff)) if shape]
