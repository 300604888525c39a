"""What is wrong across a batch, in a few sentences instead of one for each curve."""

from collections import Counter

from pvcore.diagnostics import doubts
from pvcore.fitting.result import Failure, Fit

_MOST_KINDS = 3


class Doubts:
    """Counts the fits by the code of their weightiest warning."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._first: dict[str, Fit] = {}

    def add(self, result: Fit | Failure) -> None:
        if isinstance(result, Fit) and result.warnings:
            kind = doubts(result.diagnostics)[0].code
            self._counts[kind] += 1
            self._first.setdefault(kind, result)

    def commonest(self) -> list[tuple[Fit, str]]:
        """The first fit of each of the commonest kinds, and a sentence with their number and its warning."""
        found = []
        for kind, count in self._counts.most_common(_MOST_KINDS):
            fit = self._first[kind]
            name = f"curve {fit.name}" if fit.name.isdecimal() else fit.name or fit.source
            which = f"{count:,} curves, such as {name}" if count > 1 else f"1 curve, {name}"
            found.append((fit, f"{which}. {fit.warnings[0]}"))
        return found
