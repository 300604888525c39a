"""The number of cells in series, where nobody states it."""

import math
from typing import NamedTuple

import numpy as np

from pvcore.arrays import Array
from pvcore.diode import thermal_voltage
from pvcore.diode.figures import HIGHEST_VOC_OF_ONE_CELL
from pvcore.engine.signal import averaged

_USUAL_CELL_COUNTS = (36, 48, 54, 60, 72, 96)
HIGHEST_N_OF_ONE_DEVICE = 6.0  # LEDs, thin films and stacked junctions reach it
_USUAL_N = 1.3
_BRANCH_POINTS = 100


class Branch(NamedTuple):
    """A diode's ``slope`` [V] by ln(I), the highest ``drop`` [V] in series, and the relative RMS ``error``."""

    slope: float
    drop: float
    error: float


def guess_cells(voltage: Array, current: Array, knee: float, light: bool, temperature: float) -> int:
    """Cells in series, from points in order of voltage: by the ``knee`` [V] under light, else by the slope."""
    if light or knee < HIGHEST_VOC_OF_ONE_CELL:
        return estimate_cells(knee, temperature)
    v, forward = diode_branch(voltage, current)
    if len(v) < 4:
        return estimate_cells(knee, temperature)
    # The highest voltage misleads here: an LED has 2 V across one junction, and a resistor may take any share.
    slope, drop, _ = fit_branch(v, forward)
    total_n = slope / thermal_voltage(temperature, 1)
    if not total_n > HIGHEST_N_OF_ONE_DEVICE:
        return 1
    cells = estimate_cells(float(v[-1]) - max(drop, 0), temperature)
    return cells if 0.9 < total_n / cells < 2.2 or cells == 1 else _usual(total_n / _USUAL_N)


def estimate_cells(voc: float, temperature: float) -> int:
    """Silicon cells in series that give ``voc`` [V] at ``temperature`` [C]."""
    if voc < HIGHEST_VOC_OF_ONE_CELL:
        return 1
    return _usual(voc / max(0.63 - 0.002 * (temperature - 25), 0.3))


def _usual(count: float) -> int:
    if 27 < count < 105:
        return min(_USUAL_CELL_COUNTS, key=lambda usual: abs(math.log(usual / count)))
    return round(count)


def diode_branch(voltage: Array, current: Array) -> tuple[Array, Array]:
    """Voltage [V] and forward current [A] of a dark curve, from where the diode takes over from shunt and noise."""
    ahead = voltage > 0
    v, forward = averaged(voltage[ahead], _BRANCH_POINTS), averaged(-current[ahead], _BRANCH_POINTS)
    # Noise ends at the last point that is not positive, or is well above the next one.
    unsteady = np.flatnonzero((forward[:-1] <= 0) | (forward[1:] < 0.8 * forward[:-1]))
    start = unsteady[-1] + 2 if unsteady.size else 0
    v, forward = v[start:], forward[start:]
    if len(v) < 4:
        return v, forward
    # A shunt's current grows as the voltage does, and a diode's as a far higher power of it.
    power = np.log(forward[2:] / forward[:-2]) / np.maximum(np.log(v[2:] / v[:-2]), 1e-3)
    start = min(int(np.argmax(power > 0.8 * power.max())), len(v) - 4)
    return v[start:], forward[start:]


def fit_branch(voltage: Array, forward: Array, exponent: float = 1.0) -> Branch:
    """Fit ``V = slope * ln(I) + offset + drop * (I / highest I) ** exponent``."""
    share = forward / forward.max()
    rows = np.array([np.log(share), np.ones_like(share), share**exponent]) / voltage
    terms = np.linalg.lstsq(rows.T, np.ones_like(share))[0]
    return Branch(float(terms[0]), float(terms[2]), float(np.sqrt(np.mean((terms @ rows - 1) ** 2))))
