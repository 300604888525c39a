"""Readings at either end of a clear sweep that lie far off its course, as when a relay opens or a flash dies."""

import numpy as np

from pvcore.arrays import Array
from pvcore.curves.reader.clues.turning_points import is_ordered

_MOST_OUTLIERS = 3
_FEWEST_SOUND = 10
# As shares of the range of current of the sound points:
_FAR_OFF = 0.15  # how far an outlier lies from their course,
_BENT = 0.2  # and how far they bend from a straight line. A power rises in one, and then falls.
_ONE_WAY = 0.8  # The share of the current's course that must go one way.


def sound_points(voltage: Array, current: Array) -> slice:
    """The points, in their order, without the outliers at both ends."""
    stop = voltage.size - _last_outliers(voltage, current)
    return slice(_last_outliers(voltage[:stop][::-1], current[:stop][::-1]), stop)


def _last_outliers(voltage: Array, current: Array) -> int:
    if voltage.size < _FEWEST_SOUND + _MOST_OUTLIERS:
        return 0
    # Most sweeps go on smoothly to their end, which is quickly seen.
    volts, amperes = (x[-_MOST_OUTLIERS - 1 :].tolist() for x in (voltage, current))
    if all(
        sorted(end, reverse=bool(end[0] < start)) == end
        for end, start in ((volts, voltage[0]), (amperes, current[0]))
    ):
        return 0
    for count in range(_MOST_OUTLIERS, 0, -1):
        v, i = voltage[:-count], current[:-count]
        onward, trend, span = np.sign(v[-1] - v[0]), np.sign(i[-1] - i[0]), abs(i[-1] - i[0])
        # Beyond the last sound point the current may go on as steeply as it likes, but not turn back.
        course = np.interp(onward * voltage[-count], onward * v, i)
        off = (course - current[-count]) * trend
        beyond = (voltage[-count] - v[-1]) * onward >= 0
        if (off if beyond else abs(off)) > _FAR_OFF * span and _is_clear(v, i):
            return count
    return 0


def _is_clear(voltage: Array, current: Array) -> bool:
    span = abs(current[-1] - current[0])
    one_way = span >= _ONE_WAY * np.abs(np.diff(current)).sum()
    if voltage[-1] == voltage[0] or not (one_way and is_ordered(voltage)):
        return False
    chord = current[0] + (current[-1] - current[0]) * (voltage - voltage[0]) / (voltage[-1] - voltage[0])
    return bool(np.abs(current - chord).max() > _BENT * span)
