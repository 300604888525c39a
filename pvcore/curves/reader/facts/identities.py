"""What the text around a table says in words: the sample, the device, the direction, the time, the nameplate."""

import re
from collections.abc import Iterator
from itertools import islice, takewhile

from pvcore.curves.limits import LINE_START
from pvcore.curves.reader.clues.column_names import OTHER, parse_label
from pvcore.curves.reader.clues.dates import CLOCK, UNIX_TIME, find_stamps
from pvcore.curves.reader.clues.fact_names import Key, parse_key
from pvcore.curves.reader.clues.label_names import OTHER_DATES, parse_label_key
from pvcore.curves.reader.facts.statements import LONGEST_LINE, Statement, rows_below
from pvcore.curves.reader.text.dialect import SPACES, Dialect

_CELL_BREAK = re.compile(r"\t|;|\|| {2,}|, (?=[\w ]+[:=])")
_KEY_AND_VALUE = re.compile(r"([^:=]*[^:=\d])[:=](?![\\/:])\s*(.*)")
_BARE_TIME = Key("time", 2)  # A date under no key, which gives way to one that has a key.
_NAME = Key("name", 0)
_FEWEST_NAMES = 3  # Two cells are a key and its value.


def find_identities(lines: list[str], dialect: Dialect) -> list[Statement]:
    """Statements whose values are words. They stand beside their keys, or below them in a summary table."""
    statements: list[Statement] = []
    table_ends = 0
    for index, line in enumerate(lines):
        if index < table_ends or len(line) > LONGEST_LINE or not line.strip():
            continue
        names = dialect.split(line.lstrip("#% "))
        if _is_header(names, dialect):
            rows = rows_below(names, lines[index + 1 :], dialect)
            statements += _in_columns(names, rows)
            table_ends = index + 1 + len(rows)
        else:
            own = names if dialect.delimiter != SPACES and len(names) > 1 else _CELL_BREAK.split(line)
            statements += [*_in_cells(own), *_times(line)]
    return statements


def side_identities(rows: list[list[str]]) -> list[Statement]:
    """Those in spare columns beside the points."""
    statements: list[Statement] = []
    for cells in (list(filter(None, row)) for row in rows):
        if len(cells) == 2 and any(map(parse_label_key, cells)):
            statements += [*(list(_in_cells(cells)) or _in_cells(cells[::-1])), *_times("\t".join(cells))]
    return statements


def _is_known(name: str) -> bool:
    """Whether a cell is a key or a header, rather than a value."""
    if len(name) < 2 or re.search(r"\d(?![)\]])", name):
        return name in ("V", "I", "J", "U")
    label, key = parse_label(name), parse_key(name)
    is_condition = key and (key.unit or not key.needs_unit)
    return bool(parse_label_key(name) or is_condition or label.named or label.kind == OTHER)


def _is_header(cells: list[str], dialect: Dialect) -> bool:
    """In a line of keys and values, only every second cell is a key."""
    if len(cells) < _FEWEST_NAMES or any(x.endswith(":") or dialect.number(x) is not None for x in cells):
        return False
    keys = [_is_known(cell) for cell in cells if cell]
    return sum(keys) > 1 and any(keys[1::2])


def _in_columns(names: list[str], rows: list[list[str]]) -> Iterator[Statement]:
    if not rows:
        return
    for column, name in enumerate(names):
        key = parse_label_key(name) or (_NAME if column == 0 and not _is_known(name) else None)
        if key and key.quantity != "time":
            yield Statement(name, key, None, tuple(row[column] for row in rows))
    timed = [k for k, name in enumerate(names) if (key := parse_label_key(name)) and key.quantity == "time"]
    stamps = [find_stamps(" ".join(row[k] for k in timed)) for row in rows]
    if all(stamps):
        yield Statement("", Key("time", 0), None, tuple(found[0] for found in stamps))


def _in_cells(cells: list[str]) -> Iterator[Statement]:
    cells = [cell.strip(' ",;') for cell in cells]
    for index, cell in enumerate(cells):
        own = _KEY_AND_VALUE.fullmatch(cell)
        name, value = own.groups() if own else (cell, "")
        key = parse_label_key(name := name.strip("#%*;/ "))
        if index and not key:
            continue
        after = islice(cells, index + 1, None)
        values = [value] if value else [*takewhile(lambda x: not (x.endswith(":") or _is_known(x)), after)]
        values = list(filter(None, values))
        # A row of a summary table has a value for each curve, and they are all spelt alike.
        is_row = index == 0 and len({re.sub(r"[^\W_]+", "a", text) for text in values}) == 1
        if key and values and key.quantity != "time":
            yield Statement(name, key, None, tuple(values if is_row else values[:1]))
        elif is_row and len(values) > 1 and name.lower() in ("", "parameter", "parameters"):
            yield Statement(name, _NAME, None, tuple(values))


def _times(line: str) -> Iterator[Statement]:
    """Dates, and times of day that have their date in another line."""
    stamps = find_stamps(line)
    rest = line
    for stamp in stamps:
        rest = rest.replace(stamp, "\t")
    keys = (parse_label_key(text) for text in re.split(r"[\t,;:=|]", CLOCK.sub("\t", rest[:LINE_START])))
    key = next((key for key in keys if key and key.quantity == "time"), None)
    if key and not stamps:
        stamps = list(filter(UNIX_TIME.fullmatch, re.findall(r"[\d.]+", line[:LINE_START])))
    if stamps and (key or not OTHER_DATES.search(rest)):
        yield Statement(f"time {(key or _BARE_TIME).rank}", key or _BARE_TIME, None, tuple(stamps))
    elif key and (clocks := [clock[0] for clock in CLOCK.finditer(line)]):
        yield Statement("clock", Key("clock", 0), None, tuple(clocks))
