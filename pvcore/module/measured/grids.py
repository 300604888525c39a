"""A matrix as test reports print it: for each figure a grid, with the irradiances and temperatures along its edges."""

import re
from collections.abc import Iterator

import numpy as np

from pvcore.curves.reader.text.lines import Sheet
from pvcore.module.laws import FIGURES
from pvcore.module.measured.headers import meaning
from pvcore.module.measured.matrix import Column

_MOST_LINES = 500
_TEMPERATURES, _IRRADIANCES = (-40, 100), (50, 1500)  # C, W/m2
_UNIT_OF_AN_EDGE = re.compile(r"\s*(?:[°º]\s*C|(?:deg)?\s*C|W/m.{0,2})$")
_SYMBOL = re.compile(r"\b[IVUP]_?\w{2,3}\b(?: ?[(\[][^)\]]*[)\]])?")


def columns_of_grids(sheet: Sheet) -> list[Column]:
    """The grids of a sheet as the columns of one table, or none. They may stand below or beside one another."""
    if len(sheet.lines) > _MOST_LINES:
        return []
    lines = [sheet.cells(line) for line in range(len(sheet.lines))]
    titles = {
        line: named
        for line, cells in enumerate(lines)
        if (named := {k: title for k, cell in enumerate(cells) if (title := _figure_in(cell))})
    }
    grids = []
    for start, stop in zip(titles, [*titles, len(lines)][1:], strict=True):
        rows = [_numbers(cells, sheet) for cells in lines[start:stop]]
        edges = [0, *[*titles[start]][1:], np.inf]
        for title, left, right in zip(titles[start].values(), edges, edges[1:], strict=False):
            if grid := dict(_cells_of_grid(rows, left, right)):
                grids.append((title, grid))
    conditions = list(dict.fromkeys(condition for _, grid in grids for condition in grid))
    if not conditions:
        return []
    irradiance, temperature = np.array(conditions).T
    figures = [Column(title, np.array([grid.get(at, np.nan) for at in conditions])) for title, grid in grids]
    return [Column("irradiance", irradiance), Column("temperature", temperature), *figures]


def _figure_in(cell: str) -> str:
    """The figure that a title names, with its unit: "Isc [A]" of "Table 3: Isc [A]"."""
    texts = [cell, *_SYMBOL.findall(cell)] if re.search("[A-Za-z]", cell) else []
    return next((text for text in texts if (found := meaning(text)) and found.quantity in FIGURES), "")


def _numbers(cells: list[str], sheet: Sheet) -> dict[int, float]:
    found = {k: sheet.dialect.number(_UNIT_OF_AN_EDGE.sub("", cell)) for k, cell in enumerate(cells) if cell}
    return {k: x for k, x in found.items() if x is not None}


def _cells_of_grid(
    rows: list[dict[int, float]], left: float, right: float
) -> Iterator[tuple[tuple[float, float], float]]:
    """Each value between the columns ``left`` and ``right``, by its irradiance and temperature."""
    top: dict[int, float] = {}
    for row in rows:
        if len(top) < 2:
            top = {k: x for k, x in row.items() if left <= k < right}
        elif row and min(row) < min(top):
            side = row[min(row)]
            irradiances_on_top = max(top.values()) > _TEMPERATURES[1]
            for k in top.keys() & row.keys():
                irradiance, temperature = (top[k], side) if irradiances_on_top else (side, top[k])
                if (
                    _IRRADIANCES[0] <= irradiance <= _IRRADIANCES[1]
                    and _TEMPERATURES[0] <= temperature <= _TEMPERATURES[1]
                ):
                    yield (irradiance, temperature), row[k]
