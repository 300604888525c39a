"""How a text separates its cells and writes its numbers."""

import csv
import math
import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from pvcore.arrays import Array
from pvcore.curves.limits import LINE_START
from pvcore.curves.units import parse_unit

# What a cell holds. A row's cells, spelt with these letters, are its pattern.
NUMBER, TAGGED, TEXT, EMPTY = "n", "u", "t", " "

SPACES = " "
DIGITS = r"[-+]?(?:\d[\d.,']*|[.,]\d+)(?:[eEdD][-+]?\d+)?"
_BARE = re.compile(rf"[\[({{'=\"]*({DIGITS})[\])}}'\"]*[,;]?")
# Spreadsheets can write a negative number as (0.5) or as 0.5-.
_ACCOUNTING = re.compile(r"\((\d+[.,]\d+)\)|(\d[\d.,]*)-")
# Meters and circuit simulators write 12.5m for 0.0125.
_POWERS = {"m": 3, "u": 6, "µ": 6, "μ": 6, "n": 9, "p": 12}
_PREFIXED = re.compile(rf"([-+]?\d+\.\d+)([{''.join(_POWERS)}])")
DATE_OR_TIME = re.compile(r"\d+(?::|[-/]\d+[-/])\d")
_TAGGED = re.compile(rf"(?:([^\W\d][^:=]{{0,30}})[:=] *)?({DIGITS}) ?(\D.{{0,9}})?")
GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_SPACED_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2} \d{3}(?:[.,]\d+)?")
# The name and the opening bracket of a list such as `V = [0.1, 0.2, ...]`.
_LIST_START = re.compile(r"([^\W\d][^:=\t;,]{0,40})[:=]\s*[\[({\"]*(?:<[^>]*>)?\s*(?=[-+.\d])")
# The names that may lead a list of pairs, as in `V*I#0.0*8.0#0.4*7.9`.
_PAIR_NAMES = re.compile(r"([A-Za-z]{1,10})[*,;|]([A-Za-z]{1,10})[#;|](?=[-+.\d])")
# What stands before the numbers of a row without a delimiter: a numbered key, or a terminal's time.
_ROW_TAG = re.compile(r"(?:[A-Za-z_]*\d+=|[\d:.]+ -> |\[[-\d T/]*:[\d:.]+\] ?)(?=[-+.\d][-+.,;\s\deE]*$)")
SHORTEST_LIST = 5  # numbers
_SHORT_CELL, _LONGEST_TAGGED, _LONGEST_QUOTED_ROW = 20, 70, 200  # characters


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    thousands: str = ""
    commas_twice: bool = False  # Commas are both the delimiter and the decimal mark.

    def split(self, line: str) -> list[str]:
        """The cells of a line, without those that are empty at its end."""
        start = _LIST_START.match(line)
        if start and len(items := list_items(line[start.end() :])) >= SHORTEST_LIST:
            return [start[1].strip(), *items]
        if tag := _ROW_TAG.match(line):
            return [tag[0], *self.split(line[tag.end() :])]
        if self.delimiter == SPACES:
            cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
        elif '"' in line:
            cells = _split_quoted(line, self.delimiter[0])
        else:
            cells = [cell.strip() for cell in line.split(self.delimiter)]
        while cells and not cells[-1]:
            cells.pop()
        items = list_items(cells[1]) if len(cells) == 2 else []
        if len(items) >= SHORTEST_LIST and not is_pair_list(cells[1]):
            return [cells[0], *items]
        if self.commas_twice and all(re.fullmatch(r"[-+\deE]+", cell) for cell in cells):
            return [",".join(cells[k : k + 2]) for k in range(0, len(cells), 2)]
        return cells

    def parse(self, line: str) -> tuple[str, list[float]]:
        """The pattern of a line and its values, which are NaN where a cell is no number."""
        grouped = self.thousands not in self.delimiter and self.thousands in line
        if not (grouped or self.commas_twice or "_" in line):
            dotted = line if "," in self.delimiter else line.replace(",", ".")
            try:
                cells = dotted.split() if self.delimiter == SPACES else dotted.split(self.delimiter)
                return NUMBER * len(cells), list(map(float, cells))
            except ValueError:
                pass
        parsed = [self.parse_cell(cell) for cell in self.split(line)]
        return "".join(kind for kind, _ in parsed), [value for _, value in parsed]

    def parse_table(self, lines: list[str], pattern: str) -> tuple[Array, dict[int, list[str]]] | None:
        """The values and the words of all the lines at once, which is far faster, if all have this pattern."""
        text, mark = "\n".join(lines), self.delimiter.strip(SPACES) or None
        grouped = self.thousands not in self.delimiter and self.thousands in text
        if grouped or self.commas_twice or self.delimiter == ", " or not lines[0].strip():
            return None
        # Empty cells at the end of a row are no part of its pattern.
        kinds = pattern if '"' in text else pattern.ljust(len(lines[0].split(mark)), EMPTY)
        fields = np.dtype([(str(k), float if kind == NUMBER else object) for k, kind in enumerate(kinds)])
        others = [k for k, kind in enumerate(kinds) if kind != NUMBER]
        load = partial(np.loadtxt, delimiter=mark, comments=None, quotechar='"')
        try:
            dotted = text.replace(",", ".").split("\n") if mark != "," and "," in text else lines
            rows: np.ndarray = load(dotted, fields, ndmin=1)
            columns = load(lines, object, usecols=others, ndmin=2).T.tolist() if others else []
        except ValueError:
            return None
        texts = {}
        for column, cells in zip(others, columns, strict=True):
            distinct = {cell: cell.strip(' \t"') for cell in set(cells)}
            if any(self.parse_cell(cell)[0] != kinds[column] for cell in distinct.values()):
                return None
            if kinds[column] != EMPTY:
                texts[column] = list(map(distinct.__getitem__, cells))
        blank = np.full(len(rows), np.nan)
        values = np.column_stack(
            [rows[str(k)] if kind == NUMBER else blank for k, kind in enumerate(pattern)]
        )
        return (values, texts) if len(rows) == len(lines) else None

    def parse_cell(self, cell: str) -> tuple[str, float]:
        if not cell:
            return EMPTY, math.nan
        if DATE_OR_TIME.match(cell):  # Only for speed: long tables have one in every row.
            return TEXT, math.nan
        if (value := self.number(cell)) is not None:
            return NUMBER, value
        if (parts := tagged_parts(cell)) and (value := self.number(parts[1])) is not None:
            return TAGGED, value
        return TEXT, math.nan

    def number(self, cell: str) -> float | None:
        if self.thousands and self.thousands in cell and GROUPED[self.thousands].fullmatch(cell):
            return float(cell.replace(self.thousands, ""))
        try:
            return None if "_" in cell else float(cell)
        except ValueError:
            pass
        if _SPACED_THOUSANDS.fullmatch(cell):
            cell = cell.replace(" ", "")
        if prefixed := _PREFIXED.fullmatch(cell):
            return float(f"{prefixed[1]}e-{_POWERS[prefixed[2]]}")
        if negative := _ACCOUNTING.fullmatch(cell):
            cell = f"-{negative[1] or negative[2]}"
        if not (match := _BARE.fullmatch(cell)):
            return None
        digits = match[1].rstrip(",").replace("'", "").lower().replace("d", "e")
        if "," in digits and "." in digits:
            grouping, decimal = sorted(",.", key=digits.rindex)
            if not GROUPED[grouping].fullmatch(digits.partition(decimal)[0]):
                return None
            digits = digits.replace(grouping, "")
        try:
            return float(digits.replace(",", "."))
        except ValueError:
            return None


def tagged_parts(cell: str) -> tuple[str, str, str] | None:
    """Name, digits and unit of a cell such as ``I=12.5 mA``."""
    match = _TAGGED.fullmatch(cell) if len(cell) < _LONGEST_TAGGED else None
    if not match or (match[3] and not parse_unit(match[3])):
        return None
    return match[1] or "", match[2], (match[3] and parse_unit(match[3])) or ""


def list_items(text: str) -> list[str]:
    """The numbers of a text that holds nothing but a list of them."""
    text = split_pair_names(text)[1]
    if DATE_OR_TIME.match(text) and not re.match(r"\d+:\d+\.\d+[:;|]", text):
        return []
    if not re.fullmatch(r"(?:[-+.,;:|#*\d\seE\[\](){}\"']+|nan|NaN)*+", text):
        return []
    decimal_commas = "." not in text and re.search(r"\d,\d+(?:[eE][-+]?\d+)?[;\s|]+[-+\d]", text)
    return re.findall(r"[-+,\deE]+|nan|NaN" if decimal_commas else r"[-+.\deE]+|nan|NaN", text)


def is_list(cell: str) -> bool:
    return len(cell) > _SHORT_CELL and len(list_items(cell)) >= SHORTEST_LIST


def split_pair_names(text: str) -> tuple[list[str], str]:
    """The two names before a list of pairs, which are empty if it has none, and the list."""
    match = _PAIR_NAMES.match(text)
    return (list(match.groups()), text[match.end() :]) if match else (["", ""], text)


def is_pair_list(text: str) -> bool:
    """Whether two separators take turns in a list, as in ``(0, 8.1), (1, 8.0)``."""
    gaps = [gap.strip() for gap in re.split(r"[-+.\deE]+", split_pair_names(text[:LINE_START])[1])[1:6]]
    return (
        "." in text and len(gaps) == 5 and gaps[0] == gaps[2] != gaps[1] == gaps[3] and bool(list_items(text))
    )


def _split_quoted(line: str, delimiter: str) -> list[str]:
    if len(line) < csv.field_size_limit() and "\0" not in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        mark = re.escape(delimiter)
        cells = [cell.strip(' "') for cell in re.findall(rf'( *"[^"]*"|[^{mark}]*)(?:{mark}|$)', line)]
    # A spreadsheet that did not know the delimiter has put the whole line in quotes.
    if len(cells) == 1 and delimiter in cells[0] and len(cells[0]) < _LONGEST_QUOTED_ROW:
        cells = cells[0].split(delimiter)
    return [cell.strip().strip('"') for cell in cells]
