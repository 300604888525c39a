"""A module as JSON, and the way back from that or from a PAN file."""

import math
import os
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pvcore.curves.limits import MAX_FILE_BYTES
from pvcore.diagnostics import Diagnostic, uncoded
from pvcore.documents import open_document
from pvcore.errors import InputError, check_name, whole_number
from pvcore.module.cells import TECHNOLOGIES
from pvcore.module.checks import checked_conditions
from pvcore.module.laws import FIGURES, KEYWORDS, POINTS, TYPICAL, check_parameters
from pvcore.module.pan import from_pan
from pvcore.module.recognition import looks_like_pan
from pvcore.module.result import MEASURED_COLUMNS, Module

FORMAT = 1


def to_document(module: Module) -> dict[str, Any]:
    """What follows from the fields is written for other readers; we derive it anew."""
    derived = {
        name: getattr(module, name) for name in ("warnings", "notes", "verdict", "stc", "coefficients")
    }
    return {"format": FORMAT, "module": asdict(module) | derived}


def load_module(source: str | os.PathLike[str] | bytes, *, filename: str | None = None) -> Module:
    """Open a module that pvcore saved as JSON, or a PVsyst .PAN file.

    Parameters
    ----------
    source : path or bytes
        The file, or its content.
    filename : str, optional
        What to call the file in messages, if ``source`` does not tell.

    Returns
    -------
    Module

    Raises
    ------
    InputError
        If the file is damaged, holds no module, or was saved by a later release in a newer format.

    Examples
    --------
    >>> import pathlib, tempfile, pvcore
    >>> module = pvcore.fit_datasheet(isc=14.55, voc=46.6, imp=13.85, vmp=39.1, name="Roof")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     pvcore.save(module, path := pathlib.Path(folder, "roof.PAN"))
    ...     pvcore.load_module(path)
    <Module 'Roof': pvsyst, 541.5 W at STC>
    """
    if not isinstance(source, str | os.PathLike | bytes):
        raise InputError(f"A {type(source).__name__} cannot be opened: give a path, or the file's bytes.")
    name = filename or ("" if isinstance(source, bytes) else Path(source).name)
    try:
        content = source if isinstance(source, bytes) else _read(Path(source))
        if looks_like_pan(content, name):
            return from_pan(content)
    except InputError as error:
        raise InputError(f"{name}: {error}" if name else str(error)) from None
    return open_document(content, "module", "module", FORMAT, _from_entry, name)


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES)
    except (OSError, ValueError) as error:
        raise InputError(
            f"The file cannot be opened ({getattr(error, 'strerror', error)}): check the path."
        ) from None


def _from_entry(entry: Mapping[str, Any]) -> Module:
    check_name("module model", entry["model"], KEYWORDS)
    if entry["technology"] is not None:
        check_name("technology", entry["technology"], TECHNOLOGIES)
    parameters = {name: float(entry["parameters"][name]) for name in KEYWORDS[entry["model"]]}
    if "cells_in_series" in parameters:
        parameters["cells_in_series"] = whole_number("number of cells", parameters["cells_in_series"])
    check_parameters(parameters)
    datasheet = {name: _finite(value) for name, value in entry["datasheet"].items()}
    if datasheet and not POINTS.keys() <= datasheet.keys() <= {*POINTS, *TYPICAL, "low_light"}:
        raise InputError("its datasheet has other values than those of fit_datasheet")
    if "diagnostics" in entry:
        diagnostics = [*map(Diagnostic.from_dict, entry["diagnostics"])]
    else:
        diagnostics = uncoded(entry["warnings"], entry["notes"])
    return Module(
        model=entry["model"],
        parameters=parameters,
        cells=whole_number("number of cells", entry["cells"]),
        strings=whole_number("number of strings", entry["strings"]),
        technology=entry["technology"],
        datasheet=datasheet,
        measured=_measured(entry["measured"]) if entry["measured"] else {},
        name=str(entry["name"]),
        finding=str(entry["finding"]),
        version=str(entry["version"]),
        diagnostics=diagnostics,
    )


def _measured(columns: Mapping[str, list]) -> dict[str, list]:
    kinds: dict[str, Any] = {"name": str, "used": bool}
    measured = {key: [kinds.get(key, _finite)(value) for value in columns[key]] for key in MEASURED_COLUMNS}
    if (
        len({len(values) for values in measured.values()}) > 1
        or min(min(measured[key]) for key in FIGURES) <= 0
    ):
        raise InputError("its measurements are incomplete")
    checked_conditions(measured["irradiance"], measured["temperature"])
    return measured


def _finite(value: Any) -> float:
    if not math.isfinite(number := float(value)):
        raise InputError(f"{value} is no number")
    return number
