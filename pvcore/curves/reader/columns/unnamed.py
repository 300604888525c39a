"""Voltage and current among columns that no header names: the two with the best score."""

from itertools import groupby, permutations

import numpy as np

from pvcore.arrays import Array
from pvcore.curves.reader.clues import sweep_likeness as likeness
from pvcore.curves.reader.columns.doubts import COLUMNS_TRIED, column_doubts
from pvcore.curves.reader.columns.evidence import Pair, weight
from pvcore.curves.reader.tables.labelled_table import Block

# The curves of one way to pair the columns, and its score.
Pairing = tuple[list[Pair], float]

# The weights of the score, beside those of `sweep_likeness.likelihood` and `column_doubts`.
_VOLTAGE_FIRST = 1.2
_APART = 0.3  # for each column from the one to the other
_LATE = 0.2  # for each column before the pair
_FAR_FROM_NAMED = 0.5  # for each column between a named current and its voltage
_MOST_FOR_SHAPE = 1.0  # Among more than two columns, several have the shape of a curve.
_GENERATES = 2.0
_LEVELS_OFF = 2.0  # Over time a capacitor's current levels off at the end; over voltage it does not.
_LEVEL = 0.1  # The slope of such an end, over that of the whole curve.
CLOSE = 1.0  # A pairing whose score is within this of the best one's is named in a note.

_PAIRINGS_OFFERED = 3
_VOLTAGES_TRIED = 50
_CURRENTS_COMPARED = 3
_LONGEST_PERIOD = 6  # The most columns that one of several curves side by side takes up.
_LIKE_REACH = 3.0  # The voltages of such curves differ by less than this factor,
_MOSTLY = 0.6  # for more than this share of them.
# Within this factor, a multiple of a current is another device's, and no copy in other units.
_LIKE_SIZE = 2.0


def guess_pairings(block: Block, columns: list[int]) -> list[Pairing]:
    """The few plausible ways to pair the columns, the likeliest first."""
    columns = [k for k in columns if likeness.varies(block.values[:, k])]
    doubts = column_doubts(block, columns)
    whole = _pairings(block, columns, doubts, _PAIRINGS_OFFERED)
    # An empty column, or a change of length, may part tables that stand side by side.
    filled = np.isfinite(block.values)
    gaps, ends = np.cumsum(~filled.any(axis=0)), np.argmax(filled[::-1], axis=0)
    plain = (k for k in columns if not doubts[k])
    groups = [list(group) for _, group in groupby(plain, lambda k: (gaps[k], ends[k]))]
    if len(groups) > 1:
        apart = [
            pair for group in groups for pairs, _ in _pairings(block, group, doubts, 1) for pair in pairs
        ]
        if weight(block, apart) > max(weight(block, whole[0][0]) if whole else 0, 0):
            return [(apart, 0.0)]
    return whole


def _pairings(block: Block, columns: list[int], doubts: dict[int, float], count: int) -> list[Pairing]:
    """The likeliest curves, each with the further ones beside it in pairs or on the same voltage."""
    values = block.values
    plain = [k for k in columns if not doubts[k]]
    scores = {}
    for pair in permutations(sorted(columns, key=doubts.__getitem__)[:COLUMNS_TRIED], 2):
        rivals = sorted({*plain, *pair})
        suits = likeness.is_curve if len(plain) == len(rivals) == 2 else likeness.is_bent_curve
        if suits(*values[:, pair].T) and not likeness.is_time_of(*values[:, pair[::-1]].T):
            scores[pair] = _score(block, rivals, *pair, len(plain) > 2) - doubts[pair[0]] - doubts[pair[1]]
    if len(plain) == 2 and not scores and not any(block.labels) and len(values) > 2:
        return [([(plain[0], plain[1])], 0.0)]  # Repairs may yet make a curve of them.
    pairings: list[Pairing] = []
    for voltage, current in sorted(scores, key=lambda pair: -scores[pair]):
        if len(pairings) < count and not any((voltage, current) in pairs for pairs, _ in pairings):
            pairs = _repeated(block, plain, voltage, current) or [
                (voltage, k)
                for k in guess_currents(block, [voltage], [*filter(voltage.__ne__, plain)], current)
            ]
            score = scores[voltage, current]
            rival = pairings and not doubts[voltage] + doubts[current]
            if rival and likeness.may_be_time(values[:, voltage], values[:, pairings[0][0][0][0]]):
                score = max(score, pairings[0][1] - CLOSE / 2)
            pairings.append((pairs, score))
    return sorted(pairings, key=lambda pairing: -pairing[1])


def guess_voltages(block: Block, currents: list[int], columns: list[int]) -> list[int]:
    """The voltage of the first current, and those that stand in the same place beside the others."""
    values, first = block.values, currents[0]
    candidates = [k for k in columns[:_VOLTAGES_TRIED] if likeness.is_curve(values[:, k], values[:, first])]
    candidates = [k for k in candidates if not likeness.is_counter(values[:, k])] or candidates
    if not candidates:
        return []
    rivals = sorted([*columns, first])
    best = max(
        candidates,
        key=lambda k: _score(block, rivals, k, first, len(rivals) > 2) - _FAR_FROM_NAMED * abs(k - first),
    )
    beside = ((best + k - first, k) for k in currents)
    return [v for v, i in beside if v in columns and likeness.is_curve(values[:, v], values[:, i])]


def guess_currents(
    block: Block, voltages: list[int], columns: list[int], first: int | None = None
) -> list[int]:
    """The columns that are curves over the nearest voltage, unlike time, power or a copy in other units."""
    values = block.values
    kept, doubtful = [] if first is None else [first], []
    for column in columns:
        voltage = values[:, max((k for k in voltages if k < column), default=voltages[0])]
        series = values[:, column]
        if column == first or not likeness.varies(series, likeness.LEAST_FALL) or likeness.is_counter(series):
            continue
        family = len(kept) > 1 and bool(likeness.ratio(values[:, kept[-1]], values[:, kept[-2]]))
        earlier = (values[:, k] for k in kept[-_CURRENTS_COMPARED:])
        unnamed = not block.labels[column]
        if any(
            likeness.is_derived(series, voltage, x) or (unnamed and _is_copy(series, x, family))
            for x in earlier
        ):
            continue
        if likeness.is_bent_curve(voltage, series) and (
            first is None or (likeness.likelihood(voltage, series) > 0 and not likeness.is_even(series))
        ):
            kept.append(column)
        elif first is None and block.labels[column]:
            doubtful.append(column)
    # Among many named curves, one without a shape is a dead pixel.
    if len(kept) > max(len(doubtful), 1) or (not kept and len(columns) == 1):
        kept += doubtful
    return sorted(kept)


def _score(block: Block, columns: list[int], voltage: int, current: int, crowded: bool) -> float:
    """The shape counts most; then that the columns come early, side by side, voltage first."""
    volts, amperes = block.values[:, voltage], block.values[:, current]
    first, second = columns.index(voltage), columns.index(current)
    place = _VOLTAGE_FIRST * (first < second) - _APART * abs(first - second) - _LATE * min(first, second)
    shape = likeness.likelihood(volts, amperes)
    if not crowded:
        return shape + place
    levels_off = likeness.slope_at_zero(np.nanmax(np.abs(volts)) - np.abs(volts), amperes) < _LEVEL
    generates = likeness.generates(volts, amperes)
    return min(shape, _MOST_FOR_SHAPE) + place + _GENERATES * generates - _LEVELS_OFF * levels_off


def _repeated(block: Block, columns: list[int], voltage: int, current: int) -> list[Pair]:
    """Pairs side by side, if the voltage comes back at a fixed distance."""
    values = block.values
    known = set(columns)
    reach = np.fmax.reduce(np.abs(values), axis=0)
    for period in range(2, min(block.width // 2, _LONGEST_PERIOD) + 1):
        # In I V I V each voltage is followed by a current too, but then a column is left at either end.
        voltages, offset = range(voltage % period, block.width, period), current - voltage
        ways = (offset, offset - period * np.sign(offset))
        pairs = max(
            ([(v, v + way) for v in voltages if way and {v, v + way} <= known] for way in map(int, ways)),
            key=len,
        )
        alike = [
            1 / _LIKE_REACH < reach[v] / reach[voltage] < _LIKE_REACH
            and likeness.varies(values[:, v], likeness.LEAST_FALL)
            and likeness.likelihood(values[:, v], values[:, i]) > 0
            for v, i in pairs
        ]
        if len(pairs) > 1 and sum(alike) > max(_MOSTLY * len(pairs), 1):
            return pairs
    return []


def _is_copy(series: Array, other: Array, family: bool) -> bool:
    """Whether a current is another one again, or in other units. In a ``family`` each is a multiple of the last."""
    scale = None if family else likeness.ratio(series, other)
    return np.array_equal(series, other, True) or (
        scale is not None and not 1 / _LIKE_SIZE <= scale <= _LIKE_SIZE
    )
