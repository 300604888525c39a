"""Whether points, sorted by voltage, show a diode at all."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.curves.outliers import LONGEST_RUN
from pvcore.errors import InputError

_LEAST_TREND = 0.6  # net fall of the current, as a share of all its ups and downs
_CLEAR_TREND = 0.9  # the same without some points at an end, which gives noise more chances
_FEWEST_LEFT = 8


def averaged(values: Array, groups: int) -> Array:
    """Means of at most ``groups`` runs of neighbouring values, along the last axis."""
    count = values.shape[-1]
    if count <= groups:
        return values
    edges = np.arange(groups + 1) * count // groups
    return np.add.reduceat(values, edges[:-1], axis=-1) / (edges[1:] - edges[:-1])


def clearly_falls(current: Array) -> NDArray[np.bool_]:
    """Whether the current of each row falls with voltage, as every diode's does."""
    return _falls(averaged(current, 8))


def _falls(current: Array, trend: float = _LEAST_TREND) -> NDArray[np.bool_]:
    steps = np.diff(current)
    return -steps.sum(axis=-1) > trend * np.abs(steps).sum(axis=-1)


def missing_signal(voltage: Array, current: Array) -> InputError | None:
    """The error for a curve that does not clearly fall, unless a closer look shows that it does."""
    # A knee in the last few points shows without averaging; a small signal in noise only with it.
    finer = averaged(current, 24)
    if _falls(finer):
        return None
    if len(current) > 24 and np.median(current) - current[-1] > 10 * np.median(np.abs(np.diff(current))) > 0:
        return None
    # A few bad readings as a sweep starts or ends, which the fit will name as outliers.
    for first, last in product(range(LONGEST_RUN + 1), repeat=2):
        inner = current[first : len(current) - last]
        if len(inner) >= _FEWEST_LEFT and _falls(averaged(inner, _FEWEST_LEFT), _CLEAR_TREND):
            return None
    if np.ptp(current) == 0:
        cause = "the current is the same at every voltage"
    elif _falls(-finer):
        cause = "the current rises with voltage, where a diode's falls"
    else:
        cause = "the current only scatters, as at night or with an open contact"
    return InputError(
        f"No diode signal from {voltage[0]:g} to {voltage[-1]:g} V: {cause}. "
        "Check the light, the contacts, the voltage range, and the columns and signs that were read."
    )
