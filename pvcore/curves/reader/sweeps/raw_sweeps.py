"""The sweeps of a table, still in the file's own units and signs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.curves.limits import MAX_CURVES, QUOTED, check_count, check_points
from pvcore.curves.reader.clues.column_names import curve_tag
from pvcore.curves.reader.clues.end_outliers import sound_points
from pvcore.curves.reader.clues.turning_points import idle_rows, is_ordered, split_sweeps
from pvcore.curves.reader.columns.evidence import Pair
from pvcore.curves.reader.columns.roles import Roles
from pvcore.curves.reader.sweeps.plain_sweeps import plain_polarities
from pvcore.curves.reader.sweeps.repairs import signed_current, upside_down
from pvcore.curves.reader.sweeps.rows_by_curve import group_names, group_rows, key_columns, spare_columns
from pvcore.curves.reader.tables.labelled_table import Block, Indices

_ROWS_NAMED = 10


@dataclass(slots=True)
class Trace:
    """One sweep.

    Attributes:
        keys: The columns whose values tell it from other sweeps.
        upside_down: Its currents were stored against the order of the voltages.
        is_split: It was cut from a run of several sweeps, whose name it shares.
        polarity: The sign of Isc if the sweep is a plain one, which needs no repair; otherwise 0.
        outliers: How many readings at its ends were left out.
    """

    pair: Pair
    rows: Indices
    voltage: Array
    current: Array
    notes: list[str]
    keys: Sequence[int]
    upside_down: bool
    name: str = ""
    is_split: bool = False
    polarity: int = 0
    outliers: int = 0

    def part(self, points: slice | NDArray[np.bool_]) -> "Trace":
        """A sweep of only these points, which has no name yet."""
        kept = self.rows[points], self.voltage[points], self.current[points]
        return Trace(self.pair, *kept, list(self.notes), self.keys, self.upside_down)


def find_traces(block: Block, roles: Roles) -> list[Trace]:
    """Every sweep of every pair of columns, in file order."""
    spare = spare_columns(block, roles.pairs)
    reversed_pairs = upside_down(block, roles.pairs)
    traces: list[Trace] = []
    for pair in roles.pairs:
        voltage, current = block.values[:, pair[0]], block.values[:, pair[1]]
        tag = _tag(block, pair) if len(roles.pairs) > 1 else ""
        rows = np.flatnonzero(np.isfinite(voltage) & np.isfinite(current))
        notes = []
        if pair in reversed_pairs:
            current = current.copy()
            current[rows] = current[rows[::-1]]
            notes.append("The currents run against the shared voltage column: their order was reversed.")
        keys = key_columns(block, voltage, rows, spare)
        rows, starts = group_rows(block, keys, rows)
        check_count(len(traces) + starts.size, MAX_CURVES, "curves")
        names = [", ".join(filter(None, [tag, name])) for name in group_names(block, keys, rows[starts])]
        whole = Trace(pair, rows, voltage[rows], current[rows], notes, keys, pair in reversed_pairs)
        found = list(_split(whole, starts, names))
        _note_lost_rows(block, pair, found)
        traces += found
    return traces


def _split(whole: Trace, starts: Indices, names: list[str]) -> Iterator[Trace]:
    """The sweeps of the groups of points that begin at ``starts``."""
    voltage = whole.voltage
    extent = float(np.median(np.maximum.reduceat(voltage, starts) - np.minimum.reduceat(voltage, starts)))
    polarities = plain_polarities(voltage, whole.current, starts).tolist()
    bounds = pairwise([*starts.tolist(), voltage.size])
    for (start, stop), name, polarity in zip(bounds, names, polarities, strict=True):
        group = whole.part(slice(start, stop))
        sweeps = [group] if polarity else list(map(group.part, split_sweeps(group.voltage, extent)))
        for sweep in sweeps:
            check_points(sweep.rows.size)
            trace = sweep if polarity else _repaired(sweep, len(sweeps) > 1)
            trace.name, trace.polarity = name, polarity
            yield trace


def _repaired(trace: Trace, is_split: bool) -> Trace:
    idle = idle_rows(trace.voltage, trace.current)
    if count := np.count_nonzero(idle):
        trace = trace.part(~idle)
        trace.notes.append(f"Idle rows at 0 V without current were left out: {count}.")
    if (signed := signed_current(trace.voltage, trace.current)) is not None:
        trace.notes.append("The current bounces off zero as an absolute value does: its sign was restored.")
        trace.current = signed
    sound = trace.part(sound_points(trace.voltage, trace.current))
    sound.is_split, sound.outliers = is_split, trace.rows.size - sound.rows.size
    if sound.outliers:
        sound.notes.append(
            f"Readings far off the curve at an end of the sweep were left out: {sound.outliers}."
        )
    if is_split:
        sound.notes.append("The voltage turns or starts again within the column: it was split into sweeps.")
    elif not is_ordered(sound.voltage):
        sound.notes.append("The points are not in order of voltage: they were taken as one curve.")
    return sound


def _tag(block: Block, pair: Pair) -> str:
    voltage, current = pair
    title = block.titles[current] or block.titles[voltage]
    tag = f"{title} {curve_tag(block.labels[current])}".strip() or curve_tag(block.labels[voltage])
    # A bare number would be mistaken for the curve's place in the file.
    if tag.isdecimal() and not block.heading(current).isdecimal():
        return block.heading(current)
    return tag if tag and not tag.isdecimal() else f"column {current + 1}"


def _note_lost_rows(block: Block, pair: Pair, traces: list[Trace]) -> None:
    """Tell each sweep of the rows in and after it that gave no point."""
    starts = block.lines[[trace.rows[0] for trace in traces]]
    lost: dict[int, list[str]] = {}
    for line, reason in sorted(set(_lost_rows(block, pair))):
        owner = max(int(np.searchsorted(starts, line, side="right")) - 1, 0)
        lost.setdefault(owner, []).append(f"Line {line + 1}: {reason}, so the row was left out.")
    for owner, notes in lost.items():
        traces[owner].notes += notes[:_ROWS_NAMED]
        if len(notes) > _ROWS_NAMED:
            traces[owner].notes.append(f"{len(notes) - _ROWS_NAMED} more rows without a point were left out.")


def _lost_rows(block: Block, pair: Pair) -> Iterator[tuple[int, str]]:
    for line in block.strays:
        yield line, f"{block.sheet.lines[line].strip()[:QUOTED]!r} does not fit the table"
    present = np.column_stack([np.isfinite(block.values[:, column]) for column in pair])
    complete = np.flatnonzero(present.all(axis=1))
    for row in np.flatnonzero(~present.all(axis=1)).tolist():
        side = int(np.argmin(present[row]))
        line = int(block.lines[row])
        cells = [] if block.turned else block.sheet.cells(line)
        cell = cells[pair[side]] if pair[side] < len(cells) else ""
        inside = complete[0] < row < complete[-1]
        if cell and (inside or present[row].any()):
            yield line, f"{cell[:QUOTED]!r} is not a {'reading' if cell[-1].isdigit() else 'number'}"
        elif present[row].any():
            yield line, f"the {('voltage', 'current')[side]} is missing"
