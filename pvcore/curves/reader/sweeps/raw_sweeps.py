"""The sweeps of a table, still in the file's own units and signs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pvcore.arrays import Array
from pvcore.curves.limits import MAX_CURVES, QUOTED, check_count, check_points
from pvcore.curves.reader.clues.column_names import curve_tag
from pvcore.curves.reader.clues.stray_ends import sound_points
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
        in_series: It shares its columns and its name with others.
        polarity: The sign of Isc if the sweep is a plain one, which needs no repair; otherwise 0.
        upside_down: Its currents were stored against the order of the voltages.
        keys: The columns whose values tell it from other sweeps.
        strays: How many readings at its ends were left out.
    """

    pair: Pair
    rows: Indices
    voltage: Array
    current: Array
    name: str
    in_series: bool
    notes: list[str]
    polarity: int = 0
    upside_down: bool = False
    keys: Sequence[int] = ()
    strays: int = 0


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
        found = list(_traces(pair, rows, voltage[rows], current[rows], starts, names, notes))
        _note_lost_rows(block, pair, found)
        for trace in found:
            trace.upside_down, trace.keys = pair in reversed_pairs, keys
        traces += found
    return traces


def _traces(
    pair: Pair,
    rows: Indices,
    voltage: Array,
    current: Array,
    starts: Indices,
    names: list[str],
    notes: list[str],
) -> Iterator[Trace]:
    """The sweeps of the groups of points that begin at ``starts``."""
    extent = float(np.median(np.maximum.reduceat(voltage, starts) - np.minimum.reduceat(voltage, starts)))
    polarities = plain_polarities(voltage, current, starts).tolist()
    bounds = pairwise([*starts.tolist(), rows.size])
    for (start, stop), name, polarity in zip(bounds, names, polarities, strict=True):
        points = rows[start:stop], voltage[start:stop], current[start:stop]
        sweeps = [slice(0, stop - start)] if polarity else split_sweeps(points[1], extent)
        for sweep in sweeps:
            check_points(sweep.stop - sweep.start)
            if polarity:
                yield Trace(pair, *points, name, False, list(notes), polarity)
            else:
                yield _repaired(
                    pair,
                    points[0][sweep],
                    points[1][sweep],
                    points[2][sweep],
                    name,
                    len(sweeps) > 1,
                    list(notes),
                )


def _repaired(
    pair: Pair, rows: Indices, voltage: Array, current: Array, name: str, in_series: bool, notes: list[str]
) -> Trace:
    idle = idle_rows(voltage, current)
    if count := np.count_nonzero(idle):
        notes.append(f"Idle rows at 0 V without current were left out: {count}.")
        rows, voltage, current = rows[~idle], voltage[~idle], current[~idle]
    if (signed := signed_current(voltage, current)) is not None:
        notes.append("The current bounces off zero as an absolute value does: its sign was restored.")
        current = signed
    sound = sound_points(voltage, current)
    if strays := rows.size - rows[sound].size:
        notes.append(f"Readings far off the curve at an end of the sweep were left out: {strays}.")
    if in_series:
        notes.append("The voltage turns or starts again within the column: it was split into sweeps.")
    elif not is_ordered(voltage[sound]):
        notes.append("The points are not in order of voltage: they were taken as one curve.")
    return Trace(pair, rows[sound], voltage[sound], current[sound], name, in_series, notes, strays=strays)


def _tag(block: Block, pair: Pair) -> str:
    voltage, current = pair
    title = block.titles[current] or block.titles[voltage]
    tag = " ".join(filter(None, [title, curve_tag(block.labels[current])])) or curve_tag(
        block.labels[voltage]
    )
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
