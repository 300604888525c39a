"""Isc, Voc and the maximum power point of a circuit, and what limits its fill factor."""

import math
from functools import reduce

import numpy as np
from scipy.special import wrightomega

from pvcore.arrays import Array
from pvcore.diode.circuit import Circuit, Value, as_columns, diode_currents, exact_current, junction

FIGURE_NAMES = ("isc", "voc", "pmp", "vmp", "imp", "ff")
LOSS_NAMES = ("series", "shunt", "recombination", "pseudo_ff", "ideal_ff")
HIGHEST_VOC_OF_ONE_CELL = 1.5  # V
_NEWTON_STEPS = 100


def curve_figures(circuit: Circuit) -> dict[str, float | None]:
    """Isc and Imp [A], Voc and Vmp [V], Pmp [W] and the fill factor; ``None`` where there is no power."""
    figures = figures_of_each(as_columns([circuit]))[0].tolist()
    return {name: None if math.isnan(x) else x for name, x in zip(FIGURE_NAMES, figures, strict=True)}


@np.errstate(all="ignore")
def figures_of_each(circuit: Circuit) -> Array:
    """(k, 6): the ``FIGURE_NAMES`` of a circuit of (k, 1) columns, with NaN where there is no power."""
    voc = _open_circuit(circuit)
    vd = _maximum_power(circuit, voc)
    imp = circuit.iph - junction(vd, circuit)[0]
    vmp = vd - circuit.rs * imp
    isc = exact_current(np.zeros(1), circuit)
    figures = np.hstack([isc, voc, vmp * imp, vmp, imp, vmp * imp / (isc * voc)])
    return np.where((isc > 0) & (voc > 0) & (voc < np.inf), figures, np.nan)


@np.errstate(all="ignore")
def figures_and_losses(circuit: Circuit, vt: Value) -> tuple[Array, Array]:
    """(k, 6) `figures_of_each` and (k, 5) ``LOSS_NAMES`` of a circuit of (k, 1) columns.

    The losses are what the fill factor gains as rs is removed, then the shunt, and as n is then set to 1 at the
    same Isc and Voc. ``vt`` is the thermal voltage [V].
    """
    thrice = circuit.map(lambda column: np.concatenate([column] * 3))
    stage = np.arange(3).repeat(np.size(circuit.iph))[:, None]
    stages = thrice._replace(rs=np.where(stage < 1, thrice.rs, 0), gsh=np.where(stage < 2, thrice.gsh, 0))
    figures = figures_of_each(stages).reshape(3, -1, len(FIGURE_NAMES))
    (ff, pseudo, diodes), voc = figures[..., 5], figures[2, :, 1] / np.ravel(vt)
    vmp = wrightomega(1 + voc) - 1  # of an ideal diode, in thermal voltages
    ideal = vmp / voc * np.expm1(vmp - voc) / np.expm1(-voc)
    return figures[0], np.array([pseudo - ff, diodes - pseudo, ideal - diodes, pseudo, ideal]).T


def _open_circuit(circuit: Circuit) -> Array:
    """Each branch alone would give a higher Voc, and Newton's method falls from there without overshooting."""
    iph = np.where(np.greater(circuit.iph, 0), circuit.iph, np.nan)
    # By logarithms, since the ratio of the currents may be beyond a float.
    alone = (
        a * np.logaddexp(0, np.log(iph) - np.log(i0)) for i0, a in zip(circuit.i0, circuit.a, strict=True)
    )
    voc, far = reduce(np.minimum, alone, iph / circuit.gsh), iph > 0
    for _ in range(_NEWTON_STEPS):
        lost, conductance = junction(voc, circuit)
        step = (iph - lost) / conductance
        voc = np.where(far, voc + step, voc)
        if not (far := far & (np.abs(step) > 1e-9 * voc)).any():
            break
    return voc


def _maximum_power(circuit: Circuit, voc: Array) -> Array:
    """The junction voltage [V] there, by Newton's method within a bracket."""
    sharpest = reduce(np.minimum, circuit.a)
    low, high, far = np.zeros_like(voc), voc, voc > 0
    vd = np.maximum(voc - sharpest * np.log1p(voc / sharpest), voc / 2)
    for _ in range(_NEWTON_STEPS):
        imp, slope, bend = circuit.iph - circuit.gsh * vd, circuit.gsh, np.zeros(1)
        for through, i0, a in zip(diode_currents(vd, circuit), circuit.i0, circuit.a, strict=True):
            conductance = (through + i0) / a
            imp, slope, bend = imp - through, slope + conductance, bend + conductance / a
        lever = vd - 2 * circuit.rs * imp
        gain = imp - slope * lever  # d(power)/d(vd)
        step = gain / (2 * slope * (1 + circuit.rs * slope) + bend * np.abs(lever))
        if not (far := far & ~(np.abs(step) <= 1e-13 * voc)).any():
            break
        low, high = np.where(gain > 0, vd, low), np.where(gain > 0, high, vd)
        newton = vd + step
        vd = np.where(far, np.where((low < newton) & (newton < high), newton, (low + high) / 2), vd)
    return vd
