"""What the numbers of two columns say when their headers do not."""

import numpy as np

from pvcore.arrays import Array
from pvcore.curves.reader.clues.end_outliers import sound_points
from pvcore.curves.reader.clues.turning_points import is_ordered, split_sweeps
from pvcore.curves.signs import median

_SAMPLE = 2000

# Of `resemblance`: a straight line has the first, a diode's curve is above the second, and a clear one the third.
STRAIGHT, DIODE_LIKE, CONVINCING = 0.4, 0.5, 0.85
_FLAT_ENOUGH = 0.3  # The slope near 0 V, over that of the whole curve, up to which the bend counts in full.
_POINTS_IN_ORDER, _POINTS_SHUFFLED = 8, 14  # Fewer fall on a curve by chance, and get less credit.
_SHUFFLED = 0.6  # The most credit for points in no order.

# By what share of its size a column varies:
LEAST_FALL = 0.02  # a current,
SWEPT = 0.08  # a voltage that is swept,
_WIDE_SWEEP = 0.2  # one that makes a curve by itself,
_LED_SWEEP, _FULL_RANGE = 0.03, 0.8  # and that of an LED, whose current goes from nothing to full.
_ONE_WAY = 0.7  # The share of a current's course that goes one way.
_LEVELS = 25  # The medians by which that course is judged.
_NEAR_ZERO = 0.3  # of the range of voltage
_GENERATES = 0.1  # The current at 0 V under light, as a share of the largest.

# How far a column may miss a multiple of another, as a share of its largest value.
_EXACT, ROUNDED, _COARSE, _ROUGH = 0.002, 0.01, 0.02, 0.05
_SET_POINT_MISS = (0.1, 0.01)  # as a share, and in the column's unit
# The correlation of columns that are nearly in step, closely so, and straight lines of each other.
NEARLY, CLOSELY, _LINEAR = 0.95, 0.99, 0.999
_BOTH_SIGNS = 30  # A current has both signs if its two extremes are within this factor.
_SLOPE_MISS, _SLOPES_MATCHED = 0.25, 0.7  # A slope is matched within this share, at this share of the points.
_WIDER = 1.05  # A supply's range of voltage over the device's,
_DROP_MISS = 0.1  # and the share by which the drop across its resistor may miss.
_COUNTS = 0.9  # The share of a counter's steps that are 1.
_STEP_MISS, _STEPS_EVEN = 0.05, 0.85  # Even steps differ by less than this share, in this share of them.
_FIGURE_MISS = 0.05  # decades between a stated Voc or Isc and the curve's

# The weights of `likelihood`.
_STEPPED, _STEPPED_BY_LOAD = 2.0, 1.2
_MOST_FOR_FLATNESS, _MOST_FOR_LOAD_FLATNESS = 2.0, 3.0
_USUAL_SIZE, _NO_VOC = 1.5, -4.0
_SWAPPED = -3.0  # The score below which named columns are doubted.
_FLATTEST = 1e-3  # Keeps the ratio of two slopes finite.
_LOAD_REACH = (-0.05, 0.8)  # A load's lowest voltage and current, as shares of the highest.
_LOWEST_VOC, _WAFER_VOC, _MODULE_VOC, _USUAL_ISC = 0.25, (0.45, 0.75), (15, 70), (1.3, 15)  # V and A

# An oscilloscope's record has more than so many rows. When its switch closes, the current leaps from the first
# share of its largest value to the second, below this share of the voltage.
_RECORD_ROWS, _OPEN, _CLOSED, _AT_SHORT_CIRCUIT = 50, 0.1, 0.5, 0.15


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
    return varies(voltage, SWEPT) and is_ordered(voltage)


def is_counter(column: Array) -> bool:
    (column,) = shared_rows(column[:_SAMPLE])
    return column.size > 2 and column[0] in (0, 1) and bool(np.mean(np.diff(column) == 1) > _COUNTS)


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


def ratio(first: Array, second: Array, tolerance: float = _EXACT) -> float | None:
    """The factor that makes ``first`` out of ``second``, if there is one."""
    first, second = shared_rows(first, second)
    if first.size < 3 or not (overlap := first @ second):
        return None
    scale = overlap / (second @ second)
    return float(scale) if np.abs(first - scale * second).max() <= tolerance * np.abs(first).max() else None


def in_step(first: Array, second: Array, correlation: float = _LINEAR) -> bool:
    """Whether one column is nearly a straight line of the other."""
    first, second = shared_rows(first, second)
    if first.size < 3 or not varies(first) or not varies(second):
        return False
    x, y = first - first.sum() / first.size, second - second.sum() / second.size
    return bool(abs(x @ y) > correlation * np.sqrt(x @ x) * np.sqrt(y @ y))


def is_product(column: Array, first: Array, second: Array) -> bool:
    """Whether a column is the product of two others, in any unit and with or without its sign."""
    products = [x for x in (first * second, np.abs(first * second)) if ratio(column, x, _COARSE)]
    # A steep dark curve has nearly the shape of its own power.
    if products and (ratio(column, first, _ROUGH) or ratio(column, second, _ROUGH)):
        return any(ratio(column, product) for product in products)
    return bool(products)


def is_derived(column: Array, voltage: Array, current: Array) -> bool:
    """Whether a column is the power, resistance, slope, logarithm or absolute value of a curve."""
    mixed_signs = 1 / _BOTH_SIGNS < -np.fmin.reduce(current) / np.fmax.reduce(current) < _BOTH_SIGNS
    if is_product(column, voltage, current) or (mixed_signs and ratio(column, np.abs(current), _COARSE)):
        return True
    resistance = ratio(np.where(current != 0, column * current, np.nan), voltage, _ROUGH)
    return bool(resistance or is_slope(column, voltage, current) or ratio(column, np.log(np.abs(current))))


def is_slope(column: Array, x: Array, y: Array) -> bool:
    """Whether a column is dy/dx, dx/dy or d(xy)/dx. A dark curve has its slope's shape, so the size must fit."""
    column, x, y = shared_rows(np.abs(column), x, y)
    slopes = np.abs(_slopes(x, y))
    shares = np.concatenate([column[1:-1] / slopes, column[1:-1] * slopes])
    # Along a plateau the slope is steady, and another curve's current may be of its size by chance.
    knee = slopes[2] >= np.fmax.reduce(slopes[2], initial=0)
    at_the_knee = (np.abs(np.log(shares[:, knee])) < 1).any(axis=1)
    if ((np.abs(shares - 1) < _SLOPE_MISS).sum(axis=1) * at_the_knee).max() > _SLOPES_MATCHED * column.size:
        return not in_step(x, y, CLOSELY)
    # On the plateau the slope of the power is the current itself, so every point must fit.
    misses = np.abs(np.abs(_slopes(x, x * y)) - column[1:-1])
    follows_power = column.size > 4 and (misses < _COARSE * column.max()).all(axis=1).any()
    return bool(follows_power) and not in_step(column, y)


def _slopes(x: Array, y: Array) -> Array:
    """At all points but the ends: by backward, forward and central differences."""
    dx, dy = x[1:] - x[:-1], y[1:] - y[:-1]
    return np.array([dy[:-1] / dx[:-1], dy[1:] / dx[1:], (dy[:-1] + dy[1:]) / (dx[:-1] + dx[1:])])


def includes_resistor(outer: Array, inner: Array, current: Array) -> bool:
    """Whether one voltage is another plus that across a resistor, as a supply's is."""
    outer, inner, current = shared_rows(outer, inner, current)
    wider = outer.size > 2 and np.ptp(outer) > _WIDER * np.ptp(inner)
    # What the resistor leaves unexplained must be small beside the inner voltage as well.
    return bool(
        wider and ratio(outer - inner, current, _DROP_MISS * min(np.ptp(inner) / np.ptp(outer - inner), 1))
    )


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
    in_order, shuffled = min(voltage.size / _POINTS_IN_ORDER, 1), min(voltage.size / _POINTS_SHUFFLED, 1)
    credit = in_order**2 if is_ordered(voltage) else _SHUFFLED * shuffled
    bend = np.clip(1 + _FLAT_ENOUGH - slope_at_zero(voltage, current), STRAIGHT, 1)
    return float(trend * bend * credit)


def _trend(voltage: Array, current: Array) -> float:
    """The share of the current's course that goes one way, or 0 if that is too little for a curve."""
    if voltage.size < 4 or not varies(voltage, _LED_SWEEP if varies(current, _FULL_RANGE) else _WIDE_SWEEP):
        return 0.0
    ordered = current[voltage.argsort(kind="stable")]
    size = -(-ordered.size // _LEVELS) | 1
    parts = np.concatenate([ordered[-ordered.size % size : 0 : -1], ordered]).reshape(-1, size)
    levels = np.sort(parts)[:, size // 2]
    share = abs(levels[-1] - levels[0]) / np.abs(np.diff(levels)).sum()
    return float(share) if share > _ONE_WAY and varies(current, LEAST_FALL) else 0.0


def slope_at_zero(voltage: Array, current: Array) -> float:
    """The slope near 0 V over that of the whole curve: far below 1 for a diode, lit or dark."""
    voltage, current = strongest_sweep(voltage, current)
    if voltage.size < 3 or not varies(voltage) or not varies(current):
        return 1.0
    distance = np.abs(voltage)
    distance -= distance.min()
    near = distance <= max(_NEAR_ZERO * distance.max(), distance[distance > 0].min(initial=np.inf))
    x, y = voltage[near] - voltage[near].mean(), current[near]
    return float(abs(x @ y) / (x @ x) * np.ptp(voltage) / np.ptp(current)) if x.any() else 1.0


def likelihood(voltage: Array, current: Array) -> float:
    """A score for these columns being voltage and current, rather than the other way round.

    A diode is flatter at short circuit than it is steep at open circuit, and most instruments
    step the voltage evenly. But a load, which cannot drive the device, may as well step the current.
    """
    turned, upright = slope_at_zero(current, voltage), slope_at_zero(voltage, current)
    flatness = np.log((turned + _FLATTEST) / (upright + _FLATTEST))
    stepped = is_even(voltage) - is_even(current)
    if _is_load_curve(voltage, current):
        shape = float(np.clip(flatness, -_MOST_FOR_LOAD_FLATNESS, _MOST_FOR_LOAD_FLATNESS))
        return shape + _STEPPED_BY_LOAD * stepped + _usual(voltage, current) - _usual(current, voltage)
    return float(np.clip(flatness, -_MOST_FOR_FLATNESS, _MOST_FOR_FLATNESS)) + _STEPPED * stepped


def is_swapped(voltage: Array, current: Array) -> bool:
    """Whether both the steps and the shape say that these columns are the other way round."""
    return is_even(current) and not is_even(voltage) and likelihood(voltage, current) < _SWAPPED


def generates(voltage: Array, current: Array) -> bool:
    """Whether much of the largest current flows at 0 V."""
    voltage, current = strongest_sweep(voltage, current)
    return bool(abs(current[np.argmin(np.abs(voltage))]) > _GENERATES * np.abs(current).max())


def _is_load_curve(voltage: Array, current: Array) -> bool:
    """Whether the points run between the axes, and hardly beyond."""
    voltage, current = shared_rows(voltage, current)
    columns = (voltage, current)
    positive = voltage.size > 2 and all(
        _LOAD_REACH[0] * x.max() <= x.min() < _LOAD_REACH[1] * x.max() for x in columns
    )
    return bool(positive and current[np.argmin(voltage)] > current[np.argmax(voltage)])


def _usual(voltage: Array, current: Array) -> float:
    """How well the largest values suit the Voc and Isc of a device, in the units that files use."""
    voc, isc = np.nanmax(voltage), np.nanmax(current)
    # A 1.1 V cell of 22 mA/cm2 has the numbers of a small module turned round, so neither is favoured.
    module_or_wafer = any(low < voc < high for low, high in (_MODULE_VOC, _WAFER_VOC))
    usual = module_or_wafer and _USUAL_ISC[0] < isc < _USUAL_ISC[1]
    return _NO_VOC if voc < _LOWEST_VOC else _USUAL_SIZE * usual


def is_even(column: Array) -> bool:
    steps = np.abs(np.diff(shared_rows(column[:_SAMPLE])[0]))
    step = median(steps) if steps.size > 2 else 0
    return bool(step > 0 and np.mean(np.abs(steps - step) < _STEP_MISS * step) > _STEPS_EVEN)


def strongest_sweep(voltage: Array, current: Array) -> list[Array]:
    """The sweep with the most power, as other curves in the same columns would blur its shape."""
    (rows,) = np.isfinite(voltage + current).nonzero()
    if rows.size > _RECORD_ROWS:
        # An oscilloscope's record starts before the switch closes and the current leaps to Isc.
        volts, amperes = np.abs(voltage[rows]), np.abs(current[rows])
        closed = int((amperes > _CLOSED * amperes.max()).argmax())
        leaps = closed > 3 and amperes[closed - 3] < _OPEN * amperes.max()
        if leaps and volts[closed] < _AT_SHORT_CIRCUIT * volts.max():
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
    decades = (np.log10(np.abs(shown / np.array(stated, float))) for shown, stated in found)
    return sum(bool((np.abs((off + 1.5) % 3 - 1.5) < _FIGURE_MISS).any()) for off in decades)
