"""Of the ways to read a sheet, the one whose tables are most like I-V sweeps.

The text offers its delimiters, and each table its arrangements. The first reading that convinces is kept.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from pvcore.curves.reader.clues.sweep_likeness import CONVINCING, DIODE_LIKE
from pvcore.curves.reader.columns.evidence import resemblances, weight
from pvcore.curves.reader.columns.other_records import other_record
from pvcore.curves.reader.columns.roles import Roles, assign_roles
from pvcore.curves.reader.tables.boundaries import find_blocks
from pvcore.curves.reader.tables.implied_current import with_current
from pvcore.curves.reader.tables.labelled_table import Block
from pvcore.curves.reader.tables.rowwise import arrangements, join_series
from pvcore.curves.reader.text.lines import Sheet
from pvcore.errors import InputError

_TURNED = 0.9  # The discount on any arrangement but the upright one.
_FEW_ROWS, _TOO_FEW_ROWS = 12, 3
_MOST_COLUMNS, _MOST_COLUMNS_A_ROW = 1000, 500


@dataclass
class Reading:
    """A table, the roles of its columns, and what it is instead if it is no I-V curve."""

    block: Block
    roles: Roles
    other_record: str

    @cached_property
    def _resemblances(self) -> list[float]:
        return resemblances(self.block, self.roles.pairs) or [0.0]

    @property
    def diode_like(self) -> bool:
        return max(self._resemblances) > DIODE_LIKE

    @property
    def convincing(self) -> bool:
        return min(self._resemblances) > CONVINCING

    @property
    def named(self) -> bool:
        return bool(self.roles.pairs) and self.roles.certainty == 2

    @cached_property
    def _weight(self) -> float:
        return weight(self.block, self.roles.pairs)

    def merit(self, discount: float = 1.0) -> tuple[bool, int, float]:
        """Shape counts first, then what the headers say, then how many points speak for the reading."""
        certainty = self.roles.certainty if self.roles.pairs else -1
        return self.named or self.diode_like, certainty, min(self._weight, discount * self._weight)


def read_sheet(dialects: Iterator[Sheet]) -> tuple[Sheet, list[Reading]]:
    """The sheet in its best dialect, and its tables with two or more columns of numbers."""
    sheet = next(dialects)
    tables = _tables(sheet)
    if any(
        table.other_record or (table.named and not table.block.turned) or table.diode_like for table in tables
    ):
        return sheet, tables
    for other in dialects:
        with suppress(InputError):
            rivals = _tables(other)
            if any(table.diode_like or (table.named and not tables) for table in rivals):
                return other, rivals
    return sheet, tables


def _tables(sheet: Sheet) -> list[Reading]:
    readings = map(_best_arrangement, join_series(find_blocks(sheet)))
    return [reading for reading in readings if len(reading.block.numeric_columns) >= 2]


def _best_arrangement(block: Block) -> Reading:
    ways = arrangements(block)
    upright = next(ways)
    others = list(map(_reading, ways))
    # A few long rows that are plainly curves spare the search among their many columns.
    few_long_rows = block.width > len(block.values) <= _FEW_ROWS and not any(block.labels)
    best = _reading(upright, few_long_rows and any(other.convincing for other in others))
    if best.other_record:
        return best
    if not (best.named or best.diode_like) and (completed := with_current(best.block)):
        others.append(_reading(completed))
    for other in others:
        # Too few rows for a curve down the columns leave only the other direction.
        plausible = other.diode_like or other.named or len(block.values) <= _TOO_FEW_ROWS
        if plausible and other.merit(_TURNED) > best.merit():
            best = other
    return best


def _reading(block: Block, outdone: bool = False) -> Reading:
    # Thousands of columns are the points of a few rows, and too many to judge one by one.
    too_wide = block.width >= max(_MOST_COLUMNS, _MOST_COLUMNS_A_ROW * len(block.values))
    roles = Roles() if outdone or too_wide else assign_roles(block)
    other = other_record(block, roles)
    return Reading(block, Roles() if other else roles, other)
