"""Isc, Voc, the maximum power point and the fill factor, from the points alone.

As in ASTM E1036, each comes from a polynomial through the points around it. Arrays have a leading axis of curves.
"""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array, clip
from pvcore.curves.curve import Curve
from pvcore.curves.outliers import outliers_in

Places = NDArray[np.intp]
Figures = dict[str, float | None]

_NAMES = ("isc", "voc", "pmp", "vmp", "imp", "ff")
_RESOLUTION = 0.01  # of Vmp: points closer than this are averaged
_WINDOW = np.arange(25)  # the most points under one polynomial
_NEAR_PEAK = 0.94  # of the highest power
_NEAR_AXIS = 0.1  # of Vmp or Imp
# How far an axis may lie beyond the last point, and the points around the peak apart, as a share of Vmp or Imp.
_VOLTAGE_GAP, _CURRENT_GAP, _PEAK_GAP = 0.15, 0.1, 0.3
_CLIMB = 0.7  # d ln(P) / d ln(V), which is 1 on the plateau and 0 at the peak
_MARGIN = 0.05  # of Imp: keeps the logarithm of the lost current away from the noise
_PEAK_GRID = np.linspace(0, 1, 33)
_CM2_PER_M2 = 1e4


def measured_figures(curve: Curve) -> Figures:
    """``isc``, ``voc``, ``pmp``, ``vmp``, ``imp`` and ``ff`` without any model.

    Units are volts and the curve's current unit. A figure that the points do not tell is ``None``:
    all of them in the dark, and ``isc`` or ``voc`` when the sweep stops well short of that axis.
    """
    if not curve.light:
        return dict.fromkeys(_NAMES)
    order = np.lexsort((curve.current, curve.voltage))[None]
    voltage, current, mask = curve.voltage[order], curve.current[order], np.ones(order.shape)
    return named(figures_of_points(voltage, current, mask, outliers_in(current, mask))[0].tolist())


def named(figures: list[float]) -> Figures:
    """Six figures under their names, with ``None`` for NaN."""
    return {name: None if math.isnan(x) else x for name, x in zip(_NAMES, figures, strict=True)}


@np.errstate(all="ignore")
def figures_of_points(voltage: Array, current: Array, mask: Array, outliers: NDArray[np.bool_]) -> Array:
    """(k, 6) figures of (k, n) lit points in order of voltage, with NaN for those that they do not tell.

    A row may end in copies of its last point, where ``mask`` is 0 instead of 1. The ``outliers`` take no part.
    """
    voltage, current, mask = _without(outliers, voltage, current, mask)
    best = (voltage * np.maximum(current, 0)).argmax(axis=1, keepdims=True)
    volts, amperes = _at(voltage, best), _at(current, best)
    generating = (volts > 0) & (amperes > 0)
    v, i = np.where(generating, voltage / volts, 0), np.where(generating, current / amperes, 0)
    reaches_isc = v[:, :1] <= _VOLTAGE_GAP
    reaches_voc = np.where(v > 1, i, 1).min(axis=1, keepdims=True) <= _CURRENT_GAP

    v, i, last = _merged(v, i, mask)
    best = (v * np.maximum(i, 0)).argmax(axis=1, keepdims=True)
    isc = np.where(reaches_isc, amperes * _short_circuit(v, i, last), np.nan)
    voc = np.where(reaches_voc, volts * _open_circuit(v, i, best, last), np.nan)
    vmp, imp = _maximum_power(v, i, best, last)
    vmp, imp = vmp * volts, imp * amperes
    # Bad points at an end can give an Isc or a Voc that no curve through this peak has.
    isc, voc = np.where(isc < imp, np.nan, isc), np.where(voc < vmp, np.nan, voc)
    figures = np.hstack([isc, voc, vmp * imp, vmp, imp, vmp / voc * imp / isc])
    return np.where(generating & (last > 0) & (figures > 0) & (figures < np.inf), figures, np.nan)


def _without(
    outliers: NDArray[np.bool_], voltage: Array, current: Array, mask: Array
) -> tuple[Array, Array, Array]:
    if not outliers.any():
        return voltage, current, mask
    kept, places = (mask > 0) & ~outliers, np.arange(mask.shape[1])
    order = np.take_along_axis(np.argsort(~kept, kind="stable"), np.minimum(places, _count(kept) - 1), axis=1)
    return _at(voltage, order), _at(current, order), (places < _count(kept)).astype(float)


def _merged(v: Array, i: Array, mask: Array) -> tuple[Array, Array, Places]:
    """The means of points that lie close in voltage, padded with the last, and the place of that last one."""
    cell = np.floor(v / _RESOLUTION + 0.5)
    group = np.zeros(v.shape, dtype=np.intp)
    np.cumsum(cell[:, 1:] != cell[:, :-1], axis=1, out=group[:, 1:])
    last = group[:, -1:]
    width = int(last.max()) + 3  # some padding, so that every point has neighbours to look at
    start = width * np.arange(len(v))[:, None]
    flat, kept = (start + group).ravel(), start + np.minimum(np.arange(width), last)
    count, volts, amperes = (np.bincount(flat, x.ravel())[kept] for x in (mask, v * mask, i * mask))
    return volts / count, amperes / count, last


def _short_circuit(v: Array, i: Array, last: Places) -> Array:
    """A line through the points near 0 V: at least those on either side, or the first two."""
    after = clip(_count(v <= 0), 1, last)
    reach = np.maximum(_NEAR_AXIS, 2 * v[:, :1])
    first = np.minimum(_count(v < -_NEAR_AXIS / 2), after - 1)
    end = clip(_count(v <= reach) - 1, after, last)
    return _polynomial(v, i, first, end, 1)[:, :1]


def _open_circuit(v: Array, i: Array, best: Places, last: Places) -> Array:
    """Voltage as a parabola in the current, up to the first point beyond Voc."""
    beyond = np.arange(v.shape[1]) > best
    end = _first(beyond & (i <= 0), last)
    # Some tracers idle at 0 A beyond Voc, and then that point is not on the curve.
    idle = (end < last) & (_at(i, np.minimum(end + 1, last)) > -_RESOLUTION)
    end = end - (idle & (end > best + 3) & (_at(i, end - 1) < 3 * _NEAR_AXIS))
    near = beyond & (i < 3 * _NEAR_AXIS) & (v > (1 - _NEAR_AXIS) * _at(v, end))  # an S has a long low tail
    first = np.minimum(_first(near, last), end - 1)
    # A third point helps, unless it lies before the knee, where the voltage is no function of the current.
    first = np.where((first == end - 1) & (first > best + 1) & (_at(i, first - 1) < 0.8), first - 1, first)
    voc = _polynomial(i, v, np.maximum(first, end - _WINDOW[-1]), end, 2)[:, :1]
    # Between two points far apart, a parabola may stray outside them.
    slack = 2 * _RESOLUTION
    return clip(voc, _at(v, end - 1) - slack, np.where(_at(i, end) <= 0, _at(v, end) + slack, np.inf))


def _maximum_power(v: Array, i: Array, best: Places, last: Places) -> tuple[Array, Array]:
    """Voltage and current at the peak of the power, from the points near it and at least one on either side."""
    places, half = np.arange(v.shape[1]), len(_WINDOW) // 2
    low = v * i < _NEAR_PEAK * _at(v * i, best)
    before = np.where(low & (places < best), places, -1).max(axis=1, keepdims=True)
    first = clip(before + 1, np.maximum(best - half, 0), np.maximum(best - 1, 0))
    end = np.minimum(clip(_first(low & (places > best), last + 1) - 1, best + 1, best + half), last)
    # The current that is lost grows about exponentially, which a polynomial follows badly between few points.
    top = np.where((places >= first) & (places <= end), i, -np.inf).max(axis=1, keepdims=True)
    # A higher ceiling makes the logarithm straighter, as suits a curve with a soft knee.
    ceiling = top + _MARGIN + (4 * np.maximum(top - 1, 0)) ** 3
    centre = _at(v, best)
    terms = _polynomial(v - centre, np.log(ceiling - i), first, end, 3)

    def current_at(voltage: Array) -> Array:
        logarithm = np.zeros_like(voltage)
        for term in terms.T[::-1]:
            logarithm = logarithm * (voltage - centre) + term[:, None]
        return ceiling - np.exp(logarithm)

    vmp, span = _at(v, first), _at(v, end) - _at(v, first)
    grid = vmp + span * _PEAK_GRID
    power = grid * current_at(grid)
    top = clip(power.argmax(axis=1, keepdims=True), 1, len(_PEAK_GRID) - 2)
    left, middle, right = (_at(power, top + shift) for shift in (-1, 0, 1))
    vertex = clip((right - left) / (4 * middle - 2 * left - 2 * right), -1, 1)
    vmp = _at(grid, top) + vertex * span * _PEAK_GRID[1]
    vmp = np.where(_peak_shows(v, i, best, last), vmp, np.nan)
    return vmp, current_at(vmp)


def _peak_shows(v: Array, i: Array, best: Places, last: Places) -> NDArray[np.bool_]:
    """Whether the ``best`` point has neighbours on both sides, and no wide gap into which the power still climbs."""
    around = clip(best + np.arange(-1, 2), 0, last)
    gaps = np.diff(_at(v, around))
    # The climb from the one side carries on into the gap on the other.
    hidden = (gaps > _PEAK_GAP) & (np.abs(np.diff(_at(v * i, around))) / gaps > _CLIMB)[:, ::-1]
    return (best > 0) & (best < last) & ~hidden.any(axis=1, keepdims=True)


def _polynomial(x: Array, y: Array, first: Places, end: Places, degree: int) -> Array:
    """Least-squares coefficients, the constant first, from ``first`` to ``end``. Few points lower the degree."""
    places, powers = first + _WINDOW, np.arange(degree + 1)
    inside = places <= end
    places = np.minimum(places, end)
    x, y = _at(x, places), _at(y, places)
    size = np.abs(x).max(axis=1, keepdims=True)
    rows = np.empty((len(x), degree + 1, len(_WINDOW)))
    rows[:, 0], rows[:, 1:] = inside, (x / size)[:, None]
    rows = np.nan_to_num(rows.cumprod(axis=1)) * (powers <= end - first)[..., None]
    gram = rows @ rows.mT + np.diag(1e-12 * powers + 1e-300)
    return np.linalg.solve(gram, rows @ y[..., None])[..., 0] / size**powers


def _at(values: Array, places: Places) -> Array:
    """A place before a row's start, which only a row of one or two points asks for, gives its first value."""
    return values[np.arange(len(values))[:, None], np.maximum(places, 0)]


def _count(mask: NDArray[np.bool_]) -> Places:
    return mask.sum(axis=1, keepdims=True)


def _first(mask: NDArray[np.bool_], otherwise: Places) -> Places:
    return np.where(mask.any(axis=1, keepdims=True), mask.argmax(axis=1, keepdims=True), otherwise)


def area_of(curve: Curve) -> float | None:
    """The area [cm2] that the curve's current flows through."""
    return 1.0 if curve.current_unit == "A/cm2" else curve.area


def per_area_figures(curve: Curve, figures: Mapping[str, float | None]) -> Figures:
    """``jsc`` [A/cm2] and the ``efficiency`` (0 to 1) of these ``figures``, or ``None`` where they are not known."""
    isc, area = figures["isc"], area_of(curve)
    return {"jsc": isc / area if isc and area else None, "efficiency": efficiency_of(curve, figures["pmp"])}


def efficiency_of(curve: Curve, pmp: float | None) -> float | None:
    area = area_of(curve)
    return pmp / area / (curve.irradiance / _CM2_PER_M2) if pmp and area and curve.irradiance else None
