"""A file's tables, and which of them hold curves."""

from typing import NamedTuple

from pvcore.curves.corrections import Corrections
from pvcore.curves.reader.clues import sweep_likeness
from pvcore.curves.reader.clues.column_names import parse_label
from pvcore.curves.reader.columns.roles import Roles, assign_roles, weigh_figures
from pvcore.curves.reader.facts.surroundings import Context, find_contexts
from pvcore.curves.reader.readings import Reading, read_sheet
from pvcore.curves.reader.tables.labelled_table import Block
from pvcore.curves.reader.text.files import Source, load_sheets
from pvcore.curves.reader.text.lines import Sheet
from pvcore.errors import InputError

_FEWEST_ROWS = 4
LONG_TABLE = 15  # A table of so many rows is no list of settings.
_SHARE_OF_LONGEST = 1 / 3  # Nor is one with this share of the rows of the longest.
_PARTING_TABLE = 20


class CurveTable(NamedTuple):
    """A table with curves, the roles of its columns, and what the text around it says."""

    block: Block
    roles: Roles
    context: Context

    @property
    def is_derived(self) -> bool:
        return "derived" in parse_label(f"{self.block.sheet.title} {self.context.title}").asides


def find_tables(source: Source) -> tuple[list[Sheet], list[Reading]]:
    """The file's sheets, and every table with two or more columns of numbers, in file order."""
    read = [read_sheet(dialects) for dialects in load_sheets(source)]
    return [sheet for sheet, _ in read], [table for _, tables in read for table in tables]


def lay_out(sheets: list[Sheet], tables: list[Reading], given: Corrections) -> list[CurveTable]:
    """The tables that curves are to be taken from."""
    # A long table that is passed over still parts the text of its neighbours.
    bounds = [
        (table.block, roles)
        for table, roles in zip(tables, _choose_roles(tables, given), strict=True)
        if roles.pairs or (given.table and len(table.block.values) > _PARTING_TABLE)
    ]
    described = zip(bounds, find_contexts(sheets, bounds), strict=True)
    read = [CurveTable(block, roles, context) for (block, roles), context in described if roles.pairs]
    for block, roles, context in read:
        weigh_figures(block, roles, context.stated("voc"), context.stated("isc"))
    # A translation to standard conditions gives way to the measurement.
    return [table for table in read if not table.is_derived] or read


def _choose_roles(tables: list[Reading], corrections: Corrections) -> list[Roles]:
    """The roles in each table. A table that is not to be read has no pairs."""
    blocks, roles = [table.block for table in tables], [table.roles for table in tables]
    if corrections.table and corrections.table > len(blocks):
        raise InputError(f"There is no table {corrections.table}: the file has {len(blocks)}.")
    wanted = [corrections.table - 1] if corrections.table else _with_curves(blocks, roles)
    if corrections.voltage_column or corrections.current_column:
        # Where no table was recognised, the columns are meant for the longest.
        wanted = wanted or [max(range(len(blocks)), key=lambda k: len(blocks[k].values))]
        refusals = []
        for k in wanted:
            try:
                roles[k] = assign_roles(blocks[k], corrections.voltage_column, corrections.current_column)
            except InputError as error:
                roles[k] = Roles()
                refusals.append(error)
        if len(refusals) == len(wanted):
            raise refusals[0]
    chosen = set(wanted)
    return [role if k in chosen else Roles() for k, role in enumerate(roles)]


def _with_curves(blocks: list[Block], roles: list[Roles]) -> list[int]:
    """Tables whose headers name a curve count before those that only look like one."""
    paired = [k for k, role in enumerate(roles) if role.pairs]
    swept = [k for k in paired if _is_swept(blocks[k], roles[k])]
    surest: dict[str, int] = {}
    for k in swept:
        surest[blocks[k].sheet.title] = max(surest.get(blocks[k].sheet.title, 0), min(roles[k].certainty, 1))
    chosen = {k for k in swept if roles[k].certainty >= surest[blocks[k].sheet.title]}
    longest = max((len(blocks[k].values) for k in chosen), default=0)
    chosen = {
        k
        for k in chosen
        if roles[k].certainty == 2 or len(blocks[k].values) >= min(_SHARE_OF_LONGEST * longest, LONG_TABLE)
    }
    # Under the same header as a curve stands a curve, however poor.
    headers = {(*blocks[k].labels, *blocks[k].texts) for k in chosen if roles[k].certainty == 2}
    chosen |= {k for k in paired if (*blocks[k].labels, *blocks[k].texts) in headers}
    return sorted(chosen) or [k for k in paired if roles[k].certainty == 2]


def _is_swept(block: Block, roles: Roles) -> bool:
    return len(block.values) >= _FEWEST_ROWS and any(
        sweep_likeness.varies(block.values[:, v], sweep_likeness.SWEPT) for v, _ in roles.pairs
    )
