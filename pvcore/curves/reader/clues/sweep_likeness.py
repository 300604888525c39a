"""What the numbers of two columns say when their headers do not."""

import numpy as np

from pvcore.arrays import Array
from pvcore.curves.reader.clues.stray_ends import sound_points
from pvcore.curves.reader.clues.turning_points import is_ordered, split_sweeps
from pvcore.curves.signs import median

_SAMPLE = 2000
# Of `resemblance`: a straight line stays below this, and a diode's curve is above it.
DIODE_LIKE = 0.5
LEAST_FALL = 0.02
ROUNDED = 0.01
_SET_POINT_MISS = (0.1, 0.01)


def shared_rows(*columns: Array) -> list[Array]:
    """The columns at the rows where all have a number, thinned out if they are long."""
    (rows,) = np.isfinite(sum(columns)).nonzero()
    rows = rows[:: rows.size // _SAMPLE + 1]
    return [column[rows] for column in columns]


def varies(column: Array, share: float = 0.0) -> bool:
    """Whether the values spread over more than this share of their size."""
    low, high = np.fmin.reduce(column), np.fmax.reduce(column)
    return bool(high - low > share * max(abs(low), abs(high)))


def is_swept(voltage: Array) -> bool:
    return varies(voltage, 0.08) and is_ordered(voltage)


def is_counter(column: Array) -> bool:
    (column,) = shared_rows(column[:_SAMPLE])
    return column.size > 2 and column[0] in (0, 1) and bool(np.mean(np.diff(column) == 1) > 0.9)


def runs_on(column: Array) -> bool:
    """Whether a column only ever rises from 0 or more, as time does."""
    (readings,) = shared_rows(column)
    return bool(readings[0] >= 0 and (np.diff(readings) > 0).all())


def is_time_of(column: Array, voltage: Array) -> bool:
    """Whether a column runs on while the voltage goes up and down, as no current does."""
    return runs_on(column) and not is_ordered(*shared_rows(voltage))


def may_be_time(first: Array, second: Array) -> bool:
    """Whether two columns are a stepped voltage and its time, of which no shape tells which is which."""
    return in_step(first, second) and not np.allclose(first, second, *_SET_POINT_MISS, equal_nan=True)


def ratio(first: Array, second: Array, tolerance: float = 0.002) -> float | None:
    """The factor that makes ``first`` out of ``second``, if there is one."""
    first, second = shared_rows(first, second)
    if first.size < 3 or not (overlap := first @ second):
        return None
    scale = overlap / (second @ second)
    return float(scale) if np.abs(first - scale * second).max() <= tolerance * np.abs(first).max() else None


def in_step(first: Array, second: Array, correlation: float = 0.999) -> bool:
    """Whether one column is nearly a straight line of the other."""
    first, second = shared_rows(first, second)
    if first.size < 3 or not varies(first) or not varies(second):
        return False
    x, y = first - first.sum() / first.size, second - second.sum() / second.size
    return bool(abs(x @ y) > correlation * np.sqrt(x @ x) * np.sqrt(y @ y))


def is_product(column: Array, first: Array, second: Array) -> bool:
    """Whether a column is the product of two others, in any unit and with or without its sign."""
    products = [x for x in (first * second, np.abs(first * second)) if ratio(column, x, 0.02)]
    # A steep dark curve has nearly the shape of its own power.
    if products and (ratio(column, first, 0.05) or ratio(column, second, 0.05)):
        return any(ratio(column, product) for product in products)
    return bool(products)


def is_derived(column: Array, voltage: Array, current: Array) -> bool:
    """Whether a column is the power, resistance, slope, logarithm or absolute value of a curve."""
    mixed_signs = 0.03 < -np.fmin.reduce(current) / np.fmax.reduce(current) < 30
    if is_product(column, voltage, current) or (mixed_signs and ratio(column, np.abs(current), 0.02)):
        return True
    resistance = ratio(np.where(current != 0, column * current, np.nan), voltage, 0.05)
    return bool(resistance or is_slope(column, voltage, current) or ratio(column, np.log(np.abs(current))))


def is_slope(column: Array, x: Array, y: Array) -> bool:
    """Whether a column is dy/dx, dx/dy or d(xy)/dx. A dark curve has its slope's shape, so the size must fit."""
    column, x, y = shared_rows(np.abs(column), x, y)
    slopes = np.abs(_slopes(x, y))
    shares = np.concatenate([column[1:-1] / slopes, column[1:-1] * slopes])
    # Along a plateau the slope is steady, and another curve's current may be of its size by chance.
    at_the_knee = (np.abs(np.log(shares[:, slopes[2] >= np.fmax.reduce(slopes[2], initial=0)])) < 1).any(
        axis=1
    )
    if ((np.abs(shares - 1) < 0.25).sum(axis=1) * at_the_knee).max() > 0.7 * column.size:
        return not in_step(x, y, 0.99)
    # On the plateau the slope of the power is the current itself, so every point must fit.
    misses = np.abs(np.abs(_slopes(x, x * y)) - column[1:-1])
    follows_power = column.size > 4 and (misses < 0.02 * column.max()).all(axis=1).any()
    return bool(follows_power) and not in_step(column, y)


def _slopes(x: Array, y: Array) -> Array:
    """At all points but the ends: by backward, forward and central differences."""
    dx, dy = x[1:] - x[:-1], y[1:] - y[:-1]
    return np.array([dy[:-1] / dx[:-1], dy[1:] / dx[1:], (dy[:-1] + dy[1:]) / (dx[:-1] + dx[1:])])


def includes_resistor(outer: Array, inner: Array, current: Array) -> bool:
    """Whether one voltage is another plus that across a resistor, as a supply's is."""
    outer, inner, current = shared_rows(outer, inner, current)
    wider = outer.size > 2 and np.ptp(outer) > 1.05 * np.ptp(inner)
    # What the resistor leaves unexplained must be small beside the inner voltage as well.
    return bool(wider and ratio(outer - inner, current, 0.1 * min(np.ptp(inner) / np.ptp(outer - inner), 1)))


def is_curve(voltage: Array, current: Array) -> bool:
    """Whether the current goes one way as the voltage rises, give or take noise."""
    return _trend(*strongest_sweep(voltage, current)) > 0


def is_bent_curve(voltage: Array, current: Array) -> bool:
    """Whether the columns make a curve that is no straight line, as time and a stepped voltage do."""
    voltage, current = strongest_sweep(voltage, current)
    return _trend(voltage, current) > 0 and not in_step(voltage, current)


def is_straight(voltage: Array, current: Array) -> bool:
    voltage, current = strongest_sweep(voltage, current)
    return in_step(voltage, current)


def resemblance(voltage: Array, current: Array) -> float:
    """How like an I-V sweep two columns are: 0 for no curve, 0.4 for a straight line, 1 for a diode's."""
    voltage, current = strongest_sweep(voltage, current)
    if not (trend := _trend(voltage, current)):
        return 0.0
    # A few points, or points in no order, fall on a curve by chance.
    credit = min(voltage.size / 8, 1) ** 2 if is_ordered(voltage) else 0.6 * min(voltage.size / 14, 1)
    bend = np.clip(1.3 - slope_at_zero(voltage, current), 0.4, 1)
    return float(trend * bend * credit)


def _trend(voltage: Array, current: Array) -> float:
    """The share of the current's course that goes one way, or 0 if that is too little for a curve."""
    # The voltage of an LED hardly moves while its current goes from nothing to full.
    if voltage.size < 4 or not varies(voltage, 0.03 if varies(current, 0.8) else 0.2):
        return 0.0
    ordered = current[voltage.argsort(kind="stable")]
    size = -(-ordered.size // 25) | 1
    parts = np.concatenate([ordered[-ordered.size % size : 0 : -1], ordered]).reshape(-1, size)
    levels = np.sort(parts)[:, size // 2]
    share = abs(levels[-1] - levels[0]) / np.abs(np.diff(levels)).sum()
    return float(share) if share > 0.7 and varies(current, 0.02) else 0.0


def slope_at_zero(voltage: Array, current: Array) -> float:
    """The slope near 0 V over that of the whole curve: far below 1 for a diode, lit or dark."""
    voltage, current = strongest_sweep(voltage, current)
    if voltage.size < 3 or not varies(voltage) or not varies(current):
        return 1.0
    distance = np.abs(voltage)
    distance -= distance.min()
    near = distance <= max(0.3 * distance.max(), distance[distance > 0].min(initial=np.inf))
    x, y = voltage[near] - voltage[near].mean(), current[near]
    return float(abs(x @ y) / (x @ x) * np.ptp(voltage) / np.ptp(current)) if x.any() else 1.0


def likelihood(voltage: Array, current: Array) -> float:
    """A score for these columns being voltage and current, rather than the other way round.

    A diode is flatter at short circuit than it is steep at open circuit, and most instruments
    step the voltage evenly. But a load, which cannot drive the device, may as well step the current.
    """
    flatness = np.log((slope_at_zero(current, voltage) + 1e-3) / (slope_at_zero(voltage, current) + 1e-3))
    stepped = 2.0 * (is_even(voltage) - is_even(current))
    if _is_load_curve(voltage, current):
        return (
            float(np.clip(flatness, -3, 3))
            + 0.6 * stepped
            + _usual(voltage, current)
            - _usual(current, voltage)
        )
    return float(np.clip(flatness, -2, 2)) + stepped


def is_swapped(voltage: Array, current: Array) -> bool:
    """Whether both the steps and the shape say that these columns are the other way round."""
    return is_even(current) and not is_even(voltage) and likelihood(voltage, current) < -3


def generates(voltage: Array, current: Array) -> bool:
    """Whether much of the largest current flows at 0 V."""
    voltage, current = strongest_sweep(voltage, current)
    return bool(abs(current[np.argmin(np.abs(voltage))]) > 0.1 * np.abs(current).max())


def _is_load_curve(voltage: Array, current: Array) -> bool:
    """Whether the points run between the axes, and hardly beyond."""
    voltage, current = shared_rows(voltage, current)
    columns = (voltage, current)
    positive = voltage.size > 2 and all(-0.05 * x.max() <= x.min() < 0.8 * x.max() for x in columns)
    return bool(positive and current[np.argmin(voltage)] > current[np.argmax(voltage)])


def _usual(voltage: Array, current: Array) -> float:
    """How well the largest values suit the Voc and Isc of a device, in the units that files use."""
    voc, isc = np.nanmax(voltage), np.nanmax(current)
    # A 1.1 V cell of 22 mA/cm2 has the numbers of a small module turned round, so neither is favoured.
    module_or_wafer = (15 < voc < 70 or 0.45 < voc < 0.75) and 1.3 < isc < 15
    return -4.0 if voc < 0.25 else 1.5 * module_or_wafer


def is_even(column: Array) -> bool:
    steps = np.abs(np.diff(shared_rows(column[:_SAMPLE])[0]))
    step = median(steps) if steps.size > 2 else 0
    return bool(step > 0 and np.count_nonzero(np.abs(steps - step) < 0.05 * step) > 0.85 * steps.size)


def strongest_sweep(voltage: Array, current: Array) -> list[Array]:
    """The sweep with the most power, as other curves in the same columns would blur its shape."""
    (rows,) = np.isfinite(voltage + current).nonzero()
    if rows.size > 50:
        # An oscilloscope's record starts before the switch closes and the current leaps to Isc.
        volts, amperes = np.abs(voltage[rows]), np.abs(current[rows])
        closed = int((amperes > 0.5 * amperes.max()).argmax())
        if volts[closed] < 0.15 * volts.max() and closed > 3 and amperes[closed - 3] < 0.1 * amperes.max():
            rows = rows[closed:]
    rows = rows[sound_points(voltage[rows], current[rows])]
    if rows.size and not is_ordered(voltage[rows]):
        peak = int(np.argmax(np.abs(voltage[rows] * current[rows])))
        start = max(peak - _SAMPLE // 2, 0)
        near = rows[start : start + _SAMPLE]
        if len(sweeps := split_sweeps(voltage[near])) > 1:
            rows = near[next(sweep for sweep in sweeps if start + sweep.stop > peak)]
    rows = rows[:: rows.size // _SAMPLE + 1]
    return [voltage[rows], current[rows]]


def agreement(points: Array, vocs: list[float], iscs: list[float]) -> int:
    """How many of a stated Voc and Isc two columns of ``points`` show, in whatever units."""
    voltage, current = strongest_sweep(*points.T)
    if not voltage.size:
        return 0
    found = (voltage[np.argmin(np.abs(current))], vocs), (current[np.argmin(np.abs(voltage))], iscs)
    return sum(
        any(abs((np.log10(abs(shown / np.float64(value))) + 1.5) % 3 - 1.5) < 0.05 for value in stated)
        for shown, stated in found
    )
