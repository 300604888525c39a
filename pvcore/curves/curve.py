"""One measured sweep and the conditions it was measured under."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pvcore.arrays import Array
from pvcore.curves.limits import check_points
from pvcore.curves.reader.clues.label_names import direction_in
from pvcore.curves.signs import find_signs
from pvcore.diagnostics import Diagnostic, note
from pvcore.errors import InputError, check_name, whole_number

ABSOLUTE_ZERO = -273.15
LABELS = ("group", "device", "direction", "time")
_NO_NUMBERS = bool | str | bytes | None
_LIGHTS = bool | np.bool_ | None


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Curve:
    """An I-V curve, with photocurrent positive at positive voltage.

    Parameters
    ----------
    voltage : array_like
        In V, in any order.
    current : array_like
        In A, or in A/cm2 if ``current_unit`` says so.
    temperature : float, optional
        Of the cells, in degrees Celsius.
    cells, strings : int, optional
        The cells in series, and the strings of them in parallel.
    area : float, optional
        In cm2.
    irradiance : float, optional
        In W/m2.
    current_unit : {"A", "A/cm2"}
    name, source : str
        What the curve is called, and the name of the file that it came from.
    notes : iterable of str
        What was guessed or left out on the way, as sentences.
    light : bool, optional
        Whether the device was lit. By default this and the signs are judged from the points. If it is given,
        the points are taken exactly as they are.
    labels : mapping, optional
        Strings by name. Four have a meaning: ``group`` (a sample or an inverter), ``device`` (a pixel or a
        string), ``direction`` (``"forward"``, from short circuit to open circuit, or ``"reverse"``) and
        ``time`` (ISO 8601). A direction may be spelt as in a file, such as ``"Rev"``. ``None``, NaN and an empty
        text give no label.
    diagnostics : iterable of Diagnostic
        What the reader found beyond its notes, such as a change of the light. A fit of the curve repeats them.

    Raises
    ------
    InputError
        If the points are no finite numbers, or a condition or the direction is impossible.

    Examples
    --------
    >>> import pvcore
    >>> cell = pvcore.Curve([0, 0.5, 0.6], [-0.03, -0.028, 0], labels={"device": "a1"})
    >>> cell.light, cell.current.tolist()
    (True, [0.03, 0.028, 0.0])
    """

    voltage: Array
    current: Array
    temperature: float | None
    cells: int | None
    strings: int | None
    area: float | None
    irradiance: float | None
    current_unit: str
    name: str
    source: str
    notes: tuple[str, ...]
    light: bool
    labels: dict[str, str]
    diagnostics: tuple[Diagnostic, ...]

    def __init__(
        self,
        voltage: ArrayLike,
        current: ArrayLike,
        *,
        temperature: float | None = None,
        cells: int | None = None,
        strings: int | None = None,
        area: float | None = None,
        irradiance: float | None = None,
        current_unit: str = "A",
        name: str = "",
        source: str = "",
        notes: Iterable[str] = (),
        light: bool | None = None,
        labels: Mapping[str, str] | None = None,
        diagnostics: Iterable[Diagnostic] = (),
    ) -> None:
        volts, amperes = _points("voltage", voltage), _points("current", current)
        if volts.size != amperes.size:
            raise InputError(
                f"There are {volts.size} voltages but {amperes.size} currents: give one of each per point."
            )
        check_name("current unit", current_unit, ("A", "A/cm2"))
        check_light(light)
        notes = (notes,) if isinstance(notes, str) else tuple(notes)
        if light is None:
            signs = find_signs(volts, amperes)
            # Adding zero turns -0.0 into 0.0.
            volts, amperes = signs.voltage * volts + 0.0, signs.current * amperes + 0.0
            light, notes = signs.light, (*notes, *signs.notes())
        volts.flags.writeable = amperes.flags.writeable = False
        vars(self).update(
            voltage=volts,
            current=amperes,
            **checked_conditions(temperature, cells, strings, area, irradiance),
            current_unit=current_unit,
            name=str(name),
            source=str(source),
            notes=notes,
            light=bool(light),
            labels={} if labels is None else _labels(labels),
            diagnostics=tuple(diagnostics),
        )

    def __repr__(self) -> str:
        return (
            f"<Curve {self.name or self.source!r}: {self.voltage.size} points, "
            f"{'light' if self.light else 'dark'}, {self.voltage.min():g} to {self.voltage.max():g} V>"
        )


def findings_on(curve: Curve) -> list[Diagnostic]:
    """Its notes and diagnostics, each once: a translated curve has its sentences in both, as in earlier releases."""
    coded = {each.message for each in curve.diagnostics}
    return [*(note("reading", text) for text in curve.notes if text not in coded), *curve.diagnostics]


def checked_conditions(
    temperature: object, cells: object, strings: object, area: object, irradiance: object
) -> dict[str, float | None]:
    """The conditions as plain numbers, or an error for one that is impossible."""
    return {
        "temperature": _above("temperature", temperature, ABSOLUTE_ZERO, "degrees Celsius"),
        "cells": None if cells is None else whole_number("number of cells", cells),
        "strings": None if strings is None else whole_number("number of strings", strings),
        "area": _above("area", area, 0, "cm2"),
        "irradiance": 0.0 if _number(irradiance) == 0 else _above("irradiance", irradiance, 0, "W/m2"),
    }


def checked_direction(text: str) -> str:
    """``"forward"`` or ``"reverse"``, from any spelling that a file may have, such as ``"Rev"``."""
    if direction := text if text in ("forward", "reverse") else direction_in(text, signs=True):
        return direction
    raise InputError(f"The direction must be forward or reverse, not {text!r}.")


def _labels(given: Mapping[str, object]) -> dict[str, str]:
    if not hasattr(given, "items"):  # a DataFrame's row is no Mapping
        raise InputError(f"The labels must be texts by name, such as {{'device': 'a1'}}, not {given!r}.")
    labels = {str(name): str(value) for name, value in given.items() if not _is_missing(value)}
    if "direction" in labels:
        labels["direction"] = checked_direction(labels["direction"])
    return labels


def _is_missing(value: object) -> bool:
    """Whether it is an empty cell of a table: no text, None, or a NaN, NaT or NA."""
    try:
        return value is None or value == "" or bool(value != value)
    except TypeError:  # pandas' NA is neither true nor false
        return True


def check_light(light: object) -> None:
    if not isinstance(light, _LIGHTS):
        raise InputError(f"light must be True, False or None, not {light!r}.")


def _above(what: str, value: object, limit: float, unit: str) -> float | None:
    if value is None:
        return None
    number = _number(value)
    if not limit < number < math.inf:
        raise InputError(f"The {what} must be a number above {limit:g}, in {unit}, not {value!r}.")
    return number


def _number(value: object) -> float:
    if isinstance(value, _NO_NUMBERS):
        return math.nan
    try:
        return float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _points(what: str, values: ArrayLike) -> Array:
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        points = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The {what} must be a list of real numbers: {error}.") from None
    if points.ndim != 1:
        raise InputError(f"The {what} must be a flat list of numbers, not of shape {points.shape}.")
    if points.size == 0:
        raise InputError(f"The {what} is empty: a curve needs points.")
    check_points(points.size)
    finite = np.isfinite(points)
    if not finite[first := int(finite.argmin())]:
        raise InputError(f"The {what} of point {first + 1} is {points[first]}: leave that point out.")
    return points
