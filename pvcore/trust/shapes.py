"""Curves that no diode model describes, recognised from their points, which are in order of voltage."""

from collections.abc import Sequence

import numpy as np

from pvcore.arrays import Array
from pvcore.curves import Curve
from pvcore.curves.outliers import outliers_in
from pvcore.curves.reader.assembly.clipping import clipped_points
from pvcore.curves.reader.assembly.offset import meter_offset
from pvcore.diagnostics import Diagnostic, suspect
from pvcore.diode.catalogue import model_for
from pvcore.diode.figures import HIGHEST_VOC_OF_ONE_CELL
from pvcore.diode.hull import LEAST_DENT, deepest_dent, end_of_ramp, has_knee
from pvcore.engine.cells import diode_branch, fit_branch
from pvcore.engine.signal import averaged
from pvcore.trust.noise import resolution_of

NO_MEANING = "so the parameters have no physical meaning"
_LEAST_DARK_DENT = 0.03
_FEWEST_POINTS, _GROUPS = 8, 64
_FARTHEST = 2.0  # times the photocurrent, beyond Voc
_COARSEST = 0.03  # the largest step that is put down to a meter's resolution
_NEAR_ZERO, _REST = 0.05, 0.03  # shares of the highest voltage
_BRIEF = 0.25  # of the sweep: a substring under shade takes a third
_HIGH_UP = 0.2  # of the height: a dent that ends lower may be the waist of an S
_STRAIGHT = 0.025  # RMS distance from a line, as a share of the current's range
_LEAST_STEEPENING = 5.0
_LEAST_FILL_FACTOR = 0.3
_CONTACT_EXPONENTS = (0.15, 0.25, 0.35, 0.5, 0.65)
_DENTS = {
    "step": ("has a step", "partial shading, soiling or mismatched cells"),
    "s_shape": ("is S-shaped", "a barrier at a contact"),
}


def shape_fault(curve: Curve) -> Diagnostic | None:
    """The ``step``, ``s_shape`` or ``breakdown`` that a curve shows, if any."""
    order = np.lexsort((curve.current, curve.voltage))
    voltage, current = curve.voltage[order], curve.current[order]
    outliers = outliers_in(current[None], np.ones((1, len(order))))[0] & curve.light
    return dent(voltage[~outliers], current[~outliers], curve.light, voltage[outliers].tolist())


@np.errstate(all="ignore")
def dent(
    voltage: Array, current: Array, light: bool, outliers: Sequence[float] = (), tried: str = ""
) -> Diagnostic | None:
    """Where the curve bends upwards by more than noise and ripple explain, or has a second knee.

    The points come without the ``outliers``, which lie at these voltages [V]. The
    advice does not name a model that has been ``tried``.
    """
    height, end = float(current.max()), float(voltage[-1])
    # Far beyond Voc, the current and the voltage can dwarf the part that matters.
    kept = current > -_FARTHEST * height
    voltage, current = _without_rest(voltage[kept], current[kept])
    if not (height > 0 and len(voltage) >= _FEWEST_POINTS and voltage[0] < voltage[-1]):
        return None
    # A running median leaves a falling curve as it is, and takes out some of the noise.
    steady = np.r_[current[0], np.median([current[:-2], current[1:-1], current[2:]], axis=0), current[-1]]
    volts = averaged(voltage, _GROUPS)
    v, (i, raw) = volts / np.ptp(voltage), averaged(np.array([steady, current]), _GROUPS) / height
    one_cell = voltage[current > 0][-1] < HIGHEST_VOC_OF_ONE_CELL
    rounding = min(resolution_of(current).item() / height, _COARSEST)
    least = max(LEAST_DENT if light else _LEAST_DARK_DENT, 1.5 * rounding)
    if not (found := deepest_dent(v, i, raw, least)):
        corner = end_of_ramp(v, raw) if light and not one_cell else None
        return None if corner is None else _dent("step", float(corner * np.ptp(voltage)), tried)

    left, deepest, right = found
    narrow = volts[right] - volts[left] < _BRIEF * np.ptp(voltage)
    if light and narrow and any(volts[left] < each <= volts[right] for each in outliers):
        return None  # a dropout, in which the current jumps back up as in no shade
    where = round(float(volts[deepest]), 6) + 0.0
    if not light:
        # Many dark curves leak in reverse bias. Only a blocked photocurrent levels off there.
        return _dent("s_shape", where, tried) if 0.8 * volts[0] < volts[left] < 0 else None
    if voltage[0] < 0 and where < _NEAR_ZERO * voltage[-1] and i[deepest] > _HIGH_UP:
        return suspect(
            "breakdown",
            f"The current shoots up in reverse bias, as in breakdown or a tracer's inrush, {NO_MEANING}. "
            f"Limit the voltage range to above {max(where, 0):.3g} V.",
            remedy={"voltage_range": [max(where, 0), end]},
            voltage=where,
        )
    is_step = not one_cell and (i[right] > _HIGH_UP or has_knee(v[deepest:], i[deepest:]))
    return _dent("step" if is_step else "s_shape", where, tried)


def _without_rest(voltage: Array, current: Array) -> tuple[Array, Array]:
    """A charged capacitor rests at Voc, where the noise in the voltage would draw a level tail: one mean for all."""
    resting = voltage > (1 - _REST) * voltage.max(initial=0)
    if np.count_nonzero(resting) < max(_FEWEST_POINTS, 0.1 * len(voltage)):
        return voltage, current
    voltage, current = (np.append(values[~resting], values[resting].mean()) for values in (voltage, current))
    return voltage, current


@np.errstate(all="ignore")
def instrument(voltage: Array, current: Array, light: bool) -> Diagnostic | None:
    """A limit or an offset in the points. The reader takes them out of a file's, unless it is told not to."""
    if (clipped := clipped_points(voltage, current)).any():
        low, high = voltage[~clipped][[0, -1]].tolist()
        return suspect(
            "instrument",
            f"The current levels off sharply, as at an instrument's limit, {NO_MEANING}: "
            f"fit only the points from {low:.4g} to {high:.4g} V.",
            remedy={"voltage_range": [low, high]},
        )
    if not light and (offset := meter_offset(voltage, current)):
        return suspect(
            "instrument",
            f"A current flows at 0 V in the dark, which is the meter's offset or stray light, {NO_MEANING}: "
            f"subtract {offset:.3g} from each current.",
            offset=float(offset),
        )
    return None


def _dent(code: str, where: float, tried: str) -> Diagnostic:
    finding, causes = _DENTS[code]
    model = model_for(code)
    advice = (
        f"though the {model} model does not explain it" if model == tried else f"and try the {model} model"
    )
    message = f"The curve {finding} near {where:.3g} V, {NO_MEANING}: look for {causes}, {advice}."
    return suspect(code, message, remedy=None if model == tried else {"model": model}, voltage=where)


@np.errstate(all="ignore")
def straight_line(voltage: Array, current: Array, fitted: Array, light: bool) -> Diagnostic | None:
    """Whether a resistor explains the points about as well as the ``fitted`` current [A] does."""
    v, i = voltage - voltage.mean(), current - current.mean()
    off_line, off_fit = i - v * (v @ i) / (v @ v), fitted - current
    line_squares, fit_squares = off_line @ off_line, off_fit @ off_fit
    no_better = line_squares < min(fit_squares * (1 + 20 / len(v)), (i @ i) / 16)
    barely_bent = line_squares < len(v) * (_STRAIGHT * np.ptp(current)) ** 2
    if not barely_bent and not (no_better and light):
        return None
    # Across rs a curve runs straight too, but its diode shows in how the slope grows from the start.
    ends = [0, np.searchsorted(voltage, voltage[0], "right"), np.searchsorted(voltage, voltage[-1]) - 1, -1]
    first, last = np.diff(fitted[ends])[::2] / np.diff(voltage[ends])[::2]
    if last < _LEAST_STEEPENING * first and not (light and no_better):
        return None
    return suspect(
        "line",
        f"No diode shows in this curve, which is close to a straight line, {NO_MEANING}: "
        "look for a short, a shunt or an open contact, or sweep through the knee.",
    )


def low_fill_factor(ff: float | None) -> Diagnostic | None:
    if ff is None or ff >= _LEAST_FILL_FACTOR:
        return None
    return suspect(
        "line",
        f"A fill factor of {ff:.2f} is no diode curve (a plain resistor has 0.25): "
        "check the contacts, and do not rely on the parameters.",
        ff=ff,
    )


@np.errstate(all="ignore")
def non_ohmic_contact(voltage: Array, current: Array) -> Diagnostic | None:
    """Whether the drop in series with a dark diode follows a low power of the current far better than Ohm's law."""
    v, forward = diode_branch(voltage, current)
    if len(v) < 10:
        return None
    fits = {exponent: fit_branch(v, forward, exponent) for exponent in _CONTACT_EXPONENTS}
    exponent = min(fits, key=lambda each: fits[each].error)
    best = fits[exponent]
    if not (best.slope > 0 and best.drop > 0.1 * v[-1] and 3 * best.error < fit_branch(v, forward).error):
        return None
    return suspect(
        "contact",
        f"A non-ohmic contact adds a voltage that grows as about the current to the power {exponent:.1g}, "
        f"{NO_MEANING}: measure with four wires, or limit the voltage range to the low currents.",
        exponent=exponent,
    )
