"""The matrices in a file or a DataFrame, from the tables that the reader of curves finds."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import PurePath
from typing import Any

import numpy as np

from pvcore.curves import read_curves, read_tables
from pvcore.curves.reader.facts.conditions import statements_in_name
from pvcore.curves.reader.facts.statements import find_statements
from pvcore.curves.reader.tables.boundaries import find_blocks
from pvcore.curves.reader.tables.labelled_table import Block
from pvcore.curves.reader.text.files import Source, load_sheets
from pvcore.curves.reader.text.lines import Sheet
from pvcore.curves.reading import reading_file
from pvcore.diagnostics import Diagnostic, note
from pvcore.errors import InputError
from pvcore.module.measured.grids import columns_of_grids
from pvcore.module.measured.headers import in_standard_unit, meaning
from pvcore.module.measured.matrix import (
    CONDITIONS,
    Column,
    Matrix,
    matrices_of,
    names_figures,
    quantities_of,
)

_LINES_SEARCHED = 300  # above a table
_MOST_QUANTITIES = 50


def matrices_in_file(source: Source, filename: str) -> tuple[list[Matrix], bool]:
    """The matrices of a file, and whether it is also, or instead, to be read for curves."""
    with reading_file(filename):
        found = [each for dialects in load_sheets(source) for each in _in_sheet(next(dialects), filename)]
    return found, not found or _has_sweeps(source, all(each.fault for each in found))


def holds_matrix(content: bytes, filename: str) -> bool:
    """Whether a file holds a matrix that `fit_module` can use, and no curves."""
    with suppress(InputError):
        matrices, has_curves = matrices_in_file(content, filename)
        return not (has_curves or all(each.fault for each in matrices))
    return False


def is_frame(item: object) -> bool:
    """Whether this is a DataFrame, a Series or a dictionary of columns."""
    return hasattr(item, "items")


def columns_of_frame(table: Any) -> list[Column]:
    """The columns of what `is_frame`. An index with a name is one of them."""
    import pandas as pd

    try:
        if isinstance(table, pd.Series) and table.index.name:
            table = table.to_frame()
        if not isinstance(table, pd.DataFrame):
            # Series are paired by their labels, and a lone value holds for all rows.
            given = {
                key: x if isinstance(x, pd.Series) or np.isscalar(x) else np.ravel(x)
                for key, x in table.items()
            }
            table = pd.DataFrame([given] if all(map(np.isscalar, given.values())) else given)
    except ValueError:
        raise InputError("The columns differ in length: give each a value for every condition.") from None
    if table.empty:
        raise InputError("No row can be used: the table is empty.")
    columns = []
    for header, cells in table.reset_index(drop=not any(table.index.names), allow_duplicates=True).items():
        texts = ["" if empty else str(cell).strip() for cell, empty in zip(cells, cells.isna(), strict=True)]
        numbers = pd.to_numeric([text.replace(",", ".") for text in texts], errors="coerce")
        title = " ".join(map(str, header)) if isinstance(header, tuple) else str(header)
        columns.append(Column(title, np.asarray(numbers, float), texts))
    return columns


def _has_sweeps(source: Source, however_poor: bool) -> bool:
    """Beside figures, the reader may take a figure, its uncertainty or the rows' numbers for the voltage."""
    with suppress(InputError):
        for table in read_tables(source):
            voltages = [x for role, x in zip(table.roles, table.columns, strict=True) if role == "voltage"]
            if names_figures(table.columns):
                voltages = [x for x in voltages if x and not meaning(x) and not re.search("(?i)oc|mp", x)]
            along_rows = not any(table.columns) and len(table.values) < len(table.columns)
            if voltages and not along_rows:
                return however_poor or bool(read_curves(source))
    return False


def _in_sheet(sheet: Sheet, filename: str) -> list[Matrix]:
    names = {"sheet": sheet.title, "file": PurePath(filename).stem}
    remarks = [note("reading", text) for text in sheet.notes]
    found: list[Matrix] = []
    end, above, headers = 0, list[str](), list[str]()
    for block in (piece for whole in find_blocks(sheet) for piece in _pieces(whole)):
        if len(block.numeric_columns) < 2 or not (columns := _columns(block, headers)):
            continue
        between = sheet.lines.between(end, block.span.start)[-_LINES_SEARCHED:]
        above = [line for line in between if line.strip(" ,;\t")] or above
        headers, end = [column.header for column in columns], block.span.stop
        stated, told = _stated(columns, above, sheet)
        where = {
            "caption": _caption(above, sheet),
            "lines": f"lines {block.span.start + 1} to {end}",
            "place": ", ".join(filter(None, [filename, block.place])),
        }
        found += matrices_of([*columns, *stated], names | where, *remarks, *told)
    if all(each.fault for each in found) and (columns := columns_of_grids(sheet)):
        place = ", ".join(filter(None, [filename, sheet.title]))
        grid = matrices_of(columns, names | {"place": place}, *remarks)
        return found if found and grid[0].fault else grid
    return found


def _pieces(block: Block) -> Iterator[Block]:
    """A block with all its rows, cut at each line of text.

    The reader follows the course of a sweep: it reads on past a title or a second header, and sets aside a row that
    jumps. A matrix jumps all the time, and a title in it may start another module.
    """
    if not block.strays or not names_figures(block.labels):
        yield block
        return
    sheet, rows = block.sheet, dict(zip(block.lines.tolist(), block.values, strict=True))
    for line in block.strays:
        values = np.array(
            [*sheet.dialect.parse(sheet.lines[line])[1], *[np.nan] * block.width][: block.width]
        )
        if np.isfinite(values).sum() > len(block.numeric_columns) / 2:
            rows[line] = values
    for is_row, group in groupby(sorted({*rows, *block.strays}), rows.__contains__):
        if is_row:
            lines = list(group)
            labels = [label * (lines[0] == min(rows)) for label in block.labels]
            texts = {k: [[*sheet.cells(line), *[""] * block.width][k] for line in lines] for k in block.texts}
            values = np.array([rows[line] for line in lines])
            span = range(lines[0], lines[-1] + 1)
            yield Block(sheet, span, np.array(lines), values, labels, [""] * block.width, texts)


def _columns(block: Block, earlier: list[str]) -> list[Column]:
    """The columns of a block that is a matrix, perhaps under the ``earlier`` headers of the one that it continues."""
    sheet, own = block.sheet, [block.heading(k) for k in range(block.width)]
    before = map(sheet.cells, reversed(range(block.span.start)[-_LINES_SEARCHED:]))
    # The reader looks for a voltage and a current, and may have passed over the line right above the numbers.
    headers = max(own, block.labels, next(filter(None, before), []), key=lambda row: len(quantities_of(row)))
    if not names_figures(headers):
        if columns := _along_rows(block):
            return columns
        headers = earlier if len(earlier) == block.width and not quantities_of(own) else []
    return [
        Column(header, block.values[:, k], block.texts.get(k, ()))
        for k, header in enumerate(headers[: block.width])
    ]


def _along_rows(block: Block) -> list[Column]:
    """The quantities of a matrix that has them along its rows, each after its name and perhaps its unit."""
    first, few = block.numeric_columns[0], len(block.values) <= _MOST_QUANTITIES
    words = zip(*(cells for k, cells in sorted(block.texts.items()) if k < first and few), strict=True)
    titles = [f"{name} [{' '.join(rest)}]" if any(rest) else name for name, *rest in words]
    return [*map(Column, titles, block.values[:, block.numeric_columns])] if names_figures(titles) else []


def _stated(columns: list[Column], above: list[str], sheet: Sheet) -> tuple[list[Column], list[Diagnostic]]:
    """Columns for the conditions that a table lacks, if the text ``above`` it or its sheet's name states them."""
    lacking = {*CONDITIONS, "cells"} - quantities_of([column.header for column in columns])
    statements = [
        *find_statements(above, sheet.dialect)[::-1],
        *(found for text in (_caption(above, sheet), sheet.title) for found in statements_in_name(text)),
    ]
    stated, told = [], []
    for statement in sorted(statements, key=lambda statement: max(statement.key.rank, 0)):
        if (quantity := statement.key.quantity) in lacking and len(statement.values) == 1:
            lacking.remove(quantity)
            numbers = np.full(len(columns[0].values), statement.values[0])
            values = in_standard_unit(quantity, numbers, statement.unit)
            stated.append(Column(quantity, values))
            message = f"With no column for it, {quantity} = {values[0]:g} was taken from {statement.text!r}."
            told.append(note("condition_stated", message, **{quantity: float(values[0])}))
    return stated, told


def _caption(above: list[str], sheet: Sheet) -> str:
    """The last line above a table that is not its header, less a key such as "Module:"."""
    for line in reversed(above):
        cells = [cell for cell in sheet.dialect.split(line) if cell]
        if len(cells) <= 2 and not names_figures(cells):
            return ": ".join(cells).rpartition(":")[2].strip(' #"')
    return ""
