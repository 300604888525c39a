"""Measurements of one module, a row for each condition, from a table or from curves."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.curves import Curve, read_curves
from pvcore.curves.reader.text.files import source_name
from pvcore.diagnostics import Diagnostic, note, warning
from pvcore.errors import InputError
from pvcore.fitting.result import Failure, Fit
from pvcore.fitting.saved import load_fits, looks_saved
from pvcore.module.checks import BRIGHTEST, COLDEST, HOTTEST
from pvcore.module.laws import FIGURES
from pvcore.module.measured.matrix import CONDITIONS, Matrix, highest, matrices_of
from pvcore.module.measured.picking import of_one_module, place_among
from pvcore.module.measured.tables import columns_of_frame, is_frame, matrices_in_file
from pvcore.module.measurement import Measurement, devices_among
from pvcore.module.recognition import first_bytes, holds_module
from pvcore.wording import counted, some_of

_SHAPE_VOLTAGES = np.array([0.15, 0.3, 0.45, 0.6, 0.7, 0.88, 0.95])  # shares of Voc
_FILE = (str, os.PathLike, bytes)
_MOST_REASONS = 5


@runtime_checkable
class File(Protocol):
    """A file under a name of its own, such as an upload."""

    @property
    def name(self) -> str: ...
    @property
    def content(self) -> Any: ...


@dataclass(frozen=True, eq=False)
class Rows:
    """``irradiance`` [W/m2], ``temperature`` [C] and the ``figures`` [A, V, W] of each measurement.

    A curve also has a ``shape``: the voltages and the currents of some points, as shares of its Voc and Isc.
    """

    names: list[str]
    irradiance: Array
    temperature: Array
    figures: dict[str, Array]
    shape: Array
    dented: NDArray[np.bool_]
    cells: int | None = None
    source: str = ""
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def kind(self) -> str:
        return "curve" if self.shape.size else "row"

    def where(self, keep: NDArray[np.bool_]) -> "Rows":
        arrays = ("irradiance", "temperature", "shape", "dented")
        return replace(
            self,
            names=[name for name, kept in zip(self.names, keep, strict=True) if kept],
            figures={name: values[keep] for name, values in self.figures.items()},
            **{name: getattr(self, name)[keep] for name in arrays},
        )


def gather(source: Any, name: str, filename: str | None) -> Rows:
    """The rows of the source of `fit_module`. ``name`` picks a module where there are several."""
    several = isinstance(source, Iterable) and not (
        isinstance(source, _FILE) or is_frame(source) or hasattr(source, "read")
    )
    found = [each for item in (source if several else [source]) for each in _contents(item, filename)]
    matrices = [each for each in found if isinstance(each, Matrix)]
    curves = [each for each in found if isinstance(each, Curve)]
    # A table beside curves mostly sums them up, perhaps at STC too.
    usable = [[each.columns[name] for name in CONDITIONS] for each in matrices if not each.fault]
    count = len({condition for columns in usable for condition in zip(*columns, strict=True)})
    if matrices and (not curves or count > 2 * len(curves)):
        rows = _of_matrices(matrices, name)
        passed = counted(len(curves), "curve") if curves else ""
    else:
        rows = _of_curves(curves, name)
        passed = f"a matrix of {count} conditions" if count > len(curves) + 1 else ""
    if passed:
        message = f"The source also holds {passed}, which the fit does not take."
        rows = replace(rows, diagnostics=(*rows.diagnostics, note("source_skipped", message)))
    return _possible(rows)


def _contents(item: Any, filename: str | None) -> Sequence[Matrix | Curve]:
    if isinstance(item, Matrix | Curve | Fit | Failure):
        return [] if isinstance(item, Failure) else [item.curve if isinstance(item, Fit) else item]
    if is_frame(item):
        return matrices_of(columns_of_frame(item), {})
    label = item.name if isinstance(item, File) else source_name(item, filename)
    content = item.content if isinstance(item, File) else item.read() if hasattr(item, "read") else item
    content = content.encode() if hasattr(item, "read") and isinstance(content, str) else content
    if not isinstance(content, _FILE):
        raise InputError(
            f"A module cannot be fitted to a {type(item).__name__}: give a file, a DataFrame or a list of curves."
        )
    if holds_module(content, label):
        raise InputError(f"{label or 'The file'} holds a finished model: open it with load_module.")
    if looks_saved(first_bytes(content)):
        return [each.curve for each in load_fits(content) if isinstance(each, Fit)]
    matrices, has_curves = matrices_in_file(content, label)
    return [*matrices, *(read_curves(content, filename=label) if has_curves else ())]


def _of_matrices(matrices: Sequence[Matrix], name: str) -> Rows:
    taken, told = of_one_module(matrices, name)
    places = [place and f" of {place}" for place in (place_among(each, taken) for each in taken)]
    names = [
        f"row {number}{place}" for each, place in zip(taken, places, strict=True) for number in each.numbers
    ]
    columns = {key: np.concatenate([each.columns[key] for each in taken]) for key in (*CONDITIONS, *FIGURES)}
    counts = (count for each in taken for count in each.columns.get("cells", ()) if 1 <= count < np.inf)
    told = list(dict.fromkeys([*(found for each in taken for found in each.diagnostics), *told]))
    # A table of weak light alone raises no doubt of its unit where the others are brighter.
    brightest = highest(columns["irradiance"])
    told = [it for it in told if it.code != "irradiance_unit" or it.numbers["irradiance"] == brightest]
    # Most matrices leave out their corners, such as 1100 W/m2 at 15 C.
    measured = np.any([columns[key] > 0 for key in FIGURES], axis=0)
    if count := int(np.count_nonzero(~measured)):
        told.append(note("unmeasured", f"There are no figures in {counted(count, 'row')}.", count=count))
    return Rows(
        names,
        columns["irradiance"],
        columns["temperature"],
        {key: columns[key] for key in FIGURES},
        shape=np.zeros((len(names), 2, 0)),
        dented=np.zeros(len(names), bool),
        cells=_commonest(map(int, counts)),
        source=taken[0].names.get("file", ""),
        diagnostics=tuple(told),
    ).where(measured)


def _of_curves(curves: Sequence[Curve], name: str) -> Rows:
    if name in devices_among(curves):
        curves = [curve for curve in curves if curve.labels.get("device") == name]
    titles, usable = [], []
    faults: dict[str, list[str]] = {}
    for number, curve in enumerate(curves, 1):
        try:
            usable.append(Measurement.of(curve))
            titles.append(_title(curve, number))
        except InputError as error:
            faults.setdefault(str(error), []).append(_title(curve, number))
    reasons = sorted(faults, key=lambda reason: -len(faults[reason]))
    if not usable:
        raise InputError(
            f"No curve can be used. {reasons[0]}" if reasons else "There are no curves: give some."
        )
    if len({each.curve.current_unit for each in usable}) > 1:
        raise InputError("Some curves are in A and some in A/cm2: give curves of one module, in one unit.")
    warnings = [_unusable("curve", faults[reason], reason) for reason in reasons[:_MOST_REASONS]]
    if usable[0].curve.current_unit != "A":
        warnings.append(
            warning(
                "current_density",
                "The curves are in A/cm2, so the model is that of 1 cm2: give currents in amperes.",
            )
        )
    if len(devices := devices_among(each.curve for each in usable)) > 1:
        message = f"The curves of {len(devices)} devices ({some_of(devices)}) were fitted together"
        warnings.append(warning("several_devices", f"{message}: give the name of one.", count=len(devices)))
    sources = {each.curve.source for each in usable}
    return Rows(
        titles,
        np.array([each.irradiance for each in usable]),
        np.array([each.temperature for each in usable]),
        {name: np.array([each.figures[name] for each in usable]) for name in FIGURES},
        shape=np.array([_shape(each) for each in usable]),
        dented=np.array([each.dented for each in usable]),
        cells=_commonest(each.curve.cells for each in usable if each.curve.cells),
        source=PurePath(sources.pop()).stem if len(sources) == 1 else "",
        diagnostics=tuple(warnings),
    )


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
    rule = "an irradiance above 0 in W/m2, a temperature in C, and four figures with imp below isc and vmp below voc"
    if not possible.any():
        raise InputError(f"No {rows.kind} can be used: each needs {rule}. Check the columns and their units.")
    if possible.all():
        return rows
    lost = _unusable(rows.kind, rows.where(~possible).names, f"Each needs {rule}.")
    return replace(rows.where(possible), diagnostics=(*rows.diagnostics, lost))


def _unusable(kind: str, names: list[str], reason: str) -> Diagnostic:
    message = f"{counted(len(names), kind)} could not be used ({some_of(names)}). {reason}"
    return warning("unusable", message, count=len(names))
