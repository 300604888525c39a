"""Labels and conditions that the user gives to curves: by a pattern for the names of files, or in a table."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

from pvcore.curves.curve import Curve, checked_conditions, checked_direction
from pvcore.curves.label_table import read_label_table
from pvcore.curves.reader.clues.dates import iso_time
from pvcore.curves.reader.facts.conditions import CONDITIONS
from pvcore.curves.reader.text.files import reading_file
from pvcore.diagnostics import note
from pvcore.errors import InputError

_PATTERN_PART = re.compile(r"\{(\w+)\}|(\*+)|(\?)|(.)", re.S)
_EXAMPLE = "I-V_{group}_{device}_*"


def relabelled(curve: Curve, changes: Mapping[str, Any]) -> Curve:
    """The curve with other labels and conditions.

    An instrument divides the current that it measures by the area that it was told. So a current density is
    rescaled when its area is corrected, with a note.

    Parameters
    ----------
    curve : Curve
    changes : mapping
        Labels by name, and any of ``temperature`` [C], ``irradiance`` [W/m2], ``area`` [cm2], ``cells`` and
        ``strings``. ``None`` changes nothing, and an empty text removes a label.

    Returns
    -------
    Curve

    Examples
    --------
    >>> from pvcore import Curve
    >>> from pvcore.curves.relabelling import relabelled
    >>> cell = Curve([0, 0.5, 0.6], [0.03, 0.028, 0], current_unit="A/cm2", area=0.5)
    >>> corrected = relabelled(cell, {"device": "a1", "area": 0.6})
    >>> corrected.labels, float(corrected.current[0])
    ({'device': 'a1'}, 0.025)
    """
    given = _checked(changes)
    fields: dict[str, Any] = {name: given.pop(name) for name in CONDITIONS if name in given}
    if curve.current_unit == "A/cm2" and curve.area and fields.get("area", curve.area) != curve.area:
        scale = curve.area / fields["area"]
        rescaled = (
            f"The area was corrected from {curve.area:g} to {fields['area']:g} cm2, "
            f"so the current density was multiplied by {scale:.4g}."
        )
        fields |= {"current": curve.current * scale, "notes": (*curve.notes, rescaled)}
    labels, group = curve.labels | given, curve.labels.get("group")
    if group and given.get("group", group) != group and "device" in labels and "device" not in given:
        # Substrates that are put into one group still have pixels of the same names.
        labels["sample"] = given.get("sample") or f"{group} {labels.get('sample', '')}".strip()
    if not (fields or given):
        return curve
    return replace(curve, labels=labels, **fields)


class Relabelling:
    """A pattern for the names of files and a table of labels, to be applied to curves in that order.

    Parameters
    ----------
    labels : path, bytes, file object or DataFrame, optional
        A table whose first column is ``source`` or ``device``. The others are labels or conditions.
    pattern : str, optional
        Such as ``"I-V_{group}_{device}_*"``. ``*`` stands for any text, and ``?`` for one character.
    """

    def __init__(self, labels: Any = None, pattern: str | None = None) -> None:
        self._pattern = pattern
        if pattern is not None:
            _check_pattern(pattern)
        self._path = os.path.realpath(labels) if isinstance(labels, str | os.PathLike) else None
        self._table = None if labels is None else read_label_table(labels)
        for row in self._table.rows if self._table else ():
            with reading_file(row.place):
                row.changes = _checked(row.changes)
        self._curves = self._matched = self._listed = 0

    def __call__(self, curve: Curve) -> Curve:
        """The curve with what the pattern and the table say of it, or with a note that they say nothing."""
        self._curves += 1
        if self._pattern:
            found = _in_name(self._pattern, curve)
            self._matched += found is not None
            curve = _with(curve, found, f"The file's name does not fit the pattern {self._pattern}")
        if self._table:
            row = self._table.row_of(curve)
            self._listed += row is not None
            miss = f"{self._table.name} has no row for this curve"
            curve = _with(curve, row.changes if row else None, miss)
        return curve

    def is_table(self, path: os.PathLike[str] | None) -> bool:
        """Whether ``path`` is the table itself, which may lie among the files that it describes."""
        return bool(self._path and path and os.path.realpath(path) == self._path)

    def misses(self) -> Iterator[tuple[str, str]]:
        """The pattern or the table, each with its error, if it fitted none of the curves so far."""
        if self._curves and self._pattern and not self._matched:
            yield (
                self._pattern,
                f"{self._pattern}: The pattern fits no file's name: write it like {_EXAMPLE}.",
            )
        if self._curves and self._table and not self._listed:
            cure = "its first column must hold the files' names, or the devices as `pvcore read` shows them"
            yield self._table.name, f"{self._table.name}: No curve is listed in this table: {cure}."


def _with(curve: Curve, changes: Mapping[str, Any] | None, miss: str) -> Curve:
    if changes is not None:
        return relabelled(curve, changes)
    missed = note("unlabelled", f"{miss}, so its labels and conditions are the file's.")
    return curve if missed in curve.diagnostics else replace(curve, diagnostics=(*curve.diagnostics, missed))


def _checked(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Conditions as numbers, and labels as text in their standard spelling."""
    given = {name: value for name, value in changes.items() if value is not None}
    conditions = checked_conditions(**{name: given.get(name) for name in CONDITIONS})
    checked: dict[str, Any] = {name: conditions.get(name, str(x).strip()) for name, x in given.items()}
    if direction := checked.get("direction"):
        checked["direction"] = checked_direction(direction)
    if time := checked.get("time"):
        checked["time"], doubt = iso_time(time)
        if doubt or not checked["time"]:
            raise InputError(f"The time {time!r} is no clear date: write it like 2025-06-11T12:30.")
    return checked


def _check_pattern(pattern: object) -> None:
    names = re.findall(r"\{(\w+)\}", pattern) if isinstance(pattern, str) else []
    if not names or len(set(names)) < len(names) or not all(map(str.isidentifier, names)):
        raise InputError(
            f"A pattern names each label once, in braces, as {_EXAMPLE} does, unlike {pattern!r}."
        )


def _in_name(pattern: str, curve: Curve) -> dict[str, Any] | None:
    """What the fields of the pattern hold. Each slash in it takes in one more of the folders around the file."""
    path = "/".join(PureWindowsPath(curve.source).parts[-1 - pattern.count("/") :])
    # A name may fit in several ways. Then the one counts that agrees with the reader on the device.
    for known in ({"device": re.escape(curve.labels.get("device", ""))}, {}):
        expression = "".join(_expression(part, known) for part in _PATTERN_PART.finditer(pattern))
        found = re.fullmatch(expression + r"(?:\.[^\W\d]\w{0,3}){0,2}", path, re.I)
        if found and all(found.groups()):
            fields = found.groupdict().items()
            return {name: float(x.replace(",", ".")) if name in CONDITIONS else x for name, x in fields}
    return None


def _expression(part: re.Match[str], known: Mapping[str, str]) -> str:
    name, any_text, any_character, literal = part.groups()
    if name:
        any_value = r"-?\d+(?:[.,]\d+)?" if name in CONDITIONS else "[^/]+?"
        return f"(?P<{name}>{known.get(name, any_value)})"
    return "[^/]*" if any_text else "[^/]" if any_character else re.escape(literal)
