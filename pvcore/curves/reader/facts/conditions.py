"""Temperature, irradiance, area and cell count of a curve, from what its file states."""

import math
from collections.abc import Collection, Iterator
from statistics import median

from pvcore.curves.curve import ABSOLUTE_ZERO
from pvcore.curves.reader.clues.fact_names import CONDITION_IN_NAME, Key, unit_of
from pvcore.curves.reader.facts.statements import Places, Statement
from pvcore.curves.units import ONE_SUN, plain

CONDITIONS = ("temperature", "irradiance", "area", "cells", "strings")

# In cm2, and in W/m2.
_AREAS = {"cm": 1.0, "mm": 1e-2, "um": 1e-8, "m": 1e4, "in": 6.4516}
_IRRADIANCES = {"w/m": 1.0, "mw/m": 1e-3, "kw/m": 1e3, "w/cm": 1e4, "mw/cm": 10.0, "kw/cm": 1e7}
_FACTORS = _AREAS | _IRRADIANCES | {"sun": ONE_SUN, "%/sun": ONE_SUN / 100}
# Values outside are placeholders, such as an area of 0 or -9999 from a missing sensor.
_POSSIBLE = {"temperature": (-272.0, 600.0), "irradiance": (1e-6, 1e7), "area": (1e-9, 1e9)}
_UNIT_NAMES = {"c": "degrees Celsius", "k": "kelvin", "w/m": "W/m2", "mw/cm": "mW/cm2", "sun": "suns"}
_SAME_FIGURE = 0.1  # A bare number takes the unit of another within this share of it.
_RIVAL = 0.02  # Two statements differ if they are more than this share apart.
_CLOSE_KELVIN, _CLOSE_SHARE = 3.0, 0.03  # Several values within these are one condition.
_EFFICIENCIES = (0.003, 0.5)  # An area in m2 must give one between these.
# Without a unit: a temperature above the first is in kelvin, and light up to the second in suns, or in mW/cm2.
_LOWEST_KELVIN, _MOST_SUNS, _ONE_SUN_MILLIWATTS = 150.0, 2.0, (95.0, 105.0)


def settle_conditions(
    statements: list[Statement], places: Places, wanted: Collection[str], watts: float = 0.0
) -> tuple[dict[str, float], list[str]]:
    """The conditions of the curve at ``places``, in the units of a curve, and notes.

    Of several statements the best key counts, then the first. An area is checked against ``watts``,
    the curve's largest power, if that is known.
    """
    conditions: dict[str, float] = {}
    notes, area = [], None
    for statement in sorted(statements, key=lambda statement: statement.key.rank):
        quantity = statement.key.quantity
        if quantity in conditions or (quantity not in wanted and quantity != "modules"):
            continue
        raw = statement.own(places)
        unit = statement.unit or _unit_of_like(statement, statements) or _assumed_unit(statement.key, raw[0])
        values = [value for number in raw if (value := converted(quantity, number, unit)) is not None]
        if not values or (quantity == "temperature" and not statement.unit and not any(raw)):
            notes.append(f"{statement.text!r} is {raw[0]:g}, which is no usable {quantity}: ignored.")
        elif len(values) > 1 and not _are_close(quantity, values):
            notes.append(f"{statement.text!r} has several values, and none is clearly this curve's: ignored.")
        else:
            differ = len(set(values)) > 1
            conditions[quantity] = median(values) if differ and quantity in _POSSIBLE else values[0]
            if differ:
                notes.append(f"{statement.text!r} has several close values: their median was taken.")
            if quantity == "area":
                area = statement
            elif unit and not statement.unit:
                notes.append(
                    f"{statement.text!r} has no unit: {_UNIT_NAMES.get(unit, unit.upper())} assumed."
                )
            if _has_rival(statement, statements):
                notes.append(f"The file states more than one {quantity}: {statement.text!r} was taken.")
    if area:
        notes += _check_area(conditions, area, watts)
    if (modules := conditions.pop("modules", 1)) > 1 and "cells" in conditions:
        notes.append(f"The string has {modules:g} modules of {conditions['cells']:g} cells each.")
        conditions["cells"] *= modules
    return conditions, notes


def statements_in_name(name: str) -> Iterator[Statement]:
    """Conditions that a column or a sheet is named after, as in "800 W/m2, 45 °C"."""
    for number, text in CONDITION_IN_NAME.findall(plain(name)):
        for quantity in ("temperature", "irradiance"):
            if unit := unit_of(quantity, text.lstrip("_")):
                yield Statement(name, Key(quantity, -1, unit), unit, (float(number.replace(",", ".")),))


def with_units_from_name(statements: list[Statement], filename: str) -> list[Statement]:
    """A file's name states no condition, but "a3_123K" tells the unit of a bare "Temperature = 123"."""
    named = list(statements_in_name(filename))
    return [found._replace(unit=found.unit or _unit_of_like(found, named)) for found in statements]


def _unit_of_like(bare: Statement, statements: list[Statement]) -> str | None:
    """The unit of another statement of nearly the same figure."""
    alike = (
        other.unit
        for other in statements
        if other.key.quantity == bare.key.quantity
        and math.isclose(other.values[0], bare.values[0], rel_tol=_SAME_FIGURE)
    )
    return next(filter(None, alike), None)


def _check_area(conditions: dict[str, float], statement: Statement, watts: float) -> list[str]:
    """No device gives more power than falls on it. That settles an area without a unit."""
    falling = conditions["area"] * max(conditions.get("irradiance", 0), ONE_SUN) / _AREAS["m"]
    if watts <= falling:
        return [] if statement.unit else [f"{statement.text!r} has no unit: cm2 assumed."]
    problem = f"{statement.text!r} is too small for the curve's {watts:.3g} W"
    if statement.unit:
        return [f"{problem}: it may be one cell's, or the current's unit or the irradiance is wrong."]
    if _EFFICIENCIES[0] < watts / (_AREAS["m"] * falling) < _EFFICIENCIES[1]:
        conditions["area"] = float(f"{_AREAS['m'] * conditions['area']:.12g}")
        return [f"{statement.text!r} has no unit: m2 assumed, which suits the curve's power."]
    del conditions["area"]
    return [f"{problem} in cm2, and implausible in m2: ignored."]


def _are_close(quantity: str, values: list[float]) -> bool:
    close = _CLOSE_KELVIN if quantity == "temperature" else _CLOSE_SHARE * max(values)
    return max(values) - min(values) <= close


def _has_rival(chosen: Statement, statements: list[Statement]) -> bool:
    for other in statements:
        alike = (
            other is not chosen and other.unit == chosen.unit and other.key.quantity == chosen.key.quantity
        )
        if (
            alike
            and other.values[0]
            and abs(other.values[0] - chosen.values[0]) > _RIVAL * abs(chosen.values[0])
        ):
            return True
    return False


def _assumed_unit(key: Key, number: float) -> str | None:
    if key.quantity == "temperature":
        return "k" if number > _LOWEST_KELVIN else "c"
    if key.quantity == "irradiance":
        # A stated 100 is one sun; in a column of outdoor readings it is a dull day.
        one_sun = key.rank >= 0 and _ONE_SUN_MILLIWATTS[0] <= number <= _ONE_SUN_MILLIWATTS[1]
        return "sun" if number <= _MOST_SUNS else "mw/cm" if one_sun else "w/m"
    return "cm" if key.quantity == "area" else None


def converted(quantity: str, number: float, unit: str | None) -> float | None:
    """The number in the units of a curve, or None if it is a placeholder. A count has no unit."""
    if unit is None:
        return number if number >= 1 and number.is_integer() else None
    if quantity == "temperature":
        value = {"c": number, "k": number + ABSOLUTE_ZERO, "f": (number - 32) / 1.8}[unit]
    else:
        value = number * _FACTORS[unit]
    low, high = _POSSIBLE[quantity]
    # Twelve digits drop the dust that the conversion leaves.
    return float(f"{value:.12g}") if low <= value <= high else None
