"""What to tell the user of a fit to measurements: outliers, a poor fit, and what the conditions leave open."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from pvcore.arrays import Array
from pvcore.diagnostics import Diagnostic, note, warning
from pvcore.module.laws import LOW_LIGHT, STC_IRRADIANCE, STC_TEMPERATURE, Parameters, coefficients
from pvcore.module.measured.rows import Rows
from pvcore.module.measurement import LEAST_DIMMING, own_warming
from pvcore.wording import counted, some_of

_MANY, _FEW_OUTLIERS = 100, 0.05  # among so many measurements, this share of outliers is no more than a note
_POOR = 2.0  # RMS error in %
_USUAL_BETA = (-0.55, -0.2)  # %/K; degrees Fahrenheit make silicon's about -0.19
_LEAST_OWN_WARMING = 1.5  # K RMS
_FARTHEST_FROM_STC = 15.0  # K
_FEWEST_CONDITIONS = 6


def span(values: Array) -> str:
    return " to ".join(dict.fromkeys(f"{round(end):d}" for end in (values.min(), values.max())))


def left_out(rows: Rows, used: NDArray[np.bool_]) -> Iterator[Diagnostic]:
    outliers, total = rows.where(~used), len(used)
    if count := len(outliers.names):
        fault = "had a step or " * bool(outliers.dented.any()) + "lay far from the model of the others"
        message = (
            f"{counted(count, rows.kind)} of {total:,} {fault} and {'was' if count == 1 else 'were'} left out "
            f"({some_of(outliers.names)}): look for shade, a passing cloud or a wrong entry."
        )
        tell = note if total >= _MANY and count < _FEW_OUTLIERS * total else warning
        yield tell("outliers", message, count=count, total=total)


def misfit(model: str, rms: Mapping[str, float], p: Parameters, fixed: bool) -> Iterator[Diagnostic]:
    """Warnings for large ``rms`` errors [%], and for a fitted ``beta_voc`` that few modules have."""
    worst, beta_voc = max(("pmp", "isc", "voc"), key=lambda name: rms[name]), coefficients(p)["beta_voc"]
    if rms[worst] > _POOR:
        other = ", or fix no coefficient" if fixed else ", or try the pvsyst model" * (model != "pvsyst")
        message = (
            f"The model misses {worst.capitalize()} by {rms[worst]:.1f} % RMS. Check that the measurements are of "
            f"one stable module and that their conditions are right{other}."
        )
        yield warning("misfit", message, **rms)
    elif not fixed and not _USUAL_BETA[0] < beta_voc < _USUAL_BETA[1]:
        message = (
            f"beta_voc comes out as {beta_voc:.2f} %/K, where -0.3 is usual: check that the temperatures are the "
            "cells' and not the air's, and in degrees Celsius."
        )
        yield warning("unusual_beta_voc", message, beta_voc=beta_voc)
    if model != "pvsyst":
        message = (
            f"EgRef ({p['EgRef']:.3g} eV) was fitted and is no physical band gap: pass it on with the other "
            f"parameters.{' Measurements need no Adjust, so it is 0.' * (model == 'cec')}"
        )
        yield note("band_gap_fitted", message, band_gap=p["EgRef"])


def left_open(rows: Rows, temperature_settled: bool) -> Iterator[Diagnostic]:
    """Warnings for what these conditions cannot determine."""
    irradiance, temperature = rows.irradiance, rows.temperature
    dimmest, brightest = irradiance.min(), irradiance.max()
    these = f"The irradiances ({span(irradiance)} W/m2)"
    if dimmest > 2.5 * LOW_LIGHT:
        message = (
            f"{these} cannot determine the behaviour in weak light, so the model leans on typical values there: "
            "add measurements near 200 W/m2."
        )
        yield warning("no_weak_light", message, irradiance=dimmest)
    elif brightest < LEAST_DIMMING * dimmest:
        message = (
            f"{these} are too close to determine how the efficiency follows the light: add measurements near "
            "1000 W/m2."
        )
        yield warning("narrow_irradiance", message, irradiance=brightest)
    if not temperature_settled and own_warming(irradiance, temperature) < _LEAST_OWN_WARMING:
        message = (
            "Temperature and irradiance change together here, so the measurements cannot tell their effects "
            "apart: fix alpha_isc and gamma_pmp, or add a cool bright or a warm dim measurement."
        )
        yield warning("conditions_correlated", message)
    too_dim = brightest < 0.7 * STC_IRRADIANCE
    if too_dim or np.abs(temperature - STC_TEMPERATURE).min() > _FARTHEST_FROM_STC:
        message = (
            f"No measurement comes near {'1000 W/m2' if too_dim else '25 C'}, so the figures at STC are an "
            f"extrapolation: add a {'brighter one' if too_dim else 'measurement nearer to it'}."
        )
        yield warning("far_from_stc", message)
    count = len(set(zip(np.round(irradiance, -1), np.round(temperature), strict=True)))
    if count < _FEWEST_CONDITIONS:
        message = f"{counted(count, 'condition')} cannot determine all parameters, nor show an outlier"
        yield warning("few_conditions", f"{message}: give at least {_FEWEST_CONDITIONS}.", count=count)
    yield note("span", f"The measurements span {span(irradiance)} W/m2 and {span(temperature)} C.")
