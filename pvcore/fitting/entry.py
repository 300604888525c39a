"""One fit as its entry in the JSON format."""

import math
from dataclasses import fields
from typing import Any

import numpy as np

from pvcore.fitting.findings import Findings, point_columns


def plain(value: Any) -> Any:
    """``value`` in JSON's types, with ``None`` for a number that is not finite."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.ndarray):
        return value.tolist() if np.isfinite(value).all() else plain(value.tolist())
    return plain(value.item()) if isinstance(value, np.generic) else value


def to_entry(fit: Findings) -> dict[str, Any]:
    return dict(plain(outline(fit) | {"points": point_columns(fit)}))


def outline(fit: Findings) -> dict[str, Any]:
    """The entry without its points, and with infinities and tuples as they are."""
    curve, settings = fit.curve, fit.settings
    asked = {field.name: getattr(settings, field.name) for field in fields(settings)}
    return {
        "source": curve.source,
        "name": curve.name,
        "error": None,
        "labels": curve.labels,
        "model": fit.model,
        "algorithm": settings.algorithm_name,
        "mode": settings.mode,
        "objective": fit.objective,
        "seed": settings.seed,
        "temperature": fit.temperature,
        "cells": fit.cells,
        "strings": curve.strings or 1,
        "area": curve.area,
        "irradiance": curve.irradiance,
        "current_unit": curve.current_unit,
        "light": curve.light,
        "evaluations": fit.evaluations,
        "stopped": fit.stopped,
        "suspect": fit.suspect,
        "shape": fit.shape,
        "verdict": fit.verdict,
        "assumed": fit.assumed,
        "parameters": fit.parameters,
        "per_cell": fit.per_cell,
        "per_area": fit.per_area,
        "bounds": fit.bounds,
        "intervals": fit.intervals,
        "correlation": fit.correlation,
        "rmse": fit.rmse,
        "figures": fit.figures,
        "measured": fit.measured,
        "levels": fit.levels,
        "unshaded_pmp": fit.unshaded_pmp,
        "models": fit.models,
        "warnings": fit.warnings,
        "notes": fit.notes,
        "outliers": fit.outliers,
        "settings": asked | {"algorithm": settings.algorithm_name},
        "given": {name: getattr(curve, name) for name in ("temperature", "cells", "strings", "notes")},
        "version": fit.version,
        "convergence": fit.convergence,
    }
