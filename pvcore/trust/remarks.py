"""What is said of a fit from its points alone, whatever the model: misfit, missing parts and outliers.

Each is judged by its size. What would change a decision is a warning, and the rest a note.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pvcore.diagnostics import Diagnostic, Severity, note, warning
from pvcore.diode.hull import climb_of
from pvcore.engine.settings import Settings
from pvcore.trust.evidence import Evidence, Misfit
from pvcore.trust.shapes import NO_MEANING
from pvcore.wording import listed, percent

_PMP_MISS, _PMP_FAR_OFF = 0.015, 0.05
_VISIBLE, _ALIKE = 1e-4, 0.4  # a pattern's least size, and least correlation of neighbours, for a note
# Between the points and an axis, as shares of Voc or Isc: what is named, and what is warned of.
_NAMED_GAP, _ISC_GAP, _VOC_GAP = 0.05, 0.15, 0.1
_NEAR_VOC = 0.98  # on a steep curve, a point this close fixes Voc whatever its current
_PLATEAU_GAP, _KNEE_GAP = 0.6, 0.3  # of Voc
_LISTED_OUTLIERS = 5
_PAST_VOC = 2  # the points that a shortened sweep keeps there


class _Limits(NamedTuple):
    """The sizes of a ``Misfit`` that matter, and the scatter that makes a fit suspect."""

    pattern: float
    scatter: float
    outliers: float
    far_off: float


def _limits(misfit: Misfit) -> _Limits:
    # Errors that are shares of each current span decades, and so may be larger.
    return _Limits(0.05, 0.1, 0.02, 0.5) if misfit.of == "the current" else _Limits(0.01, 0.02, 0.002, 0.05)


class Cure(NamedTuple):
    """Advice as a clause, and the ``remedy`` that follows it, if a fit's keywords can."""

    text: str
    remedy: Mapping[str, Any] | None = None


QUICK_MODE = Cure("use quick mode with its own budget", {"mode": "quick", "evaluations": None})


def subject(names: list[str]) -> str:
    return f"{listed(names)} {'is' if len(names) == 1 else 'are'}"


def far_off(evidence: Evidence, cure: Callable[[], Cure], settings: Settings) -> Diagnostic | None:
    """The misfit, if it is so large that the fit is suspect. ``cure`` may name another model."""
    misfit = evidence.misfit
    if max(misfit.scatter, misfit.pattern) <= _limits(misfit).far_off and _pmp_miss(evidence) <= _PMP_FAR_OFF:
        return None
    if evidence.outliers and (outliers := _outliers(evidence, settings)).severity == "warning":
        return replace(outliers, severity="suspect")  # they have pulled the fit off the other points
    return _misfit(evidence, cure(), "suspect")


def on_points(evidence: Evidence, cure: Callable[[], Cure], settings: Settings) -> Iterator[Diagnostic]:
    """The diagnostics of a fit that is not suspect, the weightiest first."""
    misfit, limits = evidence.misfit, _limits(evidence.misfit)
    if evidence.outliers:
        yield _outliers(evidence, settings)
    if misfit.pattern > limits.pattern or misfit.scatter > limits.scatter or _pmp_miss(evidence) > _PMP_MISS:
        yield _misfit(evidence, cure(), "warning")
    elif misfit.pattern > _VISIBLE and evidence.neighbours > _ALIKE:
        size = f"{percent(misfit.pattern)} of {misfit.of}"
        message = f"The errors follow a small pattern of {size}, and the intervals are widened for it."
        yield note("pattern", message, size=misfit.pattern)
    yield from _missing_parts(evidence)


def _pmp_miss(evidence: Evidence) -> float:
    """The share by which the model misses the measured Pmp, if its errors at the points can account for that."""
    apart = _pmp_apart(evidence)
    return apart if apart < 2 * evidence.misfit.span else 0.0


def _pmp_apart(evidence: Evidence) -> float:
    fitted, measured = evidence.figures["pmp"], evidence.measured["pmp"]
    return abs(fitted / measured - 1) if fitted and measured else 0.0


def _misfit(evidence: Evidence, cure: Cure, severity: Severity) -> Diagnostic:
    misfit, pmp, current = evidence.misfit, _pmp_miss(evidence), evidence.current
    numbers = {"rms": misfit.rms, "pmp": pmp}
    plateau = current[current > 0.8 * current.max()] if evidence.light else current[:0]
    if misfit.pattern < 0.5 * misfit.rms and pmp <= _PMP_MISS:
        cure = Cure("that is mostly noise, so average several sweeps or measure more slowly")
    elif plateau.size and (ripple := float(climb_of(plateau).max() / plateau.max())) > 2 * misfit.pattern > 0:
        cure = Cure(
            "the current ripples or rises along the plateau, so hold the light steady during the sweep"
        )
        numbers["ripple"] = ripple
    else:
        cures = _cures(evidence, cure)
        text = "take the measured figures, and " * (pmp > _PMP_MISS) + ", or ".join(
            c.text for c in cures if c.text
        )
        cure = Cure(text, cures[0].remedy)
    finding = f"The model misses the points by {percent(misfit.rms)} of {misfit.of} (RMS)"
    finding += f" and the measured Pmp by {percent(pmp)}" * (pmp > _PMP_MISS)
    finding += f", {NO_MEANING}" * (severity == "suspect")
    return Diagnostic("misfit", severity, f"{finding}: {cure.text}.", numbers, cure.remedy)


def _cures(evidence: Evidence, cure: Cure) -> list[Cure]:
    voltage, current = evidence.voltage, evidence.current
    if evidence.misfit.reverse > 0.6:  # no further diode conducts in reverse
        forward = {"voltage_range": [0.0, float(voltage[-1])]} if voltage[-1] > 0 else None
        return [Cure("limit the voltage range to forward bias", forward)]
    if evidence.light and current[-1] < -current.max() < 0:
        end = voltage[min(np.flatnonzero(current > 0)[-1] + _PAST_VOC, len(voltage) - 2)]
        ends = [float(voltage[0]), float(end)]
        return [Cure("limit the voltage range to end just beyond Voc", {"voltage_range": ends}), cure]
    return [cure, Cure(f"check that the {'light' if evidence.light else 'temperature'} held steady")]


def _missing_parts(evidence: Evidence) -> Iterator[Diagnostic]:
    isc, voc, vmp = (evidence.figures[name] for name in ("isc", "voc", "vmp"))
    if not (isc and voc and vmp):
        return
    first, last = evidence.voltage.item(0), evidence.voltage.item(-1)
    to_isc, to_voc = first / voc, float(evidence.current.min()) / isc if last < voc else 0
    beyond = {"Isc": to_isc > _NAMED_GAP, "Pmp": not first <= vmp <= last, "Voc": to_voc > _NAMED_GAP}
    if names := [name for name, is_beyond in beyond.items() if is_beyond]:
        finding = f"{subject(names)} extrapolated from points between {first:.4g} and {last:.4g} V"
        matters = to_isc > _ISC_GAP or (to_voc > _VOC_GAP and last < _NEAR_VOC * voc)
        message = finding + ": sweep from 0 V to beyond Voc" * matters + "."
        yield (warning if matters else note)("extrapolated", message, low=first, high=last)
    low, high = evidence.gap
    stretch = (min(high, voc) - low) / voc
    unsure_of_peak = _pmp_miss(evidence) <= _PMP_MISS < _pmp_apart(evidence)
    if stretch > _PLATEAU_GAP:
        message = (
            f"There are no points on the plateau between {low:.3g} and {high:.3g} V, so rsh rests on its "
            "ends and a fault there would not show: measure in steps of voltage."
        )
        yield warning("plateau_gap", message, low=low, high=high)
    elif (stretch > _KNEE_GAP and low < vmp < high) or unsure_of_peak:
        message = (
            f"There are too few points around the knee at {vmp:.3g} V to be sure of Pmp: measure more there."
        )
        yield warning("knee_gap", message, voltage=vmp)


def _outliers(evidence: Evidence, settings: Settings) -> Diagnostic:
    count, misfit = len(evidence.outliers), evidence.misfit
    where = [f"{round(v, 6) + 0.0:.4g} V" for v in evidence.outlier_voltages[:_LISTED_OUTLIERS]]
    where += ["others"] * (count > _LISTED_OUTLIERS)
    finding = (
        f"{'1 point is an outlier' if count == 1 else f'{count} points are outliers'}, at {listed(where)}"
    )
    them = "it" if count == 1 else "them"
    if settings.loss == "robust":
        return note("outliers", f"{finding}: the robust loss gives {them} little weight.", count=count)
    if misfit.outliers > max(_limits(misfit).outliers, misfit.scatter):
        remedy = None if settings.mode == "published" else {"loss": "robust"}
        return warning(
            "outliers", f"{finding}: leave {them} out, or use the robust loss.", remedy=remedy, count=count
        )
    return note("outliers", f"{finding}, too little off to matter.", count=count)
