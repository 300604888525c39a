"""Fits as JSON: the entries that ``pvcore fit --json`` prints, and the way back."""

import json
import math
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pvcore.curves import Curve, measured_figures
from pvcore.diagnostics import Diagnostic, uncoded
from pvcore.diode import FIGURE_NAMES, check_bounds, model_of, parameter_names, thermal_voltage
from pvcore.diode.figures import LOSS_NAMES
from pvcore.documents import open_document
from pvcore.engine.objectives import Objective, noise_floor
from pvcore.engine.settings import OBJECTIVES, Settings
from pvcore.errors import InputError, check_name
from pvcore.fitting.joint import JointFit
from pvcore.fitting.judging import named_losses
from pvcore.fitting.result import Failure, Fit
from pvcore.trust.assessment import verdict_of
from pvcore.trust.evidence import relative_errors
from pvcore.trust.shapes import shape_fault

FORMAT = 1
# As it is written, or as a tool that sorts the keys leaves it. Instruments have a "format" too, but no "fits".
_OPENING = re.compile(
    r'\s*\{\s*("format"\s*:\s*\d+\s*,.*"fits"|"fits"\s*:\s*\[\s*\{\s*"(algorithm|error)")', re.S
)


def written_as_json(
    results: Iterable[Fit | Failure],
    write: Callable[[str], object],
    further: Callable[[Fit], dict[str, Any]] = lambda _: {},
) -> Iterator[Fit | Failure]:
    """Pass ``results`` on while writing the document, an entry a line, so that no batch is too long.

    ``further`` gives more keys for a fit's entry.
    """
    if isinstance(results, JointFit):  # in each entry, so that an earlier release opens plain fits
        further = partial(_with_joint, results)
    opening = f'{{"format": {FORMAT}, "fits": ['
    for result in results:
        entry = result.to_dict() | (further(result) if isinstance(result, Fit) else {})
        write(f"{opening}\n{json.dumps(entry, allow_nan=False)}")
        opening = ","
        yield result
    write("\n]}\n" if opening == "," else f"{opening}]}}\n")


def _with_joint(joint: JointFit, _: Fit) -> dict[str, Any]:
    return {"joint": joint.to_dict()}


def from_entry(entry: Mapping[str, Any]) -> Fit | Failure:
    if entry["error"] is not None:
        return Failure(str(entry["source"]), str(entry["name"]), str(entry["error"]))
    stated = {name: entry[name] for name in ("area", "irradiance", "current_unit", "name", "source", "light")}
    given = entry["given"] | {"diagnostics": map(Diagnostic.from_dict, entry["given"].get("diagnostics", ()))}
    curve = Curve(
        entry["points"]["voltage"], entry["points"]["current"], **stated, **given, labels=entry.get("labels")
    )
    model, intervals = entry["model"], entry["intervals"]
    names = [name for name in parameter_names(model) if name in entry["parameters"]]
    kinds = [name for name in ("current", "residual") if name in model_of(names).objectives]
    check_name("objective", entry["objective"], OBJECTIVES)
    rmse = {name: _number(entry["rmse"][name]) for name in (*kinds, entry["objective"])}
    fit = Fit(
        curve=curve,
        model=model,
        parameters={name: _number(entry["parameters"][name]) for name in names},
        rmse=rmse,
        verdict=str(entry.get("verdict", "")),
        diagnostics=_diagnostics(entry),
        settings=Settings(**entry["settings"]),
        objective=entry["objective"],
        temperature=float(entry["temperature"]),
        cells=int(entry["cells"]),
        bounds=check_bounds({name: entry["bounds"][name] for name in names}, model),
        intervals={name: (_number(low), _number(high)) for name, (low, high) in intervals.items()},
        correlation={a: {b: float(entry["correlation"][a][b]) for b in intervals} for a in intervals},
        figures=_figures(entry["figures"]),
        measured=_figures(entry["measured"]) if "measured" in entry else measured_figures(curve),
        losses={name: float(entry["losses"][name]) for name in LOSS_NAMES} if entry.get("losses") else None,
        outliers=[range(len(curve.voltage))[index] for index in entry["outliers"]],
        shape=str(entry["shape"]) if entry.get("shape") else None,
        stopped=bool(entry["stopped"]),
        evaluations=int(entry["evaluations"]),
        convergence=[(int(count), _number(cost)) for count, cost in entry["convergence"]],
        models={
            name: {k: _number(row[k]) for k in ("rmse", "bic", "lowest_n")}
            for name, row in entry["models"].items()
        },
        version=str(entry["version"]),
    )
    fit.current(0.0)  # refuses parameters that no circuit has
    return fit if "losses" in entry and fit.verdict else _completed(fit)


def _diagnostics(entry: Mapping[str, Any]) -> list[Diagnostic]:
    if "diagnostics" in entry:
        return [Diagnostic.from_dict(each) for each in entry["diagnostics"]]
    # Earlier files have only the sentences. Their other keys tell the code and severity of the first.
    found = uncoded(entry["warnings"], entry["notes"])
    if entry["stopped"]:
        found[0] = replace(found[0], code="stopped")
    if entry["suspect"]:
        place = min(entry["stopped"], len(found) - 1)
        found[place] = replace(found[place], code=str(entry.get("shape") or "uncoded"), severity="suspect")
    return found


@np.errstate(all="ignore")
def _completed(fit: Fit) -> Fit:
    """Earlier files have no losses, and the first have no verdict and no shape. All follow from the rest."""
    curve, vt = fit.curve, thermal_voltage(fit.temperature, fit.cells)
    if not fit.suspect:
        circuits = model_of(fit.parameters)({name: np.array([[x]]) for name, x in fit.parameters.items()}, vt)
        fit = replace(fit, losses=named_losses(circuits.figures()[1][0].tolist()))
    if fit.verdict:
        return fit
    voltage, current = (values[curve.voltage.argsort()] for values in (curve.voltage, curve.current))
    points = Objective(fit.objective, voltage, current, noise_floor(voltage, current, curve.light))
    of, shares = relative_errors(points, fit.current(voltage), curve.light)
    shape = shape_fault(curve) if fit.suspect and not fit.stopped else None
    verdict = verdict_of([shape] if shape else fit.diagnostics, float(np.sqrt(np.mean(shares**2))), of)
    return replace(fit, verdict=verdict, shape=shape.code if shape else None)


def _figures(saved: Mapping[str, Any]) -> dict[str, float | None]:
    return {name: saved[name] and float(saved[name]) for name in FIGURE_NAMES}


def _number(value: float | None) -> float:
    return math.inf if value is None else float(value)


def looks_saved(start: bytes) -> bool:
    """Whether a file that begins with these bytes is our JSON, and not an instrument's."""
    text = start[:200].decode("utf-16" if start[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "ignore")
    return _OPENING.match(text) is not None


def load_fits(source: str | os.PathLike[str] | bytes) -> list[Fit | Failure]:
    """Open every result of a saved JSON file, of this or any earlier release.

    Parameters
    ----------
    source : path or bytes
        The file, or its content.

    Returns
    -------
    list of Fit and Failure

    Raises
    ------
    InputError
        If the file is damaged, holds something else, or has a newer format.

    Examples
    --------
    >>> import pvcore
    >>> pvcore.save(pvcore.fit_many(pvcore.sample_path("synthetic_perovskite")), "fits.json")
    >>> len(pvcore.load_fits("fits.json"))
    2
    """
    return list(open_saved(source))


def open_saved(source: str | os.PathLike[str] | bytes) -> list[Fit | Failure] | JointFit:
    """The results of a saved JSON file, as a joint fit if they are one."""
    return open_document(source, "fits", "fit", FORMAT, _from_entries)


def _from_entries(entries: list[Mapping[str, Any]]) -> list[Fit | Failure] | JointFit:
    results = [from_entry(entry) for entry in entries]
    fits = [result for result in results if isinstance(result, Fit)]
    if not (fits and (joint := entries[0].get("joint")) and len(joint["growth"]) == len(fits)):
        return results
    diagnostics = [Diagnostic.from_dict(each) for each in joint["diagnostics"]]
    return JointFit(
        str(joint["verdict"]),
        fits,
        [*map(str, joint["separate"])],
        [*map(_number, joint["growth"])],
        diagnostics,
    )


def load_fit(source: str | os.PathLike[str] | bytes) -> Fit | JointFit:
    """Open the one fit, or the joint fit, of a saved JSON file.

    Parameters
    ----------
    source : path or bytes
        The file, or its content.

    Returns
    -------
    Fit or JointFit

    Raises
    ------
    InputError
        As `load_fits` does, and if the file does not hold exactly one fit.

    Examples
    --------
    >>> import pvcore
    >>> pvcore.save(pvcore.fit(pvcore.read_curve(pvcore.sample_path("rtc_france"))), "fit.json")
    >>> pvcore.load_fit("fit.json").name
    'RTC France'
    """
    if isinstance(results := open_saved(source), JointFit):
        return results
    if len(results) != 1:
        raise InputError(f"The file holds {len(results)} fits: open it with load_fits.")
    if isinstance(results[0], Failure):
        raise InputError(f"The file holds a failure, not a fit: {results[0].error}")
    return results[0]
