"""From the sweeps of a table to curves in volts and amperes, with their signs and conditions."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from pvcore.arrays import Array
from pvcore.curves.corrections import Corrections
from pvcore.curves.reader.assembly import scales
from pvcore.curves.reader.assembly.clipping import clipped_points, resting_points
from pvcore.curves.reader.assembly.labels import Clues, column_name, stated_words, words_in_columns
from pvcore.curves.reader.assembly.logged import LoggedConditions, light_warnings, stated_change
from pvcore.curves.reader.assembly.offset import meter_offset
from pvcore.curves.reader.clues.column_names import Label, light_hint, parse_label
from pvcore.curves.reader.clues.label_names import is_named_dark, tokens
from pvcore.curves.reader.clues.turning_points import is_ordered
from pvcore.curves.reader.columns.evidence import Pair
from pvcore.curves.reader.columns.roles import role_notes
from pvcore.curves.reader.curve_tables import CurveTable
from pvcore.curves.reader.facts.conditions import (
    CONDITIONS,
    settle_conditions,
    statements_in_name,
    with_units_from_name,
)
from pvcore.curves.reader.facts.statements import Places, listed
from pvcore.curves.reader.sweeps.raw_sweeps import Trace, find_traces
from pvcore.curves.signs import Signs, find_signs
from pvcore.curves.units import base_unit, factor

_CURVES_JUDGED = 200
# The conditions to look for. The irradiance of a file with both kinds is that of its light curves.
_WHEN_LIT = frozenset(CONDITIONS)
_IN_THE_DARK = _WHEN_LIT - {"irradiance"}
_AGREES = 0.01  # A stated condition is the logged one if they differ by less than this share.
_WEAK_LIGHT = 0.01  # A current at 0 V below this share of the largest may as well be an offset.
# A curve is clearly lit if its fill factor is above the first, and its photocurrent above this share of the rest.
_KNEE, _CLEAR_LIGHT = 0.5, 0.1


class Draft(NamedTuple):
    """The keywords of a `Curve` without its labels and final name, which depend on the others in its file."""

    keywords: dict[str, Any]
    name: str
    clues: Clues


class Assembly:
    """Everything that is known of one table. Each step adds its notes to the traces."""

    def __init__(self, table: CurveTable, given: Corrections, several_sheets: bool) -> None:
        self.block, self.roles, self.context = table
        self.given = given
        self.traces = find_traces(self.block, self.roles)
        self._sheet_name = self.block.sheet.title if several_sheets else ""
        self._logged = LoggedConditions(self.block, self.roles)
        self._overrides = {name: value for name in CONDITIONS if (value := getattr(given, name)) is not None}

    def drafts(self, source: str, notes: list[str], before: int, total: int) -> Iterator[Draft]:
        """The table's curves, which follow ``before`` others among the ``total`` of their file."""
        block, context, traces = self.block, self.context, self.traces
        statements = with_units_from_name(context.statements, source)
        context.statements = listed(statements) if total > 1 else statements
        places = self._places(before, total)
        clues, named_dark = self._clues(places), total == 1 and is_named_dark(source)
        signs = [
            self._signs(trace, named_dark or (bool(statements or own.said) and self._is_unlit(own, place)))
            for trace, own, place in zip(traces, clues, places, strict=True)
        ]
        units = self._units(signs, self._conditions(0, places[0], signs[0].light)[0])
        notes = [
            *block.sheet.notes,
            *notes,
            *block.notes,
            *role_notes(block, self.roles),
            *self._logged.notes,
        ]
        has_area = context.stated("area") or any(x.quantity == "area" for x in self._logged.columns.values())
        for position, (trace, sign, place) in enumerate(zip(traces, signs, places, strict=True)):
            voltage_unit, current_unit, unit_notes = units[trace.pair]
            voltage = _scaled(trace.voltage, sign.voltage, voltage_unit)
            current = _scaled(trace.current, sign.current, current_unit)
            unit = base_unit(current_unit)
            watts = float((voltage * current).max()) if has_area and sign.light and unit == "A" else 0.0
            values, condition_notes = self._conditions(position, place, sign.light, watts, unit)
            said = [*notes, *unit_notes, *trace.notes, *condition_notes]
            if sign != Signs(1, trace.polarity, light=True):  # a plain sweep has nothing to leave out
                voltage, current = self._without_instrument(voltage, current, sign.light, unit, said)
            change = self._logged.light_change(trace) or stated_change(context.statements, place)
            if change and sign.light:
                values["diagnostics"] = light_warnings(change, values.get("irradiance"))
            values.update(voltage=voltage, current=current, current_unit=unit, notes=said, light=sign.light)
            direction = "forward" if voltage.argmax() > voltage.argmin() else "reverse"
            clues[position].order = direction if trace.polarity or is_ordered(voltage) else ""
            parts = context.name, self._sheet_name, context.title, trace.name, direction * trace.is_split
            yield Draft(values, ", ".join(filter(None, parts)), clues[position])

    def _places(self, before: int, total: int) -> list[Places]:
        """Where each curve stands in a list of the file's curves, of the table's, and of some that are named."""
        count = len(self.traces)
        places = [{total: before + k, count: k} for k in range(count)]
        for found in self.context.statements:
            if found.key.quantity == "name" and len(found.values) > 1:
                named = {tuple(tokens(trace.name)): k for k, trace in enumerate(self.traces)}
                curves = [named[key] for name in found.values if (key := tuple(tokens(name))) in named]
                if len(set(curves)) == len(found.values):
                    for place, curve in enumerate(curves):
                        places[curve][len(curves)] = place
        return places

    def _clues(self, places: list[Places]) -> list[Clues]:
        block, pairs = self.block, self.roles.pairs
        names = {pair: f"{self.context.title} {column_name(block, pair)}".strip() for pair in pairs}
        users = Counter(voltage for voltage, _ in pairs)
        clues = []
        for trace, own, beside in zip(self.traces, places, words_in_columns(block, self.traces), strict=True):
            stated, voltage = stated_words(self.context.statements, own), trace.pair[0]
            shared = (id(block), voltage, int(trace.rows[0])) if users[voltage] > 1 else None
            is_listed = not beside and ("device" in stated or "name" in stated)
            name, sheet = names[trace.pair], self._sheet_name
            clues.append(Clues(stated | beside, name, sheet, shared, trace.upside_down, is_listed))
        return clues

    def _without_instrument(
        self, voltage: Array, current: Array, light: bool, unit: str, notes: list[str]
    ) -> tuple[Array, Array]:
        """The points without the source's limit and the meter's offset."""
        if light and not self.given.keep_clipped and (resting := resting_points(voltage, current)):
            notes.append(f"Readings that only repeat Voc at the end of the sweep were left out: {resting}.")
            voltage, current = voltage[:-resting], current[:-resting]
        if not self.given.keep_clipped and (clipped := clipped_points(voltage, current)).any():
            notes.append(
                f"Points clipped at the instrument's limit of {np.abs(current[clipped]).max():.4g} {unit} "
                f"were left out: {np.count_nonzero(clipped)}."
            )
            voltage, current = voltage[~clipped], current[~clipped]
        guessed_lit = light and self.given.light is None
        if not (light or self.given.keep_offset) and (offset := meter_offset(voltage, current)):
            notes.append(
                f"A current of {abs(offset):.3g} {unit} at 0 V in the dark is the meter's offset, or stray light: "
                "it was subtracted."
            )
            current = current - offset
        elif guessed_lit and 0 < current[np.abs(voltage).argmin()] < -_WEAK_LIGHT * current.min():
            notes.append(
                f"The current at 0 V is under {100 * _WEAK_LIGHT:g} % of the largest. It was taken as weak light: "
                "if the device was dark, say so, and it is subtracted as the meter's offset."
            )
        return voltage, current

    def _signs(self, trace: Trace, unlit: bool) -> Signs:
        given = self.given
        signs = Signs(1, trace.polarity, True)
        if not trace.polarity or given.light is False:
            signs = find_signs(trace.voltage, trace.current, given.light)
        names = (self.block.heading(trace.pair[1]), trace.name, self.context.title, self.block.sheet.title)
        hint = next((hint for hint in map(light_hint, names) if hint is not None), False if unlit else None)
        if given.light is None and hint not in (None, signs.light):
            if hint or not _clearly_lit(trace, signs):
                signs = find_signs(trace.voltage, trace.current, hint)
            trace.notes.append(
                f"The curve is labelled {'light' if hint else 'dark'} but does not look it: "
                f"taken as {'light' if signs.light else 'dark'}."
            )
        # A sign that the user gave is no guess, and needs no note.
        voltage, current = given.voltage_sign, given.current_sign
        trace.notes += Signs(
            1 if voltage else signs.voltage, 1 if current else signs.current, signs.light
        ).notes()
        return Signs(voltage or signs.voltage, current or signs.current, signs.light)

    def _is_unlit(self, clues: Clues, places: Places) -> bool:
        """Whether the text calls the curve dark, or gives it an irradiance of 0 that is no placeholder."""
        lights = (found for found in self.context.statements if found.key.quantity == "irradiance")
        return light_hint(clues.said.get("name", "")) is False or any(
            any(found.values) and not any(found.own(places)) for found in lights
        )

    def _conditions(
        self, position: int, places: Places, light: bool, watts: float = 0.0, unit: str = "A"
    ) -> tuple[dict[str, Any], list[str]]:
        trace, overrides = self.traces[position], self._overrides
        if unit == "A/cm2":  # The file's own area is needed to rescale a density to the user's.
            overrides = {name: value for name, value in overrides.items() if name != "area"}
        wanted = (_WHEN_LIT if light else _IN_THE_DARK).difference(overrides)
        named = statements_in_name(f"{self.block.sheet.title} {self.context.title} {trace.name}".strip())
        logged = self._logged.statements(trace, self.traces[position - 1] if position else None)
        values, notes = settle_conditions([*logged, *named, *self.context.statements], places, wanted, watts)
        if len(self.traces) == 1:
            # Where text and column agree, the figure in the text is the one that the user knows.
            stated = settle_conditions(self.context.statements, places, wanted, watts)[0]
            values |= {
                name: x for name, x in stated.items() if math.isclose(x, values.get(name, 0), rel_tol=_AGREES)
            }
        if self.roles.area and "area" in wanted and "area" not in values:
            values["area"] = self.roles.area
            notes.append(f"The area of {self.roles.area:g} cm2 is the ratio of the current to its density.")
        return values | overrides, notes

    def _units(
        self, signs: list[Signs], conditions: dict[str, Any]
    ) -> dict[Pair, tuple[str, str, list[str]]]:
        """Units of voltage and current, and notes. A typical light curve decides for columns labelled alike."""
        families: dict[tuple[Label, Label], list[tuple[Trace, Signs]]] = {}
        for pair, members in groupby(zip(self.traces, signs, strict=True), lambda member: member[0].pair):
            voltage, current = (parse_label(self.block.labels[column]).unit_only for column in pair)
            families.setdefault((voltage, current), []).extend(members)
        units: dict[Pair, tuple[str, str, list[str]]] = {}
        for (voltage, current), family in families.items():
            lit = [(trace, sign) for trace, sign in family if sign.light]
            judged = lit or family
            sizes = sorted(_size(*member) for member in judged[:: len(judged) // _CURVES_JUDGED + 1])
            typical, known = sizes[len(sizes) // 2], map(conditions.get, ("area", "irradiance"))
            evidence = scales.Evidence(voltage, current, bool(lit), *typical, self.context, *known)
            settled = scales.settle_units(evidence, self.given.voltage_unit, self.given.current_unit)
            units |= {trace.pair: settled for trace, _ in family}
        return units


def _scaled(values: Array, sign: int, unit: str) -> Array:
    return values / (sign * _divisor(unit)) + 0.0  # Adding zero turns -0.0 into 0.0.


@cache
def _divisor(unit: str) -> float:
    """Dividing by 1000 keeps round decimals more often than multiplying by 0.001."""
    return float(f"{1 / factor(unit):.12g}")


def _clearly_lit(trace: Trace, signs: Signs) -> bool:
    """Whether a curve has the knee of a lit diode, which no offset gives."""
    voltage, current = signs.voltage * trace.voltage, signs.current * trace.current
    generating = (voltage > 0) & (current > 0)
    if np.count_nonzero(generating) < 3:
        return False
    volts, amperes = voltage[generating], current[generating]
    has_knee = (volts * amperes).max() > _KNEE * volts.max() * amperes.max()
    return bool(has_knee and current.max() > -_CLEAR_LIGHT * current.min())


def _size(trace: Trace, signs: Signs) -> tuple[float, float, float, float]:
    """Roughly Isc and Voc, and the largest voltage and current. In the dark, those stand for Isc and Voc too."""
    voltage, current = signs.voltage * trace.voltage, signs.current * trace.current
    reach, peak = float(np.abs(voltage).max()), float(np.abs(current).max())
    if signs.light and ((voltage > 0) & (current > 0)).any():
        return float(abs(current[np.argmin(np.abs(voltage))])), float(voltage[current > 0].max()), reach, peak
    return peak, reach, reach, peak
