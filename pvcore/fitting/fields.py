"""The fields of a result, listed once: the keys of its JSON entry, and the columns of every table."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from pvcore.curves.curve import LABELS
from pvcore.curves.figures import per_area_figures
from pvcore.diode import DIODE_MODELS, Model
from pvcore.diode.catalogue import MODELS
from pvcore.diode.specs import AMPERE, PLAIN, VOLT, WATT, Unit


class Field(NamedTuple):
    """One value of a fit, by its ``name`` in JSON and tables and its ``title`` for people.

    It is what ``source`` gives for the fit, or the item ``key`` of that. It is a key of the JSON entry if it is
    ``saved``, and may be a ``column`` of the tables, for which a ``cell`` turns a list into one value.
    """

    name: str
    source: Callable[[Any], Any]
    title: str
    unit: Unit = PLAIN
    saved: bool = False
    column: bool = True
    cell: Callable[[Any], Any] | None = None
    key: str | None = None

    def get(self, fit: Any) -> Any:
        return self.source(fit) if self.key is None else (self.source(fit) or {}).get(self.key)


_PARAMETERS, _RMSE, _MEASURED = attrgetter("parameters"), attrgetter("rmse"), attrgetter("measured")
_DENSITY = Unit(AMPERE.per_area, AMPERE.per_area)
_FIGURES = {
    "isc": ("Isc", AMPERE),
    "voc": ("Voc", VOLT),
    "pmp": ("Pmp", WATT),
    "vmp": ("Vmp", VOLT),
    "imp": ("Imp", AMPERE),
    "ff": ("FF", PLAIN),
}
_SIDES = ("low", "high")
_PER_AREA = {"jsc": ("Jsc", _DENSITY), "efficiency": ("Efficiency", PLAIN)}
_LOSSES = {
    "loss_series": ("series", "FF lost to Rs"),
    "loss_shunt": ("shunt", "FF lost to the shunt"),
    "loss_recombination": ("recombination", "FF lost to recombination"),
    "pseudo_ff": ("pseudo_ff", "Pseudo FF"),
    "ideal_ff": ("ideal_ff", "Ideal FF"),
}
_ONLY_SAVED = (
    *("curve.light", "curve.labels", "stopped", "suspect", "shape", "parameters", "per_cell", "per_area"),
    *("bounds", "intervals", "correlation", "rmse", "figures", "measured", "losses", "models", "outliers"),
    *("version", "convergence"),
)


def shown_figures(fit: Any) -> dict[str, float | None]:
    """The fitted curve's figures, or the points' own where the fit is suspect."""
    return dict(fit.measured if fit.suspect else fit.figures)


def status_of(result: Any) -> str:
    """``ok``, ``warning``, ``suspect`` or ``failed``, for a Fit or a Failure."""
    if result.error is not None:
        return "failed"
    return "suspect" if result.suspect else "warning" if result.warnings else "ok"


def _attribute(path: str, title: str = "", unit: Unit = PLAIN, saved: bool = True, **more: Any) -> Field:
    name = path.rpartition(".")[2]
    return Field(name, attrgetter(path), title or name.capitalize(), unit, saved, **more)


def _item(name: str, source: Callable[[Any], Any], key: str, title: str, unit: Unit = PLAIN) -> Field:
    return Field(name, source, title, unit, key=key)


def _parameters(*models: type[Model], known: set[str]) -> Iterator[Field]:
    for spec in (spec for model in models for spec in model.specs if spec.name not in known):
        known.add(spec.name)
        yield _item(spec.name, _PARAMETERS, spec.name, spec.symbol(), spec.unit)


def _interval_ends(fit: Any) -> dict[str, float]:
    return {
        f"{name}_{side}": end
        for name, ends in fit.intervals.items()
        for side, end in zip(_SIDES, ends, strict=True)
    }


def _intervals(parameters: list[Field]) -> Iterator[Field]:
    for parameter, side in product(parameters, _SIDES):
        name = f"{parameter.name}_{side}"
        yield _item(name, _interval_ends, name, f"{parameter.title}, {side} end", parameter.unit)


def _figures(source: Callable[[Any], Any], prefix: str = "", per_area: bool = False) -> Iterator[Field]:
    get = (lambda fit: per_area_figures(fit.curve, source(fit))) if per_area else source
    for key, (title, unit) in (_PER_AREA if per_area else _FIGURES).items():
        yield _item(prefix + key, get, key, f"{title}, measured" if prefix else title, unit)


def _rmse(objective: str) -> Field:
    unit = PLAIN if objective == "log" else AMPERE
    return _item(f"rmse_{objective}", _RMSE, objective, f"RMSE, {objective}", unit)


def _other_labels(fit: Any) -> str:
    return "; ".join(f"{name}={text}" for name, text in fit.curve.labels.items() if name not in LABELS)


@cache
def _fields(*models: type[Model]) -> list[Field]:
    """In the order of the tables, which is the same for every model. A new column goes last."""
    known: set[str] = set()
    diodes = list(_parameters(*models[: len(DIODE_MODELS)], known=known))
    labels, losses = attrgetter("curve.labels"), attrgetter("losses")
    return [
        _attribute("source", "File"),
        _attribute("name", "Curve"),
        Field("status", status_of, "Status"),
        _attribute("model"),
        _attribute("temperature", unit=Unit("°C", "°C")),
        _attribute("curve.irradiance", unit=Unit("W/m2", "W/m2")),
        _attribute("cells"),
        Field("strings", lambda fit: fit.curve.strings or 1, "Strings", saved=True),
        _attribute("curve.area", unit=Unit("cm2", "cm2")),
        _attribute("curve.current_unit", "Current unit"),
        *diodes,
        *map(_rmse, ("current", "residual", "log")),
        *_figures(shown_figures),
        *_figures(shown_figures, per_area=True),
        *_intervals(diodes),
        _attribute("settings.algorithm_name", "Algorithm")._replace(name="algorithm"),
        _attribute("settings.mode"),
        _attribute("objective"),
        _attribute("settings.loss", saved=False),
        _attribute("settings.seed"),
        _attribute("evaluations"),
        Field("points", lambda fit: len(fit.curve.voltage), "Points"),
        _attribute("warnings", cell=" ".join),
        _attribute("notes", cell=" ".join),
        _attribute("error"),
        *_figures(_MEASURED, "measured_"),
        _attribute("verdict"),
        _attribute("assumed", cell=" ".join),
        _attribute("levels", "Light levels", cell=lambda levels: len(levels) or None),
        _attribute("unshaded_pmp", "Pmp unshaded", WATT),
        *_parameters(MODELS["shaded"], MODELS["barrier"], known=known),
        _rmse("effective"),
        *(_item(name, labels, name, name.capitalize()) for name in LABELS),
        Field(
            "codes", lambda fit: " ".join(dict.fromkeys(each.code for each in fit.diagnostics)), "Diagnostics"
        ),
        *_figures(_MEASURED, "measured_", per_area=True),
        *(_item(name, losses, key, title) for name, (key, title) in _LOSSES.items()),
        Field("other_labels", _other_labels, "Other labels"),
        *_parameters(*models, known=known),
        *(_attribute(path, column=False) for path in _ONLY_SAVED),
    ]


def columns() -> dict[str, Field]:
    """The columns of the CSV, the workbook and the DataFrame, by name."""
    return {field.name: field for field in _fields(*MODELS.values()) if field.column}


def row_of(result: Any) -> dict[str, Any]:
    """A value, or ``None``, in each of the `columns`, for a Fit or a Failure."""
    if result.error is not None:
        labels = result.curve.labels if result.curve else {}
        known = {name: labels.get(name) for name in LABELS} | {"status": status_of(result)}
        return dict.fromkeys(columns()) | result.to_dict() | known
    empty, sources = _by_source(*MODELS.values())
    row = empty.copy()
    for source, fields in sources.items():
        found = source(result)
        for name, key, cell in fields:
            row[name] = cell(found) if cell else found if key is None else found.get(key) if found else None
    return row


@cache
def _by_source(
    *models: type[Model],
) -> tuple[dict[str, Any], dict[Callable[[Any], Any], list[tuple[str, str | None, Any]]]]:
    """An empty row, and the columns by their source, which a row then asks only once."""
    sources: dict[Callable[[Any], Any], list[tuple[str, str | None, Any]]] = {}
    for field in columns().values():
        sources.setdefault(field.source, []).append((field.name, field.key, field.cell))
    return dict.fromkeys(columns()), sources


def outline(fit: Any) -> dict[str, Any]:
    """A fit's JSON entry without its points, and with infinities and tuples as they are."""
    return {field.name: field.source(fit) for field in _fields(*MODELS.values()) if field.saved} | {
        "diagnostics": [each.to_dict() for each in fit.diagnostics],
        "settings": vars(fit.settings) | {"algorithm": fit.settings.algorithm_name},
        "given": {name: getattr(fit.curve, name) for name in ("temperature", "cells", "strings", "notes")}
        | {"diagnostics": [each.to_dict() for each in fit.curve.diagnostics]},
    }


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
