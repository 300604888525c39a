"""The printed values of a datasheet, checked."""

import math
from collections.abc import Iterator, Mapping

from pvcore.diagnostics import Diagnostic, warning
from pvcore.errors import InputError
from pvcore.module.checks import MOST_AMPERES, checked_coefficients, optional_number
from pvcore.module.laws import POINTS, TYPICAL

_LOW_LIGHT_RANGE = (-40.0, 10.0)  # %
_WEAKEST_BETA_OF_SILICON = -0.16  # %/K


def checked_values(given: Mapping[str, object]) -> dict[str, float]:
    """The four points [A, V], the coefficients [%/K] and ``low_light`` [%], less what is not given."""
    points = {}
    for name, unit in POINTS.items():
        value = optional_number(name, given[name])
        if value is None:
            raise InputError(f"{name} is missing: give the datasheet's value at STC, in {unit}.")
        if not 1e-12 < value < 1e6:
            raise InputError(f"{name} is {value:g}: give a positive number, in {unit}.")
        points[name] = value
    _check_points(**points)
    slopes = checked_coefficients({name: given[name] for name in TYPICAL})
    low_light = optional_number("low_light", given["low_light"])
    if low_light is None:
        return points | slopes
    if not _LOW_LIGHT_RANGE[0] <= low_light <= _LOW_LIGHT_RANGE[1]:
        raise InputError(
            f"low_light is {low_light:g}: give the change of the efficiency at 200 W/m2 in percent, "
            "such as -3 for a relative efficiency of 97 %."
        )
    return points | slopes | {"low_light": low_light}


def _check_points(isc: float, voc: float, imp: float, vmp: float) -> None:
    def possible(isc: float, voc: float, imp: float, vmp: float) -> bool:
        return isc / 2 < imp < isc and voc / 2 < vmp < voc

    if not possible(isc, voc, imp, vmp) and possible(isc, voc, vmp, imp):
        pair = f"isc is {isc:g} A and voc {voc:g} V" if isc > voc else f"imp is {imp:g} A and vmp {vmp:g} V"
        raise InputError(f"{pair}, which the other two values rule out: they look swapped. Exchange them.")
    for inner, outer, part, whole, unit in (("imp", "isc", imp, isc, "A"), ("vmp", "voc", vmp, voc, "V")):
        stated = f"{inner} is {part:g} {unit} and {outer} is {whole:g} {unit}"
        if part >= whole:
            cure = "The two look swapped: exchange them" if whole < part < 2 * whole else "Check both values"
            raise InputError(f"{stated}, but {inner} must be below {outer}. {cure}.")
        if part <= whole / 2:
            raise InputError(
                f"{stated}, but no diode curve has {inner} at or below half of {outer}. Check both values and "
                "their units."
            )
    if isc > voc and vmp / voc > max(imp / isc, 0.9):
        raise InputError(
            f"vmp is {vmp / voc:.0%} of voc and imp only {imp / isc:.0%} of isc: the currents and the voltages "
            "look swapped. Exchange isc with voc, and imp with vmp."
        )


def unusual(values: Mapping[str, float], technology: str) -> Iterator[Diagnostic]:
    """Warnings for values that some module may have, but that are more often a slip."""
    isc, voc, silicon = values["isc"], values["voc"], technology == "silicon"
    alpha, beta, gamma, low_light = (values.get(name, math.nan) for name in (*TYPICAL, "low_light"))
    if isc > MOST_AMPERES:
        message = f"isc is {isc:g} A, far more than a module gives: check that it is not in milliamperes."
        yield warning("current_unit", message, isc=isc)
    stated = f"alpha_isc is {alpha:g} %/K"
    if alpha < 0 and technology != "cigs":
        message = f"{stated}, but Isc rises with heat in all but CIGS modules: check its sign."
        yield warning("coefficient_sign", message, alpha_isc=alpha)
    elif alpha > 0.25 or (0 < alpha < 0.012 and silicon):
        cure = (
            " and its decimal point" if alpha > 0.25 else f". If it is in A/K, give {100 * alpha / isc:.3g}"
        )
        yield warning(
            "coefficient_unit", f"{stated}, where 0.05 is usual: check its unit{cure}.", alpha_isc=alpha
        )
    if beta > _WEAKEST_BETA_OF_SILICON:
        message = (
            f"beta_voc is {beta:g} %/K, too weak for silicon. If it is in V/K, give {100 * beta / voc:.3g}"
        )
        if silicon and -0.55 < 100 * beta / voc < -0.2:
            raise InputError(f"{message}; if the cells are of another kind, name the technology.")
        yield warning("coefficient_unit", f"{message}.", beta_voc=beta)
    if silicon and gamma > beta + 0.01:
        message = (
            f"gamma_pmp ({gamma:g} %/K) is weaker than beta_voc ({beta:g} %/K), but a silicon module loses "
            "power faster than voltage: check whether the two are swapped, or name the technology."
        )
        yield warning("coefficients_swapped", message, beta_voc=beta, gamma_pmp=gamma)
    if silicon and low_light > 0:
        message = f"low_light is +{low_light:g} %, a gain at 200 W/m2: give a loss with a minus sign."
        yield warning("coefficient_sign", message, low_light=low_light)
