"""The lower bound: how close it comes to the best known optimum, and how soon."""

from collections.abc import Iterator

import numpy as np

import pvcore
from benchmarks.inputs import Inputs
from benchmarks.rows import Row, duration, race
from pvcore.fitting.literature import CASES
from pvcore.studies.reproduce.protocol import find_curves

FIELD_CURVES = 100


def literature(inputs: Inputs) -> Iterator[Row]:
    """In the papers' bounds. The times include the fresh fit that the proof starts with."""
    for key, curve in find_curves(inputs.data and inputs.data / "literature").items():
        case = CASES[key]
        for (model, objective), best in case.best.items():
            fit = pvcore.fit(curve, model, objective=objective, bounds=case.bounds)
            has_target = objective == "residual"
            ((seconds, (bound, *_)),) = race([fit] * (5 if has_target else 1), pvcore.Fit.lower_bound)
            gap, limit = 1 - bound / best, 0.1 if model == "single" else 1.0
            yield Row(
                f"bound of {case.name}, {model}, `{objective}`",
                f"{bound:.8e} in {duration(seconds)}, {bound.boxes} boxes",
                "",
                f"{gap:.1e} below the best known",
                f"1e-4 in {duration(limit)}" * has_target,
                0 <= gap <= 1e-4 and seconds <= limit if has_target else None,
            )


def field(inputs: Inputs) -> Iterator[Row]:
    places = np.unique(np.linspace(0, len(inputs.curves) - 1, FIELD_CURVES).astype(int))
    fits = [pvcore.fit(inputs.curves[place]) for place in places]
    ((seconds, bounds),) = race(fits, pvcore.Fit.lower_bound)
    gaps = 1 - np.array(bounds) / [fit.rmse["current"] for fit in fits]
    close = int(np.sum(gaps <= 0.03))
    yield Row(
        f"`current` bound of {len(fits)} field curves",
        f"{duration(seconds)} a curve",
        "",
        f"{close} within 3 %; median {100 * np.median(gaps):.1f} %, most {100 * gaps.max():.1f} %",
        "90 % within 3 %",
        bool(close >= 0.9 * len(fits) and gaps.min() >= 0),
    )
