"""What the text around a table says of it."""

import re
from dataclasses import dataclass, field

import numpy as np

from pvcore.curves.limits import LINE_START
from pvcore.curves.reader.clues.column_names import parse_label
from pvcore.curves.reader.columns.roles import Roles
from pvcore.curves.reader.facts.identities import find_identities, side_identities
from pvcore.curves.reader.facts.statements import (
    Statement,
    find_statements,
    side_statements,
    stated_name,
    stated_units,
)
from pvcore.curves.reader.tables.labelled_table import Block
from pvcore.curves.reader.text.dialect import SPACES
from pvcore.curves.reader.text.lines import Sheet

# Of a long stretch of other lines, only both ends are searched.
_LINES_SEARCHED = 600
_SIDE_ROWS = 100
_MOST_FLAGS = 3
_TITLE_LINES = 3


@dataclass
class Context:
    """Stated facts, units given in words, the name of the device and the title of the table."""

    statements: list[Statement] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    name: str = ""
    title: str = ""

    def stated(self, quantity: str) -> list[float]:
        return [x for found in self.statements if found.key.quantity == quantity for x in found.values]


def find_contexts(sheets: list[Sheet], tables: list[tuple[Block, Roles]]) -> list[Context]:
    """The context of each table with curves, which are given in file order."""
    by_sheet: dict[int, list[tuple[Block, Roles]]] = {id(sheet): [] for sheet in sheets}
    for block, roles in tables:
        by_sheet[id(block.sheet)].append((block, roles))
    # A sheet without curves may hold the settings of all the others.
    shared = [
        statement._replace(sheet=sheet.title)
        for sheet in sheets
        if not by_sheet[id(sheet)]
        for statement in _stated(_ends(sheet, 0, len(sheet.lines)), sheet)
    ]
    contexts = [context for sheet in sheets for context in _in_sheet(sheet, by_sheet[id(sheet)])]
    for context in contexts:
        context.statements += _not_yet_stated(shared, context.statements)
    return contexts


def _in_sheet(sheet: Sheet, tables: list[tuple[Block, Roles]]) -> list[Context]:
    if not tables:
        return []
    starts = [0, *(block.span.stop for block, _ in tables)]
    stops = [*(block.span.start for block, _ in tables), len(sheet.lines)]
    sections = [_ends(sheet, start, stop) for start, stop in zip(starts, stops, strict=True)]
    stated = [_stated(section, sheet) for section in sections]
    # What the file's end states and its head does not is stated after each table, not before it.
    trailing = {found.key.quantity for found in _not_yet_stated(stated[-1], stated[0])}
    # The first table's own block ends the file's head, and has the keys of the second table's.
    repeated = {found.text for found in stated[1]} if len(tables) > 1 else set()
    first = {found.text: found for found in stated[0] if found.text in repeated}
    stated[0] = [*first.values(), *(found for found in stated[0] if found.text not in repeated)]
    contexts = []
    for k, (block, roles) in enumerate(tables):
        own = _beside_points(block, roles)
        own += [found for found in stated[k] if found.key.quantity not in trailing]
        own += [found for found in stated[k + 1] if found.key.quantity in trailing]
        own += _not_yet_stated(stated[0], own)
        own += _not_yet_stated([found for found in stated[-1] if len(found.values) > 1], own)
        units = [*stated_units(sections[k]), *stated_units(sections[0])]
        title = _title(sheet, sections[k]) if len(tables) > 1 else ""
        contexts.append(Context(own, units, stated_name(sections[k]) or stated_name(sections[0]), title))
    return contexts


def _stated(lines: list[str], sheet: Sheet) -> list[Statement]:
    return find_statements(lines, sheet.dialect) + find_identities(lines, sheet.dialect)


def _ends(sheet: Sheet, start: int, stop: int) -> list[str]:
    half, between = _LINES_SEARCHED // 2, sheet.lines.between
    if stop - start <= _LINES_SEARCHED:
        return between(start, stop)
    return [*between(start, start + half), "", *between(stop - half, stop)]


def _not_yet_stated(statements: list[Statement], known: list[Statement]) -> list[Statement]:
    quantities = {found.key.quantity for found in known}
    return [found for found in statements if found.key.quantity not in quantities]


def _beside_points(block: Block, roles: Roles) -> list[Statement]:
    if block.turned:
        among = _ends(block.sheet, block.span.start, block.span.stop)
        return _stated([line for line in among if len(line) < LINE_START], block.sheet)
    filled = np.isfinite(block.values).sum(axis=0)
    points = {k for pair in roles.pairs for k in pair}
    points |= set(np.flatnonzero(filled == len(block.values)).tolist())
    # A setting is stated once. Short words that come back in every row are an instrument's flags.
    for column, cells in block.texts.items():
        distinct = set(cells[:_SIDE_ROWS])
        few = "" not in distinct and len(distinct) <= _MOST_FLAGS
        if few and not re.search(r"[:=]|\w{4}", " ".join(distinct)):
            points.add(column)
    rows = [
        [cell for k, cell in enumerate(block.sheet.cells(line)) if k not in points]
        for line in (block.lines[:_SIDE_ROWS] if block.texts else ())
    ]
    return side_statements(rows, block.sheet.dialect) + side_identities(rows)


def _title(sheet: Sheet, section: list[str]) -> str:
    """A few words on a line of their own shortly above one of several tables, such as "Reverse scan"."""
    for line in reversed([line for line in section if line.strip()][-_TITLE_LINES:]):
        text = line.strip(' \t,;#*-=[]":')
        alone = sheet.dialect.delimiter == SPACES or sheet.dialect.delimiter not in text
        header = sum(parse_label(word).electrical for word in text[:LINE_START].split()) > 1
        if alone and not header and re.fullmatch(r"(?=.*[^\W\d])[^:=(\t]{1,50}", text):
            return text
    return ""
