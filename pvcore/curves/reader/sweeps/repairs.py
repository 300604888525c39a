"""Two ways in which programs spoil a current column, and how to undo them."""

import numpy as np

from pvcore.arrays import Array
from pvcore.curves.reader.clues.sweep_likeness import is_curve, shared_rows, slope_at_zero
from pvcore.curves.reader.clues.turning_points import is_ordered
from pvcore.curves.reader.columns.evidence import Pair
from pvcore.curves.reader.tables.labelled_table import Block

# A curve is upright if it is this many times flatter at 0 V than its reverse, and upside down if as much steeper.
_UPRIGHT, _UPSIDE_DOWN = 2, 3
_FEWEST_POINTS = 10
_SHORTEST_BRANCH = 0.015  # of the range of voltage
_ROUGHNESS = 0.15  # The second differences of a smooth branch, as a share of its current.


def upside_down(block: Block, pairs: list[Pair]) -> set[Pair]:
    """Reverse scans stored in the order of measuring, beside the voltages of the forward scan."""
    if len(pairs) < 2 or len({voltage for voltage, _ in pairs}) > 1:
        return set()
    voltage = block.values[:, pairs[0][0]]
    slopes, trends = {}, {}
    for pair in pairs:
        volts, amperes = shared_rows(voltage, block.values[:, pair[1]])
        if is_ordered(volts) and is_curve(volts, amperes):
            slopes[pair] = slope_at_zero(volts, amperes), slope_at_zero(volts, amperes[::-1])
            trends[pair] = (amperes[-1] - amperes[0]) * (volts[-1] - volts[0]) > 0
    sound = {trends[pair] for pair, (slope, turned) in slopes.items() if _UPRIGHT * slope < turned}
    return {
        pair
        for pair, (slope, turned) in slopes.items()
        if slope > _UPSIDE_DOWN * turned and sound == {not trends[pair]}
    }


def signed_current(voltage: Array, current: Array) -> Array | None:
    """The current with its sign, if it was stored as an absolute value and so bounces off zero."""
    if current.size < _FEWEST_POINTS or current.min() < 0 or current.argmin() in (0, current.size - 1):
        return None
    order = np.argsort(voltage, kind="stable")
    sizes = current[order]
    dip = int(np.argmin(sizes))
    sides = sizes[:dip], sizes[dip + 1 :]
    if min(side.size for side in sides) < 3 or not all(_rises_smoothly(side, sizes[dip]) for side in sides):
        return None
    # A voltage that jitters at Voc is no branch of its own.
    shorter = min(np.ptp(voltage[order[: dip + 1]]), np.ptp(voltage[order[dip:]]))
    if shorter < _SHORTEST_BRANCH * np.ptp(voltage):
        return None
    # The lowest point belongs to the side whose neighbour it is nearer to.
    first = dip + int(sizes[dip - 1] > sizes[dip + 1])
    signed = current.copy()
    signed[order[first:]] *= -1
    return signed


def _rises_smoothly(side: Array, dip: float) -> bool:
    """Unlike noise around zero."""
    size = np.median(side)
    return bool(size > 2 * dip and np.median(np.abs(np.diff(side, 2))) < _ROUGHNESS * size)
