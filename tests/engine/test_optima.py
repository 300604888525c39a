"""The default search against optima that others found."""

import csv
import json

import numpy as np
import pytest

import pvcore
from pvcore.fitting.literature import CASES, best_known_rmse, recognise
from tests.devices import log_uniform, random_device

SEEDS = range(30)
VARIANTS = ["asde", "ijade-tso", "mlshade", "epde", "adewse", "ladewse"]
DE_BASELINES = ["de", "de-best", "jde", "jade", "shade", "lshade", "jso", "lshade-spacma"]
SAMPLE_OF = {"rtc-france": "rtc_france", "pwp201": "photowatt_pwp201"}


def literature_curve(key, request):
    if key in SAMPLE_OF:
        return pvcore.read_curve(pvcore.sample_path(SAMPLE_OF[key]))
    path = request.getfixturevalue("outside_data") / "literature" / f"{key.replace('-', '_')}.csv"
    return pvcore.read_curve(path, temperature=CASES[key].temperature, cells=CASES[key].cells)


def successes(curve, best, **settings):
    fits = (pvcore.fit(curve, seed=seed, **settings) for seed in SEEDS)
    return sum(abs(fit.rmse[settings["objective"]] / best - 1) < 1e-6 for fit in fits)


@pytest.mark.parametrize(("key", "model", "objective"), [(k, *m) for k in CASES for m in CASES[k].best])
@pytest.mark.slow
def test_quick_mode_reaches_the_best_known_rmse(key, model, objective, request):
    curve, case = literature_curve(key, request), CASES[key]
    best = case.best[model, objective]
    assert recognise(curve) is case
    assert successes(curve, best, model=model, objective=objective, bounds=case.bounds) == 30
    if model == "single":
        assert successes(curve, best, objective=objective) == 30


@pytest.mark.parametrize("model", ["single", "double"])
@pytest.mark.parametrize("algorithm", VARIANTS + DE_BASELINES)
@pytest.mark.slow
def test_every_de_variant_reaches_the_optima_in_quick_mode(rtc, algorithm, model):
    case = CASES["rtc-france"]
    settings = {"model": model, "algorithm": algorithm, "objective": "residual", "bounds": case.bounds}
    assert successes(rtc, case.best[model, "residual"], **settings) == 30


def test_published_mlshade_gives_the_papers_result(rtc):
    fit = pvcore.fit(rtc, mode="published", objective="residual", bounds=CASES["rtc-france"].bounds)
    assert fit.evaluations == 50_000
    assert f"{fit.rmse['residual']:.4e}" == f"{best_known_rmse(fit):.4e}" == "9.8602e-04"
    assert f"{fit.points['iae_residual'].max():.4e}" == "2.5074e-03"
    expected = {"iph": 0.760776, "i01": 3.23021e-7, "n1": 1.48119, "rs": 0.0363771, "rsh": 53.7185}
    assert fit.parameters == pytest.approx(expected, rel=1e-5)
    assert fit.warnings == []


@pytest.mark.slow
def test_published_mode_finds_the_optimum_within_automatic_bounds(rtc):
    assert pvcore.fit(rtc, mode="published").rmse["current"] == pytest.approx(7.73006269e-4, rel=1e-6)


def test_a_bounded_optimum_is_not_called_best_under_other_bounds(rtc):
    assert best_known_rmse(pvcore.fit(rtc, "double")) is None


@pytest.mark.slow
def test_no_random_device_is_fitted_worse_than_by_its_true_parameters():
    rng = np.random.default_rng(0)
    for _ in range(1000):
        parameters, temperature, cells, voltage = random_device(rng)
        noise = rng.normal(0, log_uniform(rng, 1e-6, 1e-2) * parameters["iph"], len(voltage))
        fit = pvcore.fit(
            pvcore.Curve(voltage, pvcore.current(voltage, parameters, temperature, cells) + noise)
        )
        assert fit.rmse["current"] <= np.sqrt(np.mean(noise**2)), parameters


def ivcurves(folder, case):
    """Each curve of a case with its true parameters."""
    columns = ["photocurrent", "saturation_current", "n", "resistance_series", "resistance_shunt"]
    truths = list(csv.DictReader((folder / "ivcurves" / f"case{case}.csv").read_text().splitlines()))
    document = json.loads((folder / "ivcurves" / f"case{case}.json").read_text())
    for number, entry in enumerate(document["IV Curves"]):
        points = (np.array(entry[name], dtype=float) for name in ("Voltages", "Currents"))
        truth = [float(truths[number % len(truths)][column]) for column in columns]
        yield pvcore.Curve(*points, temperature=25, cells=document["cells_in_series"]), np.array(truth)


@pytest.mark.slow
def test_the_exact_ivcurves_give_back_their_parameters(outside_data):
    pairs = [pair for case in "12" for pair in ivcurves(outside_data, case)]
    assert len(pairs) == 64
    for curve, truth in pairs:
        np.testing.assert_allclose(list(pvcore.fit(curve).parameters.values()), truth, rtol=1e-6)


@pytest.mark.parametrize(("objective", "most"), [("current", 0.46), ("effective", 0.418)])
@pytest.mark.slow
def test_the_score_on_the_noisy_ivcurves(outside_data, objective, most):
    scores = []
    for case in ("3a", "3b", "3c", "3d"):
        curves, truths = zip(*ivcurves(outside_data, case), strict=True)
        fits = pvcore.fit_many(curves, objective=objective)
        fitted = np.array([list(fit.parameters.values()) for fit in fits])
        mean = [*fitted[:, :4].mean(axis=0), 1 / np.mean(1 / fitted[:, 4])]
        scores.append(np.abs(mean / truths[0] - 1).sum())
    print(f"ivcurves scores, {objective}:", np.round(scores, 3), round(sum(scores), 3))
    assert sum(scores) <= most


@pytest.mark.slow
def test_every_seed_finds_a_sharp_diode_that_needs_a_higher_rs(outside_data):
    curves = pvcore.read_curves(outside_data / "instruments" / "kit_lti_hysteresis_tabs_in_csv.jv.csv")
    for curve in curves:
        rmses = [(fit := pvcore.fit(curve, "double", seed=seed)).rmse[fit.objective] for seed in range(4)]
        assert fit.suspect or max(rmses) <= 1.001 * min(rmses)
