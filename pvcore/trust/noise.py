"""What the errors of a fit tell of the noise: the outliers, and how its size varies along the curve.

Both come from differences between neighbours, which a smooth misfit hardly enters. Arrays are (k, n), in
order of voltage, and ``mask`` is 0 on the padding at the end of a row.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.special import expit

from pvcore.arrays import Array
from pvcore.curves.outliers import LONGEST_RUN

_NEARBY = np.array([-7, -6, -5, -4, -3, -2, 1, 2, 3, 4, 5, 6])  # the steps that do not touch a point
_FAR = 4.0  # times the upper quartile of the steps, which is 6.5 standard deviations of normal noise
_FAR_IF_KNOWN = 3.0
_ALONE = 0.2  # of the sweep: a point this far from the others has nothing to be compared with
_FEWEST_POINTS = 12
_ROUNDS = 6
_EVIDENCE = 6.0  # twice the log-likelihood at which uneven noise is as credible as even noise
_QUIETEST = 1e-6  # of the mean variance


def outlier_sizes(
    errors: Array, voltage: Array, mask: Array, least: Array, known: NDArray[np.bool_]
) -> Array:
    """How far each outlier stands out from the errors around it, if by over ``least``; 0 for other points.

    Those ``known`` from the points alone need less evidence, so that a poor fit or a short curve cannot hide them.
    """
    last = np.count_nonzero(mask, axis=1)[:, None] - 1
    padded = _mirrored(np.arange(-LONGEST_RUN, errors.shape[1] + LONGEST_RUN), last)
    around = sliding_window_view(np.take_along_axis(errors, padded, axis=1), 2 * LONGEST_RUN + 1, axis=1)
    # Towards its ends a misfit bends sharply, which a wide median would take for outliers.
    places = np.arange(errors.shape[1])
    ends = ~known & (places <= last) & ((places < LONGEST_RUN) | (places > last - LONGEST_RUN))
    medians = np.sort(around)[..., LONGEST_RUN]
    medians[ends] = np.sort(around[ends][:, 1:-1])[:, LONGEST_RUN - 1]
    sizes, steps = (errors - medians) * mask, np.abs(np.diff(errors)) * mask[:, 1:]
    usual = np.take_along_axis(np.sort(steps), -1 - last // 4, axis=1)
    # The corner of a misfit is no outlier.
    found = (np.abs(sizes) > np.maximum(np.maximum(_FAR * usual, least), np.abs(medians) / 2)) & (
        last + 1 >= _FEWEST_POINTS
    )
    if found.any():
        # The noise may be larger here than elsewhere, as it is near Voc when the voltage jitters.
        row, place = (index[:, None] for index in found.nonzero())
        near, end = place + _NEARBY, last[row[:, 0]]
        inside = (near >= 0) & (near < end)
        nearby = np.sort(steps[row, near.clip(0, end - 1)] * inside)
        local = np.take_along_axis(nearby, -1 - inside.sum(axis=1, keepdims=True) // 4, axis=1)
        before, after = (voltage[row, _mirrored(place + side, end)] - voltage[row, place] for side in (-1, 1))
        alone = np.minimum(np.abs(before), np.abs(after)) > _ALONE * (voltage[row, -1] - voltage[row, 0])
        found[row, place] = (np.abs(sizes[row, place]) > _FAR * local) & ~alone
    if not known.any():
        return sizes * found
    # On a slope the points alone also blame an outlier's neighbours, which the errors tell apart.
    largest = np.pad(np.abs(sizes) * found, [(0, 0), (LONGEST_RUN,) * 2])
    beside = sliding_window_view(largest, 2 * LONGEST_RUN + 1, axis=1).max(axis=-1)
    return sizes * (
        found | (known & (np.abs(sizes) > np.maximum(np.maximum(_FAR_IF_KNOWN * usual, least), beside / 2)))
    )


def _mirrored(places: NDArray[np.intp], last: NDArray[np.intp]) -> NDArray[np.intp]:
    """``places`` that lie beyond either end of a row are reflected back into it."""
    return np.abs(last - np.abs(last - np.abs(places))).clip(max=last)


def resolution_of(current: Array, mask: Array | None = None) -> Array:
    """(..., 1): the step [A] in which a meter counts, where neighbours that read the same show it; else 0."""
    steps = np.abs(np.diff(current))
    repeats = ((steps == 0) * (1 if mask is None else mask[:, 1:])).sum(axis=-1, keepdims=True)
    smallest = steps.min(axis=-1, keepdims=True, where=steps > 0, initial=np.inf)
    # A plateau without noise repeats too, but then the other steps are no multiples of the smallest.
    counted = np.abs(steps / smallest - np.rint(steps / smallest)).max(axis=-1, keepdims=True) < 0.25
    return np.where((repeats >= 3) & counted & (smallest < np.inf), smallest, 0.0)


@np.errstate(all="ignore")
def variance_of(errors: Array, kinds: Array, mask: Array, least: Array) -> Array:
    """The variance of the noise at each point, as the likeliest mix of (k, kinds, n) relative variances.

    It leans to the first kind alone unless the errors say otherwise, and is never far below ``least``.
    """
    inner = mask[:, 2:]
    count = inner.sum(axis=1, keepdims=True)
    squares = (errors[:, 1:-1] - (errors[:, :-2] + errors[:, 2:]) / 2) ** 2 + 1.5 * least[:, 1:-1]
    kinds = np.nan_to_num(kinds / np.vecdot(kinds, mask[:, None])[..., None] * count[..., None], posinf=0)
    kinds += _QUIETEST
    parts = kinds[..., 1:-1] + (kinds[..., :-2] + kinds[..., 2:]) / 4
    even = np.vecdot(squares / parts[:, 0], inner)[:, None] / count

    shares = np.repeat(even, kinds.shape[1], axis=1)
    for _ in range(_ROUNDS):
        # At the maximum of the likelihood, this factor is 1 for every kind that is present.
        weights = inner[:, None] / (shares[:, None] @ parts)
        shares *= np.vecdot(parts, squares[:, None] * weights**2) / np.vecdot(parts, weights)
    expected = (shares[:, None] @ parts)[:, 0]
    gain = np.vecdot(np.log(even * parts[:, 0] / expected) + 1 - squares / expected, inner)[:, None]
    belief = np.where(count + 2 >= _FEWEST_POINTS, expit(np.nan_to_num(gain - _EVIDENCE) / 2), 0)
    return belief * (shares[:, None] @ kinds)[:, 0] + (1 - belief) * even * kinds[:, 0]
