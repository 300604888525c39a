"""Where the tables of a sheet begin and end."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from pvcore.arrays import Array
from pvcore.curves.limits import check_count
from pvcore.curves.reader.clues.column_names import parse_label
from pvcore.curves.reader.tables.headers import label_columns
from pvcore.curves.reader.tables.labelled_table import Block, Indices
from pvcore.curves.reader.text.dialect import DATE_OR_TIME, EMPTY, NUMBER, TAGGED, TEXT, is_list
from pvcore.curves.reader.text.lines import Sheet
from pvcore.errors import InputError

# What instruments and spreadsheets write in place of a number.
_NO_VALUE = re.compile(r"[-?*_.]+|#[A-Z/0]+[!?]?|n/?a|null|none|o\.?l|ov\w*|err\w*|-?1\.#\w+", re.IGNORECASE)
# What people write in a column of load resistances.
_LOAD = re.compile(
    r"∞|infinit\w+|(?:open|short)(?:[ -]circuit)?|[os]\.?c\.?|[\d.,]+ ?[km]?(?:[kmω]|ohms?)", re.I
)
_DIGIT = re.compile(r"\d|^\W*nan", re.IGNORECASE)
_FEW_ROWS = 3
_LINES_AT_ONCE = 1000
_MOST_RUNS = 200_000
_LONGEST_GAP = 50  # lines within one table
_ROWS_COMPARED, _NEIGHBOURS = 200, 6  # The rows that show the course of a table, and that beside odd rows.
_JUMP = 4.5  # A jump is so many times the largest step,
_LEAST_JUMP = 0.1  # and this share of the largest value.
_FEWEST_TRIMMED, _WIDEST_TRIMMED = 10, 20  # The rows and columns of a table whose odd rows are looked for.
_OVERFLOW = 1e37  # Source meters report one as 9.9e37.
_EMPTY_CELLS, _EMPTY_CELLS_A_NUMBER = 1_000_000, 30


@dataclass(slots=True)
class _Run:
    """Consecutive rows of one pattern."""

    pattern: str
    lines: array = field(default_factory=lambda: array("q"))
    flat: array = field(default_factory=lambda: array("d"))
    texts: dict[int, list[str]] = field(default_factory=dict)

    @property
    def values(self) -> Array:
        return np.frombuffer(self.flat).reshape(len(self.lines), len(self.pattern))

    @property
    def numeric(self) -> set[int]:
        return {column for column, kind in enumerate(self.pattern) if kind in (NUMBER, TAGGED)}

    @property
    def lead(self) -> int:
        """The column of the first cell that is not empty."""
        return len(self.pattern) - len(self.pattern.lstrip(EMPTY))


def find_blocks(sheet: Sheet) -> list[Block]:
    """Every table of the sheet, with its columns labelled."""
    blocks: list[Block] = []
    for runs, strays in _rejoined(sheet, _pieces(sheet, _runs(sheet))):
        block = _block(sheet, runs, strays)
        label_columns(block, blocks[-1] if blocks else None)
        blocks.append(block)
    return blocks


def _runs(sheet: Sheet) -> list[_Run]:
    runs: list[_Run] = []
    run, parse = _Run(""), sheet.dialect.parse
    for start in range(0, len(sheet.lines), _LINES_AT_ONCE):
        lines = sheet.lines.between(start, start + _LINES_AT_ONCE)
        check_count(len(runs), _MOST_RUNS, "lines that are unlike the line before")
        settled = len(run.lines) > _FEW_ROWS and TAGGED not in run.pattern
        if settled and (table := sheet.dialect.parse_table(lines, run.pattern)) is not None:
            run.lines.frombytes(np.arange(start, start + len(lines), dtype=np.int64).tobytes())
            run.flat.frombytes(table[0].tobytes())
            for column, cells in table[1].items():
                run.texts[column] += cells
            continue
        for index in _telling_lines(lines):
            pattern, values = parse(lines[index])
            if not pattern:
                continue
            if pattern != run.pattern or (NUMBER not in pattern and TAGGED not in pattern):
                runs.append(run := _Run(pattern))
                run.texts = {column: [] for column, kind in enumerate(pattern) if kind in (TEXT, TAGGED)}
            run.lines.append(start + index)
            run.flat.extend(values)
            cells = sheet.dialect.split(lines[index]) if run.texts else []
            for column, texts in run.texts.items():
                texts.append(cells[column])
    return runs


def _telling_lines(lines: list[str]) -> Iterator[int]:
    """The lines with digits, and the last line of each stretch of prose."""
    prose = None
    for index, line in enumerate(lines):
        if _DIGIT.search(line):
            if prose is not None:
                yield prose
                prose = None
            yield index
        elif line.strip(" \t,;"):
            prose = index
    if prose is not None:
        yield prose


def _pieces(sheet: Sheet, runs: list[_Run]) -> Iterator[list[_Run]]:
    """Stretches of rows that no header and no prose interrupts."""
    piece: list[_Run] = []
    leads: dict[int, bool] = {}  # Whether the piece's rows begin with a word, by their first column.
    steady: set[int] = set()  # Columns that have a number in every row of the piece.
    for run, following in zip(runs, [*runs[1:], _Run("")], strict=False):
        cells, numeric = sheet.cells(run.lines[-1]), run.numeric
        blank = bool(_NO_VALUE.fullmatch(cells[run.lead])) or _names_a_load(run, cells[run.lead])
        worded = run.pattern[run.lead] != NUMBER and not blank
        lists = any(is_list(cell) for cell in cells)
        # A header may have numbers in or beside it, but it does not end a table that runs past it.
        if _heads(run, cells, following) and (worded or len(steady & numeric) < 2):
            numeric, lists = set(), False
        if piece and not (_is_record(run) and _is_record(piece[-1])):
            alike = blank or leads.get(run.lead, worded) == worded
            if not alike or not (lists or (_lines_up(run, piece[-1]) if worded and numeric else numeric)):
                yield piece
                piece, leads, steady = [], {}, set()
        remark = cells[run.lead].startswith("#") and worded and run.pattern.count(TEXT) > 1
        if piece or (not remark and (lists or len(numeric) > worded)):
            steady = steady & numeric if piece else numeric
            piece.append(run)
            if not blank:
                leads[run.lead] = worded
    if piece:
        yield piece


def _is_record(run: _Run) -> bool:
    """Whether rows are a time and then readings, of which any may be missing."""
    return list(run.texts) == [0] and bool(DATE_OR_TIME.match(run.texts[0][-1]))


def _names_a_load(run: _Run, word: str) -> bool:
    """Whether a row that begins with a word is a point all the same: "open", "10k", or "Isc" at 0 V."""
    if len(run.numeric) < 2:
        return False
    return bool(_LOAD.fullmatch(word)) or (word.lower() in ("isc", "voc") and 0 in run.values[-1])


def _heads(run: _Run, cells: list[str], following: _Run) -> bool:
    """Whether a single row names a voltage or a current over a number of the next."""
    named = (column for column in following.numeric if run.pattern[column : column + 1] == TEXT)
    is_row = len(run.lines) == 1 and len(run.numeric) <= 2 * len(following.pattern)  # and no series
    return is_row and any(parse_label(cells[column]).electrical for column in named)


def _lines_up(run: _Run, before: _Run) -> bool:
    """Whether a row that begins with a word is a row of the table, not a sentence with numbers."""
    shared = len(run.numeric & before.numeric)
    clash = run.texts.keys() & before.numeric or before.texts.keys() & run.numeric
    if clash and len(run.pattern) != len(before.pattern):
        return False
    return shared >= 2 or (shared == 1 and len(run.pattern) <= max(len(before.pattern), len(run.numeric) + 1))


def _rejoined(sheet: Sheet, pieces: Iterator[list[_Run]]) -> list[tuple[list[_Run], list[int]]]:
    """Tables and their stray lines: a damaged row or a remark does not end a table that goes on."""
    tables: list[tuple[list[_Run], list[int]]] = []
    for piece in pieces:
        for back in (1, 2):
            if len(tables) < back:
                continue
            runs, strays = tables[-back]
            gap = range(runs[-1].lines[-1] + 1, piece[0].lines[0])
            between = [line for line in gap[:_LONGEST_GAP] if sheet.cells(line)]
            # A row far longer than the table's is a series by itself.
            longest = max(
                (sheet.dialect.parse(sheet.lines[line])[0].count(NUMBER) for line in between), default=0
            )
            width = len(runs[-1].pattern) - runs[-1].lead
            brief = len(between) <= _FEW_ROWS and len(gap) <= _LONGEST_GAP and longest <= 2 * width + 2
            brief = brief and not any(_names_a_series(sheet.cells(line)) for line in between)
            if brief and _goes_on(runs[-1], piece[0]):
                del tables[len(tables) - back + 1 :]
                runs += piece
                strays += between
                break
        else:
            tables.append((piece, []))
    return tables


def _names_a_series(cells: list[str]) -> bool:
    return len(cells) == 1 and parse_label(cells[0]).electrical


def _goes_on(before: _Run, after: _Run) -> bool:
    """Whether ``after`` takes up the course of ``before``, with no jump and no turn."""
    is_heading = before.pattern[before.lead] != NUMBER and len(before.lines) <= _FEW_ROWS
    if before.pattern != after.pattern or is_heading:
        return False
    tail, head = before.values[-_ROWS_COMPARED:], after.values[:_ROWS_COMPARED]
    steps, onward = np.diff(tail, axis=0), head[min(1, len(head) - 1)] - tail[-1]
    turns = ((steps > 0).all(axis=0) & (onward < 0)) | ((steps < 0).all(axis=0) & (onward > 0))
    # The last few currents of a coarse curve jump by themselves.
    jumps = _jumps(tail, head, everywhere=len(head) <= _FEW_ROWS)
    return not (jumps or (len(tail) >= _NEIGHBOURS and turns.any()))


def _jumps(tail: Array, head: Array, everywhere: bool = False) -> bool:
    """Whether any, or every, column that moves in small steps makes a large one from ``tail`` to ``head``."""
    width = min(tail.shape[1], head.shape[1])
    tail, head = tail[-_ROWS_COMPARED:, :width], head[:_ROWS_COMPARED, :width]
    steps = np.abs(np.vstack([np.diff(tail, axis=0), np.diff(head, axis=0)]))
    if not len(steps):
        return False
    largest = np.fmax.reduce(steps)
    large = np.maximum(_JUMP * largest, _LEAST_JUMP * np.fmax.reduce(np.abs(np.vstack([tail, head]))))
    jumping = (np.abs(head[0] - tail[-1]) > large)[largest > 0]
    return bool(jumping.any() and (jumping.all() or not everywhere))


def _is_misfit(run: _Run, before: _Run | None, after: _Run | None) -> bool:
    """Whether a few rows of another width than their neighbours are also off their course."""
    neighbours = [other for other in (before, after) if other]
    if len(run.lines) > _FEW_ROWS or TEXT in run.pattern or len(run.pattern) > _WIDEST_TRIMMED:
        return False
    if any(len(other.pattern) == len(run.pattern) for other in neighbours):
        return False
    jumps = [
        _jumps(other.values[-_NEIGHBOURS:], run.values[:1])
        if other is before
        else _jumps(run.values[-1:], other.values[:_NEIGHBOURS])
        for other in neighbours
        if len(other.lines) > _FEW_ROWS
    ]
    return bool(jumps) and all(jumps)


def _is_damaged_row(sheet: Sheet, line: int, pattern: str) -> bool:
    """Whether a line next to the table is a row with a garbled number, rather than prose."""
    cells = sheet.cells(line) if 0 <= line < len(sheet.lines) else []
    garbled = [cell for cell in cells if sheet.dialect.parse_cell(cell)[0] == TEXT]
    return len(cells) == len(pattern) > len(garbled) > 0 and all(
        re.search(r"\d[.,]|[.,]\w?\d", cell) for cell in garbled
    )


def _block(sheet: Sheet, runs: list[_Run], strays: list[int]) -> Block:
    span = range(runs[0].lines[0], runs[-1].lines[-1] + 1)
    strays += [line for line in (span.start - 1, span.stop) if _is_damaged_row(sheet, line, runs[0].pattern)]
    misfits = [
        _is_misfit(run, before, after)
        for run, before, after in zip(runs, [None, *runs], [*runs[1:], None], strict=False)
    ]
    strays += [line for run, misfit in zip(runs, misfits, strict=True) if misfit for line in run.lines]
    runs = [run for run, misfit in zip(runs, misfits, strict=True) if not misfit]

    lines = np.concatenate([run.lines for run in runs]).astype(np.intp, copy=False)
    width = max(len(run.pattern) for run in runs)
    if lines.size * width > _EMPTY_CELLS + _EMPTY_CELLS_A_NUMBER * sum(len(run.flat) for run in runs):
        raise InputError(
            f"Lines {span.start + 1} to {span.stop} mix very long rows with many short ones: "
            "put a header line between the tables."
        )
    values = np.full((lines.size, width), np.nan, order="F")
    texts: dict[int, list[str]] = {}
    row = 0
    for run in runs:
        values[row : row + len(run.lines), : len(run.pattern)] = run.values
        for column, cells in run.texts.items():
            if column not in texts:
                texts[column] = [""] * lines.size
            texts[column][row : row + len(cells)] = cells
        row += len(run.lines)
    values[(values >= _OVERFLOW) | (values <= -_OVERFLOW)] = np.nan
    body = _body(lines, values)
    strays += [*lines[: body.start], *lines[body.stop :]]
    texts = {column: cells[body] for column, cells in texts.items()}
    return Block(sheet, span, lines[body], values[body], [""] * width, [""] * width, texts, sorted(strays))


def _body(lines: Indices, values: Array) -> slice:
    """The rows without a header 0, 1, 2, or figures that an empty line or their size sets apart at either end."""
    count = lines.size
    if count < _FEWEST_TRIMMED or values.shape[1] > _WIDEST_TRIMMED:
        return slice(0, count)
    gaps = (np.flatnonzero(np.diff(lines) > 1) + 1).tolist()
    start, stop = (gaps[0], gaps[-1]) if 0 < len(gaps) <= 2 else (count, 0)
    first = values[0][np.isfinite(values[0])]
    if numbered := np.array_equal(first, np.arange(first.size)):
        start = 1
    headed = start <= _FEW_ROWS and _jumps(
        values[start - 1 : start], values[start : start + _NEIGHBOURS], not numbered
    )
    trailed = count - stop <= _FEW_ROWS and _jumps(
        values[stop - _NEIGHBOURS : stop], values[stop : stop + 1], True
    )
    return slice(start if headed else _far_off(values), stop if trailed else count - _far_off(values[::-1]))


def _far_off(values: Array) -> int:
    """How many first rows end with one whose numbers are all over twice the largest of their columns."""
    largest = np.array([np.fmax.reduce(np.abs(column)) for column in values[_FEW_ROWS:-_FEW_ROWS].T])
    filled = np.isfinite(largest)
    far = (np.abs(values[:_FEW_ROWS, filled]) > 2 * largest[filled]).all(axis=1) & (filled.sum() > 1)
    return int(np.flatnonzero(far).max(initial=-1)) + 1
