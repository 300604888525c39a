"""What a meter reads when no current flows."""

import numpy as np

from pvcore.arrays import Array

_FEWEST_POINTS = 4
_NEAR_ZERO = 0.3  # The sweep must come within this share of its highest voltage of 0 V,
_SHORTEST_STRETCH = 0.01  # and stay level for this share of it.
_LARGEST = 0.05  # An offset, as a share of the largest current.
_LEVEL = 0.4  # The share of the offset by which a level stretch may vary.
_ABOVE_NOISE = 4  # standard deviations
# n * Vt [V] is narrowed down by these factors, from the range of a cold diode to that of a module.
_MIDDLE_SLOPE, _SPREADS, _SLOPES_TRIED = 0.2, (20, 1.4, 1.04), 21


def meter_offset(voltage: Array, current: Array) -> float:
    """The constant in a dark curve's current, if it hides the diode over some of the sweep; otherwise 0.

    In the dark no current flows at 0 V, and a shunt's grows with the voltage. A level stretch is the meter's.
    """
    order = np.argsort(np.abs(voltage), kind="stable")
    voltage, current = voltage[order], current[order]
    if voltage.size < 2 * _FEWEST_POINTS or abs(voltage[0]) > _NEAR_ZERO * voltage.max():
        return 0.0
    level = np.median(current[:3])
    if not 0 < abs(level) < _LARGEST * np.abs(current).max():
        return 0.0
    # One stray reading does not end the stretch.
    off = np.abs(current / level - 1) > _LEVEL
    count = int(np.argmax(np.append(off[:-1] & off[1:], True)))
    if count < _FEWEST_POINTS:
        return 0.0
    # The diode sets in at the far end, so the nearer points tell the offset best.
    near = np.flatnonzero(~off[: max(2 * count // 3, _FEWEST_POINTS)])
    x, y = voltage[near], current[near]
    if near.size < _FEWEST_POINTS or np.ptp(x) < max(abs(x[0]), _SHORTEST_STRETCH * voltage.max()):
        return 0.0
    slope = np.cov(x, y)[0, 1] / np.var(x, ddof=1)
    offset = float(np.mean(y - slope * x))
    if not abs(offset) > max(_ABOVE_NOISE * np.std(y - slope * x), (1 - _LEVEL) * abs(level)):
        return 0.0
    level_points = np.flatnonzero(~off[:count])
    if level_points.size < 2 * _FEWEST_POINTS:
        return offset
    return _beside_a_diode(voltage[level_points], current[level_points])


def _beside_a_diode(voltage: Array, current: Array) -> float:
    """The constant of offset + shunt + diode. What a line leaves of it may be far above the noise."""
    top = max(voltage.max(), 0)

    def fitted(a: float) -> tuple[float, float]:
        diode = np.exp((voltage - top) / a) - np.exp(-top / a)
        terms = np.column_stack([np.ones_like(voltage), voltage, diode])
        factors = np.linalg.lstsq(terms, current)[0]
        return float(np.std(terms @ factors - current)), float(factors[0])

    best = _MIDDLE_SLOPE
    for spread in _SPREADS:
        best = min(best * np.geomspace(1 / spread, spread, _SLOPES_TRIED), key=fitted)
    return fitted(best)[1]
