"""A diagnostic's remedy, given as keywords, cures it."""

from dataclasses import replace

import numpy as np
import pytest

import pvcore
from tests.devices import DARK, MODULE, module_curve, write_csv
from tests.trust.faulty import module, said

SWEEP, REVERSE = np.linspace(0, 45, 120), np.linspace(-3, 0.8, 80)


def changed(curve, change):
    return replace(curve, current=change(curve.voltage, curve.current))


CASES = {
    "step": (module(np.random.default_rng(0), 0.6, 20, points=60), {}),
    "outliers": (changed(module_curve(60, noise=0.004), lambda v, i: i - 0.5 * (v == v[20])), {}),
    "on_bound": (module_curve(noise=0.004), {"bounds": {"rs": (0, 0.18), "n": (0.5, 2)}}),
    "short_of_optimum": (module_curve(noise=0.004), {"mode": "published", "evaluations": 300}),
    "misfit beyond Voc": (changed(module_curve(SWEEP), lambda v, i: i + 0.008 * np.minimum(i, 0) ** 2), {}),
    "misfit in reverse": (
        pvcore.Curve(REVERSE, pvcore.current(REVERSE, DARK) * (1 + 0.2 * np.minimum(REVERSE, 0) ** 2)),
        {},
    ),
    "breakdown": (
        changed(module_curve(np.linspace(-8, 38, 90), MODULE), lambda v, i: i + np.exp(-v - 7)),
        {},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_remedy_cures_its_warning(case, tmp_path):
    (curve, settings), code = CASES[case], case.split()[0]
    path = write_csv(tmp_path / "curve.csv", curve)
    (fit,) = pvcore.fit_many(path, temperature=25, **settings)
    assert fit.diagnostics[0].code == code
    (cured,) = pvcore.fit_many(path, temperature=25, **settings | fit.diagnostics[0].remedy)
    assert code not in said(cured)
