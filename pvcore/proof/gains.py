"""What turns a bound on the residual into one on the error of the exact current.

At each point ``|residual| = gain * |error|``, where the gain is 1 plus rs times the junction's conductance between
the measured and the exact current. The points limit that conductance for every circuit whose errors have a norm of at
most ``norm`` [A], and no other circuit can be the best. All points here are in order of voltage.
"""

import math

import numpy as np
from scipy.special import exprel

from pvcore.arrays import Array
from pvcore.proof.certificate import Box

_ROOT_2 = math.sqrt(2)  # two errors differ by at most this times the norm of all


@np.errstate(all="ignore")
def highest_gains(voltage: Array, current: Array, box: Box, norm: float) -> Array:
    """Upper limits on the gains of such circuits in ``box``; infinite where the points give none."""
    rs, t_low, t_high = box.rs[1], box.t.min(), box.t.max()
    # From one point to a later one, the current falls by at most `fall` and vd rises by at least `rise`.
    vd, spread = voltage + rs * current, _ROOT_2 * norm
    fall, rise = np.maximum(current[0] - current + spread, 0), np.maximum(vd - vd[0] - rs * spread, 0)
    shunt = np.where(rise > 0, fall / rise, np.inf).min()
    log_diodes = np.where(rise > 0, np.log(fall / -np.expm1(-t_low * rise)), np.inf)
    from_later = np.minimum.accumulate((log_diodes - t_low * vd)[::-1])[::-1] + t_low * (vd + rs * spread)
    diodes = np.exp(np.minimum(log_diodes, from_later))
    conductance = shunt + t_high * diodes * exprel(t_high * rs * norm)
    if len(box.t) > 1:
        # t_high overstates diodes of unlike t. The junction's current is convex, so a chord ahead is a limit too.
        for step in _steps(len(vd)):
            fall, rise = current[:-step] - current[step:] + spread, vd[step:] - vd[:-step] - rs * spread
            chord = np.where(rise > rs * norm, np.maximum(fall, 0) / rise, np.inf)
            conductance[:-step] = np.fmin(conductance[:-step], chord)
    return 1 + rs * conductance


def highest_rs(voltage: Array, current: Array, norm: float) -> float:
    """An upper limit on the rs [ohm] of such circuits, whose curves are nowhere steeper than 1 / rs."""
    highest = math.inf
    for step in _steps(len(voltage)):
        least_fall = current[:-step] - current[step:] - _ROOT_2 * norm
        run = (voltage[step:] - voltage[:-step])[least_fall > 0]
        highest = float(np.min(run / least_fall[least_fall > 0], initial=highest))
    return highest


def _steps(count: int) -> list[int]:
    """Distances between points, in powers of 2: all pairs would take the square of the time."""
    return [2**power for power in range((count - 1).bit_length())]
