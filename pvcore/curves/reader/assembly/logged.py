"""The conditions that a table logs in columns beside its points."""

import re
from dataclasses import replace

import numpy as np

from pvcore.arrays import Array
from pvcore.curves.reader.clues.column_names import CURRENT, parse_label
from pvcore.curves.reader.clues.fact_names import Key, parse_key
from pvcore.curves.reader.clues.sweep_likeness import varies
from pvcore.curves.reader.columns.roles import Roles
from pvcore.curves.reader.facts.conditions import CONDITIONS
from pvcore.curves.reader.facts.statements import Places, Statement
from pvcore.curves.reader.sweeps.raw_sweeps import Trace
from pvcore.curves.reader.tables.labelled_table import Block
from pvcore.curves.signs import median
from pvcore.diagnostics import Diagnostic, warning

_OUTRANKS_TEXT = 10  # What a column's key gains in rank over any in the text.
_REACH = 7  # How many columns from its curve a condition may stand.
_RISING = 0.9  # The share of its steps that go up if a column is the time.
_OUTLASTS = 1.2  # A column that is this many times as long as the curves belongs to another series.
_STEADY = 0.02  # Light that changes by less than this share is steady: 1 % either way.
_SENSOR_STEP = 3.0  # W/m2. In weak light a sensor's last digit is more than that share.
_NOISE_SPAN = 3.0  # The range of smoothed noise, in medians of its second differences.
_SWEPT = 0.5  # A "reference" current that changes by more than this share is a set-point.
_BEFORE, _AFTER = re.compile(r"start|begin|before|initial", re.I), re.compile(r"end|after|final", re.I)


class LoggedConditions:
    """The columns of conditions of one table, and what they say of each sweep.

    Attributes:
        columns: The key of each, by its index.
        notes: Which were passed over.
    """

    def __init__(self, block: Block, roles: Roles) -> None:
        self._block, self._pairs = block, roles.pairs
        taken = {column for pair in roles.pairs for column in pair}
        spare = [k for k in block.numeric_columns if k not in taken]
        keys = {k: key for k in spare if (key := parse_key(block.labels[k])) and key.quantity in CONDITIONS}
        keys = {k: key for k, key in keys.items() if _holds(key, block.values[:, k])}
        longest = _length(block.values[:, sorted(taken)]) if keys else 0
        longer = (k for k in keys if _length(block.values[:, [k]]) > _OUTLASTS * longest)
        foreign = [k for k in longer if varies(block.values[:, k], 2 * _STEADY)]
        self.columns = {
            k: replace(x, rank=x.rank - _OUTRANKS_TEXT) for k, x in keys.items() if k not in foreign
        }
        self.notes = [
            f"Column {block.describe(k)} goes on far beyond the curve, so it belongs to another series: "
            f"it was not taken as the {keys[k].quantity}."
            for k in foreign
        ]
        # How often each has changed down to each row: most tables repeat one reading beside a whole sweep.
        self._changes = {k: np.cumsum(np.diff(block.values[:, k], prepend=0) != 0) for k in self.columns}
        lights = [k for k, key in self.columns.items() if key.quantity == "irradiance"]
        self._lights = [k for k in lights if keys[k].rank == min(keys[k].rank for k in lights)]
        labels = {k: parse_label(block.labels[k]) for k in spare}
        self._monitors = [k for k, x in labels.items() if x.kind == CURRENT and "monitor" in x.asides]

    def statements(self, trace: Trace, before: Trace | None) -> list[Statement]:
        """The median of each column over the sweep. ``before`` is the sweep that stands before it."""
        statements = []
        for column in self._beside(trace, list(self.columns)):
            values, key = self._block.values[:, column], self.columns[column]
            steady = self._is_steady(trace, column)
            if (
                reading := values.item(trace.rows[0]) if steady else _median(values, trace, before)
            ) is not None:
                statements.append(Statement(self._block.labels[column], key, key.unit, (reading,)))
        return statements

    def light_change(self, trace: Trace) -> float:
        """By what share of its highest value the logged light changes during the sweep, beyond its noise."""
        columns = self._beside(trace, self._lights or self._monitors)
        if not columns or self._is_steady(trace, columns[0]):
            return 0.0
        change = _change(self._block.values[:, columns[0]][trace.rows])
        return change if self._lights or change < _SWEPT else 0.0

    def _is_steady(self, trace: Trace, column: int) -> bool:
        changes, rows = self._changes.get(column), trace.rows
        return (
            changes is not None
            and rows.size > 1
            and changes.item(rows.item(0)) == changes.item(rows.item(-1))
        )

    def _beside(self, trace: Trace, columns: list[int]) -> list[int]:
        """If each curve has columns of its own, those after its current or else those before it."""
        if not len(columns) >= len(self._pairs) > 1:
            return columns
        current = trace.pair[1]
        after, before = range(current + 1, current + _REACH + 1), range(current - 1, current - _REACH - 1, -1)
        leading = columns[0] < min(self._pairs[0])
        return [k for k in (before if leading else [*after, *before]) if k in columns] or columns


def stated_change(statements: list[Statement], places: Places) -> float:
    """The change of the light between readings before and after the sweep, as a share of the higher."""
    if len(lights := [found for found in statements if found.key.quantity == "irradiance"]) < 2:
        return 0.0
    ends = [x.own(places) for moment in (_BEFORE, _AFTER) for x in lights if moment.search(x.text)]
    readings = [values[0] for values in ends if len(values) == 1 and values[0] > 0]
    return 1 - min(readings) / max(readings) if len(readings) == 2 else 0.0


def light_warnings(change: float, irradiance: float | None) -> list[Diagnostic]:
    if change <= _STEADY or (irradiance and change * irradiance < _SENSOR_STEP):
        return []
    message = (
        f"The light changed by {100 * change:.0f} % during the sweep, which tilts the curve as a shunt would. "
        "Measure again in steady light, unless the instrument has corrected each point for it."
    )
    return [warning("light_changed", message, change=change)]


def _median(column: Array, trace: Trace, before: Trace | None) -> float | None:
    readings = np.sort(column[trace.rows])
    if not readings[0] < np.inf:
        # A condition that is written once may stand in a row that gave no point.
        start = before.rows[-1] + 1 if before and before.pair == trace.pair else 0
        once = np.count_nonzero(np.isfinite(column)) == 1
        readings = np.sort(column if once else column[start : trace.rows[-1]])
    filled = readings.searchsorted(np.inf)
    return float(readings[(filled - 1) // 2]) if filled else None


def _change(readings: Array) -> float:
    if not varies(readings, _STEADY):
        return 0.0
    readings = np.abs(readings[np.isfinite(readings)])
    noise = 0.0
    if readings.size > 4:
        noise = _NOISE_SPAN * median(np.abs(np.diff(readings, 2)))
        # The median of three is blind to a single stray reading.
        readings = np.sort([readings[:-2], readings[1:-1], readings[2:]], axis=0)[1]
    span, top = float(np.ptp(readings)), float(readings.max())
    return span / top if span - noise > _STEADY * top else 0.0


def _length(columns: Array) -> int:
    """The rows down to the last that is no padding: neither empty nor 0."""
    return int(np.flatnonzero((np.abs(columns) > 0).any(axis=1)).max(initial=-1)) + 1


def _holds(key: Key, column: Array) -> bool:
    """Whether a column is what its key says. Under a bare T may as well stand the time."""
    if key.unit or not key.needs_unit:
        return True
    readings = column[np.isfinite(column)]
    rises = np.count_nonzero(np.diff(readings) > 0)
    return key.is_usual(float(np.median(readings))) and bool(rises < _RISING * (readings.size - 1))
