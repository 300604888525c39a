import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pvlib.pvsystem import v_from_i

import pvcore
from benchmarks.devices import s_shaped_cell, shaded_module
from pvcore.engine.run import Run
from pvcore.engine.settings import Settings

FAULTS = Path(__file__).parents[1] / "fixtures" / "faults"


def sample(name):
    return pvcore.read_curves(pvcore.sample_path(name))[0]


@pytest.fixture(scope="module")
def shaded():
    return pvcore.fit(sample("synthetic_shaded"), "shaded")


@pytest.fixture(scope="module")
def barrier():
    return pvcore.fit(sample("synthetic_s_shaped"), "barrier")


def test_the_shaded_sample_gives_back_its_shade_in_numbers_and_words(shaded):
    lit, dim = shaded.levels
    assert lit == {"light": 1.0, "share": pytest.approx(2 / 3, abs=0.01)}
    assert dim == pytest.approx({"light": 0.4, "share": 1 / 3}, abs=0.01)
    assert shaded.unshaded_pmp == pytest.approx(268, rel=0.02)
    assert "about a third of the module gets 40 % of the light, which costs about 3" in shaded.verdict
    assert (shaded.model, shaded.warnings, shaded.model_to_try) == ("shaded", [], None)


def test_the_barrier_sample_gives_back_its_parameters_within_their_intervals(barrier):
    truth = {"iph": 0.0215, "i01": 3e-11, "n1": 1.6, "rs": 2, "rsh": 2500}
    truth |= {"i0_out": 6e-4, "n_out": 2.8, "i0_in": 4e-5, "n_in": 2.2}
    for name, (low, high) in barrier.intervals.items():
        assert low < truth[name] < high < 4 * low
    assert (barrier.levels, barrier.unshaded_pmp, len(barrier.intervals)) == ([], None, 9)


@pytest.mark.parametrize(
    ("name", "model"), [("synthetic_shaded", "shaded"), ("synthetic_s_shaped", "barrier")]
)
@pytest.mark.parametrize("asked", ["single", "auto"])
def test_diode_models_name_the_model_to_try(name, model, asked):
    fit = pvcore.fit(sample(name), asked)
    assert fit.model in ("single", "double", "triple")
    assert fit.model_to_try == model
    assert f"{model} model" in fit.verdict


@pytest.mark.parametrize("model", ["shaded", "barrier"])
def test_a_healthy_curve_keeps_the_single_diode(model, rtc):
    fit, single = pvcore.fit(rtc, model), pvcore.fit(rtc)
    assert (fit.model, fit.parameters, fit.to_pvlib()) == (model, single.parameters, single.to_pvlib())
    assert fit.levels == [{"light": 1.0, "share": 1.0}] * (model == "shaded")


def string_with_one_module_in_the_sun(points):
    current = np.linspace(9.05, -0.2, 4000)
    lit, dim = (3 * np.maximum(v_from_i(current, iph, 1e-10, 0.1, 150, 0.54), -0.35) for iph in (9, 4.5))
    voltage = np.linspace(0, 1, points) * np.interp(0, -current, lit + 19 * dim)
    measured = np.interp(voltage, lit + 19 * dim, current) + np.random.default_rng(0).normal(0, 0.005, points)
    return pvcore.Curve(voltage, measured, temperature=25, cells=1200)


def test_one_module_in_the_sun_sets_the_full_light_of_its_string():
    fit = pvcore.fit(string_with_one_module_in_the_sun(100), "shaded")
    assert fit.levels[1] == pytest.approx({"light": 0.5, "share": 0.95}, abs=0.02)
    assert f"gets {100 * fit.levels[1]['light']:.0f} % of the light" in fit.verdict


@pytest.mark.slow
def test_levels_that_the_points_leave_open_are_said_to_be_so():
    fit = pvcore.fit(string_with_one_module_in_the_sun(100), "shaded", bounds={"iph": (4, 6)})
    assert "light1" in next(each for each in fit.diagnostics if each.code == "undetermined").numbers
    assert "of the light" not in fit.verdict


@pytest.mark.slow
def test_the_number_of_levels_can_be_fixed(shaded):
    assert [len(pvcore.fit(shaded.curve, "shaded", levels=n).levels) for n in (1, 3)] == [1, 3]


@pytest.mark.slow
def test_bounds_fix_a_parameter_of_the_shade(shaded):
    fit = pvcore.fit(
        shaded.curve, "shaded", levels=2, bounds={"share1": 1 / 3, "i0": (1e-10, 1e-8), "rsh": np.inf}
    )
    assert (fit.parameters["share1"], fit.parameters["rsh"]) == (1 / 3, np.inf)
    assert "share1" not in fit.intervals
    assert fit.levels[1]["light"] == pytest.approx(0.4, abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["asde", "ijade-tso", "epde", "adewse"])
def test_any_variant_finds_the_step(algorithm, shaded):
    fit = pvcore.fit(shaded.curve, "shaded", algorithm=algorithm)
    assert fit.rmse["current"] == pytest.approx(shaded.rmse["current"], rel=0.02)


def test_published_mode_keeps_to_its_budget(shaded):
    assert pvcore.fit(shaded.curve, "shaded", mode="published", evaluations=800).evaluations <= 800


@pytest.mark.slow
def test_the_robust_loss_withstands_a_wild_point(barrier):
    current = barrier.curve.current.copy()
    current[20] *= 0.5
    curve = pvcore.Curve(barrier.curve.voltage, current)
    fit = pvcore.fit(curve, "barrier", loss="robust")
    assert fit.outliers == [20]
    assert fit.figures["pmp"] == pytest.approx(barrier.figures["pmp"], rel=2e-3)


def test_a_search_stopped_among_the_levels_gives_the_best_so_far(shaded):
    run = Run(shaded.curve, Settings("shaded"))
    step = next(step for step in run if step.problem.model == "shaded")
    assert step.currents(shaded.curve.voltage).shape == (len(step.members["light1"]), 120)
    assert pvcore.Fit.of(run.solutions()).stopped


@pytest.mark.parametrize("which", ["shaded", "barrier"])
def test_a_fit_in_series_is_saved_and_exported(which, request, tmp_path):
    fit = request.getfixturevalue(which)
    for suffix in ("json", "csv", "xlsx", "html", "py"):
        pvcore.save(fit, tmp_path / f"fit.{suffix}")
    opened = pvcore.load_fit(tmp_path / "fit.json")
    assert opened.to_dict() == fit.to_dict()
    assert json.loads((tmp_path / "fit.json").read_text())["fits"][0]["levels"] == fit.levels
    for table in (pd.read_csv(tmp_path / "fit.csv"), pd.read_excel(tmp_path / "fit.xlsx", engine="calamine")):
        assert table.loc[0, list(fit.parameters)].to_dict() == pytest.approx(fit.parameters)
    assert f"pvlib has no {which} model" in (tmp_path / "fit.py").read_text()
    assert sum(trace.line.dash == "dash" for trace in fit.plot().data) == 2
    for refused in (fit.to_pvlib, lambda: fit.profile("rs")):
        with pytest.raises(pvcore.InputError, match=which):
            refused()


def test_a_batch_gives_the_single_fits_result(shaded):
    (fit,) = pvcore.fit_many([shaded.curve], model="shaded")
    assert fit.parameters == shaded.parameters


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("synthetic_dark", {"model": "shaded"}, "no power"),
        ("synthetic_shaded", {"model": "shaded", "levels": 5}, "1 to 4"),
        ("synthetic_shaded", {"levels": 2}, "Only the shaded model"),
        ("synthetic_shaded", {"model": "barrier", "objective": "residual"}, "use current or log"),
        ("synthetic_shaded", {"model": "shaded", "bounds": {"light1": (0, 40)}}, "fraction"),
        ("synthetic_shaded", {"model": "shaded", "bounds": {"share1": 0.6, "share2": 0.5}}, "full light"),
    ],
)
def test_impossible_settings_are_refused_by_name(name, settings, message):
    with pytest.raises(pvcore.InputError, match=message):
        pvcore.fit(sample(name), **settings)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["shaded_module", "small_mismatch_step", "shading_step_near_voc"])
def test_the_stepped_fixtures_are_followed_closely(name):
    fit = pvcore.fit(pvcore.read_curve(FAULTS / f"{name}.csv"), "shaded")
    assert fit.rmse["current"] < 0.006 * fit.figures["isc"]
    assert len(fit.levels) > 1


@pytest.mark.slow
def test_modules_made_cell_by_cell_are_fitted():
    held = []
    for seed in range(100):
        known = shaded_module(seed, 1 + seed % 4)
        fit = pvcore.fit(known.curve, "shaded")
        held.append(
            (
                len(fit.levels) == known.levels,
                fit.rmse["current"] <= 2.5 * known.noise,
                abs(fit.figures["pmp"] / known.pmp - 1) <= 0.01,
                abs(fit.unshaded_pmp / known.unshaded_pmp - 1) <= 0.04,
            )
        )
    assert np.mean(held, axis=0).min() >= 0.9


@pytest.mark.slow
def test_s_shaped_cells_of_other_physics_are_fitted():
    cells = [s_shaped_cell(seed) for seed in range(20)]
    fits = [pvcore.fit(known.curve, "barrier") for known in cells]
    assert np.mean([fit.rmse["current"] <= 0.007 * k.isc for fit, k in zip(fits, cells, strict=True)]) >= 0.9
    assert (
        np.mean([abs(fit.figures["pmp"] / k.pmp - 1) <= 0.007 for fit, k in zip(fits, cells, strict=True)])
        >= 0.9
    )
