"""Which lines above a table name its columns, and which name belongs to which column."""

import re
from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from pvcore.curves.limits import LINE_START
from pvcore.curves.reader.clues.column_names import CURRENT, VOLTAGE, parse_label, split_unit
from pvcore.curves.reader.clues.fact_names import parse_key
from pvcore.curves.reader.clues.label_names import parse_label_key
from pvcore.curves.reader.clues.sweep_likeness import is_counter, is_curve
from pvcore.curves.reader.tables.labelled_table import Block
from pvcore.curves.reader.text.dialect import NUMBER, SPACES, TEXT, tagged_parts
from pvcore.curves.units import base_unit, factor, parse_unit

_LINES_SEARCHED = 40
_NAMES_JUDGED = 2000
_MOST_NUMBERS = 4  # in a line further above the header
_COMMENT = re.compile(r"^ *(?:[#%!*']+|//|;+ ) *(?:(?:columns?|fields|format|data|units?) *[:=])? *", re.I)
_INTRODUCTION = re.compile(r"^ *(?:columns?|fields|format|units?) *[:=] *", re.I)
_NUMBERED = re.compile(
    r"\W*(?:(?:label|col|column|spalte)[ _#]*|(?=\d+[]).:] ))(\d{1,3})\s*[]).:=\s,;-]\s*(.+)", re.I
)
_OTHER_UNIT = re.compile(r"[(\[].*[)\]]|[mk]?[sW](/c?m.{1,2})?|(°|[Dd]eg ?)?C|[#%-]")
_BRACKETED = r"\([^)]{0,40}\)|\[[^\]]{0,40}\]"
_SPACED_NAME = re.compile(
    rf"(?:{_BRACKETED})(?!\S)|\S+(?: density)?(?: +(?:{_BRACKETED}|(?:in|/) +\S+|[mun][AV](?:/\S+)?(?!\S)))?",
    re.I,
)


def label_columns(block: Block, previous: Block | None) -> None:
    """Fill in the block's labels and titles."""
    above = _lines_above(block)
    numeric = block.numeric_columns
    rows: list[list[str]] = []
    for line in above:
        rows.append(_aligned(block, line))
        # The names may have their units below them and titles above them, but nothing further up counts.
        if len(rows) > 2 and _kinds([rows[-3][column] for column in numeric]) == 2:
            break
    main = _main_row(block, rows)
    if numbered := _numbered_labels(block, above):
        block.labels = numbered
    elif previous and (main is None or not _kinds(rows[main])) and _continues(block, previous, main is None):
        block.labels, block.titles = list(previous.labels), list(previous.titles)
    elif main is not None:
        _combine(block, rows, main)
    _label_from_cells(block)


def _lines_above(block: Block) -> list[str]:
    """The lines before the table, nearest first, back to the last row of bare numbers."""
    lines: list[str] = []
    for index in range(block.span.start - 1, max(block.span.start - 10 * _LINES_SEARCHED, 0) - 1, -1):
        line = block.sheet.lines[index]
        pattern = block.sheet.dialect.parse(line)[0]
        numbers = pattern.count(NUMBER)
        is_row = numbers > (_MOST_NUMBERS if lines else block.width) or (TEXT not in pattern and numbers > 1)
        if is_row or len(lines) == _LINES_SEARCHED:
            break
        stated = pattern.strip() == TEXT + NUMBER and parse_key(block.sheet.dialect.split(line.strip())[0])
        if re.search(r"\w", line) and not stated:
            lines.append(line)
    return lines


def _splits(block: Block, line: str) -> Iterator[list[str]]:
    """Ways to cut a line into names, as a header need not be separated like its numbers."""
    for text in dict.fromkeys([_INTRODUCTION.sub("", _COMMENT.sub("", line)), line]):
        if block.sheet.dialect.delimiter != SPACES or '"' in text:
            yield block.sheet.dialect.split(text)
        text = text.strip()
        for separator in (r"\t+", r";", r",", r"\|", r"\s{2,}|\t", r"(?<=[)\]])\s+(?![(\[])"):
            yield [name.strip(' "') for name in re.split(separator, text) if name.strip()]
        yield _SPACED_NAME.findall(text)
        yield text.split()


def _aligned(block: Block, line: str) -> list[str]:
    """The line as one name per column."""
    numeric, width = block.numeric_columns, block.width
    spaced = block.sheet.dialect.delimiter == SPACES
    own = _SPACED_NAME.findall(_COMMENT.sub("", line)) if spaced else next(_splits(block, line))
    if spaced or len(own) < 2 or len(own) == width - 1:
        splits = list(_splits(block, line))
        for names in splits:
            if len(names) == width and (spaced or len(own) < 2 or _kinds(names) > _kinds(own)):
                return names
        for names in splits:
            if len(names) == len(numeric) and _kinds(names) == 2:
                placed = dict(zip(numeric, names, strict=True))
                return [placed.get(column, "") for column in range(width)]
    elif len(own) == width + 1 and not own[0] and 0 in numeric:
        # An empty first name is that of an index if the rows have as many cells.
        mark, row = block.sheet.dialect.delimiter, block.sheet.lines[block.lines[0]]
        own = own[not (line.count(mark) == row.count(mark) or is_counter(block.values[:, 0])) :]
    # Row names and counters often have no header, and a date with its time has only one.
    one_short = len(own) == width - 1 and _kinds(own) == 2 and (spaced or parse_label(own[0]).electrical)
    if one_short and (0 not in numeric or is_counter(block.values[:, 0])):
        return ["", *own]
    if spaced and len(own) > width and not all(parse_label(name).electrical for name in own[:2]):
        return [""] * width
    return (own + [""] * width)[:width]


def _kinds(names: list[str]) -> int:
    """How many of voltage and current are among the names."""
    return len({parse_label(name).kind for name in names[:_NAMES_JUDGED]} & {VOLTAGE, CURRENT})


def _main_row(block: Block, rows: list[list[str]]) -> int | None:
    """The row that names voltage and current; failing that, one right above that names columns."""
    numeric = block.numeric_columns
    kinds = [_kinds([row[column] for column in numeric]) for row in rows]
    if 2 in kinds:
        return kinds.index(2)
    for index, row in enumerate(rows[:3]):
        filled = [row[column] for column in numeric if row[column]]
        if kinds[index] and (len(filled) >= 2 or parse_label(row[0]).unit) and ":" not in row[0]:
            return index
    if rows and _is_wording(block, rows[0]) and sum(map(bool, rows[0])) >= np.clip(block.width // 2, 2, 4):
        return 1 if len(rows) > 1 and _is_units(rows[0]) and _is_wording(block, rows[1]) else 0
    return None


def _is_units(row: list[str]) -> bool:
    units = [bool(parse_unit(cell) or _OTHER_UNIT.fullmatch(cell)) for cell in row if cell]
    return sum(units) > len(units) / 2


def _is_wording(block: Block, row: list[str]) -> bool:
    """Whether a row could be part of a header, unlike "key: value"."""
    filled = [cell for cell in row if cell]
    numbers = any(block.sheet.dialect.number(cell) is not None for cell in filled)
    return len(filled) >= 2 and not numbers and not filled[0].endswith((":", "="))


def _combine(block: Block, rows: list[list[str]], main: int) -> None:
    """Join names, units and titles, which may each have a row."""
    names, top = rows[main], main
    below = [row for row in rows[:main][-2:] if _is_units(row) or _is_wording(block, row)]
    if _is_units(names) and main + 1 < len(rows):
        over = rows[main + 1]
        full = sum(map(bool, over)) >= sum(map(bool, names)) - 1 and block.width > 2
        if _kinds(over) == 2 or (_is_wording(block, over) and (full or _kinds(over))):
            names, top, below = over, main + 1, [names, *below]
    for row in below:
        if _is_units(row):
            names = list(map(_with_unit, names, _under(names, row)))
        elif block.width > 2:
            block.titles = list(row)
    block.labels = list(names)
    if top + 1 < len(rows) and not any(block.titles):
        block.titles = _spread_titles(block, rows[top + 1])
        if any(block.titles) and top + 2 < len(rows) and _spans(rows[top + 2], rows[top + 1]):
            upper = _filled_right(rows[top + 2])
            block.titles = [" ".join(titles).strip() for titles in zip(upper, block.titles, strict=True)]


def _spans(upper: list[str], lower: list[str]) -> bool:
    """Whether a row is one of merged cells, each over equally many of the titles below."""
    starts, titles = ([k for k, cell in enumerate(row) if cell] for row in (upper, lower))
    return 1 < len(starts) < len(titles) and starts == titles[:: len(titles) // len(starts)]


def _filled_right(row: list[str]) -> list[str]:
    return list(accumulate(row, lambda before, cell: cell or before, initial=""))[1:]


def _under(names: list[str], units: list[str]) -> list[str]:
    """The units moved to their names, as spaces leave no gap for a column without one."""
    spare = len(units) - max(k for k, unit in enumerate(units) if unit) - 1
    shifts = [[""] * shift + units[: len(units) - shift] for shift in range(min(spare, 3) + 1)]
    kinds = {k: label.kind for k, label in enumerate(map(parse_label, names)) if label.electrical}
    return max(shifts, key=lambda row: sum(parse_label(row[k]).kind == kind for k, kind in kinds.items()))


def _with_unit(name: str, unit: str) -> str:
    if not unit or all(split_unit(name)):
        return name
    return f"{name} {unit if unit[0] in '[(' else unit.join('[]')}".strip()


def _spread_titles(block: Block, row: list[str]) -> list[str]:
    """Titles such as "Pixel 1", each over all the columns of its curve."""
    currents = [k for k, label in enumerate(block.labels) if parse_label(label).kind == CURRENT]
    written = [k for k, title in enumerate(row) if title]
    # A line of settings above the header ends early; titles go on to the last curve.
    if len(currents) < 2 or not _is_wording(block, row) or written[-1] < currents[-2]:
        return [""] * block.width
    titles = _filled_right(row)
    # A setting that is repeated over each curve, such as "Corrected, yes", tells none from another.
    repeated = len(written) >= 2 * len(currents) and len({titles[k] for k in currents}) == 1
    return [""] * block.width if repeated else titles


def _numbered_labels(block: Block, lines: list[str]) -> list[str]:
    """Names given one to a line, as in "Column 2: current [A]"."""
    named = {
        int(m[1]): " ".join(m[2].split()) for line in lines if (m := _NUMBERED.fullmatch(line[:LINE_START]))
    }
    first = 0 if 0 in named else 1
    labels = [named.get(first + column, "") for column in range(block.width)]
    return labels if _kinds(labels) == 2 or (all(labels) and len(named) == block.width > 2) else []


def _continues(block: Block, previous: Block, bare: bool) -> bool:
    """Whether a table is a further curve under the header before: a ``bare`` one, or one on the same voltages."""
    if block.numeric_columns != previous.numeric_columns or block.width != previous.width:
        return False
    kinds = [parse_label(label).kind for label in previous.labels]
    if VOLTAGE not in kinds or CURRENT not in kinds:
        return False
    voltage, current = (block.values[:, kinds.index(kind)] for kind in (VOLTAGE, CURRENT))
    same = bare or np.array_equal(voltage, previous.values[:, kinds.index(VOLTAGE)])
    return same and is_curve(voltage, current)


def _has_own_meaning(header: str) -> bool:
    """Whether the words under a header are no units: under "Pixel", an A is a name."""
    return parse_label(header).electrical or bool(parse_label_key(header))


def _label_from_cells(block: Block) -> None:
    """Take the names and units that stand in the rows: "I=5 mA", or a column of units."""
    for column in block.numeric_columns if block.texts else ():
        if block.texts.keys().isdisjoint(range(column - 1, column + 2)):
            continue
        rows = np.flatnonzero(np.isfinite(block.values[:, column]))
        own, after, before = (block.texts.get(column + offset) for offset in (0, 1, -1))
        name, units = "", []
        if own and own[rows[0]] and own[rows[-1]]:
            parts = [tagged_parts(own[row]) or ("", "", "") for row in rows]
            name, units = parts[0][0], [part[2] for part in parts]
        elif own and rows[0]:
            # A table that starts further down beside another has its header among that one's rows.
            name = " ".join(
                text for text in own[max(rows[0] - 2, 0) : rows[0]] if parse_label(text).electrical
            )
        elif after and parse_unit(after[rows[0]]) and not _has_own_meaning(block.labels[column + 1]):
            units = [parse_unit(after[row]) or "" for row in rows]
        if before and before[rows[0]] == before[rows[-1]] and before[rows[0]].endswith((":", "=")):
            name = before[rows[0]][:-1]
        if name and not parse_label(block.labels[column]).electrical:
            block.labels[column] = name
        if units and all(units) and len(bases := set(map(base_unit, units))) == 1:
            block.values[rows, column] *= [factor(unit) for unit in units]
            block.labels[column] = f"{split_unit(block.labels[column])[0].strip()} [{bases.pop()}]".strip()
