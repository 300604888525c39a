"""The lines of a text, and the dialect that makes most of a table of them."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from pvcore.curves.limits import LINE_START, LONGEST_IN_DOUBT, MAX_LINES, QUOTED, check_count
from pvcore.curves.reader.text.dialect import (
    DIGITS,
    GROUPED,
    NUMBER,
    SHORTEST_LIST,
    SPACES,
    TAGGED,
    TEXT,
    Dialect,
    is_list,
    is_pair_list,
    list_items,
)
from pvcore.curves.reader.text.printed import log_rows
from pvcore.errors import InputError

_DELIMITERS = ("\t", ";", "|", ", ", ",", SPACES)
_TWO_NUMBERS = re.compile(r"\d\"?\s*[\s,;|]\s*\"?[-+]?\.?\d")
_SEVERAL_NUMBERS = re.compile(rf"{DIGITS}[\s;|]+[-+.\d][-+.,\d\seE;|]*")
_NEARLY_AS_REGULAR = 0.6  # The share of the best score that lets an earlier delimiter go first.
# The weights of a row in that score: of lists, for every so many numbers, unlike the row before, and torn apart.
_ROW_OF_LISTS, _NUMBERS_A_POINT, _UNLIKE, _TORN = 3, 10, 0.1, 0.2
_SPLIT_DECIMALS = 0.7  # The share of rows of whole numbers from which commas may have two meanings.

# The sample holds the first lines of the text, or else its first rows with their header, and some stretches.
_FIRST_LINES, _FIRST_ROWS, _HEADER_LINES, _STRETCHES, _STRETCH = 150, 60, 5, 10, 8
_LINES_SEARCHED, _LONGEST_SAMPLED, _SAMPLE_SIZE, _FEWEST_SAMPLED = 100_000, 3000, 100_000, 20


class Lines:
    """The lines of a text. They are cut out when asked for, as a list of them takes thrice the memory."""

    def __init__(self, text: str) -> None:
        check_count(text.count("\n"), MAX_LINES, "lines")
        ends = np.flatnonzero(np.frombuffer(text.encode("latin-1", "replace"), np.uint8) == ord("\n"))
        self._text, self._ends = text, np.concatenate([[-1], ends, [len(text)]], dtype=np.int32)

    def __len__(self) -> int:
        return self._ends.size - 1

    def __getitem__(self, index: int) -> str:
        return self._text[self._ends[index] + 1 : self._ends[index + 1]]

    def between(self, start: int, stop: int) -> list[str]:
        start, stop = max(start, 0), min(stop, len(self))
        return self._text[self._ends[start] + 1 : self._ends[stop]].split("\n") if start < stop else []


@dataclass(frozen=True)
class Sheet:
    """A text file, or one sheet of a workbook."""

    title: str
    lines: Lines
    dialect: Dialect
    notes: tuple[str, ...] = ()

    def cells(self, index: int) -> list[str]:
        return self.dialect.split(self.lines[index])


def split_sheet(text: str, title: str = "", notes: tuple[str, ...] = ()) -> Iterator[Sheet]:
    """The text in each dialect that it may have, the most regular first, and last as a log of named readings."""
    lines = Lines(text)
    sample = _sample(lines)
    if _is_cut_off(lines.between(len(lines) - _STRETCH - 1, len(lines))):
        notes += (f"Line {len(lines)} ends in mid-number: the file is cut off, so the row was left out.",)
        lines = Lines(text.rpartition("\n")[0])
    scores = {mark: _regularity(Dialect(mark), sample) for mark in _DELIMITERS}
    if scores[","] >= scores[", "]:
        del scores[", "]
    # Spaces split almost any table, so a delimiter that does nearly as well is the true one.
    first = next(mark for mark, score in scores.items() if score >= _NEARLY_AS_REGULAR * max(scores.values()))
    yield _sheet(Sheet(title, lines, Dialect(first), notes), sample)
    for mark, score in scores.items():
        if score and mark != first and len(text) < LONGEST_IN_DOUBT:
            with suppress(InputError):
                yield _sheet(Sheet(title, lines, Dialect(mark), notes), sample)
    if len(text) < LONGEST_IN_DOUBT and (table := log_rows(text)):
        yield Sheet(title, Lines(table), Dialect("\t"), notes)


def _sheet(sheet: Sheet, sample: list[str]) -> Sheet:
    """The sheet with its way of writing numbers."""
    dialect, notes = sheet.dialect, sheet.notes
    rows = [dialect.split(line) for line in sample if dialect.parse(line)[0].count(NUMBER) >= 2]
    if dialect.delimiter == "," and _has_split_decimals(rows, sample):
        dialect = replace(dialect, commas_twice=True)
        notes += ("Commas both separate the columns and mark the decimals: cells were joined in pairs.",)
    elif mark := _thousands_mark([cell for row in rows for cell in row]):
        dialect = replace(dialect, thousands=mark)
        if any(GROUPED[mark].fullmatch(cell) for row in rows for cell in row):
            notes += (f"In numbers such as 1{mark}234, '{mark}' was taken to group thousands.",)
    return replace(sheet, dialect=dialect, notes=notes)


def _sample(lines: Lines) -> list[str]:
    """The first lines that have several numbers, their header, and stretches from all over the text."""
    taken = list(range(min(len(lines), _FIRST_LINES)))
    if len(lines) > _FIRST_LINES:
        searched = range(min(len(lines), _LINES_SEARCHED))
        rows = list(islice((k for k in searched if _TWO_NUMBERS.search(lines[k][:LINE_START])), _FIRST_ROWS))
        starts = [
            max(rows[0] - _HEADER_LINES, 0) if rows else 0,
            *(k * (len(lines) - _STRETCH) // (_STRETCHES - 1) for k in range(_STRETCHES)),
        ]
        taken = sorted(
            {*rows, *(min(start + k, len(lines) - 1) for start in starts for k in range(_STRETCH))}
        )
    filled = [
        line[:_LONGEST_SAMPLED] for line in map(lines.__getitem__, taken) if line and not line.isspace()
    ]
    return filled[:: sum(map(len, filled)) // _SAMPLE_SIZE + 1] if len(filled) > _FEWEST_SAMPLED else filled


def _regularity(dialect: Dialect, lines: list[str]) -> float:
    """How much of the text this dialect turns into rows of numbers that are like the row before."""
    score, before = 0.0, None
    for line in lines:
        if dialect.delimiter != SPACES and dialect.delimiter not in line:
            continue
        cells = dialect.split(line)
        kinds = [dialect.parse_cell(cell)[0] for cell in cells]
        texts = [cell for cell, kind in zip(cells, kinds, strict=True) if kind == TEXT]
        lists = [len(list_items(cell)) for cell in texts if is_list(cell)]
        numbers = [k for k, kind in enumerate(kinds) if kind in (NUMBER, TAGGED)]
        if sum(lists) >= 2 * SHORTEST_LIST and (
            '"' in line or (len(cells) > 1 and len(lists) + any(map(is_pair_list, texts)) > 1)
        ):
            score += _ROW_OF_LISTS + sum(lists)
        elif len(numbers) >= 2:
            torn = any(_SEVERAL_NUMBERS.fullmatch(cell) for cell in texts)
            alike = 1 if numbers[:2] == before else _UNLIKE
            score += (1 + len(numbers) // _NUMBERS_A_POINT) * alike * (_TORN if torn else 1)
        before = numbers[:2]
    return score


def _thousands_mark(cells: list[str]) -> str:
    """The mark that never shows as a decimal one, if the other does."""
    votes = Counter(
        match[1]
        for cell in cells
        if (match := re.fullmatch(r"[-+]?(?:\d+[.,](?=\d{3}[.,]))?\d*([.,])\d+(?:[eE][-+]?\d+)?", cell))
        and not GROUPED[match[1]].fullmatch(cell)
    )
    if len(votes) != 1:
        return ""
    other = "," if "." in votes else "."
    # Among numbers below 1,000 only, one such as 1,234 is a decimal in another column's style.
    return other if any(re.match(r"[-+]?[1-9]\d\d(?:[.,]|$)|.*[.,]\d{3}[.,]", cell) for cell in cells) else ""


def _has_split_decimals(rows: list[list[str]], lines: list[str]) -> bool:
    """Whether ``0,05,1,25`` stands for two numbers."""
    whole = [row for row in rows if len(row) >= 3 and all(re.fullmatch(r"[-+\deE]+", cell) for cell in row)]
    if len(whole) < max(_SPLIT_DECIMALS * len(rows), 2):
        return False
    width = max(map(len, whole))
    narrow_header = any(
        line.count(",") + 1 == width / 2 and not re.search(r"(^|,)\s*[-+]?\d", line) for line in lines
    )
    padded = sum(len({len(row[k]) for row in whole if k < len(row)}) == 1 for k in range(width)) == width
    if not narrow_header and (padded or not any(re.match(r"0\d|-0$", cell) for row in whole for cell in row)):
        return False
    if width % 2 or any(len(row) != width for row in whole):
        raise InputError(
            "Commas seem both to separate the columns and to mark the decimals, as in "
            f"{','.join(whole[0])[:QUOTED]!r}: save the file with semicolons or with decimal points."
        )
    return True


def _is_cut_off(lines: list[str]) -> bool:
    """Whether the text stops within a number, to judge by the fixed format of the lines before."""
    *before, last = (re.search(r"[-+]?\d+([.,]\d*(?:[eE][-+]?\d*)?)?$|$", line[-QUOTED:]) for line in lines)
    tails = [match[1] or "" for match in before if match]
    if len(tails) < _STRETCH or not last or not last[0] or len({len(tail) for tail in tails}) > 1:
        return False
    fixed = any(tail.endswith("0") or "e" in tail.lower() for tail in tails)
    return fixed and len(last[1] or "") < len(tails[0]) and last[0] not in ("0", "0.0", "0,0")
