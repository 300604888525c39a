import json
import pickle

import numpy as np
import pytest

import pvcore
from pvcore.engine.problem import pose
from pvcore.engine.settings import Settings
from pvcore.fitting.literature import CASES
from pvcore.proof.bound import prove
from pvcore.studies.reproduce.protocol import find_curves

RTC = CASES["rtc-france"]


def bound_of(curve, model="single", objective="residual", bounds=None, budget=None):
    return prove(pose(curve, Settings(model, objective=objective, bounds=bounds or {}), model), budget)


@pytest.mark.parametrize("objective", ["residual", "current"])
def test_a_poor_fit_has_the_same_bound_as_a_good_one(rtc, objective):
    poor = pvcore.fit(rtc, objective=objective, mode="published", evaluations=100, bounds=RTC.bounds)
    good = pvcore.fit(rtc, objective=objective, bounds=RTC.bounds)
    assert poor.lower_bound() == good.lower_bound() < good.rmse[objective] < poor.rmse[objective] / 10


@pytest.mark.parametrize("model", ["single", "double", "triple"])
def test_the_best_known_residual_of_rtc_france_is_the_optimum(rtc, model):
    bound, best = bound_of(rtc, model, bounds=RTC.bounds), RTC.best[model, "residual"]
    assert best * (1 - 2e-5) < bound < best
    assert bound.ending == "optimum"


@pytest.mark.slow
@pytest.mark.parametrize("key", CASES)
@pytest.mark.parametrize(("objective", "gap"), [("residual", 2e-6), ("current", 0.01)])
def test_the_literature_curves_are_bounded_closely(outside_data, key, objective, gap):
    curve, best = find_curves(outside_data / "literature")[key], CASES[key].best["single", objective]
    for bounds in (CASES[key].bounds, None):
        assert best * (1 - gap) < bound_of(curve, objective=objective, bounds=bounds) < best


def test_a_budget_that_runs_out_leaves_a_lower_bound_that_says_so(rtc):
    bounds = [bound_of(rtc, "double", "current", RTC.bounds, budget) for budget in (1, 100, 200)]
    assert bounds[0] < bounds[1] < bounds[2] < RTC.best["double", "current"]
    assert [bound.ending for bound in bounds] == ["budget"] * 3
    assert bounds[2].boxes <= 200


def test_a_bound_that_the_proof_leaves_out_is_named_as_the_cause_of_the_gap(rtc):
    bound = bound_of(rtc, bounds={"rsh": (0, 20)})
    assert (bound.ending, "rsh" in bound.statement) == ("bounds", True)
    assert bound == pytest.approx(RTC.best["single", "residual"], rel=1e-5)


def test_narrow_bounds_on_rs_and_n_raise_the_bound(rtc):
    bounds = {"n1": (1, 1), "n2": (2, 2), "rs": (0.04, 0.1)}
    best = pvcore.fit(rtc, "double", objective="residual", bounds=bounds).rmse["residual"]
    assert 1e-3 < best * (1 - 2e-5) < bound_of(rtc, "double", bounds=bounds) <= best


def test_a_curve_that_fits_badly_still_has_a_bound_on_its_current():
    bound = bound_of(pvcore.read_curve(pvcore.sample_path("synthetic_s_shaped")), objective="current")
    assert 0.1 * bound.best < bound < bound.best


def test_points_without_noise_have_a_bound_of_0():
    voltage = np.linspace(0, 38, 30)
    current = pvcore.current(voltage, {"iph": 8, "i01": 5e-10, "n1": 1.05, "rs": 0.2, "rsh": 1e3}, 25, 60)
    assert bound_of(pvcore.Curve(voltage, current)) == 0


@pytest.mark.parametrize(
    ("choice", "word"),
    [
        ({"model": "barrier", "objective": "current"}, "barrier"),
        ({"objective": "log"}, "log"),
        ({"objective": "effective"}, "effective"),
        ({"budget": 0}, "budget"),
    ],
)
def test_what_has_no_bound_is_refused_by_name(rtc, choice, word):
    with pytest.raises(pvcore.InputError, match=word):
        bound_of(rtc, **choice)


def test_the_bound_is_a_float_that_keeps_its_words(rtc):
    bound = bound_of(rtc)
    assert (f"{bound:.3e}", json.loads(json.dumps(bound)), str(bound)) == (
        "9.860e-04",
        bound,
        str(bound.value),
    )
    assert vars(pickle.loads(pickle.dumps(bound))) == vars(bound)
