"""Where one sweep ends and the next begins, and which rows belong to none."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.curves.limits import MAX_CURVES, check_count
from pvcore.curves.signs import find_signs

# A sweep covers at least this share of all voltages; less is jitter or a run-up.
_SHORTEST = 0.25
_FEWEST_POINTS = 5
_ORDERLY = 0.8  # The share of all points that must lie in orderly sweeps.
_POINTS_A_SLIP, _LARGE_STEP = 12, 0.1  # One point in so many may step back by this share of the range.
_OVERLAP = 0.3  # Two sweeps have more than this share of the shorter one's voltages in common.
# A leg is a sweep if it has so many points, or a tenth of the longest leg's, and at least a hundredth of those;
_ENOUGH_POINTS, _SHARE_OF_LONGEST, _LEAST_OF_LONGEST = 6, 0.1, 0.01
_WAITING = 0.02  # readings within this share of either end count as one,
_FLY_BACK = 0.9  # and two steps cover less than this share of it.
_LIKE_STEPS, _JUMP = 0.3, 3  # The ratio of two steps that are alike, and a jump in median steps.
# An idle row has less than these shares of the largest voltage, of the largest current, and of Isc.
_IDLE_VOLTAGE, _IDLE_CURRENT, _IDLE_UNDER_LIGHT = 0.06, 0.08, 0.15


def split_sweeps(voltage: Array, extent: float = 0.0) -> list[slice]:
    """The rows of each sweep. Points in no order are one curve, and a turning point is in both.

    ``extent`` is the range of voltage of a typical curve in the same table.
    """
    whole = [slice(0, voltage.size)]
    if voltage.size < 2 * _FEWEST_POINTS - 1 or is_ordered(voltage) or np.ptp(voltage) < _SHORTEST * extent:
        return whole
    # The median of three is blind to a single stray point.
    padded = np.concatenate([voltage[1:2], voltage, voltage[-2:-1]])
    smooth = np.sort([padded[:-2], voltage, padded[2:]], axis=0)[1]
    pivots = _pivots(smooth, _SHORTEST * np.ptp(smooth))
    check_count(len(pivots) // 2, MAX_CURVES, "curves")
    longest = int(np.diff(pivots).max())
    legs = [(start, stop) for start, stop in pairwise(pivots) if _is_sweep(smooth[start : stop + 1], longest)]
    if len(legs) < 2:
        return whole
    sweeps, start = [], 0
    for before, after in pairwise(legs):
        stop, following = _cut(voltage, smooth, before, after)
        if _overlap(voltage[start:stop], voltage[following : after[1] + 1]):
            sweeps.append(slice(start, stop))
            start = following
    sweeps.append(slice(start, voltage.size))
    orderly = sum(sweep.stop - sweep.start for sweep in sweeps if _is_orderly(voltage[sweep]))
    return sweeps if orderly > _ORDERLY * voltage.size else whole


def is_ordered(voltage: Array) -> bool:
    """Whether the voltage runs one way, give or take jitter."""
    rising = voltage if voltage[-1] >= voltage[0] else -voltage
    return bool((np.maximum.accumulate(rising) - rising).max() <= _SHORTEST * (rising.max() - rising.min()))


def idle_rows(voltage: Array, current: Array) -> NDArray[np.bool_]:
    """Rows at 0 V without current that pad a table, or were logged while nothing was connected."""
    volts, amperes = np.abs(voltage), np.abs(current)
    at_zero = volts <= _IDLE_VOLTAGE * volts.max()
    idle = at_zero & (amperes <= _IDLE_CURRENT * amperes.max())
    if not idle.any() or not amperes.any() or np.count_nonzero(~at_zero) < 3:
        return np.zeros_like(idle)
    if find_signs(voltage[~at_zero], current[~at_zero]).light:
        return idle & (amperes <= _IDLE_UNDER_LIGHT * amperes[~at_zero][np.argmin(volts[~at_zero])])
    # In the dark the origin is a true point, and small currents may be rounded to nothing.
    zeros = (volts == 0) & (amperes == 0)
    return zeros & (np.count_nonzero(zeros) > 2)


def _pivots(values: Array, threshold: float) -> list[int]:
    """The ends, and each extreme from which the values go back by more than ``threshold``."""
    moves = np.flatnonzero(np.diff(values))
    signs = np.sign(np.diff(values)[moves])
    extremes = [*(moves[:-1][signs[1:] != signs[:-1]] + 1).tolist(), values.size - 1]
    pivots, direction, low, high = [0], 0, 0, 0
    for index in extremes:
        low = index if values[index] < values[low] else low
        high = index if values[index] > values[high] else high
        if direction <= 0 and values[index] - values[low] > threshold:
            pivots += [low] * bool(direction)
            direction, high = 1, index
        elif direction >= 0 and values[high] - values[index] > threshold:
            pivots += [high] * bool(direction)
            direction, low = -1, index
    return [*pivots, values.size - 1]


def _is_sweep(leg: Array, longest: int) -> bool:
    """Whether the voltage walks along a leg, rather than flying back to the start."""
    steps, length = np.sort(np.abs(np.diff(leg))), abs(leg[-1] - leg[0])
    points = 2 + np.count_nonzero(np.abs(leg - (leg[0] + leg[-1]) / 2) < (1 / 2 - _WAITING) * length)
    return bool(
        points > max(min(_SHARE_OF_LONGEST * longest, _ENOUGH_POINTS), _LEAST_OF_LONGEST * longest)
        and steps[-2:].sum() < _FLY_BACK * length
    )


def _cut(voltage: Array, smooth: Array, before: tuple[int, int], after: tuple[int, int]) -> tuple[int, int]:
    """Where the sweep ``before`` stops and where the one ``after`` starts."""
    direction = np.sign(smooth[before[1]] - smooth[before[0]])
    first = before[1]
    if first < after[0]:
        cut = first + 1 + int(np.argmax(-direction * np.diff(voltage[first : after[0] + 2])))
        return cut, cut
    # Smoothing has flattened the tip: find it again, with any repeated readings on it.
    level = direction * voltage[first : after[1]]
    low, high = (first + np.flatnonzero(level == level.max())[[0, -1]]).tolist()
    if low < high:
        return (low + high + 1) // 2, (low + high + 1) // 2
    arrives, leaves = np.abs(np.diff(voltage[low - 1 : low + 2]))
    if min(arrives, leaves) > _LIKE_STEPS * max(arrives, leaves):
        return low + 1, low
    # After a jump the tip goes with its near neighbour; of two readings at the turn, each sweep gets one.
    jumps = max(arrives, leaves) > _JUMP * np.median(np.abs(np.diff(voltage[before[0] : after[1] + 1])))
    cut = low + int((leaves > arrives) == jumps)
    return cut, cut


def _overlap(first: Array, second: Array) -> bool:
    """Whether two stretches measure the same voltages, rather than two parts of one curve."""
    if min(first.size, second.size) < 3:
        return False
    common = min(first.max(), second.max()) - max(first.min(), second.min())
    return bool(common > _OVERLAP * min(np.ptp(first), np.ptp(second)))


def _is_orderly(sweep: Array) -> bool:
    """Whether a sweep has hardly any large step against its direction, as shuffled points have."""
    steps = np.diff(sweep)
    large = _LARGE_STEP * np.ptp(sweep) if sweep.size >= _POINTS_A_SLIP else 0.0
    against = min(np.count_nonzero(steps > large), np.count_nonzero(steps < -large))
    return bool(sweep.size >= _FEWEST_POINTS and against <= sweep.size // _POINTS_A_SLIP)
