"""Readings that stand out of a lit curve, told without a model: its current only ever falls."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pvcore.arrays import Array

LONGEST_RUN = 3  # of outliers in a row: the running median reaches this far to either side
_LEAST = 0.01  # of the highest current
_NOISE = 3.6  # times the median second difference, which is six standard deviations of normal noise


def outliers_in(current: Array, mask: Array) -> NDArray[np.bool_]:
    """Which of (k, n) points, in order of voltage, lie far off their running median. ``mask`` is 0 on padding.

    The running median of a falling curve is that curve, with every step and knee.
    """
    steps = np.diff(current)
    least = _LEAST * current.max(axis=1, keepdims=True)
    count = np.count_nonzero(mask, axis=1, keepdims=True)
    rises = (steps > least).any(axis=1, keepdims=True) & (count > 2 * LONGEST_RUN)
    if not rises.any():
        return np.zeros(current.shape, dtype=bool)
    bends = np.abs(np.diff(steps)) * mask[:, 2:]
    noise = np.take_along_axis(np.sort(bends), -((count - 1) // 2), axis=1)
    # Beyond its ends the curve goes on level, from where its last few points would have it.
    inward = np.arange(2 * LONGEST_RUN + 1)
    first, last = (
        np.median(np.take_along_axis(current, places, axis=1), axis=1, keepdims=True)
        for places in (inward[None], (count - 1 - inward).clip(0))
    )
    first, last = np.maximum(first, current[:, :1]), np.minimum(last, current[:, -1:])
    medians = np.sort(_around(np.where(mask, current, last), first, last))[..., LONGEST_RUN]
    off = np.abs(current - medians) * mask
    # On a slope, an outlier also shifts the medians of its neighbours.
    worst = _around(off, off[:, :1], off[:, -1:]).max(axis=-1)
    return rises & (off > np.maximum(least, _NOISE * noise)) & (2 * off > worst)


def _around(values: Array, before: Array, after: Array) -> Array:
    padded = np.hstack([*[before] * LONGEST_RUN, values, *[after] * LONGEST_RUN])
    return sliding_window_view(padded, 2 * LONGEST_RUN + 1, axis=1)
