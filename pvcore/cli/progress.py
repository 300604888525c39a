"""A progress bar for a batch, and lines that do not break it."""

import sys
from typing import Any, TextIO


class Progress:
    """Counts curves or runs on a terminal. tqdm is slow to import, so that waits until a bar can be shown."""

    def __init__(self, unit: str = "curve") -> None:
        self._unit, self._is_seen = unit, sys.stderr.isatty()
        self._bar: Any = None

    def count(self, total: int) -> None:
        """One more of an expected ``total`` is done."""
        if self._bar is None and total > 1 and self._is_seen:
            from tqdm import tqdm

            self._bar = tqdm(total=total, unit=self._unit, delay=1, leave=False)
        if self._bar is not None:
            self._bar.total = total
            self._bar.update()

    def write(self, text: str, file: TextIO | None = None) -> None:
        """Print a line above the bar."""
        (print if self._bar is None else self._bar.write)(text, file=file)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
