"""A user's table of labels and conditions, with a row for each file or device."""

from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

from pvcore.curves.curve import Curve
from pvcore.curves.reader.clues.column_names import parse_label
from pvcore.curves.reader.clues.fact_names import parse_key
from pvcore.curves.reader.clues.label_names import parse_label_key, without_extension
from pvcore.curves.reader.facts.conditions import CONDITIONS, converted
from pvcore.curves.reader.text.dialect import SPACES, Dialect
from pvcore.curves.reader.text.files import load_sheets, reading_file, source_name
from pvcore.errors import InputError

_SOURCE_HEADERS = ("source", "file", "filename", "file name")
_LARGEST_GUESSED = 200_000  # bytes
_STANDARD_UNITS = {"temperature": "c", "irradiance": "w/m", "area": "cm"}
_LAYOUT = (
    "Head the first column source or device, and the others with labels or conditions, such as group and area"
)


@dataclass
class Row:
    """What one row says, and where it stands."""

    place: str
    changes: dict[str, Any]


@dataclass
class LabelTable:
    """The rows by their first cell, in lower case. That is a "source", a "device", or with no header either."""

    name: str
    first: tuple[str, ...]
    by_key: dict[str, list[Row]]

    @property
    def rows(self) -> list[Row]:
        return [row for rows in self.by_key.values() for row in rows]

    def row_of(self, curve: Curve) -> Row | None:
        """The curve's row. Among rows that begin alike, the curve's name, device or group chooses."""
        parts = PureWindowsPath(curve.source).parts
        paths = ["/".join(parts[k:]) for k in range(len(parts))]
        keys = {
            "source": [*paths, *map(without_extension, paths)],
            "device": [curve.labels.get("device", "")],
        }
        found = (self.by_key.get(key.casefold()) for kind in self.first for key in keys[kind])
        rows = [x for x in next(filter(None, found), []) if x.changes.get("name", curve.name) == curve.name]
        for label in ("device", "sample", "group"):
            if len(rows) > 1 and len({row.changes.get(label) for row in rows}) > 1:
                own = curve.labels.get(label, curve.labels.get("group") if label == "sample" else None)
                rows = [row for row in rows if row.changes.get(label) == own]
        if any(row.changes != rows[0].changes for row in rows):
            raise InputError(
                f"{rows[0].place} and a later row are both this curve's, and differ: delete one."
            )
        return Row(rows[0].place, rows[0].changes | {"name": None}) if rows else None


def read_label_table(source: Any) -> LabelTable:
    """The table in a file or a DataFrame. Without a header, a number is an area [cm2] and a word is a group."""
    is_frame = hasattr(source, "itertuples")
    name = (not is_frame and source_name(source, None)) or "The table of labels"
    with reading_file(name):
        rows, dialect = _frame_rows(source) if is_frame else _file_rows(source)
    if not rows or max(map(len, rows)) < 2:
        raise InputError(f"{name}: There is no second column. {_LAYOUT}.")
    key = parse_label_key(rows[0][0])
    first = "source" if rows[0][0].casefold() in _SOURCE_HEADERS else key.quantity if key else ""
    headed = first in ("source", "device")
    header = rows[0] if headed else _implied_header(name, rows, dialect)
    by_key: dict[str, list[Row]] = {}
    for number, cells in enumerate(rows[headed:], 1 + headed):
        row = Row(f"{name}, row {number}", {})
        if len(cells) > len(header):
            raise InputError(
                f"{row.place} has more cells than the header: put quotes around a cell with commas."
            )
        for heading, cell in zip(header[1:], cells[1:], strict=False):
            row.changes |= _entry(heading, cell, dialect, row.place) if heading and cell else {}
        by_key.setdefault(cells[0].replace("\\", "/").casefold(), []).append(row)
    by_key.pop("", None)
    return LabelTable(name, (first,) if headed else ("device", "source"), by_key)


def is_label_table(content: bytes) -> bool:
    """Whether a file is a table of labels rather than a measurement, where a user hands in both together."""
    try:
        table = read_label_table(content) if len(content) < _LARGEST_GUESSED else None
    except InputError:
        return False
    if not table or any(parse_label(heading).named for row in table.rows[:1] for heading in row.changes):
        return False
    numbered = all(Dialect(SPACES).number(key) is not None for key in table.by_key)
    return len(table.first) == 1 or (not numbered and all("area" in row.changes for row in table.rows))


def _frame_rows(frame: Any) -> tuple[list[list[str]], Dialect]:
    frame = frame.reset_index() if frame.index.name else frame
    cells = frame.astype(object).where(frame.notna(), "").itertuples(index=False)
    texts = [[f"{x:.15g}" if isinstance(x, float) else str(x).strip() for x in row] for row in cells]
    return [list(map(str, frame.columns)), *texts], Dialect("\t")


def _file_rows(source: Any) -> tuple[list[list[str]], Dialect]:
    text = next(load_sheets(source)[0]).lines
    lines = [line for line in text.between(0, len(text)) if line.strip(" \t,;") and not line.startswith("#")]
    dialect = Dialect(next((mark for mark in "\t;," if lines and mark in lines[0]), SPACES))
    return [cells for cells in map(dialect.split, lines) if cells], dialect


def _implied_header(name: str, rows: list[list[str]], dialect: Dialect) -> list[str]:
    kinds = [["group" if dialect.number(cell) is None else "area" for cell in row[1:]] for row in rows]
    header = max(kinds, key=len)
    headed = any(parse_label_key(cell) or parse_key(cell) for cell in rows[0])
    if headed or len(set(header)) < len(header) or any(row != header[: len(row)] for row in kinds):
        raise InputError(f"{name}: The first column is headed {rows[0][0]!r}. {_LAYOUT}.")
    return ["", *header]


def _entry(heading: str, cell: str, dialect: Dialect, place: str) -> dict[str, Any]:
    """A condition in the units of a curve, or a label."""
    key = parse_key(heading)
    if not key or key.quantity not in CONDITIONS or (key.needs_unit and not key.unit):
        known = parse_label_key(heading) and heading.isalpha()
        return {heading.casefold() if known else heading: cell}
    number = dialect.number(cell)
    unit = key.unit or _STANDARD_UNITS.get(key.quantity)
    if number is None or (value := converted(key.quantity, number, unit)) is None:
        raise InputError(
            f"{place}: {cell!r} is no usable {key.quantity}: correct it, or leave the cell empty."
        )
    return {key.quantity: value}
