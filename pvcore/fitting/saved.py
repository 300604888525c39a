"""Fits as JSON: the entries that ``pvcore fit --json`` prints, and the way back."""

import json
import math
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pvcore.curves import Curve, measured_figures
from pvcore.diode import FIGURE_NAMES, SERIES_MODELS, check_bounds, parameter_names
from pvcore.engine.objectives import Objective, noise_floor
from pvcore.engine.settings import OBJECTIVES, Settings
from pvcore.errors import InputError, check_name
from pvcore.fitting.result import Failure, Fit
from pvcore.trust.evidence import relative_errors
from pvcore.trust.shapes import dent_in
from pvcore.trust.verdict import verdict_of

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
    opening = f'{{"format": {FORMAT}, "fits": ['
    for result in results:
        entry = result.to_dict() | (further(result) if isinstance(result, Fit) else {})
        write(f"{opening}\n{json.dumps(entry, allow_nan=False)}")
        opening = ","
        yield result
    write("\n]}\n" if opening == "," else f"{opening}]}}\n")


def from_entry(entry: Mapping[str, Any]) -> Fit | Failure:
    if entry["error"] is not None:
        return Failure(str(entry["source"]), str(entry["name"]), str(entry["error"]))
    stated = {name: entry[name] for name in ("area", "irradiance", "current_unit", "name", "source", "light")}
    curve = Curve(
        entry["points"]["voltage"],
        entry["points"]["current"],
        **stated,
        **entry["given"],
        labels=entry.get("labels"),
    )
    model, intervals = entry["model"], entry["intervals"]
    # A fit in series has only the elements that it needs, and no residual.
    in_series = model in SERIES_MODELS
    names = [name for name in parameter_names(model) if not in_series or name in entry["parameters"]]
    kinds = ["current", "residual"] if not in_series or "residual" in entry["rmse"] else ["current"]
    check_name("objective", entry["objective"], OBJECTIVES)
    rmse = {name: _number(entry["rmse"][name]) for name in (*kinds, entry["objective"])}
    fit = Fit(
        curve=curve,
        model=model,
        parameters={name: _number(entry["parameters"][name]) for name in names},
        rmse=rmse,
        verdict=str(entry.get("verdict", "")),
        warnings=[str(warning) for warning in entry["warnings"]],
        settings=Settings(**entry["settings"]),
        objective=entry["objective"],
        temperature=float(entry["temperature"]),
        cells=int(entry["cells"]),
        bounds=check_bounds({name: entry["bounds"][name] for name in names}, model),
        intervals={name: (_number(low), _number(high)) for name, (low, high) in intervals.items()},
        correlation={a: {b: float(entry["correlation"][a][b]) for b in intervals} for a in intervals},
        figures=_figures(entry["figures"]),
        measured=_figures(entry["measured"]) if "measured" in entry else measured_figures(curve),
        outliers=[range(len(curve.voltage))[index] for index in entry["outliers"]],
        notes=[str(note) for note in entry["notes"]],
        suspect=bool(entry["suspect"]),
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
    return fit if fit.verdict else _with_verdict(fit)


@np.errstate(all="ignore")
def _with_verdict(fit: Fit) -> Fit:
    """The first files of format 1 have no verdict and no shape. Both follow from what they do have."""
    curve, order = fit.curve, fit.curve.voltage.argsort()
    voltage, current = curve.voltage[order], curve.current[order]
    points = Objective(fit.objective, voltage, current, noise_floor(voltage, current, curve.light))
    of, shares = relative_errors(points, fit.current(voltage), curve.light)
    shape = dent_in(curve) if fit.suspect and not fit.stopped else None
    warnings = [shape.warning] if shape else fit.warnings
    verdict = verdict_of(float(np.sqrt(np.mean(shares**2))), of, warnings, fit.suspect, fit.stopped)
    return replace(fit, verdict=verdict, shape=shape.name if shape else None)


def _figures(saved: Mapping[str, Any]) -> dict[str, float | None]:
    return {name: saved[name] and float(saved[name]) for name in FIGURE_NAMES}


def _number(value: float | None) -> float:
    return math.inf if value is None else float(value)


def looks_saved(start: bytes) -> bool:
    """Whether a file that begins with these bytes is our JSON, and not an instrument's."""
    text = start[:200].decode("utf-16" if start[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "ignore")
    return _OPENING.match(text) is not None


def load_fits(source: str | os.PathLike[str] | bytes) -> list[Fit | Failure]:
    """Every entry of a saved JSON file, given by its path or its content."""
    label = "This file" if isinstance(source, bytes) else Path(source).name
    try:
        document = json.loads(source if isinstance(source, bytes) else Path(source).read_bytes())
    except OSError as error:
        raise InputError(f"{label} cannot be opened ({error.strerror}): check the path.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label} is cut off or is not JSON ({error}): save the fit again.") from None
    version = document.get("format") if isinstance(document, dict) else None
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{label} has format {version}, and this pvcore reads up to format {FORMAT}: upgrade to a newer pvcore."
        )
    if version != FORMAT or not isinstance(document.get("fits"), list):
        raise InputError(f"{label} holds no saved fits: give the JSON that pvcore wrote for a fit.")
    try:
        return [from_entry(entry) for entry in document["fits"]]
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        fault = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(f"{label} holds a damaged fit ({fault}): save the fit again.") from None


def load_fit(source: str | os.PathLike[str] | bytes) -> Fit:
    """The one fit of a saved JSON file."""
    results = load_fits(source)
    if len(results) != 1:
        raise InputError(f"The file holds {len(results)} fits: open it with load_fits.")
    if isinstance(results[0], Failure):
        raise InputError(f"The file holds a failure, not a fit: {results[0].error}")
    return results[0]
