"""A certificate that no circuit in a box of series resistances and ideality factors fits better than a bound.

With ``vd = V + rs * I`` and ``t = 1 / (n * Vt)``, the residual of the diode equation is, up to its sign,

    r = I - b + g * vd + sum(c * exp(t * vd))        with any b, g >= 0 and c >= 0.

Take a vector ``y`` that sums to 0, and whose products with ``vd`` and with ``exp(t * vd)`` are nowhere negative in
the box. Then ``y . r >= y . I`` for every circuit there, and the Cauchy-Schwarz inequality bounds ``|r|`` from below.
Any such ``y`` is a proof, however it was found.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import exprel, xlogy

from pvcore.arrays import Array

MARGIN = 1e-11  # of the size of a sum's terms: far above its rounding, and far below any gap that matters


class Box(NamedTuple):
    """A range of ``rs`` [ohm], (2,), and for each diode a range of ``t = 1 / (n * Vt)`` [1/V], (diodes, 2)."""

    rs: Array
    t: Array


class Certificate(NamedTuple):
    """The ``bound`` on the RMSE [A] that ``y`` proves. ``binding`` marks the ranges of t that hold it down."""

    bound: float
    y: Array
    binding: NDArray[np.bool_]


@np.errstate(all="ignore")
def certify(voltage: Array, current: Array, box: Box, gains: Array) -> Certificate:
    """A certificate for ``box``, whose bound is 0 if none is found.

    The bound is on the RMSE of any errors ``e`` with ``|r| <= gains * |e|``, so gains of 1 give the residual's.
    """
    nothing = Certificate(0.0, np.zeros_like(current), np.ones(len(box.t), bool))
    vd = voltage + box.rs[:, None] * current
    middle = vd[0] + vd[1]
    top, bottom = middle.argmax(), middle.argmin()
    below_top = vd - vd[:, top, None]  # scales each exponential to 1 there, which c takes up
    chords, sag = _chords(below_top, box.t)
    columns = np.concatenate([below_top, (chords - sag[:, None] / 2).reshape(-1, len(current))])
    if (y := _candidate(current, columns, gains)) is None:
        return nothing

    # The least multiple of a vector that meets every condition strictly makes y meet them too.
    repair = np.zeros_like(y)
    repair[top], repair[bottom] = 1, -1
    both = np.array([y, repair]).T
    sizes = np.abs(both)
    of_shunt = (vd @ both - MARGIN * np.abs(vd) @ sizes).min(axis=0, keepdims=True)
    of_diodes = (chords @ both - MARGIN * (1 + chords) @ sizes).min(axis=1) - sag @ np.maximum(both, 0)
    slack, strength = np.concatenate([of_shunt, of_diodes]).T
    if not (strength > 0).all():
        return nothing
    y = y + np.max(-slack / strength, initial=0.0) * repair
    bound = (y @ current - MARGIN * np.abs(y) @ np.abs(current)) / np.linalg.norm(y * gains) / len(y) ** 0.5
    return Certificate(float(bound), y, slack[1:] < 0) if bound > 0 else nothing


def _chords(vd: Array, t: Array) -> tuple[Array, Array]:
    """The chords of ``exp(t * vd)`` at a box's corners (diodes, 4, n), and how far it can sag below (diodes, n).

    The exponent is bilinear in rs and t, so anywhere in the box it is one mixture of its corners at all points.
    """
    exponents = (t[:, :, None, None] * vd).reshape(len(t), 4, -1)
    highest = exponents.max(axis=1, keepdims=True)
    drops, peak = exponents - highest, np.exp(highest)
    slope = exprel(drops.min(axis=1, keepdims=True))
    return peak * (1 + slope * drops), (peak * (1 - slope + xlogy(slope, slope)))[:, 0]


def _candidate(current: Array, columns: Array, gains: Array) -> Array | None:
    """The weighted residual of the best fit by ``columns`` with factors >= 0, which nearly meets the conditions."""
    from scipy.optimize import nnls

    weights = gains**-2.0
    rows = np.concatenate([current[None], columns])
    rows = (rows - (rows @ weights / weights.sum())[:, None]) / gains
    if not np.isfinite(rows.sum() + gains.sum()):
        return None
    try:
        factors = nnls(rows[1:].T, -rows[0], maxiter=100 + 3 * len(rows))[0]
    except RuntimeError:  # out of iterations
        return None
    y = (rows[0] + factors @ rows[1:]) / gains
    return y - y.sum() * weights / weights.sum()
