"""Strings of a plant with known faults, made by pvlib with other physics than a rating's.

Each substring follows De Soto's laws and has a bypass diode. Modules scatter, and so do the sensors.
"""

from typing import Any, NamedTuple

import numpy as np
from pvlib import pvsystem

import pvcore
from pvcore.arrays import Array

# The cause that a rating should name for each fault.
FAULTS = {
    "soiling": "current",
    "missing": "voltage",
    "connector": "series_resistance",
    "shunt": "shunt",
    "shade": "step",
}
# A module of 66 cells and 540 W, and a datasheet that is true of it to 0.1 % at STC.
_MODULE = {
    "alpha_sc": 0.007,
    "a_ref": 1.72,
    "I_L_ref": 14.554,
    "I_o_ref": 2.5e-11,
    "R_sh_ref": 600.0,
    "R_s": 0.16,
}
DATASHEET: dict[str, Any] = {
    **{"isc": 14.55, "voc": 46.6, "imp": 13.85, "vmp": 39.0, "cells": 66},
    **{"alpha_isc": 0.048, "beta_voc": -0.28, "gamma_pmp": -0.35},
}
_SUBSTRINGS, _BYPASS_VOLTS, _POINTS = 3, 0.4, 100


class String(NamedTuple):
    """``loss`` is the share of the power that the ``fault`` takes as measured, and ``stc_loss`` that at STC."""

    curve: pvcore.Curve
    fault: str | None
    loss: float
    stc_loss: float


def string(
    rng: np.random.Generator,
    fault: str | None,
    size: float = 0.0,
    modules: int = 20,
    irradiances: tuple[float, float] = (500, 1100),
) -> String:
    """A string whose ``fault`` takes about the share ``size`` of its power, at one of the ``irradiances`` [W/m2]."""
    irradiance = rng.uniform(*irradiances)
    temperature = rng.uniform(5, 35) + 0.03 * irradiance
    per_module = rng.normal(1, [0.01, 0.05, 0.05, 0.15, 0], (modules, 5)).T  # of iph, i0, rs, rsh and a
    scatter = np.repeat(per_module, _SUBSTRINGS, axis=1)[..., None]
    shaded = rng.integers(max(round(1.2 * size * modules * _SUBSTRINGS), 1), 2 * modules + 1)

    def sweep(fault: str | None, *conditions: float) -> tuple[Array, Array]:
        iph, i0, rs, rsh, a = scatter * np.reshape(
            pvsystem.calcparams_desoto(*conditions, **_MODULE), (5, 1, 1)
        )
        load = 2.7 * 1000 / conditions[0]  # one module's Vmp / Imp [ohm]
        if fault == "soiling":
            iph = iph * (1 - size)
        elif fault == "shade":
            iph[:shaded] *= 1 - min(1.2 * size + 0.05, 0.9)
        elif fault == "shunt":
            rsh = 1 / (1 / rsh + size / load * irradiance / conditions[0])
        elif fault == "connector":
            rs = rs + size * load * conditions[0] / irradiance
        current = np.linspace(1.01 * iph.max(), 0, 600)
        volts = pvsystem.v_from_i(current, iph, i0, rs / _SUBSTRINGS, rsh / _SUBSTRINGS, a / _SUBSTRINGS)
        present = modules - (fault == "missing") * int(np.ceil(size * modules))
        return np.maximum(volts, -_BYPASS_VOLTS)[: present * _SUBSTRINGS].sum(axis=0), current

    def loss(*conditions: float) -> float:
        faulty, sound = (np.prod(sweep(each, *conditions), axis=0).max() for each in (fault, None))
        return float(1 - faulty / sound)

    volts, amperes = sweep(fault, irradiance, temperature)
    voltage = np.linspace(0, volts[-1], _POINTS)
    current = np.interp(voltage, volts, amperes) + rng.normal(0, 0.001 * amperes[0], _POINTS)
    sensed: dict[str, Any] = {
        "irradiance": irradiance * rng.normal(1, 0.01),
        "temperature": temperature + rng.normal(0, 1),
    }
    losses = (loss(irradiance, temperature), loss(1000, 25)) if fault else (0.0, 0.0)
    return String(pvcore.Curve(voltage, current, light=True, **sensed), fault, *losses)


def plant(seed: int, count: int, sizes: tuple[float, float] = (0.11, 0.33)) -> list[String]:
    """Every second string is sound, and the others take turns at the ``FAULTS``."""
    rng, faults = np.random.default_rng(seed), [*FAULTS]
    return [
        string(rng, faults[number // 2 % len(faults)] if number % 2 else None, rng.uniform(*sizes))
        for number in range(count)
    ]
