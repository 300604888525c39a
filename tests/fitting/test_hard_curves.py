"""Curves that other fitters were reported to get wrong, and curves that no diode describes."""

import json
from dataclasses import replace

import numpy as np
import pytest

import pvcore
from tests.devices import DARK, MODULE, module_curve, night_curve, open_circuit_voltage, write_csv

THE_MODULE = pytest.approx(MODULE, rel=1e-6, abs=0)
VOLTAGE = np.linspace(0, open_circuit_voltage(MODULE), 80)


def warns(fit, *words):
    return any(all(word in warning for word in words) for warning in fit.warnings)


@pytest.mark.parametrize("points", [10, 15])
def test_a_sparse_exact_curve_gives_the_module_again(points):
    fit = pvcore.fit(module_curve(points))
    assert fit.parameters == THE_MODULE
    assert fit.warnings == []


def test_a_partial_curve_gives_the_module_and_says_what_is_extrapolated():
    fit = pvcore.fit(module_curve(np.linspace(5, 34, 30)))
    assert fit.parameters == THE_MODULE
    assert warns(fit, "Isc and Voc are extrapolated")


@pytest.mark.parametrize(
    "order",
    [np.arange(80)[::-1], np.random.default_rng(0).permutation(80), np.r_[:41, 40:80]],
    ids=["reversed", "shuffled", "repeated"],
)
def test_the_order_of_the_points_does_not_matter(order, tmp_path):
    curve = module_curve(VOLTAGE[order])
    for given in (curve, pvcore.read_curve(write_csv(tmp_path / "m.csv", curve), temperature=25, cells=60)):
        fit = pvcore.fit(given)
        assert fit.parameters == THE_MODULE
        np.testing.assert_allclose(fit.points["fitted"], given.current, atol=1e-9)


def test_a_sweep_up_and_down_gives_the_module_twice(tmp_path):
    path = write_csv(tmp_path / "loop.csv", module_curve(np.r_[VOLTAGE, VOLTAGE[::-1]]))
    assert [fit.parameters for fit in pvcore.fit_many(path, temperature=25, cells=60)] == [THE_MODULE] * 2


def test_a_coarsely_rounded_current_leaves_rsh_undetermined():
    curve = module_curve(20)
    assert warns(pvcore.fit(replace(curve, current=curve.current.round(1))), "rsh", "not determined")


def test_drifting_light_gives_an_infinite_rsh_and_never_a_negative_one():
    curve = module_curve(50, MODULE | {"rsh": np.inf})
    fit = pvcore.fit(replace(curve, current=curve.current * (1 + 0.005 * curve.voltage / 38)))
    assert fit.parameters["rsh"] == fit.intervals["rsh"][1] == np.inf
    assert fit.intervals["rsh"][0] > 0
    assert warns(fit, "rsh", "bound")


def test_a_wrong_cell_count_changes_only_n_and_is_warned_of():
    right, wrong = (pvcore.fit(module_curve(noise=0.004, cells=cells)) for cells in (60, 1))
    assert wrong.rmse == pytest.approx(right.rmse, rel=1e-6)
    assert wrong.parameters == pytest.approx(right.parameters | {"n1": 60 * right.parameters["n1"]}, rel=1e-5)
    assert warns(wrong, "cell count")
    assert right.warnings == []


def test_missing_conditions_are_assumed_and_said():
    curve = module_curve()
    fit = pvcore.fit(pvcore.Curve(curve.voltage, curve.current))
    assert (fit.temperature, fit.cells) == (25, 60)
    assert "25 C is assumed" in fit.notes[0]
    assert "60 is estimated" in fit.notes[1]


def test_night_is_refused():
    with pytest.raises(pvcore.InputError, match="No diode signal"):
        pvcore.fit(night_curve())


@pytest.mark.slow
def test_pure_noise_never_gives_confident_parameters():
    rng = np.random.default_rng(0)
    noises = [pvcore.Curve(np.linspace(0, 1, n), rng.normal(size=n)) for n in rng.integers(8, 300, 300)]
    assert all(result.error or result.suspect for result in pvcore.fit_many(noises))


def test_a_dark_curve_gives_all_its_parameters():
    voltage = np.linspace(0, 0.8, 41)
    current = -pvcore.current(voltage, DARK) * np.random.default_rng(0).normal(1, 0.01, 41)
    fit = pvcore.fit(pvcore.Curve(voltage, current, temperature=25, cells=1))
    assert fit.objective == "log"
    assert fit.parameters == pytest.approx(DARK, rel=0.05, abs=0)
    assert fit.warnings == []


def test_eight_points_in_millivolts_with_negative_photocurrent_are_fitted():
    cell = {"iph": 0.03, "i01": 1e-10, "n1": 1.2, "rs": 0.8, "rsh": 900}
    millivolts = np.array([0, 100, 200, 300, 400, 480, 530, 560])
    rows = zip(millivolts, -1e3 * pvcore.current(millivolts / 1e3, cell), strict=True)
    text = "U (mV);I (mA)\n" + "".join(f"{v};{i:.9f}\n" for v, i in rows)
    assert pvcore.fit(pvcore.read_curve(text.encode())).parameters == pytest.approx(cell, rel=1e-4, abs=0)


def test_fewer_points_than_parameters_are_refused_with_both_numbers():
    with pytest.raises(pvcore.InputError, match=r"6 points.* 7 free parameters"):
        pvcore.fit(module_curve(6), "double")


def shaded(share):
    """A third of the module under less light, behind its bypass diode."""
    current = module_curve(VOLTAGE).current
    return np.where(VOLTAGE < 24, current, np.minimum(current, share * current + 0.002 * (24 - VOLTAGE)))


@pytest.mark.parametrize(
    ("current", "words"),
    [
        (shaded(0.5), "step"),
        (shaded(0.92), "step"),
        (8 / (1 + np.exp((VOLTAGE - 24) / 3)) - 0.1, "S-shaped"),
        (8 - VOLTAGE / 4.7, "straight line"),
    ],
    ids=["deep shade", "light shade", "S-shape", "short"],
)
def test_a_curve_that_no_diode_describes_is_suspect(current, words):
    fit = pvcore.fit(pvcore.Curve(VOLTAGE, current + np.random.default_rng(0).normal(0, 0.01, 80)))
    assert fit.suspect
    assert warns(fit, words, "no physical meaning")


def test_a_tracers_inrush_is_told_from_shading():
    curve = module_curve(VOLTAGE, noise=0.004)
    fit = pvcore.fit(pvcore.Curve(np.r_[-2.5, -1.2, -0.4, VOLTAGE], np.r_[10.4, 8.9, 8.2, curve.current]))
    assert warns(fit, "reverse bias", "Limit the voltage range")


@pytest.mark.slow
def test_real_files_are_fitted_or_warned_of_as_they_deserve(outside_data):
    folder = outside_data / "instruments"
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        results, remark = list(pvcore.fit_many(folder / name)), expected.get("fit", "")
        if "warns" in remark:
            assert all(result.error or result.suspect for result in results), name
            assert all(warns(results[0], word) for word in ("S-shaped", "fill factor") if word in remark)
        elif "dead" in remark:
            assert all(fit.suspect for fit in results if fit.name.startswith("e ") and fit.curve.light)
        else:
            assert not any(result.error or result.suspect for result in results), name
            assert all(
                fit.rmse["current"] < 0.02 * np.ptp(fit.curve.current) for fit in results if fit.curve.light
            )
