"""An Excel workbook: a sheet with a row for each curve, and the points.

The few parts of the format (ECMA-376, SpreadsheetML) are written as text, a row at a time. The libraries make an
object of each cell, which for the points of a batch takes ten times as long as fitting them.
"""

import html
import io
import math
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, BinaryIO, Self, TypeAlias
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from pvcore.export.tables import plain_cell
from pvcore.fitting.fields import columns, row_of
from pvcore.fitting.result import Failure, Fit, point_columns

Sheets: TypeAlias = Mapping[str, tuple[Sequence[str], Iterable[Iterable[Any]]]]

_ROWS_A_SHEET = 1_048_576
_LONGEST_TEXT = 32_767
_POINT_COLUMNS = ("source", "name", "voltage", "current", "fitted", "iae", "iae_residual")
# What XML cannot hold is written as _xHHHH_, so text that already looks like that must be escaped too.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPES = "application/vnd.openxmlformats-"
_STYLES = (  # 0 is plain and 1 is bold
    f'<styleSheet {_MAIN}><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2">'
    '<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="2"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    '<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)


def write_sheets(sheets: Sheets, file: BinaryIO) -> None:
    """A workbook of plain tables: a header and its rows under each sheet's title."""
    with _workbook(file, sheets):
        pass


def write_workbook(results: Iterable[Fit | Failure], file: BinaryIO, first: Sheets | None = None) -> None:
    """The sheets Fits and Points, after any that come ``first``."""
    with (
        _workbook(file, first or {}) as table,
        table("Fits", list(columns())) as fits,
        table("Points", _POINT_COLUMNS) as points,
    ):
        for result in results:
            fits.extend([_cells(row_of(result).values())], 1)
            if isinstance(result, Fit):
                points.extend(_point_rows(result), len(result.curve.voltage))


@contextmanager
def _workbook(file: BinaryIO, sheets: Sheets) -> Iterator[Callable[[str, Sequence[str]], "_Table"]]:
    """Writes the ``sheets``, and gives the way to begin further tables."""
    titles: list[str] = []
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as package:
        for title, (header, rows) in sheets.items():
            with _Table(package, titles, title, header) as table:
                for row in rows:
                    table.extend([_cells(map(plain_cell, row))], 1)
        yield partial(_Table, package, titles)
        for name, content in _other_parts(titles).items():
            package.writestr(name, _DECLARATION + content)


def _point_rows(fit: Fit) -> Iterable[str]:
    label, values = _cells((fit.source, fit.name)), np.array(list(point_columns(fit).values()))
    points = zip(*values.tolist(), strict=True)
    if not np.isfinite(values).all():
        return (label + _cells(point) for point in points)
    return map((label.replace("%", "%%") + "<c><v>%r</v></c>" * len(values)).__mod__, points)


def _cells(values: Iterable[Any]) -> str:
    return "".join(
        f"<c><v>{+value}</v></c>"  # True is 1
        if isinstance(value, float | int) and math.isfinite(value)
        else _text(str(value))
        if value
        else "<c/>"
        for value in values
    )


def _text(text: str, style: str = "") -> str:
    """A cell that stays text, even if it reads like a formula or a link."""
    text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:_LONGEST_TEXT])
    return f'<c{style} t="inlineStr"><is><t xml:space="preserve">{html.escape(text, False)}</t></is></c>'


class _Table:
    """Rows that go on in a new sheet when one is full. They wait on disk, since a sheet begins with its size."""

    def __init__(self, package: ZipFile, titles: list[str], title: str, header: Sequence[str]) -> None:
        self._package, self._titles, self._title, self._header = package, titles, title, header
        self._waiting = tempfile.TemporaryFile()  # noqa: SIM115
        self._writer = io.TextIOWrapper(self._waiting, "utf-8", "replace", newline="")
        self._sheets = 0
        self._begin_sheet()

    def _begin_sheet(self) -> None:
        self._sheets += 1
        self._titles.append(self._title + f" {self._sheets}" * (self._sheets > 1))
        self._number, self._rows = len(self._titles), 0
        self._writer.seek(0)
        self._writer.truncate()
        self.extend(["".join(_text(name, ' s="1"') for name in self._header)], 1)

    def extend(self, rows: Iterable[str], count: int) -> None:
        """Add the cells of ``count`` rows, all to one sheet."""
        if self._rows + count > _ROWS_A_SHEET:
            self._end_sheet()
            self._begin_sheet()
        self._writer.writelines(f'<row r="{n}">{row}</row>' for n, row in enumerate(rows, self._rows + 1))
        self._rows += count

    def _end_sheet(self) -> None:
        width = len(self._header)
        opening = (
            f'{_DECLARATION}<worksheet {_MAIN}><dimension ref="A1:{_letters(width)}{self._rows}"/>'
            '<sheetViews><sheetView workbookViewId="0"><pane xSplit="2" ySplit="1" topLeftCell="C2" '
            'activePane="bottomRight" state="frozen"/></sheetView></sheetViews>'
            '<cols><col min="1" max="2" width="25" customWidth="1"/>'
            f'<col min="3" max="{width}" width="14" customWidth="1"/></cols><sheetData>'
        )
        self._writer.seek(0)
        with self._package.open(f"xl/worksheets/sheet{self._number}.xml", "w") as sheet:
            sheet.write(opening.encode())
            shutil.copyfileobj(self._waiting, sheet)
            sheet.write(b"</sheetData></worksheet>")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        with self._writer:
            if not failure:
                self._end_sheet()


def _letters(column: int) -> str:
    """A for column 1, and AA for column 27."""
    return _letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column else ""


def _other_parts(titles: list[str]) -> dict[str, str]:
    """The styles, and the lists that tie the sheets together."""
    parts = [(f"worksheets/sheet{n}.xml", "worksheet") for n in range(1, len(titles) + 1)]
    parts.append(("styles.xml", "styles"))
    sheets = "".join(
        f'<sheet name="{title}" sheetId="{n}" r:id="rId{n}"/>' for n, title in enumerate(titles, 1)
    )
    types = "".join(
        f'<Override PartName="/xl/{name}" ContentType="{_TYPES}officedocument.spreadsheetml.{kind}+xml"/>'
        for name, kind in [("workbook.xml", "sheet.main"), *parts]
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{_TYPES}package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _relationships([("xl/workbook.xml", "officeDocument")]),
        "xl/_rels/workbook.xml.rels": _relationships(parts),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{sheets}</sheets></workbook>",
        "xl/styles.xml": _STYLES,
    }


def _relationships(parts: list[tuple[str, str]]) -> str:
    listed = "".join(
        f'<Relationship Id="rId{n}" Type="{_RELATIONS}/{kind}" Target="{name}"/>'
        for n, (name, kind) in enumerate(parts, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'
