"""A finished module with some of its values changed."""

from dataclasses import replace
from typing import Any

from pvcore.diagnostics import note
from pvcore.module.cells import TECHNOLOGIES
from pvcore.module.datasheet.fitting import fit_datasheet
from pvcore.module.laws import POINTS
from pvcore.module.measured.fitting import fit_module
from pvcore.module.result import Module
from pvcore.wording import listed

_ABOUT = ("model", "cells", "technology", "name")
_UNITS = {"irradiance": "W/m2", "temperature": "C", **POINTS, "pmp": "W"}


def values_of(module: Module) -> dict[str, Any]:
    """What ``module`` was made with, by the keywords of `fit_datasheet` or `fit_module`."""
    fixed = next((each.numbers for each in module.diagnostics if each.code == "coefficients_fixed"), {})
    values = {**module.datasheet, **fixed, **{key: getattr(module, key) for key in _ABOUT}}
    gap = module.technology and TECHNOLOGIES[module.technology].gap
    is_guess = module.model == "pvsyst" and module.parameters["EgRef"] != gap
    return values | {"technology": None} if is_guess else values


def revised(module: Module, **given: Any) -> Module:
    """``module`` under a new ``name``, fitted anew only if a figure is given, or another model or kind of cell."""
    own = values_of(module)
    values = own | given
    changed = [key for key in given if key != "name" and (key not in _ABOUT or given[key] != own[key])]
    if not changed:
        return replace(module, name=values["name"])
    if module.datasheet:
        new, origin = fit_datasheet(**values), "datasheet values"
    else:
        # Under bare headers, the amperes of a large array would be taken for milliamperes.
        headers = {name: f"{name} ({unit})" for name, unit in _UNITS.items()}
        used = module.errors.query("used")[[*headers]].rename(columns=headers)
        new, origin = fit_module(used, **values), "measured figures"
    message = f"For the given {listed(changed)}, the whole model was fitted anew to its {origin}."
    strings = new.strings if "cells" in changed else module.strings
    return replace(new, strings=strings, diagnostics=(*new.diagnostics, note("refitted", message)))
