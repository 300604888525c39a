"""Which rows of a long table belong to which curve."""

import math
import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.curves.reader.clues.column_names import UNKNOWN, parse_label, words
from pvcore.curves.reader.clues.fact_names import parse_key
from pvcore.curves.reader.clues.turning_points import is_ordered
from pvcore.curves.reader.columns.evidence import Pair
from pvcore.curves.reader.tables.labelled_table import Block, Indices

_SPARE_COLUMNS = 60
_NAMES_A_CURVE = re.compile(
    r"curve|curva|courbe|kurve|kennlinie|trace|sweep|scan|cycle|run|id|name|label|sample|device|cell|pixel|module"
    r"|string|channel|direction|measurement|messung|file|filename|serial|group|series|case|condition"
)

_FEWEST_POINTS = 4
_SWEEP = 0.3  # A sweep, and a jump back to its start, cover more than this share of the voltages.
_NEARLY_ALL, _MOST = 0.9, 0.5  # of the changes of a value


def spare_columns(block: Block, pairs: list[Pair]) -> list[int]:
    """The first few columns that might tell curves apart."""
    taken = {column for pair in pairs for column in pair}
    spare = [k for k in range(block.width) if k not in taken and not parse_label(block.labels[k]).electrical]
    return spare[: _SPARE_COLUMNS // len(pairs) + 3]


def key_columns(block: Block, voltage: Array, rows: Indices, spare: list[int]) -> list[int]:
    """The spare columns whose value tells one curve from another, among ``rows``."""
    if rows.size < _FEWEST_POINTS:
        return []
    steps = np.diff(voltage[rows])
    keys = []
    for column in spare:
        codes = _codes(block, column, rows)
        changes, count = np.flatnonzero(np.diff(codes)), int(codes.max()) + 1
        if not changes.size or 2 * count > rows.size or _is_sparse(block, column, rows):
            continue
        named = _names_a_curve(block.labels[column]) and _makes_sweeps(voltage[rows], changes)
        if named or _between_sweeps(steps, changes) or _interleaved(steps, changes, count):
            keys.append(column)
    return keys


def group_rows(block: Block, keys: list[int], rows: Indices) -> tuple[Indices, Indices]:
    """The rows curve by curve, in the order in which the curves first appear, and where each curve starts."""
    codes = np.zeros(rows.size, np.intp)
    for column in keys:
        codes = _numbered(codes * rows.size + _codes(block, column, rows))
    order = np.argsort(codes, kind="stable")
    return rows[order], np.flatnonzero(np.diff(codes[order], prepend=-1))


def group_names(block: Block, keys: list[int], rows: Indices) -> Iterator[str]:
    """Such as "curve 12" or "pixel a, dark". Numbers that only describe a named curve are left out."""
    for row, values in zip(rows.tolist(), block.values[rows][:, keys].tolist(), strict=True):
        names: list[str] = []
        others: list[str] = []
        for column, value in zip(keys, values, strict=True):
            label = block.labels[column]
            if column in block.texts and block.texts[column][row]:
                names.append(block.texts[column][row])
            elif math.isfinite(value):
                (names if _names_a_curve(label) else others).append(f"{label} {value:.12g}".strip())
        yield ", ".join(names[:3] or others[:2])


@lru_cache(maxsize=256)
def _names_a_curve(label: str) -> bool:
    meaning = parse_label(label)
    plain_name = meaning.kind == UNKNOWN and "monitor" not in meaning.asides and not parse_key(label)
    return plain_name and any(map(_NAMES_A_CURVE.fullmatch, words(label)))


def _makes_sweeps(voltage: Array, changes: Indices) -> bool:
    """Whether the groups are curves, rather than the pieces of a single one."""
    repeats = np.mean(np.diff(voltage)[changes] == 0) > _MOST
    return bool(repeats or not is_ordered(voltage))


def _codes(block: Block, column: int, rows: Indices) -> Indices:
    """A number from 0 for each distinct cell. An empty cell is like the one above."""
    values = block.values[rows, column]
    filled = np.isfinite(values)
    codes = _numbered(np.where(filled, values, np.inf))
    if texts := block.texts.get(column):
        spellings: dict[str, int] = {}
        known = {x: spellings.setdefault(_folded(x), len(spellings)) for x in dict.fromkeys(["", *texts])}
        worded = np.fromiter(map(known.__getitem__, texts), np.intp, len(texts))[rows]
        codes, filled = np.where(worded, worded + codes.max(), codes), filled | (worded > 0)
    elif filled.all():
        return codes
    return _numbered(codes[np.maximum.accumulate(np.where(filled, np.arange(rows.size), 0))])


def _folded(name: str) -> str:
    """The same for a name that is typed in several ways, as "dark" and "Dark." are. But pixel a is not pixel A."""
    return unicodedata.normalize("NFKC", name).casefold().removesuffix(".") if len(name) > 1 else name


def _numbered(values: NDArray) -> Indices:
    """Equal values get equal numbers, from 0 in the order in which they appear."""
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    _, firsts, codes = np.unique(values[starts], return_index=True, return_inverse=True)
    return np.repeat(np.argsort(np.argsort(firsts))[codes], np.diff(starts, append=values.size))


def _is_sparse(block: Block, column: int, rows: Indices) -> bool:
    """Whether the column holds remarks beside the first rows, rather than a value per curve."""
    texts = block.texts.get(column)
    first, second, last = (
        math.isfinite(block.values[row, column]) or bool(texts and texts[row]) for row in rows[[0, 1, -1]]
    )
    return not first or (second and not last)


def _between_sweeps(steps: Array, changes: Indices) -> bool:
    """Whether a value changes only where the voltage jumps back or turns."""
    if changes.size > steps.size / _FEWEST_POINTS:
        return False
    before, after = steps[np.maximum(changes - 1, 0)], steps[np.minimum(changes + 1, steps.size - 1)]
    extent = np.ptp(np.cumsum(steps))
    jumps = (np.abs(steps[changes]) > _SWEEP * extent) & (steps[changes] * before <= 0)
    covered = np.abs(np.diff(np.cumsum(np.append(0, steps))[[0, *changes, steps.size]]))
    turns = (before * after < 0) & (np.minimum(covered[:-1], covered[1:]) > _SWEEP * extent)
    return bool(
        np.mean(jumps | turns) > _NEARLY_ALL
        and np.median(np.diff([-1, *changes, steps.size])) >= _FEWEST_POINTS
    )


def _interleaved(steps: Array, changes: Indices, count: int) -> bool:
    """Whether every voltage is listed once for each value, as in a table sorted by voltage."""
    repeats = np.mean(steps == 0)
    return (
        changes.size > _NEARLY_ALL * steps.size
        and count < steps.size / _FEWEST_POINTS
        and abs(repeats - 1 + 1 / count) < 1 - _NEARLY_ALL
    )
