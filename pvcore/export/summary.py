"""A fit in words and formatted numbers, the same for the command, the page and the report."""

import math
from collections.abc import Mapping

from pvcore.curves.figures import per_area_figures
from pvcore.diode import spec_of, unit_of
from pvcore.diode.catalogue import MODELS
from pvcore.diode.specs import Domain
from pvcore.export.quantities import quantity, symbol, with_interval
from pvcore.fitting.fields import shown_figures
from pvcore.fitting.joint import JointFit
from pvcore.fitting.literature import best_known_rmse
from pvcore.fitting.result import Failure, Fit
from pvcore.wording import counted

_INTERVAL = "95 % interval"
_LOSSES = {"series": "series resistance", "shunt": "the shunt", "recombination": "recombination"}


def title_of(source: str, name: str) -> str:
    return f"{name} ({source})" if name and source and name not in source else source or name or "Curve"


def failure_line(failure: Failure) -> str:
    """Its file and curve, each said once, and its error."""
    title = title_of(failure.source, failure.name)
    return failure.error if failure.error.startswith(title) else f"{title}: {failure.error}"


def number(value: float, digits: int = 6) -> str:
    text = f"{value:.{digits}g}"
    return f"{float(text):.0f}" if "e+" in text and abs(value) < 1e6 else text


def _interval(low: float, high: float) -> str:
    """With enough digits to tell the ends apart."""
    narrowness = high / (high - low) if low < high < math.inf else 1
    digits = min(max(3, 2 + math.ceil(math.log10(narrowness))), 10)
    return f"{number(low, digits)} to {number(high, digits)}"


def parameter_rows(fit: Fit, typeset: bool = False) -> list[dict[str, str]]:
    """A row for each parameter: in ASCII and six digits, or ``typeset`` with the unit in each number."""
    several = fit.cells > 1 or (fit.curve.strings or 1) > 1
    rows = []
    for name, value in fit.parameters.items():
        if not (spec := spec_of(name)).reported:
            continue
        unit, ends, per_cell = (
            spec.unit.text(fit.curve.current_unit),
            fit.intervals.get(name),
            fit.per_cell[name],
        )
        meaning = spec.meaning + _assumed(fit, typeset) * spec.unit.thermal
        row = {"Parameter": symbol(name) if typeset else name, "Meaning": meaning}
        if not typeset:
            row |= {"Value": number(value), "Unit": unit, _INTERVAL: _interval(*ends) if ends else "fixed"}
        elif ends and not fit.suspect:
            row["Value"], row[_INTERVAL] = with_interval(value, *ends, unit)
        else:
            row |= {"Value": quantity(value, unit, 3 if ends else 4), _INTERVAL: "fixed"}
        if ends and fit.suspect:
            row[_INTERVAL] = "no meaning"
        if several:
            row["Per cell"] = quantity(per_cell, unit, 3) if typeset else number(per_cell)
            row["Per cell"] *= spec.domain is not Domain.FRACTION
        rows.append(row)
    return rows


def _assumed(fit: Fit, typeset: bool) -> str:
    """A mark for a figure that rests on guessed conditions."""
    guesses = {"temperature": f"{fit.temperature:g} {'°' * typeset}C", "cells": counted(fit.cells, "cell")}
    return f" ({' and '.join(guesses[each] for each in fit.assumed)} assumed)" if fit.assumed else ""


def loss_rows(fit: Fit, typeset: bool = False) -> list[dict[str, str]]:
    """From the fill factor of an ideal diode down to the fitted one, in per cent."""
    if not (losses := fit.losses):
        return []
    mark = _assumed(fit, typeset)
    steps = {
        f"Ideal diode{mark}": losses["ideal_ff"],
        f"Recombination{mark}": -losses["recombination"],
        "Shunt": -losses["shunt"],
        "Pseudo fill factor": losses["pseudo_ff"],
        "Series resistance": -losses["series"],
        "Fitted": losses["pseudo_ff"] - losses["series"],
    }
    return [
        {"Fill factor": name, "%": f"{round(100 * value, 2) + 0.0:6.2f}"} for name, value in steps.items()
    ]


def loss_sentence(fit: Fit, typeset: bool = False) -> str:
    """Names the largest loss of fill factor, if there are any."""
    if not (losses := fit.losses):
        return ""
    largest, total = max(_LOSSES, key=losses.__getitem__), sum(max(losses[name], 0) for name in _LOSSES)
    mark = _assumed(fit, typeset) * (largest == "recombination")
    return (
        f"The largest loss of fill factor is to {_LOSSES[largest]}{mark}: "
        f"{100 * losses[largest]:.1f} of the {100 * total:.1f} percentage points that are lost."
    )


def error_figures(fit: Fit) -> dict[str, str]:
    """Each RMSE under its name, and the best known one where there is one."""
    unit = fit.curve.current_unit
    figures = {f"RMSE, {k}": f"{rmse:.4e}" + f" {unit}" * (k != "log") for k, rmse in fit.rmse.items()}
    if (best := best_known_rmse(fit)) is not None:
        figures[f"Best known, {fit.objective}"] = f"{best:.4e} {unit}"
    return figures


def device_figures(fit: Fit, typeset: bool = False) -> dict[str, str]:
    """The figures of merit to show, with those per area where the area is known."""
    texts = _figure_texts(fit, shown_figures(fit), typeset)
    shown = {name: text for name, text in texts.items() if text and name not in ("Vmp", "Imp", "Jmp")}
    return shown | resistances_per_area(fit, typeset) | without_shade(fit, typeset)


def without_shade(fit: Fit, typeset: bool = False) -> dict[str, str]:
    if fit.suspect or len(fit.levels) < 2 or fit.unshaded_pmp is None:
        return {}
    unit = fit.curve.current_unit.replace("A", "W")
    return {"Pmp without shade (estimate)": _text(fit.unshaded_pmp, unit, typeset)}


def resistances_per_area(fit: Fit, typeset: bool = False) -> dict[str, str]:
    per_area = {} if fit.suspect or fit.curve.current_unit != "A" else fit.per_area
    return {
        f"{symbol(name) if typeset else name} per area": _text(per_area[name], "ohm cm2", typeset)
        for name in ("rs", "rsh")
        if name in per_area
    }


def figure_rows(fit: Fit, typeset: bool = False) -> list[dict[str, str]]:
    """The points' own figures and, unless the fit is suspect, the fitted curve's. A dark curve has none."""
    sources = {"Measured": fit.measured} | ({} if fit.suspect else {"Fitted": fit.figures})
    rows = {source: _figure_texts(fit, figures, typeset) for source, figures in sources.items()}
    known = [name for name in rows["Measured"] if any(row[name] for row in rows.values())]
    return [{"Figures": source} | {k: row[k] or "-" for k in known} for source, row in rows.items() if known]


def _figure_texts(fit: Fit, figures: Mapping[str, float | None], typeset: bool) -> dict[str, str]:
    """Each figure under its name, or an empty text where it is not known."""
    jsc, efficiency = per_area_figures(fit.curve, figures).values()
    whole = fit.curve.current_unit == "A"
    listed = [
        ("Isc", figures["isc"] if whole else None, "A"),
        ("Jsc", jsc, "A/cm2"),
        ("Voc", figures["voc"], "V"),
        ("Pmp", figures["pmp"], "W" if whole else "W/cm2"),
        ("Vmp", figures["vmp"], "V"),
        ("Imp" if whole else "Jmp", figures["imp"], fit.curve.current_unit),
        ("FF", figures["ff"], ""),
        ("Efficiency", efficiency and 100 * efficiency, "%"),
    ]
    return {name: "" if value is None else _text(value, unit, typeset) for name, value, unit in listed}


def _text(value: float, unit: str, typeset: bool) -> str:
    if typeset:
        return quantity(value, unit)
    return (
        f"{number(1e3 * value, 4)} m{unit}"
        if unit in ("A/cm2", "W/cm2")
        else f"{number(value, 4)} {unit}".strip()
    )


def model_rows(fit: Fit) -> list[dict[str, str]]:
    return [
        {
            "Model": name,
            f"RMSE, {fit.objective}": f"{row['rmse']:.4e}",
            "BIC": f"{row['bic']:.1f}" if math.isfinite(row["bic"]) else "too few points",
            "Lowest n": number(row["lowest_n"], 3),
            "Chosen": "yes" * (name == fit.model),
        }
        for name, row in fit.models.items()
    ]


def curve_rows(joint: JointFit, typeset: bool = False) -> list[dict[str, str]]:
    """A row for each curve of a joint fit: its own parameters, its RMSE, and how much that grew over its fit alone."""
    rows = []
    for fit, growth in zip(joint, joint.growth, strict=True):
        unit = fit.curve.current_unit
        own = {
            symbol(name) if typeset else name: _text(fit.parameters[name], unit_of(name, unit), typeset)
            for name in joint.separate
        }
        rmse = error_figures(fit)[f"RMSE, {fit.objective}"] + f" ({fit.objective})"
        rows.append(
            {
                "Curve": fit.name or fit.source,
                **own,
                "RMSE": rmse,
                "Against its fit alone": f"{growth:.2f} times",
            }
        )
    return rows


def setup_sentence(fit: Fit) -> str:
    settings = fit.settings
    parts = [
        f"{MODELS[fit.model].title.capitalize()} model",
        f"{fit.temperature:g} C",
        counted(fit.cells, "cell"),
        f"{settings.algorithm_name} in {settings.mode} mode",
        f"{fit.objective} objective" + ", robust loss" * (settings.loss == "robust"),
        f"seed {settings.seed}",
        f"{fit.evaluations:,} evaluations",
    ]
    return ", ".join(parts)
