"""Open-circuit voltages with the light and the temperature of each, from tables or from lit curves."""

import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from pvcore.arrays import Array
from pvcore.batch.inputs import File, expand
from pvcore.batch.sources import Batch
from pvcore.curves import Corrections, Curve, Table, measured_figures, read_tables
from pvcore.curves.curve import ABSOLUTE_ZERO
from pvcore.curves.reader.clues.column_names import VOLTAGE, parse_label, split_unit, words
from pvcore.curves.reader.clues.fact_names import FIGURE_SPELLINGS, parse_key
from pvcore.curves.reader.facts.conditions import converted, statements_in_name
from pvcore.curves.units import ONE_SUN, base_unit, factor
from pvcore.diagnostics import Diagnostic, note, warning
from pvcore.errors import InputError
from pvcore.fitting.result import Failure, Fit
from pvcore.module.measured.headers import in_standard_unit
from pvcore.module.measured.matrix import filled_down, highest, mostly_positive
from pvcore.module.measured.tables import columns_of_frame, is_frame
from pvcore.module.measurement import devices_among
from pvcore.wording import counted, some_of

SUNS, RELATIVE = "suns", "relative"  # the units of a light that is no current
LEAST_RANGE = 1.5  # of the brightest light over the dimmest, for a slope

_VOC = re.compile(rf"\b({FIGURE_SPELLINGS['voc']}|open circuit potential|ocv)\b")
_ISC = re.compile(rf"\b({FIGURE_SPELLINGS['isc']}|[ij] ?ph|photocurrent|kurzschlussstromdichte)\b")
_LIGHT = re.compile(
    r"\b(suns?|illum\w*|irrad\w*|\w*intensit\w*|light|flux|lux|(led|laser|lamp) power|transmi\w*)\b"
)
_FILTER = re.compile(r"od|nd|optical density")
_NO_READING = re.compile(r"\b(err\w*|std\w*|sd|sigma|uncertainty|delta|fit\w*|model\w*|ln|log|time|date)\b")
# Under a header without a unit, numbers above these are in mV, mA/cm2, W/m2 and K.
_MOST_VOLTS, _MOST_AMPERES_PER_CM2, _MOST_SUNS, _MOST_CELSIUS = 150.0, 0.2, 200.0, 150.0
_FILE = (str, bytes, os.PathLike, File)
_FOLLOWS = 0.95  # the correlation with ln(light) at which a plain voltage is an open circuit's
_HEADERS = (
    "Suns-Voc needs lit curves at several intensities, or a table with the headers Voc, and Jsc, Isc, suns or "
    "irradiance."
)
_FLASH_ROWS = 50
_OVERLOAD = 1e30  # instruments write 9.9e37 for a reading beyond their range


class Readings(NamedTuple):
    """``voc`` [V] under a ``light`` in ``unit``, with ``suns`` and ``temperature`` [C] or NaN, and ``cells``."""

    voc: Array
    light: Array
    suns: Array
    temperature: Array
    unit: str
    cells: int | None = None


@dataclass
class VocReader:
    """Reads with these ``corrections``, and gathers ``diagnostics`` on what it assumed or left out."""

    corrections: Mapping[str, Any]
    diagnostics: list[Diagnostic] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.given = Corrections.from_keywords(dict(self.corrections))

    def read(self, source: Any) -> Readings:
        """All usable readings of a table in memory, or of files, folders, curves and fits."""
        parts = self._in_sources(source)
        if len(units := sorted({part.unit for part in parts})) > 1:
            raise InputError(f"The light is given in different units ({', '.join(units)}): use one for all.")
        columns = np.hstack([part[:4] for part in parts])
        if self.given.temperature is not None:
            columns[3] = self.given.temperature
        voc, light, _, temperature = columns
        usable = (voc > 0) & (light > 0) & (np.maximum(voc, light) < _OVERLOAD)
        if np.isfinite(temperature).any():
            usable &= temperature > ABSOLUTE_ZERO
        if not usable.any():
            raise InputError("No reading has both a voltage and a light above zero: check the columns.")
        if left_out := int((~usable).sum()):
            message = f"{counted(left_out, 'reading')} without a Voc, a light or a temperature: left out."
            self.diagnostics.append(note("readings_left_out", message, count=left_out))
        cells = self.given.cells or next((part.cells for part in parts if part.cells), None)
        # A table of sweeps may repeat each curve's Voc beside all its points.
        _, distinct = np.unique(np.nan_to_num(columns[:, usable]), axis=1, return_index=True)
        voc, light, suns, temperature = columns[:, usable][:, distinct]
        return Readings(voc, light, suns, temperature, units[0], cells)

    def _in_sources(self, source: Any) -> list[Readings]:
        if isinstance(source, io.IOBase):
            content = source.read()
            source = content.encode() if isinstance(content, str) else content
        several = isinstance(source, Iterable) and not (isinstance(source, _FILE) or is_frame(source))
        items = list(source) if several else [source]
        if items and all(
            isinstance(item, Mapping) and all(map(np.isscalar, item.values())) for item in items
        ):
            items = [{header: [row.get(header) for row in items] for header in items[0]}]  # a dict a reading
        parts = [part for item in items if is_frame(item) for part in self._in_frame(item)]
        faults, curves = [], []
        for each in expand([_as_input(item) for item in items if not is_frame(item)]):
            if isinstance(each, File) and (tables := self._in_file(each)):
                parts += tables
                continue
            for item in Batch([each], {}, self.corrections):
                if isinstance(item, Failure):
                    faults.append(item.error)
                elif found := _of_curve(item[0]):
                    parts.append(found)
                    curves.append(item[0])
                else:
                    faults.append(f"{item[0].name or 'A curve'} is dark, or does not reach both Isc and Voc.")
        if not parts:
            raise InputError(f"{faults[0] if faults else 'There are no readings.'} {_HEADERS}")
        if faults:
            message = (
                f"{counted(len(faults), 'file or curve')} gave no Voc and light, such as this: {faults[0]}"
            )
            self.diagnostics.append(warning("inputs_left_out", message, count=len(faults)))
        if len(devices := devices_among(curves)) > 1:
            message = f"The curves of {len(devices)} devices ({some_of(devices)}) were taken together"
            self.diagnostics.append(
                warning("several_devices", f"{message}: give those of one.", count=len(devices))
            )
        return parts

    def _in_frame(self, frame: Any) -> list[Readings]:
        headers, values, _ = zip(*columns_of_frame(frame), strict=True)
        if not (parts := self._in_table(Table("", headers, np.transpose(values), ("",) * len(headers)), "")):
            raise InputError(f"No Voc and light were recognised among {some_of(headers)}. {_HEADERS}")
        return parts

    def _in_file(self, file: File) -> list[Readings]:
        """The readings in a file's tables of Voc, if it has any."""
        with suppress(InputError):  # reading it as curves will say why
            tables = read_tables(file.content, filename=file.name)
            chosen = tables[self.given.table - 1 : self.given.table] if self.given.table else tables
            return [part for table in chosen for part in self._in_table(table, file.name)]
        return []

    @np.errstate(all="ignore")
    def _in_table(self, table: Table, filename: str) -> list[Readings]:
        """One set of readings, or one for each column of Voc that is headed by a temperature."""
        vocs, currents, lights = self._columns(table)
        cells = table.conditions.get("cells")
        parts = []
        for place, k in enumerate(vocs):
            level, unit = np.ones(len(table.values)), RELATIVE
            if lights:
                level, unit = self._light(table, lights[place % len(lights)])
            suns = level if unit == SUNS else np.full_like(level, np.nan)
            if currents:
                level, unit = self._current(table, currents[place % len(currents)])
            temperature = self._temperature(table, [table.columns[k], table.title, filename])
            columns = np.array([self._voltage(table, k), level, suns, temperature])
            voc, level, suns, temperature = columns[:, self._flash_peak(level, temperature) :]
            parts.append(Readings(voc, level, suns, temperature, unit, int(cells) if cells else None))
        return parts

    def _columns(self, table: Table) -> tuple[list[int], list[int], list[int]]:
        """The columns of Voc, of Isc and of the light. There are none if this is no table of Voc."""
        names = _names(table, fewest=2)
        vocs = _chosen(table, self.given.voltage_column)
        currents = _chosen(table, self.given.current_column)
        if (self.given.voltage_column and not vocs) or (self.given.current_column and not currents):
            return [], [], []
        vocs = vocs or _named(table, _with_unit(table, names, "V"), "voc", _VOC)
        others = {k: name for k, name in names.items() if k not in vocs}
        currents = currents or _named(table, _with_unit(table, others, "A"), "isc", _ISC)
        lights = _light_columns(table, {k: name for k, name in others.items() if k not in currents})
        if lights and not vocs:
            vocs = _following(table, others, lights[0])
        if vocs and not (currents or lights):
            if not (len(others) == 1 and _named(table, others, "temperature")):
                return [], [], []
            self.diagnostics.append(
                note("light_assumed", "No light is stated, so it is taken to be constant.")
            )
        if self.given.voltage_column and currents and _is_sweep(*table.values[:, [vocs[0], currents[0]]].T):
            return [], [], []
        if len(vocs) > 1 and not all(_temperature_in(table.columns[k]) is not None for k in vocs):
            message = f"Several columns hold a Voc: {table.columns[vocs[0]]!r} was taken."
            self.diagnostics.append(
                warning("several_columns", f"{message} Choose the voltage column for another.")
            )
            vocs = vocs[:1]
        return vocs, currents, lights

    def _assume(self, table: Table, column: int, unit: str) -> str:
        if unit not in ("V", "C"):  # those go without saying
            message = f"{table.columns[column] or column + 1!r} has no unit: {unit} assumed."
            self.diagnostics.append(note("unit_assumed", message))
        return unit

    def _voltage(self, table: Table, column: int) -> Array:
        values = mostly_positive(table.values[:, column])
        unit = self.given.voltage_unit or split_unit(table.columns[column])[1]
        in_millivolts = highest(values) > _MOST_VOLTS * (self.given.cells or 1)
        return values * factor(unit or self._assume(table, column, "mV" if in_millivolts else "V"))

    def _current(self, table: Table, column: int) -> tuple[Array, str]:
        values, header = mostly_positive(table.values[:, column]), table.columns[column]
        if not (unit := self.given.current_unit or split_unit(header)[1]):
            density = "mA/cm2" if highest(values) > _MOST_AMPERES_PER_CM2 else "A/cm2"
            is_density = re.search(r"\bj ?(sc|ph)\b|density", " ".join(words(header)))
            unit = self._assume(table, column, density if is_density else "A")
        return values * factor(unit), base_unit(unit)

    def _light(self, table: Table, column: int) -> tuple[Array, str]:
        values, header = table.values[:, column], table.columns[column]
        key, name = parse_key(header), words(header)
        if _FILTER.fullmatch(" ".join(name)):
            return 10.0**-values, RELATIVE
        if key and key.quantity == "irradiance" and key.unit:
            return in_standard_unit(key.quantity, values, key.unit) / ONE_SUN, SUNS
        if {"sun", "suns"} & set(name):
            return values / (100 if "%" in header else 1), SUNS
        if key and key.rank == 0 and np.nanmax(values) > _MOST_SUNS:
            self._assume(table, column, "W/m2")
            return values / ONE_SUN, SUNS
        return values, RELATIVE

    def _temperature(self, table: Table, titles: list[str]) -> Array:
        """From a column, or else as stated around the table or in one of the ``titles``."""
        for k in _named(table, _names(table, fewest=1), "temperature"):
            values, key = filled_down(table.values[:, k]), parse_key(table.columns[k])
            if np.isfinite(values).sum() < 2:
                continue
            guess = "K" if highest(values) > _MOST_CELSIUS else "C"
            unit = key.unit if key and key.unit else self._assume(table, k, guess).lower()
            return in_standard_unit("temperature", values, unit)
        in_header, *in_titles = map(_temperature_in, titles)
        stated = (in_header, table.conditions.get("temperature"), *in_titles, np.nan)
        return np.full(len(table.values), next(value for value in stated if value is not None))

    def _flash_peak(self, light: Array, temperature: Array) -> int:
        """The row from which a flash decays, or 0. While the light rises, the voltage lags far behind it."""
        if len(light) < _FLASH_ROWS or np.ptp(temperature) > 1 or not (light > 0).any():
            return 0
        peak = int(np.nanargmax(light))
        bright = np.flatnonzero(light > 0.5 * light[peak])
        is_one_pulse = bright[-1] - bright[0] < 1.2 * len(bright)
        if not (is_one_pulse and bright[0] > 0 and peak < len(light) / 3):
            return 0
        self.diagnostics.append(
            note("flash_rise", f"The {peak} readings before the flash's peak were left out.")
        )
        return peak


def _of_curve(curve: Curve) -> Readings | None:
    figures = measured_figures(curve)
    if not (figures["voc"] and figures["isc"]):
        return None
    suns = curve.irradiance / ONE_SUN if curve.irradiance else None
    voc, light, level, temperature = np.array(
        [[figures["voc"]], [figures["isc"]], [suns], [curve.temperature]], float
    )
    return Readings(voc, light, level, temperature, curve.current_unit, curve.cells)


def _as_input(item: Any) -> Any:
    """What a batch takes for one item of the source."""
    if isinstance(item, bytes):
        return File("The text", item)
    if not isinstance(item, (*_FILE, Curve, Fit, Failure)):
        raise InputError(f"A {type(item).__name__} cannot be read. {_HEADERS}")
    return item.curve if isinstance(item, Fit) else item


def _names(table: Table, fewest: int) -> dict[int, str]:
    """The words of the header of each column that holds at least the ``fewest`` readings."""
    names = {k: " ".join(words(header)) for k, header in enumerate(table.columns)}
    counts = np.isfinite(table.values).sum(axis=0)
    return {k: name for k, name in names.items() if counts[k] >= fewest and not _NO_READING.search(name)}


def _chosen(table: Table, choice: int | str | None) -> list[int]:
    """The column that the user chose, by its header or its number from 1."""
    return [k for k, header in enumerate(table.columns) if choice in (k + 1, header)]


def _with_unit(table: Table, names: Mapping[int, str], base: str) -> dict[int, str]:
    """Those of the columns ``names`` that state no unit, or one of this ``base``: V or A."""
    return {k: name for k, name in names.items() if base in (split_unit(table.columns[k])[1] or base)}


def _named(
    table: Table, names: Mapping[int, str], quantity: str, pattern: re.Pattern[str] | None = None
) -> list[int]:
    """The columns that name ``quantity``, the clearest first; if there are none, those that match ``pattern``."""
    keys = {k: key for k in names if (key := parse_key(table.columns[k])) and key.quantity == quantity}
    alike = [
        k for k, name in names.items() if pattern and pattern.search(name) and "%" not in table.columns[k]
    ]
    return sorted(keys, key=lambda k: keys[k].rank) or alike


def _light_columns(table: Table, names: Mapping[int, str]) -> list[int]:
    alike = (k for k, name in names.items() if _LIGHT.search(name) or _FILTER.fullmatch(name))
    found = _named(table, names, "irradiance") or list(alike)
    return [k for k in found if names[k] == names[found[0]] or _temperature_in(table.columns[k]) is not None]


def _following(table: Table, names: Iterable[int], light: int) -> list[int]:
    """The voltage that follows the logarithm of the light, as an open circuit's does and a sensor's does not."""

    def correlations() -> Iterator[tuple[float, int]]:
        for k in names:
            if k != light and parse_label(table.columns[k]).kind == VOLTAGE:
                volts, level = mostly_positive(table.values[:, k]), table.values[:, light]
                lit = (volts > 0) & (level > 0.01 * np.nanmax(level))
                if (peak := np.nanargmax(level)) < len(level) / 3:
                    lit[:peak] = False  # the rise of a flash
                if lit.sum() > 2 and level[lit].max() > LEAST_RANGE * level[lit].min():
                    linear, logarithmic = np.corrcoef([volts[lit], level[lit], np.log(level[lit])])[0, 1:]
                    if logarithmic > max(linear, _FOLLOWS):
                        yield logarithmic, k

    return [k for _, k in sorted(correlations())[-1:]]


def _is_sweep(voltage: Array, current: Array) -> bool:
    """Whether two columns are those of lit I-V curves, whose current falls as the voltage rises."""
    voltage, current = mostly_positive(voltage), mostly_positive(current)
    return bool(np.nanmean((voltage - np.nanmean(voltage)) * current) < 0)


def _temperature_in(title: str) -> float | None:
    """The temperature [C] that a title is named after, as in "Voc 300 K"."""
    stated = (each for each in statements_in_name(title) if each.key.quantity == "temperature")
    return next((converted("temperature", each.values[0], each.unit or "c") for each in stated), None)
