"""A curve against its concave hull. Every diode curve is concave and has one knee.

``v`` and ``i`` are a few dozen points in order of voltage, in units of the curve's width and its photocurrent.
"""

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array

LEAST_DENT = 0.01  # depth below the concave hull, as a share of the photocurrent
_NOISE = 5.0  # standard deviations that a dent must be deep
_RIPPLE = 1.5  # and times the largest rise of the current, which no shade can cause
_WITHOUT_A_POINT = 0.7  # of the least depth
_STEEP = 1.0  # slope, in units of the curve's height and width
_PLATEAU = 0.3  # of the sweep
_OFF_THE_PLATEAU = 0.015, 1.2  # shares of the current that are lost where a ramp is looked for
_RAMP_ENDS = np.geomspace(0.03, 0.85, 48)  # and at the corners that are tried
_LEAST_RAMP = 0.05  # of the height and of the width; the scatter of sound cells makes less
_CLEARLY = 3.0


def across(slope: Array) -> Array:
    """The factor from an error in current to one across a curve of this ``slope``, in its height over its width."""
    return 1 / np.hypot(1, slope / 2)


def climb_of(current: Array) -> Array:
    """How far each point of one curve lies above the lowest so far, which is 0 on a curve that only falls."""
    return current - np.minimum.accumulate(current)


def deepest_dent(v: Array, i: Array, raw: Array, least: float) -> tuple[int, int, int] | None:
    """The places of its start, its bottom and its end, if it is deeper than ``least``, noise and ripple."""
    depths, slopes, hull = _depths(v, i)
    deepest = int(depths.argmax())
    if not depths[deepest] > least:
        return None
    ripple = (climb_of(i) * across(slopes))[1:-1].max()
    least = max(least, LEAST_DENT / 2 + max(_NOISE * _noise(v, raw, slopes, deepest), _RIPPLE * ripple))
    if depths[deepest] < least:
        return None
    left, right = int(hull[hull < deepest][-1]), int(hull[hull >= deepest][0])
    for place in (left, deepest, right):  # no single point makes a step
        if _depths(np.delete(v, place), np.delete(i, place))[0][left:right].max() < _WITHOUT_A_POINT * least:
            return None
    return left, deepest, right


def end_of_ramp(v: Array, i: Array) -> float | None:
    """Where a straight ramp between two knees ends. A weak or shaded cell makes such a step, with no dent.

    Above its own photocurrent, that cell adds its shunt in series. So the voltage is fitted as a diode's with that
    corner, and as a smooth curve with as many terms, which follows a second diode or a thin film's soft knee.
    """
    on_plateau = v < v[0] + _PLATEAU
    lost = 1 - i / np.median(i[on_plateau][: (on_plateau.sum() + 1) // 2])
    plateau = np.interp(v[0] + _PLATEAU, v, lost) / _PLATEAU
    lost = lost - max(plateau, 0) * (v - v[0] - _PLATEAU / 4)  # less the shunts' current
    off = (_OFF_THE_PLATEAU[0] < lost) & (lost < _OFF_THE_PLATEAU[1])
    v, lost = v[off], lost[off]
    if len(v) < 8:
        return None
    x, weights = np.log(lost), lost / (lost + 0.25)  # about the slope, which makes errors in the current
    basis = np.linalg.qr((np.array([x**0, x, lost, x**2, x**3]) * weights).T).Q
    columns = np.vstack([v, np.minimum(lost, _RAMP_ENDS[:, None])]) * weights
    rest, *corners = columns - columns @ basis[:, :3] @ basis[:, :3].T
    overlaps = corners @ rest
    resistances = overlaps / np.vecdot(corners, corners)
    squares = np.where(resistances > 0, rest @ rest - resistances * overlaps, np.inf)
    best = squares.argmin()
    height, width = _RAMP_ENDS[best], _RAMP_ENDS[best] * resistances[best]
    clear = _CLEARLY * squares[best] < rest @ rest - np.sum((rest @ basis) ** 2)
    steeper = height / width > _CLEARLY * plateau  # or else the ramp is the plateau
    found = clear and steeper and min(height, width) > _LEAST_RAMP
    return float(v[np.abs(lost - height).argmin()]) if found else None


def has_knee(v: Array, i: Array) -> bool:
    """Whether the points bulge above their chord before Voc, as a shaded group's do and an S's do not."""
    end = np.count_nonzero(i > 0) + 1
    v, i = v[:end], i[:end]
    return bool((i - np.interp(v, v[[0, -1]], i[[0, -1]])).max() > LEAST_DENT)


def _depths(v: Array, i: Array) -> tuple[Array, Array, NDArray[np.intp]]:
    """How far each point lies below the concave hull, the hull's slope there, and the places of its corners."""
    hull = np.array(_upper_hull(v.tolist(), i.tolist()))
    edge = (np.searchsorted(hull, np.arange(len(v))) - 1).clip(0)
    slopes = (np.diff(i[hull]) / np.maximum(np.diff(v[hull]), 1e-12))[edge]
    # Across the curve, or jitter in the voltage would look like deep dents near Voc.
    return (np.interp(v, v[hull], i[hull]) - i) * across(slopes), slopes, hull


def _noise(v: Array, i: Array, slopes: Array, place: int) -> float:
    """The standard deviation across the curve, on the plateau or the steep side, whichever ``place`` is on."""
    steep = np.abs(slopes) > _STEEP
    alike = steep == steep[place]
    alike = alike if alike[1:-2].sum() >= 6 else np.ones_like(alike)
    along = np.nan_to_num((v[1:-1] - v[:-2]) / (v[2:] - v[:-2]), nan=0.5)
    bends = (i[1:-1] - i[:-2] - along * (i[2:] - i[:-2])) * across(slopes[1:-1])
    # Differences of the bends, since a sparse curve's own bends are large but alike. Their median is 1.5 sigma.
    return float(np.median(np.abs(np.diff(bends))[alike[1:-2]])) / 1.5


def depth_below_hull(voltage: Array, current: Array) -> float:
    """How far a smooth curve lies below its concave hull, at most [A]."""
    hull = _upper_hull(voltage.tolist(), current.tolist())
    return float((np.interp(voltage, voltage[hull], current[hull]) - current).max())


def _upper_hull(x: list[float], y: list[float]) -> list[int]:
    hull: list[int] = []
    for k in range(len(x)):
        while len(hull) > 1:
            a, b = hull[-2:]
            if (x[b] - x[a]) * (y[k] - y[a]) < (y[b] - y[a]) * (x[k] - x[a]):
                break
            hull.pop()
        hull.append(k)
    return hull
