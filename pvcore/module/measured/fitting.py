"""``fit_module``: one model from measurements at many conditions."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pvcore.arrays import Array
from pvcore.diagnostics import note, warning
from pvcore.errors import InputError, check_name
from pvcore.module import laws
from pvcore.module.cells import settle_cells
from pvcore.module.checks import checked_coefficients, in_percent_per_kelvin
from pvcore.module.laws import MODEL_TITLES, TYPICAL
from pvcore.module.measured.least_squares import fit_robustly, rough_stc
from pvcore.module.measured.remarks import left_open, left_out, misfit, span
from pvcore.module.measured.rows import gather
from pvcore.module.result import Module
from pvcore.wording import counted

_LEAST_WARMING = 8.0  # K between the coldest and the hottest measurement
_USELESS = 25.0  # RMS error in %


def fit_module(
    source: Any,
    *,
    cells: int | None = None,
    model: str = "pvsyst",
    alpha_isc: float | None = None,
    beta_voc: float | None = None,
    gamma_pmp: float | None = None,
    technology: str | None = None,
    name: str = "",
    filename: str | None = None,
) -> Module:
    """One model of a module, fitted to all its measurements at once.

    Parameters
    ----------
    source : path, bytes, DataFrame or list
        A file with a matrix or with curves; a list of such files, of curves or of fits; or a table with the
        columns ``irradiance`` [W/m2], ``temperature`` [C], ``isc`` and ``imp`` [A], ``voc`` and ``vmp`` [V].
    cells : int, optional
        Cells in series; by default the source's, or an estimate from Voc.
    model : {"pvsyst", "desoto", "cec"}
    alpha_isc, beta_voc, gamma_pmp : float, optional
        A temperature coefficient to fix, in %/K.
    technology : {"silicon", "cdte", "cigs", "amorphous"}, optional
        By default judged from the Voc of one cell.
    name : str, optional
        What the module is called. Where the source holds several, it picks one by its id or its sheet.
    filename : str, optional
        What to call the file, if ``source`` does not tell.

    Returns
    -------
    Module

    Raises
    ------
    InputError
        If the source holds no usable measurement, or several modules of which ``name`` picks none.

    Examples
    --------
    >>> import pvcore
    >>> module = pvcore.fit_module(pvcore.sample_path("synthetic_matrix"))
    >>> round(module.stc["pmp"]), len(module.errors), module.warnings
    (366, 22, [])
    """
    check_name("module model", model, MODEL_TITLES)
    fixed = checked_coefficients({"alpha_isc": alpha_isc, "beta_voc": beta_voc, "gamma_pmp": gamma_pmp})
    rows = gather(source, str(name), filename)
    made_of = settle_cells(rough_stc(rows)[1], rows.cells if cells is None else cells, technology)
    found = [*rows.diagnostics, *made_of.diagnostics]
    if {"beta_voc", "gamma_pmp"} <= fixed.keys():
        dropped = "gamma_pmp" if model == "desoto" else "beta_voc"
        del fixed[dropped]
        message = f"One parameter sets both beta_voc and gamma_pmp, so {dropped} was not fixed."
        found.append(note("coefficient_not_fixed", message))
    if fixed:
        found.append(note("coefficients_fixed", f"Fixed as asked: {in_percent_per_kelvin(fixed)}.", **fixed))
    if rows.dented.all():
        message = "Every curve has a step or an S-shape, which no model here has: measure without shade."
        found.append(warning("all_curves_dented", message))
    used = ~rows.dented | rows.dented.all()
    if assumed := _assumed(rows.temperature[used], fixed):
        message = (
            f"The temperatures ({span(rows.temperature[used])} C) are too close to determine the temperature "
            f"coefficients, so {in_percent_per_kelvin(assumed)} had to be assumed: give the datasheet's, or "
            "measure 20 K apart."
        )
        found.append(warning("coefficients_assumed", message, **assumed))
    parameters, agreeing = fit_robustly(model, made_of, fixed | assumed, rows.where(used))
    used[used] = agreeing

    kept = rows.where(used)
    points = laws.points_at(parameters, kept.irradiance, kept.temperature)
    rms = {key: 100 * float(np.sqrt(np.mean((points[key] / x - 1) ** 2))) for key, x in kept.figures.items()}
    if not max(rms.values()) < _USELESS:
        raise InputError(
            "No model comes near these measurements: check that they are of one module, and that the columns "
            "and their units are right."
        )
    found += left_out(rows, used)
    found += misfit(model, rms, parameters, bool(fixed))
    found += left_open(kept, bool(assumed) or len(fixed) == 2)
    finding = (
        f"the {MODEL_TITLES[model]} model meets the Pmp of {counted(int(used.sum()), rows.kind)} to "
        f"{rms['pmp']:.2f} % RMS, Isc to {rms['isc']:.2f} % and Voc to {rms['voc']:.2f} %"
    )
    columns = {"irradiance": rows.irradiance, "temperature": rows.temperature, **rows.figures, "used": used}
    measured = {"name": rows.names} | {key: values.tolist() for key, values in columns.items()}
    about = (made_of.series, made_of.parallel, made_of.technology, str(name) or rows.source, finding)
    return Module(model, parameters, *about, measured=measured, diagnostics=found)


def _assumed(temperature: Array, fixed: Mapping[str, float]) -> dict[str, float]:
    """Typical values for the coefficients that are neither fixed nor measured."""
    # Among many, a few temperatures that stand apart are more likely wrong than telling.
    coldest, hottest = np.percentile(temperature, [2, 98], method="nearest")
    if hottest - coldest >= _LEAST_WARMING:
        return {}
    names = ["alpha_isc", *["beta_voc"] * ("gamma_pmp" not in fixed)]
    return {name: TYPICAL[name] for name in names if name not in fixed}
