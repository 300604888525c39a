"""Curves that lie along rows, in single cells or one below the other, turned into columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from pvcore.arrays import Array
from pvcore.curves.reader.clues.column_names import CURRENT, OTHER, VOLTAGE, parse_label
from pvcore.curves.reader.clues.fact_names import parse_key
from pvcore.curves.reader.clues.label_names import LONGEST_NAME
from pvcore.curves.reader.clues.sweep_likeness import is_even
from pvcore.curves.reader.tables.labelled_table import Block, Indices
from pvcore.curves.reader.text.dialect import SHORTEST_LIST, is_pair_list, list_items, split_pair_names

_FEWEST_POINTS = 5
# Each row that is turned becomes a column, and columns are judged one by one.
_MOST_NAMED_ROWS, _MOST_UNNAMED_ROWS = 5000, 300
_MOST_FIGURES = 12

# The row of the block that holds a curve, and the curve's series.
_RowCurves = Sequence[tuple[int, Sequence[Array]]]
_ROWS_JUDGED, _NAMES_JUDGED = 20, 50
_LAST_COUNT_COLUMN, _COUNTED = 200, 0.7  # Where a number of points may stand, and in what share of the rows.
_LONGEST_PERIOD = 6  # readings that take turns,
_TAKES_TURNS = 0.4  # whose course is shorter than this share of that of all the numbers in a row.
_SHARE_OF_LONGEST = 0.1  # A series has more than this share of the numbers of the longest row.
_WIDEST_POINT = 9  # numbers
# A figure in front is off by so many steps and by this share of its row, in more than this share of the rows.
_STEPS_OFF, _SHARE_OFF, _ROWS_OFF = 5, 0.2, 0.6


def join_series(blocks: list[Block]) -> list[Block]:
    """The tables of one sheet, with voltages and currents that stand one below the other made one."""
    joined: list[Block] = []
    for block in blocks:
        if joined and (pair := _side_by_side(joined[-1], block)):
            joined[-1] = pair
        else:
            joined.append(block)
    return joined


def arrangements(block: Block) -> Iterator[Block]:
    """The table in each way that its points may lie, always with a point to a row."""
    if packed := _from_lists(block) or _from_counts(block):
        yield packed
        return
    yield block
    if len(block.numeric_columns) == 1 and not any(block.labels) and len(block.values) >= 2 * _FEWEST_POINTS:
        stream = _two_series(block.values[:, block.numeric_columns[0]])
        if table := _long_table(block, [(0, stream)], ["", ""]):
            yield table
    if block.turned or len(block.numeric_columns) < _FEWEST_POINTS - 1:
        return
    if numbered := _from_numbered(block):
        yield numbered
    elif len(block.values) <= 3 or not _columns_of(block, VOLTAGE):
        rows = _series_in_rows(block)
        ways = [
            _from_streams(block, *rows),
            _from_row_pairs(block, *rows),
            _from_grid(block),
            _transposed(block, *rows),
        ]
        # Of readings that are equally good the first is kept, and names are best kept as headers.
        yield from filter(None, ways[::-1] if _are_named(rows[1]) else ways)


def _columns_of(block: Block, kind: str) -> list[int]:
    return [k for k in block.numeric_columns if parse_label(block.labels[k]).kind == kind]


def _lengths(rows: Array) -> Indices:
    """Of each row, up to its last number."""
    return np.where(np.isfinite(rows), np.arange(1, rows.shape[1] + 1), 0).max(axis=1, initial=0)


def _from_lists(block: Block) -> Block | None:
    """A curve a row: a list for each series in a cell of its own, or pairs in one cell."""
    longest = {k: max(cells, key=len) for k, cells in sorted(block.texts.items())}
    columns = [k for k, cell in longest.items() if len(list_items(cell)) >= SHORTEST_LIST]
    if not columns or (len(columns) == 1 and not is_pair_list(longest[columns[0]])):
        return None
    kinds = [parse_label(block.labels[k]).kind for k in columns]
    if VOLTAGE in kinds and CURRENT in kinds:
        columns = [columns[kinds.index(VOLTAGE)], columns[kinds.index(CURRENT)]]
    elif len({len(list_items(longest[k])) for k in columns}) > 1:
        columns = columns[:2]
    curves: list[tuple[int, Sequence[Array]]] = []
    for row in range(len(block.values)):
        series = [_numbers(block, block.texts[k][row]) for k in columns]
        curves.append((row, series if series[1:] else (series[0][::2], series[0][1::2])))
    if len(columns) == 1:
        return _long_table(block, curves, split_pair_names(longest[columns[0]])[0])
    return _long_table(block, curves, [block.labels[k] for k in columns])


def _numbers(block: Block, cell: str) -> Array:
    return np.array([block.sheet.dialect.parse_cell(item)[1] for item in list_items(cell)])


def _from_counts(block: Block) -> Block | None:
    """A curve a row: some figures, the number of points, then the two series."""
    if block.width < 2 * _FEWEST_POINTS + 1:
        return None
    lengths = _lengths(block.values)
    for column in range(min(block.width - 2 * _FEWEST_POINTS, _LAST_COUNT_COLUMN)):
        counts = block.values[:, column]
        if np.mean((2 * counts == lengths - column - 1) & (counts >= _FEWEST_POINTS)) > _COUNTED:
            series = [row[column + 1 : length] for row, length in zip(block.values, lengths, strict=True)]
            curves = [
                (row, _two_series(points[: None if points.size == 2 * counts[row] else 0], counted=True))
                for row, points in enumerate(series)
            ]
            return _long_table(block, curves, ["", ""])
    return None


def _two_series(points: Array, counted: bool = False) -> tuple[Array, Array]:
    """Two series that take turns, perhaps with further readings, or else follow one another; or nothing."""
    steps, half = np.nan_to_num(np.abs(np.diff(points))), points.size // 2
    for period in range(2, _LONGEST_PERIOD + 1):
        course = np.nansum(np.abs(points[period:] - points[:-period]))
        if points.size % period == 0 and course < _TAKES_TURNS * steps.sum():
            return points[::period], points[1::period]
    halves = points.size == 2 * half > 0 and (counted or steps[half - 1] == steps.max())
    return (points[:half], points[half:]) if halves else (points[:0], points[:0])


def _from_numbered(block: Block) -> Block | None:
    """A curve a row, under headers V1, V2, ... and I1, I2, ..."""
    voltages, currents = _columns_of(block, VOLTAGE), _columns_of(block, CURRENT)
    if len(voltages) != len(currents) or len(voltages) < _FEWEST_POINTS:
        return None
    curves = [(row, (values[voltages], values[currents])) for row, values in enumerate(block.values)]
    return _long_table(block, curves, [block.labels[voltages[0]], block.labels[currents[0]]])


def _long_table(block: Block, curves: _RowCurves, labels: list[str]) -> Block | None:
    """The curves one below the other, with their names and conditions beside each point."""
    whole = {row: series for row, series in curves if {x.size for x in series} == {series[0].size or -1}}
    if not whole:
        return None
    broken = [row for row, _ in curves if row not in whole]
    rows = np.repeat(list(whole), [series[0].size for series in whole.values()])
    conditions = [k for k in block.numeric_columns if parse_key(block.labels[k])]
    named = [cells for _, cells in sorted(block.texts.items()) if 0 < len(max(cells, key=len)) < LONGEST_NAME]
    names = [named[0][row] if named else "" for row in range(len(block.values))]
    if len(set(names)) < len(names):
        names = [f"{name} line {line + 1}".strip() for name, line in zip(names, block.lines, strict=True)]
    points = map(np.concatenate, zip(*whole.values(), strict=True))
    values = np.column_stack([np.full(rows.size, np.nan), block.values[:, conditions][rows], *points])
    return replace(
        block,
        lines=block.lines[rows],
        values=values,
        labels=["curve", *(block.labels[k] for k in conditions), *labels],
        titles=[""] * values.shape[1],
        texts={0: list(map(names.__getitem__, rows.tolist()))},
        strays=sorted(block.strays + block.lines[broken].tolist()),
        turned=True,
        parent=block,
    )


def _series_in_rows(block: Block) -> tuple[list[int], list[str], Array]:
    """The rows that are long enough to be series, the words in front of each, and their numbers."""
    counts = np.isfinite(block.values).sum(axis=1)
    rows = np.flatnonzero(counts > max(_SHARE_OF_LONGEST * counts.max(), 2))
    numeric = np.isfinite(block.values[rows]).sum(axis=0) > 0
    worded = [k for k in sorted(block.texts) if k < block.width / 2 and not numeric[k]]
    after = worded[-1] + 1 if worded else 0
    names = [" ".join(block.texts[k][row] for k in worded).strip() for row in rows.tolist()]
    kinds = {parse_label(name).kind for name in names[:_NAMES_JUDGED]}
    figures = OTHER in kinds or _columns_of(block, CURRENT) or len(_columns_of(block, OTHER)) > 1
    if not (VOLTAGE in kinds and (len(set(names)) > 1 or rows.size == 2)):
        # Without names, only length sets a series apart from the few numbers of a point.
        rows = rows[: 0 if figures or counts.max() <= min(2 * rows.size, _WIDEST_POINT) else None]
    series = block.values[rows][:, after + int(np.argmax(numeric[after:])) :]
    # A power jumps wherever its voltage does, and so is no second witness.
    judged = [
        k for k, name in enumerate(names[: min(len(series), _ROWS_JUDGED)]) if parse_label(name).electrical
    ]
    return rows.tolist(), names, series[:, _figures_in_front(series[judged or slice(_ROWS_JUDGED)]) :]


def _figures_in_front(series: Array) -> int:
    """How many first numbers of the rows are off their course, as a curve's number or irradiance is."""
    if len(series) < 2 or series.shape[1] < 2 * _MOST_FIGURES:
        return 0
    later = series[:, _MOST_FIGURES : 2 * _MOST_FIGURES]
    period = min((1, 2), key=lambda step: np.nansum(np.abs(later[:, step:] - later[:, :-step])))
    steps = np.abs(series[:, period:] - series[:, :-period])
    for k in reversed(range(_MOST_FIGURES - 3 * period)):
        size = np.fmax.reduce(np.abs(series[:, k + period :: period]), axis=1)
        off = steps[:, k] > np.maximum(_STEPS_OFF * steps[:, k + period], _SHARE_OFF * size)
        twice = len(series) > 3 and series[:, k].all() and np.array_equal(series[:-1:2, k], series[1::2, k])
        if off.mean() > _ROWS_OFF or (twice and off.any()):
            return k + 1
    return 0


def _are_named(names: list[str]) -> bool:
    return any(parse_label(name).electrical for name in names[:_NAMES_JUDGED])


def _transposed(block: Block, rows: list[int], names: list[str], series: Array) -> Block | None:
    """Rows of voltages and of currents in any order, each with its name in front."""
    if not 1 < len(rows) <= (_MOST_NAMED_ROWS if _are_named(names) else _MOST_UNNAMED_ROWS):
        return None
    lines = np.full(series.shape[1], block.lines[rows[0]])
    span = range(block.lines[rows[0]], block.lines[rows[-1]] + 1)
    return Block(block.sheet, span, lines, series.T, names, [""] * len(rows), turned=True)


def _from_streams(block: Block, rows: list[int], names: list[str], series: Array) -> Block | None:
    """A curve a row, with nothing to part its two series."""
    streams = [(row, points[:end]) for row, points, end in zip(rows, series, _lengths(series), strict=False)]
    if not streams or _two_series(max((points for _, points in streams), key=len))[0].size < _FEWEST_POINTS:
        return None
    return _long_table(block, [(row, _two_series(points)) for row, points in streams], ["", ""])


def _from_row_pairs(block: Block, rows: list[int], names: list[str], series: Array) -> Block | None:
    """A curve in each two rows of one length. Rows of another length between them hold figures."""
    lengths = _lengths(series)
    runs = [list(run) for _, run in groupby(range(len(rows)), lengths.__getitem__)]
    firsts = [k for run in runs if len(run) % 2 == 0 for k in run[::2] if lengths[k] >= _FEWEST_POINTS]
    if len(firsts) < 2:
        return None
    labels = [name * parse_label(name).electrical for name in names[firsts[0] : firsts[0] + 2]]
    return _long_table(block, [(rows[k], list(series[k : k + 2, : lengths[k]])) for k in firsts], labels)


def _from_grid(block: Block) -> Block | None:
    """A row of currents for each curve, under a header that holds their voltages."""
    for line in range(max(block.span.start - 1, 0), block.span.start + 1):
        names = (block.sheet.cells(line) + [""] * block.width)[: block.width]
        cells = (re.sub(r"^[IJ][ _@(]+(?=[-+.,\d]+ ?m?V\)?$)|\)$", "", name) for name in names)
        grid = np.array([block.sheet.dialect.parse_cell(cell)[1] for cell in cells])
        columns = np.flatnonzero(np.isfinite(grid))
        if columns.size < max(_FEWEST_POINTS, block.width / 2) or np.ptp(np.sign(np.diff(grid[columns]))):
            continue
        voltage, currents = grid[columns], block.values[:, columns]
        if not is_even(voltage) and any(map(is_even, currents[:3])):
            return None  # The voltages are in another row.
        filled = np.isfinite(currents) & (block.lines > line)[:, None]
        curves = [
            (row, (voltage[kept], currents[row, kept]))
            for row, kept in enumerate(filled)
            if kept.sum() >= _FEWEST_POINTS
        ]
        label = names[0] * (parse_label(names[0]).kind == VOLTAGE)
        return _long_table(replace(block, labels=names), curves, [label, ""])
    return None


def _line_above(block: Block) -> str:
    above = block.sheet.lines.between(block.span.start - 3, block.span.start)
    return next((line.strip(" \t,;:#") for line in reversed(above) if line.strip(" \t,;")), "")


def _series_name(block: Block) -> str:
    """The name of a block that is one series: in front of its only row, or else above it."""
    if len(block.values) == 1 and block.texts:
        return " ".join(cells[0] for cells in block.texts.values())
    named = sum(parse_label(label).electrical for label in block.labels[:_NAMES_JUDGED])
    return "" if named > 1 or block.texts else _line_above(block)


def _side_by_side(first: Block, second: Block) -> Block | None:
    """A series of voltages and one of currents, each as a column, a row or wrapped over rows."""
    names = [_series_name(block) for block in (first, second)]
    if {parse_label(name).kind for name in names} != {VOLTAGE, CURRENT}:
        return None
    series = [block.values[np.isfinite(block.values)] for block in (first, second)]
    if not 0 < series[0].size == series[1].size:
        return None
    span, lines = range(first.span.start, second.span.stop), np.full(series[0].size, first.span.start)
    return Block(first.sheet, span, lines, np.column_stack(series), names, ["", ""], turned=True)
