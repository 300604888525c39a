"""Sweeps that need no second look, found for a whole table at once."""

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.curves.reader.tables.labelled_table import Indices

# A load that has let go reads its offset and noise, which are below this share of Isc.
IDLE = 0.01
# If it idles only beyond this share of the highest voltage, that is jitter at Voc and no clipping.
AT_VOC = 0.98

_FEWEST_POINTS = 12
# As shares of Voc:
_AT_ZERO = 0.03  # where the first point lies,
_PAST_ZERO = 0.05  # where it has got to after a quarter of the points,
_JITTER = 0.01  # and all its steps backwards.
# As shares of Isc:
_PLATEAU = 0.7  # the current after a quarter of the points,
_FALLEN = 0.4  # the last current,
_NOISE = 0.1  # all its steps upwards,
_BELOW_ZERO = 1.5 * IDLE  # and the most that a resting load reads below zero.
_STILL_FALLING = 0.04  # The last steps of a source meter, as a share of its last current.


def plain_polarities(voltage: Array, current: Array, starts: Indices) -> NDArray[np.int_]:
    """For the points from each start to the next: the sign of Isc if they are a plain sweep, or else 0.

    A plain sweep goes once between 0 V and about Voc, with a plateau and then a fall. There is nothing in it to
    split, leave out or repair, and asking that of each curve by itself takes most of the time of a long table.
    """
    stops = np.append(starts[1:], voltage.size)
    way = np.where(voltage[stops - 1] >= voltage[starts], 1, -1)
    first = np.where(way > 0, starts, stops - 1)
    counts = stops - starts
    polarity = np.sign(current[first])

    def at(values: Array, point: Indices | int) -> Array:
        """The value at a point of each sweep, counted from short circuit."""
        return values[first + way * np.clip(point, 0, counts - 1)]

    def against(values: Array, direction: Array) -> Array:
        """The sum of the steps of each sweep that go against this direction."""
        steps = np.diff(values, append=0.0)
        steps *= np.repeat(-direction, counts)
        steps[stops - 1] = 0
        return np.add.reduceat(np.maximum(steps, 0, out=steps), starts)

    isc, voc, back = np.abs(current[first]), at(voltage, counts), against(voltage, way)
    last, before, earlier = (polarity * at(current, counts - k) for k in (1, 2, 3))
    lowest = np.where(
        polarity > 0, np.minimum.reduceat(current, starts), -np.maximum.reduceat(current, starts)
    )
    # Neither end may be a source's limit: a load rests at Voc, and a source meter goes on falling.
    idle = np.where(np.abs(current) <= IDLE * np.repeat(isc, counts), voltage, np.inf)
    rests = (lowest > -_BELOW_ZERO * isc) & (np.add.reduceat(current == 0, starts, dtype=int) < 2)
    falls = (back == 0) & (np.minimum(before - last, earlier - before) > _STILL_FALLING * np.abs(last))
    plain = (
        (counts >= _FEWEST_POINTS)
        & (np.abs(voltage[first]) < _AT_ZERO * voc)
        & (back < _JITTER * voc)
        & (against(current, -way * polarity) < _NOISE * isc)
        & (polarity * at(current, counts // 4) > _PLATEAU * isc)
        & (at(voltage, counts // 4) > _PAST_ZERO * voc)
        & (np.abs(last) < _FALLEN * isc)
        & ((lowest < 0) | (lowest == last))
        & ((np.abs(before) > IDLE * isc) | (np.minimum.reduceat(idle, starts) > AT_VOC * voc))
        & (
            rests
            | (falls & (at(voltage, counts - 4) < at(voltage, counts - 3)) & (at(voltage, counts - 2) < voc))
        )
    )
    return np.where(plain, polarity, 0).astype(int)
