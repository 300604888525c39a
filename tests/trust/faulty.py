"""Curves made cell by cell or from other physics than ours, healthy and faulty."""

import numpy as np

import pvcore
from tests.devices import log_uniform

_VT = 0.0257


def _cell_voltage(current, light, cell):
    """Two diodes, a shunt that breaks down (Bishop, 1988) and rs, with the current in units of the full Iph."""
    n, second, shunt, rs = cell
    vd = np.r_[np.linspace(-19.9, 0, 300), np.linspace(0.002, 0.75, 750)]
    diodes = (1 - second) * np.exp((vd - 0.65) / (n * _VT)) + second * np.exp((vd - 0.65) / (2 * _VT))
    through = light - diodes - shunt * vd * (1 + 0.1 * (1 + vd / 20) ** -3.3)
    return np.interp(-current, -through, vd) - rs * current


def module(rng, light=1.0, shaded_cells=0, barrier=0.0, points=None, noise=None, ends=(0, 1)):
    """60 cells in three bypassed substrings. ``barrier`` is the current at which a contact starts to block."""
    cell = rng.uniform(1, 1.3), rng.uniform(0, 0.4), log_uniform(rng, 0.002, 0.03), rng.uniform(0.02, 0.08)
    sun = rng.uniform(0.15, 1.1)
    current = sun * np.linspace(1.02, -0.3, 4000)
    lit, dim = (_cell_voltage(current, sun * share, cell) for share in (1, light))
    voltage = 2 * np.maximum(20 * lit, -0.5) + np.maximum(
        (20 - shaded_cells) * lit + shaded_cells * dim, -0.5
    )
    if barrier:
        voltage -= 2.5 * np.logaddexp(0, 3 * current / sun / barrier) ** 0.5
    voc = np.interp(0, -current, voltage)
    swept = voc * np.linspace(*ends, points or int(log_uniform(rng, 30, 400)))
    noise = log_uniform(rng, 2e-4, 3e-3) if noise is None else noise
    jitter = rng.uniform(0, noise / 2) * voc * rng.normal(size=len(swept))
    amperes = np.interp(swept + jitter, voltage, current) + sun * noise * rng.normal(size=len(swept))
    return pvcore.Curve(swept, 9 * amperes, temperature=25, cells=60)


def said(result, severity=None):
    """The numbers of each diagnostic by its code, weightiest first: of one severity, or else of all but the notes."""
    wanted = [severity] if severity else ["suspect", "warning"]
    found = {}
    for each in result.diagnostics:
        if each.severity in wanted:
            found[each.code] = {**found.get(each.code, {}), **each.numbers}
    return found
