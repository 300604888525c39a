"""A table as the stages of the reader hand it on."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.curves.limits import QUOTED
from pvcore.curves.reader.text.lines import Sheet

Indices = NDArray[np.intp]


@dataclass
class Block:
    """Rows of numbers under their headers.

    Attributes:
        sheet: Where it was found.
        span: The sheet's lines that it takes up, without the header.
        lines: The sheet's line of each row, from 0.
        values: By row and column; NaN where a cell is no number.
        labels: The header of each column, or "".
        titles: What stands above the headers of each column, such as "Pixel 1", or "".
        texts: The cells of the columns that hold words.
        strays: Lines within or next to the rows that were not taken as rows.
        turned: The file has the points along its rows, so rows and columns are not the file's.
        notes: What was done to the table, as sentences.
        parent: The table as the file has it, if this one was made of its rows, each of which is a curve.
    """

    sheet: Sheet
    span: range
    lines: Indices
    values: Array
    labels: list[str]
    titles: list[str]
    texts: dict[int, list[str]] = field(default_factory=dict)
    strays: list[int] = field(default_factory=list)
    turned: bool = False
    notes: tuple[str, ...] = ()
    parent: "Block | None" = None

    @property
    def width(self) -> int:
        return self.values.shape[1]

    @property
    def place(self) -> str:
        lines = f"lines {self.span.start + 1} to {self.span.stop}"
        return f"{self.sheet.title}, {lines}" if self.sheet.title else lines

    def heading(self, column: int) -> str:
        return f"{self.titles[column]} {self.labels[column]}".strip()

    def describe(self, column: int) -> str:
        """A column as messages call it."""
        heading = self.heading(column)
        return f"{column + 1} ({heading[:QUOTED]!r})" if heading else str(column + 1)

    @cached_property
    def numeric_columns(self) -> list[int]:
        return np.flatnonzero(np.isfinite(self.values).any(axis=0)).tolist()
