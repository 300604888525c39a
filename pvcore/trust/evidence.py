"""Everything that is computed from the points of a stack of fits, whatever the model that was fitted."""

from operator import getitem
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.curves.figures import Figures, figures_of_points, named
from pvcore.curves.outliers import outliers_in
from pvcore.diode.hull import across
from pvcore.engine.objectives import Objective
from pvcore.trust.linearisation import Linearised
from pvcore.trust.noise import outlier_sizes, resolution_of, variance_of
from pvcore.trust.uncertainty import Uncertainty, uncertainty_of

_LEAST_OUTLIER = 1e-3  # of the signal


class Misfit(NamedTuple):
    """Sizes of the errors, as shares of ``of``.

    ``rms`` is of all, and ``outliers`` of those alone; after the robust loss they count in neither. Of the rest,
    ``scatter`` is measured across the curve, ``pattern`` is the part that neighbours share, and ``span`` is from
    the lowest to the highest. ``reverse`` is the share of the squares that lies in reverse bias.
    """

    of: str
    rms: float
    scatter: float
    pattern: float
    outliers: float
    span: float
    reverse: float


class Evidence(NamedTuple):
    """What one curve shows of its fit. ``voltage``, ``current`` and ``fitted`` leave out the outliers.

    ``outliers`` index all of its points, in order of voltage.
    ``gap`` has the ends [V] of the longest stretch in forward bias without a point. The last four are this
    curve's part of an ``Uncertainty``, in the coordinates of the Jacobian.
    """

    light: bool
    voltage: Array
    current: Array
    fitted: Array
    figures: Figures
    measured: Figures
    misfit: Misfit
    gap: list[float]
    outliers: list[int]
    outlier_voltages: list[float]
    half_widths: list[float]
    plain: list[float]
    correlation: list[list[float]]
    neighbours: float


class Noise(NamedTuple):
    """The mask of ``outliers``, and the ``errors``, ``jacobian`` and ``variance`` from which the intervals follow.

    ``closeness`` is the factor from an error to the distance across the curve.
    """

    outliers: NDArray[np.bool_]
    closeness: Array | int
    errors: Array
    jacobian: Array
    variance: Array


@np.errstate(all="ignore")
def noise_of(points: Objective, fitted: Linearised, light: bool, robust: bool) -> Noise:
    """What the errors of a stack tell of its noise. After the ``robust`` loss, the intervals leave outliers out."""
    voltage, current, mask = points.voltage, points.current, np.asarray(points.mask)
    # On the steep side a point may lie far off in current, and yet close to the curve.
    steepness = fitted.slope * (voltage[:, -1:] - voltage[:, :1]) / np.ptp(current, axis=1, keepdims=True)
    closeness = across(np.nan_to_num(steepness)) if points.name != "log" else 1
    resolution = np.abs(fitted.gain) * resolution_of(current, mask)
    least = np.maximum(_LEAST_OUTLIER * points.scale[:, None], resolution)
    known = outliers_in(current, mask) if light else np.zeros(mask.shape, dtype=bool)
    excess = outlier_sizes(fitted.errors * closeness, voltage, mask, least, known) / closeness
    rest, outliers = fitted.errors - excess, excess != 0
    variance = variance_of(rest, _kinds_of_noise(points, fitted), mask, resolution**2 / 12)
    if robust:
        return Noise(outliers, closeness, rest, fitted.jacobian * ~outliers[:, None], variance)
    return Noise(outliers, closeness, fitted.errors, fitted.jacobian, variance + excess**2)


@np.errstate(all="ignore")
def gather(
    points: Objective, fitted: Linearised, light: bool, robust: bool, uncertainty: Uncertainty | None = None
) -> list[Evidence]:
    """The evidence on each curve of a stack. A joint fit brings its own ``uncertainty``."""
    voltage, current, mask = points.voltage, points.current, np.asarray(points.mask)
    outliers, closeness, errors, jacobian, variance = noise_of(points, fitted, light, robust)
    uncertainty = uncertainty or uncertainty_of(errors, jacobian, variance, mask, fitted.reach)
    measured = (
        figures_of_points(voltage, current, mask, outliers) if light else np.full((len(mask), 6), np.nan)
    )
    of, shares = relative_errors(points, fitted.current, light, outliers)
    sizes = _sizes(shares * (mask * ~outliers if robust else mask), closeness, outliers, points)
    forward = np.maximum(voltage, 0)
    widest = np.diff(forward).argmax(axis=1)[:, None] + np.arange(2)
    places = [row.nonzero()[0].tolist() for row in outliers]
    # A slice copies nothing, and most curves have no outlier.
    kept = [
        np.delete(np.arange(count), at) if at else slice(count)
        for count, at in zip(points.count.tolist(), places, strict=True)
    ]
    each = zip(
        *(map(getitem, rows, kept) for rows in (voltage, current, fitted.current)),
        map(named, fitted.figures.tolist()),
        map(named, measured.tolist()),
        (Misfit(of, *row) for row in sizes.tolist()),
        np.take_along_axis(forward, widest, axis=1).tolist(),
        places,
        (row[at].tolist() if at else [] for row, at in zip(voltage, places, strict=True)),
        *(part.tolist() for part in uncertainty),
        strict=True,
    )
    return [Evidence(light, *values) for values in each]


def relative_errors(
    points: Objective, fitted: Array, light: bool, outliers: NDArray[np.bool_] | bool = False
) -> tuple[str, Array]:
    """What the errors of the ``fitted`` current [A] are compared with, and the errors as shares of that."""
    current = points.current
    if points.name == "log" and not light:
        return "the current", points.errors_of(fitted)
    largest = np.abs(current).max(axis=-1, keepdims=True)
    if not light:
        return "the largest current", (fitted - current) / largest
    # A reading out of range is no Isc, and neither are its copies in the padding.
    own = current if points.mask is None else current * points.mask
    top = np.where(outliers, 0, own).max(axis=-1, keepdims=True)
    # Far beyond Voc a large miss is a small share of the current there.
    return "Isc", (fitted - current) / np.maximum(-current, np.where(top > 0, top, largest))


def _kinds_of_noise(points: Objective, fitted: Linearised) -> Array:
    """Relative variances of noise that is even, that is in the voltage, and that grows with the current."""
    gain = fitted.gain
    even = gain if points.name == "residual" else np.ones_like(gain)
    # To the logarithm, noise that grows with the current is even, so the meter's own takes its place.
    other = gain if points.name == "log" else gain * points.current
    return np.stack([even, gain * fitted.slope, other], axis=1) ** 2


def _sizes(shares: Array, closeness: Array | int, outliers: NDArray[np.bool_], points: Objective) -> Array:
    """(k, 6): the numbers of a ``Misfit``."""
    rest = np.where(outliers, 0, shares)
    total = np.vecdot(shares, shares)
    shared = np.maximum(np.vecdot(rest[:, 1:], rest[:, :-1]), 0)
    sums = [
        total,
        np.vecdot(rest, rest * closeness**2),
        shared,
        np.vecdot(shares, shares - rest),
    ]
    rms = np.sqrt(np.array(sums) / points.count)
    reverse = np.vecdot(shares, shares * (points.voltage < 0)) / total
    return np.fmin(np.column_stack([*rms, np.ptp(rest, axis=1), np.nan_to_num(reverse)]), np.inf)
