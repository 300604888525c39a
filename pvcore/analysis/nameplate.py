"""The module whose nameplate a tracer wrote into its files."""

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
    found = {}
    for labels in (each.labels for each in curves):
        with suppress(KeyError, ValueError):
            power = float(labels["nameplate_pmp"])
            found[power] = f"{labels.get('module', 'a module')} of {power:g} W"
    return found


def stated_module(curves: Iterable[Curve]) -> Module | None:
    """The module of the labels ``nameplate_isc`` [A], ``nameplate_voc`` [V] and so on, if they are enough for one."""
    plates = {
        tuple((name, each.labels.get(f"nameplate_{name}")) for name in FIGURES): each.labels.get("module", "")
        for each in curves
        if {"nameplate_isc", "nameplate_voc"} <= each.labels.keys()
    }
    if len(plates) > 1:
        raise InputError(
            f"The curves state {len(plates)} different nameplates: rate each kind of module by itself."
        )
    if not plates:
        return None
    plate, name = plates.popitem()
    try:
        values = {figure: float(text) for figure, text in plate if text}
        isc, voc = values["isc"], values["voc"]
        if {"imp", "vmp"} <= values.keys():
            return fit_datasheet(isc=isc, voc=voc, imp=values["imp"], vmp=values["vmp"], name=name)
        imp = isc * abs(values["pmp"] / isc / voc) ** _OF_THE_CURRENT
        module = fit_datasheet(isc=isc, voc=voc, imp=imp, vmp=values["pmp"] / imp, name=name)
    except (KeyError, ValueError, ZeroDivisionError):  # a nameplate that no module has is none
        return None
    estimated = note(
        "vmp_estimated", "The nameplate states no Imp and Vmp, so they were estimated from its Pmp."
    )
    return replace(module, diagnostics=(*module.diagnostics, estimated))
