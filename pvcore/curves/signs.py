"""Which way round a curve was recorded, and whether light fell on the device."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.curves.outliers import LONGEST_RUN

# What a meter reads at no current, as a share of the sweep's largest current.
_USUAL_OFFSET = 2e-4
_LARGEST_OFFSET = 5e-3
# As shares of the largest current, the current at 0 V is:
_STRONG = 0.5  # beyond doubt from noise,
_WEAK, _LEAST_FALL = 0.2, 0.1  # light only if it falls by this share,
_FAINT = 0.03  # and perhaps the meter's.
# Light must be above 10 ** -(first + second * reach**2), where the reach is Voc over the end of the sweep.
_FAINTEST_DECADES, _LEAST_REACH = (1.5, 3), 0.02
# As shares of the current at 0 V:
_GENERATING, _KNEE = 0.1, 0.7  # the least current that counts as power, and that halfway along a plateau,
_SETTLED = 0.4  # what a settling meter has come down to after a third of the way,
_TELLING_FALL, _SLIGHT_FALL = 0.2, 0.06  # and a fall that tells the side, on the shorter and the longer one.
_CLEAN, _ABOVE_NOISE = 8, 2.5  # That current, in units of the roughness or of the last digit.
_AT_ZERO = 0.02  # A voltage within this share of the range, or of a step, is 0 V.
_FEWEST_POINTS, _MANY_POINTS = 8, 100
_TURNING_BACK = 0.2  # A reading at an end is bad if it is off by this share of the current.
_SHARE_NEAR_ZERO, _MOST_NEAR_ZERO = 10, 9  # One point in ten, and at most nine, give the current at 0 V.
# With a Voc within one step: the range of the reverse current and the fall, in units of the current at 0 V.
_LIFTED, _STEEP_FALL = (0.8, 3), 5
# In the dark:
_ONE_SIDED = 0.05  # the ratio of the two sides below which one is missing,
_LONGER = 1.2  # the ratio above which one is the longer,
_CONDUCTS = 0.05  # the share of the largest current that tells the forward side,
_BENDS = 6  # and how much a diode's current grows from a third of the voltage to all of it.


class Signs(NamedTuple):
    """Factors (+1 or -1) that make photocurrent positive at positive voltage."""

    voltage: int
    current: int
    light: bool

    def notes(self) -> list[str]:
        notes = []
        if self.voltage < 0:
            notes.append("Forward bias is negative: sign of the voltage reversed.")
        if self.current < 0 and self.light:
            notes.append("Current is negative under light: sign reversed.")
        elif self.current < 0:
            notes.append("Forward current is positive in the dark: sign reversed.")
        return notes


def find_signs(voltage: Array, current: Array, light: bool | None = None) -> Signs:
    """Judge the signs from the points, and also the light unless it is known."""
    if voltage.size < 2 or not current.any():
        return Signs(1, 1, light is not False)
    order = np.argsort(voltage, kind="stable")
    order = _without_bad_ends(order, current[order])
    voltage, current = voltage[order], current[order] / np.abs(current[order]).max()
    count = min(max(voltage.size // _SHARE_NEAR_ZERO, 1), _MOST_NEAR_ZERO)
    nearest = np.argsort(np.abs(voltage), kind="stable")[:count]
    at_zero = median(current[nearest])
    polarity = 1 if at_zero >= 0 else -1
    if light is not False:
        if side := _generating_side(voltage, polarity * current, abs(at_zero)):
            return Signs(side, polarity, True)
        if signs := _lit_within_a_step(voltage, current, int(nearest[0])):
            return signs
    side = _conducting_side(voltage, current - at_zero)
    return Signs(side, -1 if _far_end(current[::side]) > at_zero else 1, bool(light))


def _without_bad_ends(order: NDArray[np.intp], current: Array) -> NDArray[np.intp]:
    """The ``order`` without the few readings at either end that turn back against the clear trend of the rest."""
    if current.size < _FEWEST_POINTS + 2 * LONGEST_RUN:
        return order
    first, last = current[[LONGEST_RUN, -1 - LONGEST_RUN]].tolist()
    way, far = math.copysign(1, last - first), _TURNING_BACK * max(abs(first), abs(last))
    bad = [k for k in range(LONGEST_RUN) if way * (current[k] - first) > far]
    bad += [k for k in range(-LONGEST_RUN, 0) if way * (last - current[k]) > far]
    if bad and abs(last - first) > _CLEAN * _roughness(current[LONGEST_RUN:-LONGEST_RUN]):
        return np.delete(order, bad)
    return order


def _generating_side(voltage: Array, current: Array, isc: float) -> int:
    """The sign of the voltages at which the device delivers power, or 0 if it delivers none.

    The points are sorted, and the current is positive near 0 V and at most 1 in size.
    """
    fall = {side: isc - _far_end(current[::side]) for side in (1, -1) if (side * voltage > 0).any()}
    if not fall:
        return 1
    # A slight fall, as noise also gives, counts only on the longer side.
    telling = _SLIGHT_FALL if -voltage[0] > voltage[-1] else _TELLING_FALL
    falls_leftwards = fall.get(-1, 0) > max(fall.get(1, 0), telling * isc)
    side = -1 if falls_leftwards or voltage[-1] < -_AT_ZERO * voltage[0] else 1
    ahead = side * voltage[::side] >= 0
    bias, current = side * voltage[::side][ahead], current[::side][ahead]
    if side not in fall or fall[side] < -_TELLING_FALL * isc:
        return 0  # A current that grows away from 0 V is driven from outside.
    if isc < _WEAK and fall[side] < _LEAST_FALL:
        return 0  # The steep side is the other one: an offset on a dark curve.
    start = current[: max(current.size // 2, 5)]
    generating = int(np.count_nonzero(current > _GENERATING * isc))
    # Far past Voc the bend of the curve is no noise, so a smooth run of generating points speaks for itself.
    run = current[:generating]
    clean = generating >= 4 and isc > _CLEAN * _roughness(run) and run.min() > 0
    in_doubt = isc < _STRONG and not clean and current.size >= _FEWEST_POINTS
    if in_doubt and isc < _ABOVE_NOISE * _roughness(start):
        return 0  # Lost in the noise.
    reach = bias[min(generating, bias.size - 1)] / bias[-1] if generating else 0.0
    has_knee = current[generating // 2] > _KNEE * isc
    if side < 0 and voltage[-1] > bias[-1] and not has_knee:
        return 0  # Too little to turn the voltage round for: an offset on a resistor.
    if isc < _FAINT and _is_meters(current, isc, generating):
        return 0
    if clean and has_knee and isc > _USUAL_OFFSET:
        return side
    # An offset in the dark looks like weak light. Light that is weak against the largest current
    # is believed only if its Voc lies near the end of the sweep.
    faintest = 10 ** -(_FAINTEST_DECADES[0] + _FAINTEST_DECADES[1] * reach**2)
    return side if reach > _LEAST_REACH and isc > faintest else 0


def _is_meters(current: Array, isc: float, generating: int) -> bool:
    """Whether a small current near 0 V dies away as a meter settles, or is only a last digit or two."""
    steps = np.abs(np.diff(current))
    rounded = not steps.all() and isc < _ABOVE_NOISE * steps[steps > 0].min(initial=1)
    return bool(rounded or current[generating // 3] < _SETTLED * current[0])


def _lit_within_a_step(voltage: Array, current: Array, zero: int) -> Signs | None:
    """The signs of a curve whose Voc is too low to be resolved, but whose point at 0 V shows light."""
    isc = abs(current[zero])
    misses_zero = abs(voltage[zero]) > _AT_ZERO * np.ptp(voltage) / voltage.size
    if voltage.size < _FEWEST_POINTS or isc < _LARGEST_OFFSET or misses_zero:
        return None
    polarity = 1 if current[zero] > 0 else -1
    side = 1 if polarity * current[-1] < polarity * current[0] else -1
    bias, current = side * voltage[::side], polarity * current[::side]
    reverse, forward = current[(bias <= 0) & (bias >= -bias[-1])], current[bias > 0]
    # Light lifts the whole reverse branch. An offset is small beside the leak, and noise has both signs.
    level = reverse.size < 3 or _LIFTED[0] * isc < reverse.min() <= reverse.max() < _LIFTED[1] * isc
    falls = (
        forward.size > 3 and forward[-1] < -_STEEP_FALL * isc and np.diff(forward).max() < _GENERATING * isc
    )
    return Signs(side, polarity, True) if level and falls and forward[2] < -isc else None


def _roughness(current: Array) -> float:
    return median(np.abs(np.diff(current, 2)))


def _conducting_side(voltage: Array, change: Array) -> int:
    """The sign of a dark diode's forward bias, from sorted points and their change from 0 V."""
    left, right = -voltage[0], voltage[-1]
    if min(left, right) <= _ONE_SIDED * max(left, right) and left <= right:
        return 1
    if right <= 0:
        return -1
    common = min(left, right)
    at_left, at_right = np.abs(np.interp([-common, common], voltage, change))
    if max(at_left, at_right) > max(2 * min(at_left, at_right), _CONDUCTS):
        return 1 if at_right > at_left else -1
    # Alike as far as both sides go: the longer one is forward if it bends like a diode.
    at_third = abs(np.interp(-left / 3, voltage, change))
    return -1 if left > _LONGER * right and abs(change[0]) > max(_BENDS * at_third, _STRONG) else 1


def _far_end(current: Array) -> float:
    """The last current, unmoved by one stray point where there are enough."""
    return median(current[-3:]) if current.size >= _MANY_POINTS else float(current[-1])


def median(values: Array) -> float:
    """The median, at a tenth of the cost of NumPy's on a few values."""
    ordered = np.sort(values)
    return float(ordered[(values.size - 1) // 2] + ordered[values.size // 2]) / 2
