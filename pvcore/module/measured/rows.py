"""Measurements of one module, a row for each condition, from a table or from curves."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.curves import Curve, read_curves
from pvcore.curves.reader.text.files import source_name
from pvcore.diagnostics import Diagnostic, warning
from pvcore.errors import InputError
from pvcore.fitting.result import Failure, Fit
from pvcore.fitting.saved import load_fits, looks_saved
from pvcore.module.checks import BRIGHTEST, COLDEST, HOTTEST
from pvcore.module.laws import FIGURES
from pvcore.module.measured.matrix import matrix_in, matrix_in_file
from pvcore.module.measurement import Measurement
from pvcore.module.saved import first_bytes, holds_module
from pvcore.wording import counted, some_of

_SHAPE_VOLTAGES = np.array([0.15, 0.3, 0.45, 0.6, 0.7, 0.88, 0.95])  # shares of Voc
_FEWEST_ROWS_OF_A_MODULE = 3
_MOST_REASONS = 5


class SeveralModules(InputError):
    """A table that holds the matrices of several modules, which ``names`` lists."""

    def __init__(self, message: str, names: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.names = list(names)


@dataclass(frozen=True, eq=False)
class Rows:
    """``irradiance`` [W/m2], ``temperature`` [C] and the ``figures`` [A, V, W] of each measurement.

    Curves also have a shape: some of their points, as shares of Voc and of Isc, in a row for each curve.
    """

    names: list[str]
    irradiance: Array
    temperature: Array
    figures: dict[str, Array]
    shape_voltage: Array
    shape_current: Array
    dented: NDArray[np.bool_]
    cells: int | None = None
    source: str = ""
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def kind(self) -> str:
        return "curve" if self.shape_voltage.size else "row"

    def where(self, keep: NDArray[np.bool_]) -> "Rows":
        arrays = ("irradiance", "temperature", "shape_voltage", "shape_current", "dented")
        return replace(
            self,
            names=[name for name, kept in zip(self.names, keep, strict=True) if kept],
            figures={name: values[keep] for name, values in self.figures.items()},
            **{name: getattr(self, name)[keep] for name in arrays},
        )


def gather(source: Any, name: str, filename: str | None) -> Rows:
    """The rows of a file, a DataFrame, or a list of curves. ``name`` picks a module of a table of several."""
    if hasattr(source, "columns") or isinstance(source, Mapping):
        table = source.reset_index() if any(getattr(getattr(source, "index", None), "names", ())) else source
        return _of_matrix(
            matrix_in([(str(header), np.ravel(values)) for header, values in table.items()]), name
        )
    if hasattr(source, "read"):
        source, filename = source.read(), source_name(source, filename)
        source = source.encode() if isinstance(source, str) else source
    if not isinstance(source, str | os.PathLike | bytes):
        return _of_curves(_curves_in(source if isinstance(source, Iterable) else [source]))
    label = source_name(source, filename)
    if holds_module(source, label):
        raise InputError(f"{label or 'The file'} holds a finished model: open it with load_module.")
    if looks_saved(first_bytes(source)):
        return _of_curves(_curves_in(load_fits(source)))
    if (matrix := matrix_in_file(source, filename)) is None:
        return _of_curves(read_curves(source, filename=filename))
    return replace(_of_matrix(matrix, name), source=PurePath(label).stem)


def _curves_in(items: Iterable[object]) -> Iterator[Curve]:
    for item in items:
        if isinstance(item, str | os.PathLike):
            yield from read_curves(item)
        elif isinstance(item, Curve | Fit):
            yield item.curve if isinstance(item, Fit) else item
        elif not isinstance(item, Failure):
            raise InputError(
                f"A module cannot be fitted to a {type(item).__name__}: give a file, a DataFrame or a list of curves."
            )


def _of_matrix(columns: dict[str, Any], name: str) -> Rows:
    if len({len(values) for values in columns.values()}) > 1:
        raise InputError("The columns differ in length: give each a value for every condition.")
    numbers = np.arange(1, len(columns["isc"]) + 1)
    chosen = _of_one_module(columns.pop("name", numbers), name)
    columns = {key: values[chosen] for key, values in columns.items()}
    light, heat = columns["irradiance"], columns["temperature"]
    if light.size and (light < 5).all():
        raise InputError(
            "No irradiance is above 5: give W/m2, or write the unit in the header, as in 'G (kW/m2)'."
        )
    if heat.size and (heat > HOTTEST).all():
        raise InputError(
            "The temperatures look like kelvin: give degrees Celsius, or the header 'Temperature (K)'."
        )
    counts = columns.get("cells", np.zeros(0))
    no_shape = np.zeros((len(light), 0))
    rows = Rows(
        [f"row {number}" for number in numbers[chosen]],
        light,
        heat,
        {key: np.abs(columns[key]) for key in FIGURES},
        no_shape,
        no_shape,
        np.zeros(len(light), bool),
        _commonest(int(count) for count in counts[np.isfinite(counts)]),
    )
    return _possible(rows)


def _of_one_module(labels: NDArray[Any], name: str) -> NDArray[np.bool_]:
    """Labels that repeat name modules. Those that do not are the rows' own."""
    names = [label for label, count in Counter(labels.tolist()).items() if count >= _FEWEST_ROWS_OF_A_MODULE]
    names = [label for label in names if label not in ("", "nan")]
    if len(names) < 2:
        return np.ones(len(labels), bool)
    if name not in names:
        raise SeveralModules(
            f"The table holds {len(names)} modules ({some_of(names)}): give the name of one of them.", names
        )
    return labels == name


def _of_curves(curves: Iterable[Curve]) -> Rows:
    titles, series = [], []
    faults: dict[str, list[str]] = {}
    for number, curve in enumerate(curves, 1):
        try:
            series.append(Measurement.of(curve))
            titles.append(_title(curve, number))
        except InputError as error:
            faults.setdefault(str(error), []).append(_title(curve, number))
    reasons = sorted(faults, key=lambda reason: -len(faults[reason]))
    if not series:
        raise InputError(
            f"No curve can be used. {reasons[0]}" if reasons else "There are no curves: give some."
        )
    if len({each.curve.current_unit for each in series}) > 1:
        raise InputError("Some curves are in A and some in A/cm2: give curves of one module, in one unit.")
    warnings = [_unusable("curve", faults[reason], reason) for reason in reasons[:_MOST_REASONS]]
    if series[0].curve.current_unit != "A":
        warnings.append(
            warning(
                "current_density",
                "The curves are in A/cm2, so the model is that of 1 cm2: give currents in amperes.",
            )
        )
    shapes = np.array([_shape(each) for each in series])
    sources = {each.curve.source for each in series}
    rows = Rows(
        titles,
        np.array([each.irradiance for each in series]),
        np.array([each.temperature for each in series]),
        {name: np.array([each.figures[name] for each in series]) for name in FIGURES},
        shapes[:, 0],
        shapes[:, 1],
        np.array([each.dented for each in series]),
        cells=_commonest(each.curve.cells for each in series if each.curve.cells),
        source=PurePath(sources.pop()).stem if len(sources) == 1 else "",
        diagnostics=tuple(warnings),
    )
    return _possible(rows)


def _shape(measurement: Measurement) -> tuple[Array, Array]:
    voltage = measurement.curve.voltage / measurement.figures["voc"]
    nearest = np.abs(voltage - _SHAPE_VOLTAGES[:, None]).argmin(axis=1)
    return voltage[nearest], measurement.curve.current[nearest] / measurement.figures["isc"]


def _title(curve: Curve, number: int) -> str:
    return f"curve {curve.name or number}" if curve.name.isdecimal() or not curve.name else curve.name


def _commonest(counts: Iterable[int]) -> int | None:
    return next((count for count, _ in Counter(counts).most_common(1)), None)


def _possible(rows: Rows) -> Rows:
    """Less those with an empty cell, or with figures that no curve has."""
    f = rows.figures
    possible = (
        (rows.irradiance > 0)
        & (rows.irradiance <= BRIGHTEST)
        & (rows.temperature >= COLDEST)
        & (rows.temperature <= HOTTEST)
        & (f["imp"] > 0)
        & (f["imp"] < f["isc"])
        & (f["vmp"] > 0)
        & (f["vmp"] < f["voc"])
        & np.isfinite(rows.irradiance * f["isc"] * f["voc"])
    )
    rule = "an irradiance above 0 in W/m2, a temperature in degrees Celsius, imp below isc and vmp below voc"
    if not possible.any():
        raise InputError(f"No {rows.kind} can be used: each needs {rule}. Check the columns and their units.")
    if possible.all():
        return rows
    lost = _unusable(rows.kind, rows.where(~possible).names, f"Each needs {rule}.")
    return replace(rows.where(possible), diagnostics=(*rows.diagnostics, lost))


def _unusable(kind: str, names: list[str], reason: str) -> Diagnostic:
    message = f"{counted(len(names), kind)} could not be used ({some_of(names)}). {reason}"
    return warning("unusable", message, count=len(names))
