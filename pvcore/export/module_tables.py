"""Modules, translations and ratings as rows of text, for the terminal and the page."""

from collections.abc import Mapping

from pvcore.curves import measured_figures
from pvcore.module.laws import FIGURES
from pvcore.module.rating import Rating, with_fill_factor
from pvcore.module.result import Module
from pvcore.module.translation.translating import Translation

Rows = list[dict[str, str]]

_PARAMETERS = {
    "I_L_ref": ("photocurrent", "A"),
    "I_o_ref": ("saturation current", "A"),
    "gamma_ref": ("ideality factor", ""),
    "a_ref": ("n times cells times kT/q", "V"),
    "R_s": ("series resistance", "ohm"),
    "R_sh_ref": ("shunt resistance", "ohm"),
    "R_sh_0": ("shunt resistance in the dark", "ohm"),
    "R_sh_exp": ("how fast light lowers the shunt", ""),
    "alpha_sc": ("slope of the photocurrent", "A/K"),
    "Adjust": ("cut in that slope", "%"),
    "mu_gamma": ("slope of the ideality factor", "1/K"),
    "EgRef": ("band gap", "eV"),
    "dEgdT": ("relative slope of the band gap", "1/K"),
    "cells_in_series": ("cells in series", ""),
    "irrad_ref": ("reference irradiance", "W/m2"),
    "temp_ref": ("reference temperature", "C"),
}
# The label, the unit and the format of each figure.
_FIGURES = {
    "pmp": ("Pmp", "W", "#.4g"),
    "isc": ("Isc", "A", "#.4g"),
    "voc": ("Voc", "V", "#.4g"),
    "imp": ("Imp", "A", "#.4g"),
    "vmp": ("Vmp", "V", "#.4g"),
    "ff": ("FF", "", ".3f"),
    "alpha_isc": ("alpha_isc", "%/K", ".3f"),
    "beta_voc": ("beta_voc", "%/K", ".3f"),
    "gamma_pmp": ("gamma_pmp", "%/K", ".3f"),
    "low_light": ("low_light", "%", ".1f"),
}


def parameter_rows(module: Module) -> Rows:
    return [
        {"Parameter": name, "Value": f"{module.parameters[name]:.6g} {unit}".strip(), "Meaning": meaning}
        for name, (meaning, unit) in _PARAMETERS.items()
        if name in module.parameters
    ]


def stc_rows(module: Module) -> Rows:
    """The model's figures and coefficients at STC, beside the datasheet's if it was made from one."""
    sheet = module.datasheet
    stated = {"Datasheet": {**sheet, "pmp": sheet["imp"] * sheet["vmp"]}} if sheet else {}
    return _side_by_side("At STC", {"Model": module.stc | module.coefficients, **stated})


def error_rows(module: Module) -> Rows:
    """The model's error at each measurement that it was fitted to."""
    return [
        {"Model's error at": row["name"], "W/m2": f"{row['irradiance']:g}", "C": f"{row['temperature']:g}"}
        | {name.capitalize(): f"{row[f'{name}_error']:+z.2f} %" for name in FIGURES}
        | {"": "" if row["used"] else "left out"}
        for row in module.errors.to_dict("records")
    ]


def translation_rows(translation: Translation, title: str = "Translated") -> Rows:
    before, after = with_fill_factor(translation.start.figures), measured_figures(translation.curve)
    return _side_by_side(
        "Figure", {"Measured": before, title: after}, translation.curve.current_unit.removeprefix("A")
    )


def rating_rows(rating: Rating) -> Rows:
    rows = _side_by_side("Figure", {"Measured": rating.measured, "Expected": rating.expected})
    shares = [rating.measured[name] / rating.expected[name] for name in _FIGURES if name in rating.measured]
    return [row | {"Share": f"{100 * share:.1f} %"} for row, share in zip(rows, shares, strict=True)]


def _side_by_side(corner: str, columns: Mapping[str, Mapping[str, float | None]], per_area: str = "") -> Rows:
    def text(value: float | None, unit: str, form: str) -> str:
        unit += per_area * (unit in ("A", "W"))
        return "-" if value is None else f"{format(value, form).rstrip('.')} {unit}".strip()

    first = next(iter(columns.values()))
    return [
        {corner: label} | {title: text(values.get(name), unit, form) for title, values in columns.items()}
        for name, (label, unit, form) in _FIGURES.items()
        if name in first
    ]
