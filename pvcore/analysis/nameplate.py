"""The module whose nameplate a tracer wrote into its files."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from pvcore.curves import Curve
from pvcore.diagnostics import note
from pvcore.errors import InputError
from pvcore.module.datasheet.fitting import fit_datasheet
from pvcore.module.laws import FIGURES
from pvcore.module.result import Module

_OF_THE_CURRENT = 0.25  # Imp / Isc is about this power of the fill factor


def stated_powers(curves: Iterable[Curve]) -> dict[float, str]:
    """Each power [W] that the curves' nameplates state, and that nameplate in words."""
    return {
        power: f"{curve.labels.get('module', 'a module')} of {power:g} W"
        for curve in curves
        if (power := _nameplate(curve).get("pmp"))
    }


def stated_module(curves: Iterable[Curve]) -> Module | None:
    """The module of the curves' nameplate, if that states enough for one."""
    plates = {
        tuple(plate.items()): curve.labels.get("module", "")
        for curve in curves
        if {"isc", "voc"} <= (plate := _nameplate(curve)).keys()
    }
    if len(plates) > 1:
        raise InputError(
            f"The curves state {len(plates)} different nameplates: rate each kind of module by itself."
        )
    for figures, name in plates.items():
        with suppress(InputError):  # a nameplate that no module has is none
            return _module(name, **dict(figures))
    return None


def _nameplate(curve: Curve) -> dict[str, float]:
    """The positive figures [A, V, W] among the labels ``nameplate_isc``, ``nameplate_voc`` and so on."""
    figures = {}
    for name in FIGURES:
        with suppress(KeyError, ValueError):
            if 0 < (value := float(curve.labels[f"nameplate_{name}"])) < math.inf:
                figures[name] = value
    return figures


def _module(
    name: str, isc: float, voc: float, imp: float = 0, vmp: float = 0, pmp: float = 0
) -> Module | None:
    if imp and vmp:
        return fit_datasheet(isc=isc, voc=voc, imp=imp, vmp=vmp, name=name)
    if not pmp:
        return None
    imp = isc * (pmp / isc / voc) ** _OF_THE_CURRENT
    module = fit_datasheet(isc=isc, voc=voc, imp=imp, vmp=pmp / imp, name=name)
    estimated = note(
        "vmp_estimated", "The nameplate states no Imp and Vmp, so they were estimated from its Pmp."
    )
    return replace(module, diagnostics=(*module.diagnostics, estimated))
