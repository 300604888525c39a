"""A progress bar for a batch, and lines that do not break it."""

from typing import Any, TextIO


class Progress:
    """Counts curves on standard error. One curve needs no bar, which saves the time of importing tqdm."""

    def __init__(self) -> None:
        self._bar: Any = None

    def count(self, total: int) -> None:
        """One more of an expected ``total`` is done."""
        if self._bar is None and total > 1:
            from tqdm import tqdm

            self._bar = tqdm(total=total, unit="curve", delay=1, leave=False, disable=None)
        if self._bar is not None:
            self._bar.total = total
            self._bar.update()

    def write(self, text: str, file: TextIO | None = None) -> None:
        """Print a line above the bar."""
        (print if self._bar is None else self._bar.write)(text, file=file)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
