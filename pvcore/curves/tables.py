"""A file's tables as they stand, and what the reader makes of each column."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pvcore.arrays import Array
from pvcore.curves.corrections import Corrections
from pvcore.curves.reader.assembly.logged import LoggedConditions
from pvcore.curves.reader.columns.roles import Roles
from pvcore.curves.reader.curve_tables import find_tables, lay_out
from pvcore.curves.reader.facts.conditions import CONDITIONS, settle_conditions
from pvcore.curves.reader.facts.surroundings import Context, find_contexts
from pvcore.curves.reader.sweeps.rows_by_curve import key_columns, spare_columns
from pvcore.curves.reader.tables.labelled_table import Block
from pvcore.curves.reader.text.files import Source, reading_file, source_name
from pvcore.errors import InputError


@dataclass(frozen=True, eq=False)
class Table:
    """One table of a file. Tables and columns are in the order that corrections number from 1.

    Attributes
    ----------
    title : str
        Where it is: the sheet and the lines.
    columns : tuple of str
        The header of each column, or "" if it has none. Headers may repeat.
    values : ndarray
        By row and column, in the file's units and signs. NaN stands where a cell is no number.
    roles : tuple of str
        Of each column: "voltage", "current", "curve name", a condition such as "temperature", or "".
    texts : dict
        The cells of each column that holds words, by the column's index from 0.
    conditions : dict
        Those that the text around the table states, by the names and in the units of a curve.
    """

    title: str
    columns: tuple[str, ...]
    values: Array
    roles: tuple[str, ...]
    texts: dict[int, list[str]] = field(default_factory=dict)
    conditions: dict[str, float] = field(default_factory=dict)


def read_tables(source: Source, *, filename: str | None = None, **corrections: Any) -> list[Table]:
    """Read the tables of a file as they stand, also where no curve is recognised in them.

    Parameters
    ----------
    source, filename, **corrections
        As for `pvcore.read_curves`.

    Returns
    -------
    list of Table
        In file order, with their values in the file's own units.

    Examples
    --------
    >>> from pvcore.curves import read_tables
    >>> (table,) = read_tables(b"U (mV),I (mA)\\n0,30\\n300,29\\n500,25\\n600,0\\n")
    >>> table.columns, table.roles
    (('U (mV)', 'I (mA)'), ('voltage', 'current'))
    """
    given = Corrections.from_keywords(corrections)
    with reading_file(source_name(source, filename)):
        sheets, tables = find_tables(source)
        roles = {}
        # The tables are what the user needs in order to mend a wrong choice of columns.
        with suppress(InputError):
            roles = {id(block): role for block, role, _ in (lay_out(sheets, tables, given) if tables else ())}
        described = [(table.block, roles.get(id(table.block), Roles())) for table in tables]
        contexts = find_contexts(sheets, described)
        return [_table(*table, context) for table, context in zip(described, contexts, strict=True)]


def _table(block: Block, roles: Roles, context: Context) -> Table:
    names = {}
    if roles.pairs:
        voltage, current = roles.pairs[0]
        rows = np.flatnonzero(np.isfinite(block.values[:, [voltage, current]]).all(axis=1))
        spare = spare_columns(block, roles.pairs)
        names = dict.fromkeys(key_columns(block, block.values[:, voltage], rows, spare), "curve name")
        names |= {column: key.quantity for column, key in LoggedConditions(block, roles).columns.items()}
    for voltage, current in roles.pairs:
        names |= {voltage: "voltage", current: "current"}
    columns = range(block.width)
    return Table(
        block.place,
        tuple(map(block.heading, columns)),
        block.values,
        tuple(names.get(k, "") for k in columns),
        block.texts,
        settle_conditions(context.statements, {}, CONDITIONS)[0],
    )
