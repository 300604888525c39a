from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from scipy.optimize import lsq_linear

import pvcore
from pvcore.de import ALGORITHMS
from pvcore.engine.quadratic import solve_bounded
from pvcore.engine.run import Run
from pvcore.engine.settings import Settings
from pvcore.fitting.result import Fit
from tests.devices import MODULE, module_curve


@pytest.mark.parametrize("mode", ["quick", "published"])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_runs_in_both_modes_within_its_budget_and_repeats(rtc, algorithm, mode):
    first, again = (
        pvcore.fit(rtc, algorithm=algorithm, mode=mode, evaluations=400, seed=3) for _ in range(2)
    )
    assert first.to_dict() == again.to_dict()
    assert first.evaluations <= 400
    assert all(low <= first.parameters[name] <= high for name, (low, high) in first.bounds.items())
    assert first.rmse["current"] == pytest.approx(first.convergence[-1][1], rel=1e-9)


@pytest.mark.parametrize("model", ["single", "triple"])
@pytest.mark.parametrize("budget", [1, 2, 5, 40, 700, 3000])
def test_the_polish_counts_against_the_budget(rtc, model, budget):
    assert pvcore.fit(rtc, model, evaluations=budget, loss="robust").evaluations <= budget


@pytest.mark.parametrize("mode", ["quick", "published"])
@pytest.mark.parametrize("fixed", [["n1"], ["rs", "n1"], ["iph", "i01", "rsh"], list(MODULE)])
def test_fixed_parameters_stay_and_the_rest_are_found(fixed, mode):
    bounds = {name: (MODULE[name],) * 2 for name in fixed}
    fit = pvcore.fit(module_curve(), mode=mode, bounds=bounds, evaluations=20_000)
    assert all(fit.parameters[name] == MODULE[name] for name in fixed)
    assert fit.parameters == pytest.approx(MODULE, rel=1e-5, abs=0)
    assert set(fit.intervals) == set(MODULE) - set(fixed)


def test_no_series_resistance_and_no_shunt_are_ordinary_values():
    ideal = MODULE | {"rs": 0.0, "rsh": np.inf}
    fit = pvcore.fit(module_curve(40, ideal), bounds={"rs": (0, 0), "rsh": (np.inf, np.inf)})
    assert fit.parameters == pytest.approx(ideal, rel=1e-8, abs=0)
    assert fit.to_dict()["parameters"]["rsh"] is None


def test_diodes_are_in_order_of_n_unless_their_bounds_differ(rtc):
    alike = pvcore.fit(rtc, "triple").parameters
    assert alike["n1"] <= alike["n2"] <= alike["n3"]
    assert pvcore.fit(rtc, "double", bounds={"n": (1, 1.6), "n1": 2}).parameters["n1"] == 2


def test_values_per_cell_and_per_area_follow_the_wiring():
    fit = pvcore.fit(replace(module_curve(), strings=2, area=16_000, irradiance=1000))
    assert fit.per_cell == pytest.approx(
        {"iph": 4, "i01": 2.5e-10, "n1": 1.05, "rs": 0.2 / 30, "rsh": 1000 / 30}
    )
    assert fit.per_area["efficiency"] == pytest.approx(fit.figures["pmp"] / 1600)
    assert fit.per_area["rs"] == pytest.approx(3200)


def test_a_long_curve_is_fitted_on_all_its_points():
    curve = module_curve(20_000, noise=0.02)
    fit = pvcore.fit(curve)
    assert fit.rmse["current"] <= np.sqrt(np.mean((curve.current - module_curve(20_000).current) ** 2))
    assert fit.warnings == []


def test_a_run_that_is_left_early_keeps_its_best_and_says_so(rtc):
    run = Run(rtc, Settings(mode="published"))
    last = list(islice(run, 40))[-1].snapshot
    fit = Fit.of(run.solutions())
    assert fit.stopped
    assert "stopped" in fit.warnings[0]
    assert (fit.evaluations, fit.rmse["current"]) == (last.evaluations, pytest.approx(last.cost))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"model": "quadruple"}, "Unknown model"),
        ({"algorithm": "magic"}, "Unknown algorithm"),
        ({"mode": "slow"}, "Unknown mode"),
        ({"objective": "power"}, "Unknown objective"),
        ({"bounds": {"rs": (1, 0)}}, "above its high bound"),
        ({"bounds": {"rz": (0, 1)}}, "'rz'"),
        ({"bounds": {"n2": (1, 2)}}, "single-diode parameter 'n2'"),
        ({"bounds": {"rs": (-1, 1)}}, "negative"),
        ({"bounds": {"rs": (0, np.inf)}}, "finite"),
        ({"bounds": {"rs": (0, 1, 2)}}, "two numbers"),
        ({"bounds": {"n": (0, 2)}}, "low bound of n"),
        ({"evaluations": 0}, "at least 1"),
        ({"seed": -1}, "at least 0"),
        ({"population": 2}, "at least"),
        ({"options": {"zeal": 1}}, "zeal"),
        ({"mode": "published", "loss": "robust"}, "quick mode"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cause(rtc, settings, cause):
    with pytest.raises(pvcore.InputError, match=cause):
        pvcore.fit(rtc, **settings)


def test_bounds_per_cell_on_a_module_with_one_cell_point_to_the_count():
    settings = {"bounds": {"n": (1, 2), "i0": (1e-12, 1e-6)}, "objective": "residual"}
    with pytest.raises(pvcore.InputError, match="check the cell count"):
        pvcore.fit(module_curve(cells=1), **settings)


def test_the_bounded_solver_agrees_with_scipy():
    rng = np.random.default_rng(0)
    matrices, sides = rng.normal(size=(200, 12, 5)), 3 * rng.normal(size=(200, 12))
    matrices[..., 1] += 3 * matrices[..., 0]
    low, high = np.array([0, -0.2, 0, -np.inf, 0.1]), np.array([1, 0.2, np.inf, 0.3, 0.4])
    ours = solve_bounded(matrices.mT @ matrices, (matrices.mT @ sides[..., None])[..., 0], low, high)
    theirs = [lsq_linear(a, b, (low, high), "bvls").x for a, b in zip(matrices, sides, strict=True)]
    np.testing.assert_allclose(ours, theirs, atol=1e-9)
