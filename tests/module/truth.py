"""Modules, matrices and curves as pvlib computes them."""

import numpy as np
import pandas as pd
from pvlib import pvsystem

import pvcore

SHEET = {
    **{"isc": 13.85, "voc": 49.5, "imp": 12.97, "vmp": 41.65, "cells": 72},
    **{"alpha_isc": 0.038, "beta_voc": -0.282, "gamma_pmp": -0.34},
}
MODELS = ("pvsyst", "desoto", "cec")
_SHARED = {"alpha_sc": 0.0047, "I_L_ref": 9.4, "I_o_ref": 2e-10, "R_s": 0.3, "R_sh_ref": 400.0}
TRUE = {
    "pvsyst": _SHARED | {"gamma_ref": 1.03, "mu_gamma": -3e-4, "R_sh_0": 1600.0, "cells_in_series": 60},
    "desoto": _SHARED | {"a_ref": 1.59},
    "cec": _SHARED | {"a_ref": 1.59, "Adjust": 8.0},
}
LIGHT, HEAT = (x.ravel() for x in np.meshgrid([100.0, 200, 400, 700, 1000], [15.0, 25, 50, 70]))
_NAMES = {"i_sc": "isc", "v_oc": "voc", "i_mp": "imp", "v_mp": "vmp", "p_mp": "pmp"}


def circuit(model, keywords, irradiance, temperature):
    return getattr(pvsystem, f"calcparams_{model}")(irradiance, temperature, **keywords)


def figures(model, keywords, irradiance=LIGHT, temperature=HEAT):
    light, heat = np.broadcast_arrays(np.atleast_1d(irradiance), np.asarray(temperature, float))
    found = pvsystem.singlediode(*circuit(model, keywords, light, heat))
    return pd.DataFrame({ours: np.asarray(found[theirs]) for theirs, ours in _NAMES.items()})


def by_pvlib(module, irradiance=LIGHT, temperature=HEAT):
    return figures(module.model, module.to_pvlib(), irradiance, temperature)


def matrix(model="pvsyst", irradiance=LIGHT, temperature=HEAT):
    table = figures(model, TRUE[model], irradiance, temperature).drop(columns="pmp")
    return table.assign(irradiance=irradiance, temperature=temperature)


def worst_error(module, model="pvsyst"):
    """The largest relative error of any figure at any condition."""
    return (by_pvlib(module) / figures(model, TRUE[model]) - 1).abs().max().max()


def curve(irradiance, temperature, shade=0.0, model="desoto", **conditions):
    """``shade`` is the share of the light that a third of the cells lose, behind a bypass diode."""
    lit = circuit(model, TRUE[model], irradiance, temperature)
    voltage = np.linspace(0, pvsystem.v_from_i(0.0, *lit), 80)
    current = pvsystem.i_from_v(voltage, *lit)
    if shade:
        dim = circuit(model, TRUE[model], irradiance * (1 - shade), temperature)
        grid = np.linspace(current[0], 0, 2000)
        volts = pvsystem.v_from_i(grid, *lit) * 2 / 3 + np.maximum(pvsystem.v_from_i(grid, *dim) / 3, -0.4)
        voltage = np.linspace(0, volts[-1], 80)
        current = np.interp(voltage, volts, grid)
    stated = {"irradiance": irradiance, "temperature": temperature, "cells": 60} | conditions
    return pvcore.Curve(voltage, current, **stated)


def told(module):
    """The numbers of each diagnostic, by its code."""
    return {each.code: each.numbers for each in module.diagnostics}


def warned(module):
    """The same, of the warnings alone."""
    return {each.code: each.numbers for each in module.diagnostics if each.severity != "note"}


def rms(errors):
    return float(np.sqrt(np.mean(np.square(errors))))
