"""A row for each result, and CSV."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any, BinaryIO

import numpy as np

from pvcore.diode import FIGURE_NAMES, SERIES_MODELS, parameter_names
from pvcore.fitting.findings import point_columns
from pvcore.fitting.result import Failure, Fit

_FIRST_DIODE = parameter_names("single")
_FURTHER_DIODES = tuple(name for name in parameter_names("triple") if name not in _FIRST_DIODE)

# The same columns for every model, so that tables from different runs line up.
COLUMNS = (
    *("source", "name", "status", "model", "temperature", "irradiance", "cells", "strings", "area"),
    "current_unit",
    *_FIRST_DIODE,
    *_FURTHER_DIODES,
    *("rmse_current", "rmse_residual", "rmse_log"),
    *FIGURE_NAMES,
    *("jsc", "efficiency"),
    *(f"{name}_{end}" for name in (*_FIRST_DIODE, *_FURTHER_DIODES) for end in ("low", "high")),
    *(
        "algorithm",
        "mode",
        "objective",
        "loss",
        "seed",
        "evaluations",
        "points",
        "warnings",
        "notes",
        "error",
    ),
    *(f"measured_{name}" for name in FIGURE_NAMES),
    *("verdict", "assumed", "levels", "unshaded_pmp"),
    *(name for kind in SERIES_MODELS.values() for name in kind.forms[-1]),
    "rmse_effective",
)


def status_of(result: Fit | Failure) -> str:
    if isinstance(result, Failure):
        return "failed"
    return "suspect" if result.suspect else "warning" if result.warnings else "ok"


def row_of(result: Fit | Failure) -> dict[str, Any]:
    """A value, or ``None``, for each of the ``COLUMNS``."""
    row = dict.fromkeys(COLUMNS) | {"source": result.source, "name": result.name, "status": status_of(result)}
    if isinstance(result, Failure):
        return row | {"error": result.error}
    curve, settings, per_area = result.curve, result.settings, result.per_area
    row |= {
        name: getattr(result, name) for name in ("model", "temperature", "cells", "objective", "evaluations")
    }
    row |= {name: getattr(curve, name) for name in ("irradiance", "area", "current_unit")}
    row |= {name: getattr(settings, name) for name in ("mode", "loss", "seed")}
    row |= {name: per_area.get(name) for name in ("jsc", "efficiency")}
    row |= result.parameters | result.figures | {f"rmse_{name}": rmse for name, rmse in result.rmse.items()}
    for name, (low, high) in result.intervals.items():
        if f"{name}_low" in row:
            row |= {f"{name}_low": low, f"{name}_high": high}
    row |= {f"measured_{name}": value for name, value in result.measured.items()}
    return row | {
        "verdict": result.verdict,
        "assumed": " ".join(result.assumed),
        "levels": len(result.levels) or None,
        "unshaded_pmp": result.unshaded_pmp,
        "strings": curve.strings or 1,
        "algorithm": settings.algorithm_name,
        "points": len(curve.voltage),
        "warnings": " ".join(result.warnings),
        "notes": " ".join(result.notes),
    }


def inert(value: Any) -> Any:
    """``value``, unless it is text that a spreadsheet would run as a formula: that gets an apostrophe."""
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value


def plain_cell(value: Any) -> Any:
    """``value`` in Python's own types, with ``None`` for NaN."""
    value = value.item() if isinstance(value, np.generic) else value
    return None if value != value else value


def write_rows(header: Sequence[str], rows: Iterable[Iterable[Any]], file: BinaryIO) -> None:
    text = io.TextIOWrapper(file, encoding="utf-8", errors="replace", newline="")
    try:
        writer = csv.writer(text)
        writer.writerow(header)
        writer.writerows([inert(plain_cell(value)) for value in row] for row in rows)
    finally:
        text.detach()


def write_csv(results: Iterable[Fit | Failure], file: BinaryIO) -> None:
    write_rows(COLUMNS, (row_of(result).values() for result in results), file)


def points_csv(fit: Fit) -> bytes:
    """The measured and the fitted current and both IAEs at each point."""
    columns, file = point_columns(fit), io.BytesIO()
    header = [f"{name} ({'V' if name == 'voltage' else fit.curve.current_unit})" for name in columns]
    write_rows(header, zip(*(column.tolist() for column in columns.values()), strict=True), file)
    return file.getvalue()
