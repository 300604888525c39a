"""Points at which the instrument, not the device, set the current."""

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.curves.reader.sweeps.plain_sweeps import AT_VOC, IDLE

# A source meter holds its limit to better than this share.
_FLAT = 1e-3
# A supply's limit creeps with the voltage, or as it warms, by up to this share.
_CREEP = 0.06
_FEWEST_POINTS = 6
_BREAKDOWN = 1.5  # A reverse current may be at the limit if it is this many times the current at 0 V.
# These are shares of the limit, or of Isc:
_ABOVE_NOISE = 0.02  # a limit is larger than this share of the largest current,
_TELLING_FALL = 0.1  # a fall that shows a slope, or that is clearly missing from a level end,
_SHORT_FALL, _LONG_FALL = 0.05, 0.3  # the falls over which the last slope, and the one before, are taken,
_LEAST_MISSING = 0.03  # and what must be missing where three or more points are level.
_LIT = 0.5  # The first current of a lit curve is above this share of the largest.
_STILL_STEEP = 0.8  # The last slope over the one before. A barrier's is flatter.
_NEAR_LIMIT = 0.7  # The kink is sought beyond this share of the limit.
# A slope is level below the one share of the device's, and its own above the other.
_LEVEL, _ON_SLOPE = 0.1, 0.15
_SAME_BY_CHANCE = 300  # Two points alone are level if the missing fall is this many times their difference.
_BEYOND_VOC = 1.5  # The first zero is not Voc if the fall to it would have been this many times as large.

# A capacitor rests at Voc:
_AT_REST = 0.03  # within this noise, as a share of Isc or Voc,
_NEAR_VOC, _JITTER = 0.9, 0.01  # above this share of Voc, and stepping back by more than this one in all,
_FEWEST_AT_REST, _SHARE_AT_REST = 20, 0.05  # for at least so many readings, and this share of them.
_KEPT_AT_REST = 3  # These stay to show Voc.


def clipped_points(voltage: Array, current: Array) -> NDArray[np.bool_]:
    """Flat ends of a curve whose signs are settled. The flat part near Isc is never one."""
    clipped = np.zeros(voltage.size, dtype=bool)
    if voltage.size < _FEWEST_POINTS:
        return clipped
    order = np.argsort(voltage, kind="stable")
    voltage, current = voltage[order], current[order]
    if current[-1] <= 0:
        clipped[order[voltage.size - _at_limit(voltage, current) :]] = True
    clipped[order[voltage.size - _idle(voltage, current) :]] = True
    if voltage[0] < 0 and current[0] > _BREAKDOWN * abs(np.interp(0, voltage, current)):
        clipped[order[: _at_limit(-voltage[::-1], -current[::-1])]] = True
    return clipped


def resting_points(voltage: Array, current: Array) -> int:
    """How many last readings, in their order, only repeat Voc with noise, as those of a charged capacitor do.

    To a fit, their scatter in voltage is a level stretch of the curve.
    """
    isc, voc = current.max(), voltage.max()
    arrived = np.flatnonzero(np.abs(current) > _AT_REST * isc).max(initial=0)
    first = arrived + int(np.argmax(current[arrived:] < IDLE * isc)) + _KEPT_AT_REST
    rest = voltage[first:]
    is_long = rest.size >= max(_FEWEST_AT_REST, _SHARE_AT_REST * voltage.size)
    if not (isc > 0 < voc and is_long) or np.ptp(rest) > 2 * _AT_REST * voc:
        return 0
    steps = np.diff(rest)
    return rest.size if rest.min() > _NEAR_VOC * voc and -steps[steps < 0].sum() > _JITTER * voc else 0


def _at_limit(voltage: Array, current: Array) -> int:
    return max(_plateau(voltage, current), _after_kink(voltage, current))


def _idle(voltage: Array, current: Array) -> int:
    """How many last points read next to nothing after a steep fall: a load cannot drive current beyond Voc."""
    isc = current.max()
    count = int(np.argmax(np.abs(current[::-1]) > IDLE * isc))
    edge = voltage.size - count - 1
    if count < 2 or edge < 3 or not 0 < current[edge] < current[0] > _LIT * isc:
        return 0
    # A barrier's current dies away, so that its last stretch is much flatter than the one before.
    middle = np.flatnonzero(current[:edge] > current[edge] + _TELLING_FALL * isc).max(initial=0)
    top = np.flatnonzero(current[:middle] > current[middle] + _LONG_FALL * isc).max(initial=0)
    places = [top, middle, edge]
    (upper, lower), (before, last) = -np.diff(current[places]), np.diff(voltage[places])
    if not (last > 0 and lower > 0 and lower * before >= _STILL_STEEP * upper * last):
        return 0
    voc = voltage[edge] + current[edge] * last / lower
    missing_fall = (voltage[edge + 1 :] - voc) * lower / last / isc
    # Jitter at Voc is no clipping.
    if missing_fall[-1] < _TELLING_FALL or max(voc, voltage[edge + 1]) > AT_VOC * voltage[-1]:
        return 0
    # After a wide step, nothing tells whether the first of them is still the device's own.
    return count if current[edge] > _TELLING_FALL * isc else int(np.count_nonzero(missing_fall > 2 * IDLE))


def _after_kink(voltage: Array, current: Array) -> int:
    """How many last points follow a sharp turn to nearly level. A barrier turns gradually."""
    level = current[-1]
    if voltage[-1] <= 0 or level > -_ABOVE_NOISE * current.max() or current[-3] > (1 - _CREEP) * level:
        return 0
    start = np.flatnonzero(current > _NEAR_LIMIT * level).max(initial=0)
    chord = np.interp(voltage[start:], voltage[[start, -1]], current[[start, -1]])
    kink = start + int(np.argmax(chord - current[start:]))
    count = voltage.size - kink
    higher = np.flatnonzero(current[:kink] > current[kink] - _TELLING_FALL * level)
    if count < 4 or not higher.size or np.ptp(current[kink:]) > -_CREEP * level:
        return 0
    before, after = higher[-1], kink + 1 + count // 4
    slope = (current[before] - current[kink]) / (voltage[kink] - voltage[before])
    # The point at the kink may be the last of the device's own, so the level is judged from the next.
    missing = slope * (voltage[[after, -1]] - voltage[kink + 1])
    falls = current[kink + 1] - current[[after, -1]]
    if not (np.isfinite(slope) and (falls < _LEVEL * missing).all() and missing[1] > -_TELLING_FALL * level):
        return 0
    fall, step = current[kink] - current[kink + 1], voltage[kink + 1] - voltage[kink]
    return count - int(fall > _ON_SLOPE * slope * step)


def _plateau(voltage: Array, current: Array) -> int:
    """How many last points stay level where the falling current should have gone on falling."""
    level = current[-1]
    count = int(np.argmax(np.abs(current[::-1] - level) > _FLAT * abs(level)))
    if count < 2 or voltage.size - count < 3:
        return 0
    edge = voltage.size - count - 1
    # Rounding makes steps as well, so the slope is taken over several of them.
    resolution = np.diff(np.unique(current)).min()
    size = abs(level) or current.max()
    higher = np.flatnonzero(current[:edge] > current[edge] + max(_SHORT_FALL * size, 3 * resolution))
    start = higher[-1] if higher.size else 0
    if voltage[edge] <= voltage[start]:
        return 0
    slope = (current[start] - current[edge]) / (voltage[edge] - voltage[start])
    missing_fall = slope * (voltage[-1] - voltage[edge + 1])
    if level == 0:
        # A load that cannot drive current reads zero beyond Voc, but jitter at Voc is no clipping.
        beyond = voltage[-1] - voltage[edge + 1] > (1 - AT_VOC) * np.ptp(voltage)
        is_voc = slope * (voltage[edge + 1] - voltage[edge]) < _BEYOND_VOC * current[edge]
        return count - int(is_voc) if beyond and missing_fall > _TELLING_FALL * size else 0
    # Noise makes two points alike by chance more easily than three.
    by_chance = max(_TELLING_FALL * size, _SAME_BY_CHANCE * abs(current[-2] - level))
    needed = _LEAST_MISSING * size if count > 2 else by_chance
    above_noise = abs(level) > _ABOVE_NOISE * np.abs(current).max()
    return count if above_noise and missing_fall > max(needed, 2 * resolution) else 0
