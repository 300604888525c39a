"""What a user can tell the reader where it guessed wrong."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from pvcore.curves.curve import check_light, checked_conditions
from pvcore.curves.units import CURRENT_UNITS, VOLTAGE_UNITS
from pvcore.errors import InputError, check_name, whole_number


@dataclass(frozen=True, kw_only=True)
class Corrections:
    """Each field replaces a guess of the reader, or what the file says. Numbering starts at 1.

    Attributes
    ----------
    table : int
        Read only this table of the file.
    curve : int or str
        Keep only the curve of this number or name.
    voltage_column, current_column : int or str
        The number or the header of the column.
    voltage_unit, current_unit : str
        One of ``VOLTAGE_UNITS``, and one of ``CURRENT_UNITS``.
    voltage_sign, current_sign : {1, -1}
        The factors by which the file's values are multiplied.
    light : bool
        Whether the device was lit.
    voltage_range : (float, float)
        Keep the points from the one voltage to the other [V], after the signs are put right.
    exclude : sequence of int
        The points to leave out, counted in the curve as it is read without range or exclusion.
    keep_clipped : bool
        Keep the points at the instrument's compliance limit.
    keep_offset : bool
        Do not subtract the meter's offset from a dark curve.
    temperature, irradiance, area : float
        In degrees Celsius, W/m2 and cm2. A current density is rescaled from the file's area to this one.
    cells, strings : int
        The cells in series, and the strings of them in parallel.
    labels : path, bytes, file object or DataFrame
        A table of labels and conditions, whose first column is ``source`` or ``device``.
    pattern : str
        Takes labels from the file's name, as ``"I-V_{group}_{device}_*"`` does.
    """

    table: int | None = None
    curve: int | str | None = None
    voltage_column: int | str | None = None
    current_column: int | str | None = None
    voltage_unit: str | None = None
    current_unit: str | None = None
    voltage_sign: int | None = None
    current_sign: int | None = None
    light: bool | None = None
    voltage_range: tuple[float, float] | None = None
    exclude: Sequence[int] = ()
    keep_clipped: bool = False
    keep_offset: bool = False
    temperature: float | None = None
    cells: int | None = None
    strings: int | None = None
    area: float | None = None
    irradiance: float | None = None
    labels: Any = None
    pattern: str | None = None

    def __post_init__(self) -> None:
        checked: dict[str, Any] = checked_conditions(
            self.temperature, self.cells, self.strings, self.area, self.irradiance
        )
        checked["table"] = None if self.table is None else whole_number("table", self.table)
        for name in ("curve", "voltage_column", "current_column"):
            if not isinstance(getattr(self, name), str | None):
                checked[name] = whole_number(name.replace("_", " "), getattr(self, name))
        if self.voltage_column is not None and self.voltage_column == self.current_column:
            raise InputError(
                f"Column {self.voltage_column!r} cannot be both voltage and current: change one."
            )
        if self.voltage_unit is not None:
            check_name("voltage unit", self.voltage_unit, VOLTAGE_UNITS)
        if self.current_unit is not None:
            check_name("current unit", self.current_unit, CURRENT_UNITS)
        for sign in (self.voltage_sign, self.current_sign):
            if sign not in (None, 1, -1):
                raise InputError(f"A sign must be +1 or -1, not {sign!r}.")
        check_light(self.light)
        vars(self).update(checked, voltage_range=_range(self.voltage_range), exclude=_points(self.exclude))

    @classmethod
    def from_keywords(cls, keywords: dict[str, Any]) -> "Corrections":
        for name in keywords:
            check_name("correction", name, (field.name for field in fields(cls)))
        return cls(**keywords)


def _range(ends: Any) -> tuple[float, float] | None:
    if ends is None:
        return None
    try:
        low, high = map(float, () if isinstance(ends, str) else ends)
    except (TypeError, ValueError):
        raise InputError(f"The voltage range must be two numbers, (low, high), not {ends!r}.") from None
    if not low < high:
        raise InputError(f"The voltage range runs from {low:g} to {high:g} V: put the lower end first.")
    return low, high


def _points(numbers: Any) -> tuple[int, ...]:
    try:
        listed = [] if numbers is None else list(numbers)
    except TypeError:
        raise InputError(f"exclude must be a list of point numbers, not {numbers!r}.") from None
    return tuple(sorted({whole_number("point to exclude", number) for number in listed}))
