"""Tables as CSV."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any, BinaryIO

import numpy as np

from pvcore.fitting.fields import columns, row_of
from pvcore.fitting.result import Failure, Fit, point_columns


def inert(value: Any) -> Any:
    """``value``, unless it is text that a spreadsheet would run as a formula: that gets an apostrophe."""
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value


def plain_cell(value: Any) -> Any:
    """``value`` in Python's own types, with ``None`` for NaN."""
    value = value.item() if isinstance(value, np.generic) else value
    return None if value != value else value


def write_rows(header: Sequence[str], rows: Iterable[Iterable[Any]], file: BinaryIO) -> None:
    text = io.TextIOWrapper(file, encoding="utf-8", errors="replace", newline="")
    try:
        writer = csv.writer(text)
        writer.writerow(header)
        # Most cells are plain numbers or empty, and need no call.
        writer.writerows(
            [x if x is None or (type(x) is float and x == x) else inert(plain_cell(x)) for x in row]
            for row in rows
        )
    finally:
        text.detach()


def write_csv(results: Iterable[Fit | Failure], file: BinaryIO) -> None:
    write_rows(list(columns()), (row_of(result).values() for result in results), file)


def points_csv(fit: Fit) -> bytes:
    """The measured and the fitted current and both IAEs at each point."""
    points, file = point_columns(fit), io.BytesIO()
    header = [f"{name} ({'V' if name == 'voltage' else fit.curve.current_unit})" for name in points]
    write_rows(header, zip(*(column.tolist() for column in points.values()), strict=True), file)
    return file.getvalue()
